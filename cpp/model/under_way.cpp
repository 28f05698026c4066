#include "model/under_way.hpp"

#include <algorithm>
#include "model/relations.hpp"

namespace shiftroute {

VehicleType for_rest_of_shift(VehicleType type, const UnderWay& state) {
  type.count = 1;
  type.start = state.location;
  type.hours.opens = state.time;
  type.fixed_start = true;
  type.rates.fixed = 0;
  type.loading = 0;
  for (size_t rule = 0; rule < type.rests.size(); ++rule) type.rests[rule].elapsed = state.since_rest[rule];
  type.loaded_at = state.loaded_at;
  for (Tick* limit : {&type.shift_limit, &type.overtime_after, &type.min_paid}) {
    if (*limit < kMaxTicks) *limit = std::max(0, *limit - state.on_shift);
  }
  type.breaks.erase(type.breaks.begin(), type.breaks.begin() + state.breaks_taken);
  type.locked.clear();
  return type;
}

void bind_to_vehicle(Node stop, int type, ProblemData& data) {
  Stop& bound = data.stops[stop];
  if (bound.max_ride < kMaxTicks && bound.in_request()) bound.ride_from = bound.first;
  bound.first = bound.next = kNone;
  bound.bound_type = type;
}

void bind_locked_requests(ProblemData& data) {
  const Relations relations(data);
  for (int type = 0; type < count_of(data.types); ++type) {
    const std::vector<int>& locked = data.types[type].locked;
    for (const int visit : locked) {
      if (visit >= 0 && (relations.rules_of(visit) & kSameRoute) != 0) {
        for (const Node stop : relations.cluster_of(visit)) bind_to_vehicle(stop, type, data);
      }
      if (visit < 0 || data.stops[visit].first != visit) continue;
      std::vector<Node> request;
      for (Node stop = visit; stop != kNone; stop = data.stops[stop].next) request.push_back(stop);
      if (std::ranges::find(locked, request.back()) != locked.end()) continue;
      for (const Node stop : request) bind_to_vehicle(stop, type, data);
    }
  }
}

}  // namespace shiftroute
