#include "construction/candidates.hpp"

#include <algorithm>

namespace shiftroute {

Candidates::Candidates(const WorkingPlan& plan, int per_route, Criterion criterion)
    : plan_(plan),
      per_route_(per_route),
      criterion_(criterion),
      merits_(plan.problem().stop_count()),
      lists_(plan.route_limit()) {
  for (const int index : plan.used_routes()) route_changed(index);
}

void Candidates::route_changed(int index) {
  const Problem& problem = plan_.problem();
  const Route& route = plan_.route(index);
  std::vector<Node>& list = lists_[index];
  list.clear();
  if (per_route_ == 0) return;
  for (int position = route.locked() + 1; position <= route.size(); ++position) {
    const Node stop = route[position];
    if (!problem.is_stop(stop) || problem.is_related(stop) ||
        (problem.has(kRequests) && problem.stop(stop).in_request()))
      continue;
    Merit& merit = merits_[stop];
    if (criterion_ == Criterion::kWaiting) {
      merit.value = route.waiting_at(position);
    } else if (merit.before != route[position - 1] || merit.after != route[position + 1] ||
               merit.travel != route.vehicle().time) {
      merit = {route[position - 1], route[position + 1], route.vehicle().time, route.detour_of(position)};
    }
    if (list.size() == per_route_) {
      if (merit.value <= merits_[list.back()].value) continue;
      list.pop_back();
    }
    list.insert(std::ranges::find_if(list, [&](Node other) { return merits_[other].value < merit.value; }),
                stop);
  }
}

}  // namespace shiftroute
