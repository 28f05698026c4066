#include "moves/polish.hpp"

#include "model/tuning.hpp"

namespace shiftroute {

Polisher::Polisher(const WorkingPlan& plan, const Neighbours& neighbours, Relinker& relinker)
    : plan_(plan), neighbours_(neighbours), relinker_(relinker) {
  detours_.reserve(plan.problem().stop_count());
  waiting_.reserve(2 * static_cast<size_t>(kTuning.most_polished));
}

void Polisher::polish(std::span<const Node> stops, Cost unit) {
  detours_.clear();
  for (const Node stop : stops) {
    if (plan_.route_of(stop) < 0) continue;
    const Route& route = plan_.route(plan_.route_of(stop));
    detours_.emplace_back(route.detour_of(route.position_of(stop)), stop);
  }
  waiting_.clear();
  for (int tries = 0, started = 0; tries < kTuning.most_polished; ++tries) {
    if (waiting_.empty()) {
      if (detours_.empty() || started++ == kTuning.polished_stops) return;
      const auto dearest = std::ranges::max_element(detours_);
      waiting_.push_back(dearest->second);
      *dearest = detours_.back();
      detours_.pop_back();
    }
    const Node stop = waiting_.back();
    waiting_.pop_back();
    relinker_.relink(stop, neighbours_.nearest(stop, kTuning.polished_neighbours), -kTuning.least_gain * unit,
                     unit);
    for (const Node end : relinker_.loose_ends()) waiting_.push_back(end);
  }
}

}  // namespace shiftroute
