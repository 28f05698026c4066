#include "search/allotment.hpp"

namespace shiftroute {
namespace {

// An empty route costs nothing, yet the vehicle must still get to the next piece. Only a reload is saved.
Cost cost_of_use(const CutRoute& cut, int piece) {
  const Vehicle& vehicle = cut.route().vehicle();
  const Node origin = cut.route()[cut[piece].first], next = cut.route()[cut.end_of(piece)];
  const auto direct = [&](const Travel* travel) { return travel == nullptr ? 0 : (*travel)(origin, next); };
  const Tick loading = cut.ends_trip(piece) ? vehicle.timings[origin].service : 0;
  return vehicle.rates.duration * loading - vehicle.per_tick_driven() * direct(vehicle.time) -
         vehicle.rates.distance * direct(vehicle.distance) - vehicle.rates.toll * direct(vehicle.toll);
}

VehicleType vehicle_for(const CutRoute& cut, int piece, VehicleType type) {
  const Route& route = cut.route();
  const Problem& problem = route.problem();
  const bool leads = cut.leads_trip(piece);
  type.count = 1;
  type.hours = cut[piece].hours;
  type.shift_limit = type.rest_after = kMaxTicks;
  type.overtime_after = route.duration() > type.overtime_after ? 0 : kMaxTicks;
  type.start = leads ? problem.location(route[cut[piece].first]) : kNone;
  type.end = problem.location(route[cut.end_of(piece)]);
  type.rates.fixed = leads ? cost_of_use(cut, piece) : 0;
  if (piece > 0) type.fixed_start = !(leads && problem.has().releases);
  const std::span<const Node> stops = cut.stops_of(piece);
  const int locked = std::max(leads ? 0 : 1, route.locked() + 1 - cut.begin_of(piece));
  type.locked.assign(stops.begin(), stops.begin() + std::min(locked, count_of(stops)));
  if (cut.end_of(piece) <= route.locked()) type.reloads.clear();
  return type;
}

// Each piece may use what it does now, and its share of the rest. `use` is what a position adds.
template <class Use>
void share_sum(const CutRoute& cut, int32_t VehicleType::*limit, Use use, std::span<VehicleType> types) {
  int64_t spare = cut.route().vehicle().*limit;
  for (int piece = 0; piece < cut.count(); ++piece) {
    types[piece].*limit = 0;
    for (int position = cut[piece].first; position < cut.end_of(piece); ++position)
      types[piece].*limit += use(position);
    spare -= types[piece].*limit;
  }
  const int first_open = cut.piece_at(cut.route().locked());  // those before it must stay as they are
  const auto spare_before = [&](int piece) {
    return static_cast<int32_t>(static_cast<double>(spare) *
                                (cut.claims(first_open, piece) / cut.claims(first_open, cut.count())));
  };
  for (int piece = first_open; piece < cut.count(); ++piece)
    types[piece].*limit += spare_before(piece + 1) - spare_before(piece);
}

}  // namespace

std::vector<VehicleType> allot(const CutRoute& cut, const VehicleType& whole) {
  const Route& route = cut.route();
  VehicleType model = whole;
  model.locked.clear();
  model.breaks.clear();
  std::vector<VehicleType> types;
  for (int piece = 0, leader = 0; piece < cut.count(); ++piece) {
    types.push_back(vehicle_for(cut, piece, model));
    if (cut.leads_trip(piece)) {
      leader = piece;
    } else if (route.problem().has().releases) {
      types.back().loaded_at = cut[leader].hours.opens;
    }
  }
  types.back().breaks.assign(whole.breaks.begin() + cut[cut.count() - 1].breaks_taken, whole.breaks.end());

  const auto is_stop = [&](int position) { return route.problem().is_stop(route[position]) ? 1 : 0; };
  share_sum(cut, &VehicleType::max_stops, is_stop, types);
  share_sum(
      cut, &VehicleType::max_driving, [&](int position) { return route.before(kLeg)[position]; }, types);
  if (route.vehicle().distance != nullptr) {
    const auto distance = [&](int position) { return route.before(kDistanceLeg)[position]; };
    share_sum(cut, &VehicleType::max_distance, distance, types);
  }
  return types;
}

}  // namespace shiftroute
