#include "search/recombination.hpp"

#include <algorithm>
#include <utility>

#include "construction/repair.hpp"
#include "model/tuning.hpp"
#include "route/route.hpp"
#include "search/parallel.hpp"
#include "selection/select_routes.hpp"
#include "selection/tuning.hpp"

namespace shiftroute {
namespace {

SelectionRules rules_of(const Problem& problem, const RoutePool& pool) {
  int64_t lightest = INT64_MAX, heaviest = 0;
  for (const Stop& stop : problem.data().stops) {
    if (stop.weight > 0) lightest = std::min(lightest, stop.weight);
    heaviest = std::max(heaviest, stop.weight);
  }
  // Selection knows required stops and prices. Priorities become prices above that of any route.
  Cost dearest = 1;
  for (int route = 0; route < pool.size(); ++route) {
    if (pool.cost(route) < kInfeasible) dearest = std::max(dearest, pool.cost(route));
  }
  SelectionRules rules;
  for (const Stop& stop : problem.data().stops) {
    const Cost required = lightest >= heaviest ? kInfeasible : 8 * dearest * static_cast<Cost>(stop.weight);
    rules.skip_costs.push_back(stop.weight == 0 ? stop.prize : required);
  }
  for (const Vehicle& vehicle : problem.vehicles()) rules.vehicle_counts.push_back(vehicle.count);
  return rules;
}

// A stop that two tours serve leaves the one where that saves most.
void drop_second_visits(const Problem& problem, std::vector<Tour>& tours) {
  std::vector<int> owners(problem.stop_count(), kNone);
  Route route(problem, 0);
  const auto without = [&](Tour tour, Node stop) {
    std::erase_if(tour.visits, [&](int visit) { return visit >= 0 && problem.leader(visit) == stop; });
    route.assign(tour);
    tour.cost = route.cost();
    return tour;
  };
  for (int index = 0; index < count_of(tours); ++index) {
    for (const int stop : std::vector(tours[index].visits)) {
      if (stop < 0 || problem.leader(stop) != stop) continue;
      const int other = std::exchange(owners[stop], index);
      if (other == kNone) continue;
      Tour here = without(tours[index], stop), there = without(tours[other], stop);
      if (there.cost - tours[other].cost < here.cost - tours[index].cost) {
        tours[other] = std::move(there);
      } else {
        tours[index] = std::move(here);
        owners[stop] = other;
      }
    }
  }
}

// Returns the tours' indices in the pool.
std::vector<int> add_plan(RoutePool& pool, std::span<const Tour> tours, Cost plan_cost) {
  size_t visits = 0;
  for (const Tour& tour : tours) visits += tour.visits.size();
  pool.make_room(tours.size(), visits);
  std::vector<int> columns;
  for (const Tour& tour : tours) columns.push_back(pool.add(tour.type, tour.visits, tour.cost, plan_cost));
  std::erase(columns, kNone);
  return columns;
}

Selection select_at_prices(const Problem& problem, const RoutePool& pool,
                           const std::function<Cost(int)>& added, std::span<const int> incumbent,
                           const SelectionEffort& effort) {
  RoutePool priced = pool.first_part(0);
  for (int route = 0; route < pool.size(); ++route)
    priced.add(pool.type(route), pool.visits(route), pool.cost(route) + added(route), pool.plan_cost(route));
  return select_routes(priced, rules_of(problem, priced), incumbent, effort);
}

std::vector<Tour> tours_of(const RoutePool& pool, std::span<const int> routes) {
  std::vector<Tour> tours;
  for (const int route : routes)
    tours.push_back(
        {pool.type(route), {pool.visits(route).begin(), pool.visits(route).end()}, pool.cost(route)});
  return tours;
}

// Replaces `tours` by a cover that is no worse, and returns the work that is left.
int64_t improve_cover(const Problem& problem, RoutePool& pool, std::vector<Tour>& tours, Cost plan_cost,
                      int64_t work, const Deadline& deadline) {
  const std::vector<int> columns = add_plan(pool, tours, plan_cost);
  const SelectionEffort effort{work, [&] { return deadline.passed(); }};
  const Cost premium = route_premium(problem, plan_cost);
  const Selection chosen = premium > 0 ? select_at_prices(
                                             problem, pool, [&](int) { return premium; }, columns, effort)
                                       : select_routes(pool, rules_of(problem, pool), columns, effort);
  tours = tours_of(pool, chosen.routes);
  return chosen.work_left;
}

Solution plan_from_cover(const Problem& problem, std::vector<Tour> tours) {
  drop_second_visits(problem, tours);
  return repair(problem, std::move(tours), {});
}

Solution choose_from_ranked(const Problem& problem, const RoutePool& pool, const Solution& start,
                            double most_work, const Deadline& deadline) {
  const Cost plan_cost = start.score(problem).cost;
  std::vector<Tour> tours = start.tours;
  auto work = static_cast<int64_t>(std::min<double>(most_work, selection::tuning::kMostWork));
  double visits = std::max(static_cast<double>(work) / kTuning.first_part_passes,
                           kTuning.least_part_visits * problem.stop_count());
  while (true) {
    RoutePool part = pool.first_part(static_cast<size_t>(visits));
    const bool is_all = part.size() == pool.size();
    work = improve_cover(problem, part, tours, plan_cost, work, deadline);
    if (is_all || static_cast<double>(work) < kTuning.least_part_passes * visits) break;
    visits *= kTuning.part_growth;
  }
  return plan_from_cover(problem, std::move(tours));
}

}  // namespace

Solution recombine(const Problem& problem, RoutePool& pool, const Solution& incumbent,
                   const Deadline& deadline) {
  std::vector<Tour> tours = incumbent.tours;
  improve_cover(problem, pool, tours, incumbent.score(problem).cost, INT64_MAX, deadline);
  return plan_from_cover(problem, std::move(tours));
}

Solution recombine_best(const Problem& problem, RoutePool& pool, const Solution& incumbent, double most_work,
                        const Deadline& deadline) {
  add_plan(pool, incumbent.tours, incumbent.score(problem).cost);
  pool.rank();
  return choose_from_ranked(problem, pool, incumbent, most_work, deadline);
}

Solution recombine_apart(const Problem& problem, RoutePool& pool, const Solution& incumbent,
                         std::span<const Solution> starts, double most_work, const Deadline& deadline) {
  add_plan(pool, incumbent.tours, incumbent.score(problem).cost);
  pool.rank();
  std::vector<Solution> found(starts.size());
  run_in_parallel(count_of(starts), count_of(starts), [&](int index) {
    found[index] = choose_from_ranked(problem, pool, starts[index], most_work, deadline);
  });
  found.push_back(incumbent);

  const auto score = [&](const Solution& plan) { return plan.score(problem); };
  RoutePool finalists = pool.first_part(0);
  for (const Solution& plan : found) add_plan(finalists, plan.tours, score(plan).cost);
  const Solution& leader = *std::ranges::min_element(found, std::less(), score);
  Solution joined = recombine_best(problem, finalists, leader, kTuning.final_share * most_work, deadline);
  return score(joined) < score(leader) ? joined : leader;
}

std::vector<int> cover_at_prices(const Problem& problem, const RoutePool& pool,
                                 const std::function<Cost(int)>& added, const Deadline& deadline) {
  Cost dearest = 0;
  for (int route = 0; route < pool.size(); ++route) dearest = std::max(dearest, pool.cost(route));
  const Cost premium = route_premium(problem, dearest * std::min(pool.size(), problem.stop_count()));
  const auto price = [&](int route) { return premium + added(route); };
  return select_at_prices(problem, pool, price, {}, {.should_stop = [&] { return deadline.passed(); }})
      .routes;
}

Solution plan_from_cover(const Problem& problem, const RoutePool& pool, std::span<const int> routes) {
  return plan_from_cover(problem, tours_of(pool, routes));
}

RoutePool pool_of(const Problem& problem, std::span<const Tour> tours) {
  size_t visits = 0;
  for (const Tour& tour : tours) visits += tour.visits.size();
  const size_t spare = 2 * static_cast<size_t>(problem.node_count()) + 16;  // for an incumbent
  RoutePool pool(problem.stop_count(), 2 * (tours.size() + spare), 2 * (visits + spare));
  Route route(problem, 0);
  std::vector<size_t> last_seen(problem.stop_count(), tours.size());
  std::vector<int> locked_on(problem.stop_count(), kNone);
  for (int type = 0; type < problem.type_count(); ++type) {
    for (const int visit : problem.vehicle(type).locked) {
      if (visit >= 0) locked_on[visit] = type;
    }
  }
  for (size_t index = 0; index < tours.size(); ++index) {
    const Tour& tour = tours[index];
    const std::vector<int>& locked = problem.vehicle(tour.type).locked;
    const bool misplaces = std::ranges::any_of(tour.visits, [&](int visit) {
      return visit >= 0 && (std::exchange(last_seen[visit], index) == index ||
                            (locked_on[visit] != kNone && locked_on[visit] != tour.type));
    });
    if (misplaces || std::ranges::mismatch(locked, tour.visits).in1 != locked.end()) continue;
    route.assign(tour);
    if (route.feasible() && route.stop_count() > 0) pool.add(tour.type, tour.visits, route.cost(), 0);
  }
  return pool;
}

}  // namespace shiftroute
