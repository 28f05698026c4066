#include "search/leftovers.hpp"

#include <algorithm>

#include "model/tuning.hpp"
#include "moves/inserter.hpp"

namespace shiftroute {

bool insert_leftovers(const Problem& problem, Solution& solution, const Deadline& deadline, Random& random) {
  std::vector<Node> stops = solution.unserved;
  std::erase_if(stops, [&](Node stop) {
    return problem.stop(stop).weight == 0 || problem.leader(stop) != stop || problem.is_related(stop);
  });
  if (stops.empty() || deadline.passed()) return false;
  random.shuffle(stops);
  std::ranges::stable_sort(stops, std::greater{}, [&](Node stop) { return problem.stop(stop).weight; });

  WorkingPlan plan(problem);
  plan.load({solution, idle_vehicles(problem, solution)});
  Inserter inserter(plan);
  bool inserted = false;
  double work = kTuning.leftover_work * problem.stop_count();
  std::vector<int> routes;
  for (const Node stop : stops) {
    if (work < 0 || deadline.passed()) break;
    double gaps = count_of(plan.used_routes()) + count_of(plan.idle_types());
    routes.clear();
    for (const int index : plan.used_routes()) {
      const Route& route = plan.route(index);
      if (!problem.may_serve(route.type(), stop)) continue;
      routes.push_back(index);
      gaps += route.has_room(route.type(), stop) ? route.size() : 0;
    }
    const Placement placement = inserter.cheapest(stop, routes, {.pricing = {.thorough = true}}, random);
    if (placement.found()) plan.place(placement);
    if (placement.found() && plan.feasible()) {
      plan.commit();
      inserted = true;
    } else {
      plan.undo();
      work -= gaps;
    }
  }
  if (inserted) solution = plan.solution();
  return inserted;
}

}  // namespace shiftroute
