#include "search/solve.hpp"

#include "search/division.hpp"
#include "search/first_plan.hpp"
#include "search/recombination.hpp"
#include "search/region_search.hpp"
#include "search/whole_search.hpp"

namespace shiftroute {
namespace {

constexpr double kRepairGrace = 0.02;  // seconds: a given plan is worth keeping even past the limit

Deadline deadline_in(double seconds, const Monitor& monitor) {
  return {seconds_now() + seconds, monitor.cancelled()};
}

// Returns whether there is anything left to plan.
bool begin(const Problem& problem, const Solution& start, Monitor& monitor) {
  monitor.offer(problem, start);
  const bool trivial = problem.stop_count() == 0 || problem.type_count() == 0;
  monitor.update([&](Outcome& outcome) { outcome.timed_out = !trivial && !start.unserved.empty(); });
  return !trivial;
}

void publish(const Problem& problem, const Constructed& built, Monitor& monitor) {
  monitor.offer(problem, built.solution);
  monitor.update([&](Outcome& outcome) { outcome.timed_out = !built.log.finished; });
}

}  // namespace

void solve(const Problem& problem, std::vector<Tour> start, const Budget& budget, Monitor& monitor) {
  const Deadline deadline = deadline_in(budget.seconds, monitor);
  Solution solution = repair(problem, std::move(start), deadline_in(budget.seconds + kRepairGrace, monitor));
  if (!begin(problem, solution, monitor) || deadline.passed()) return;
  const Layout layout(problem);
  if (!is_divisible(problem, solution) && !is_built_in_stages(problem, layout, solution)) {
    return search_whole(problem, layout, std::move(solution), budget, deadline, monitor);
  }
  const bool given = solution.is_mostly_planned();
  Constructed first = fill_by_regions(problem, layout, std::move(solution),
                                      options_for_search(problem.stop_count()), budget.threads, deadline);
  publish(problem, first, monitor);
  search_regions(problem, layout, std::move(first.solution),
                 Cooling(budget, deadline, problem.stop_count(), given), budget, monitor);
}

void construct(const Problem& problem, std::vector<Tour> start, const ConstructionOptions& options,
               double seconds, Monitor& monitor) {
  const Deadline deadline = deadline_in(seconds, monitor);
  Solution solution = repair(problem, std::move(start), deadline_in(seconds + kRepairGrace, monitor));
  if (!begin(problem, solution, monitor)) return;
  Constructed built = fill_by_regions(problem, Layout(problem), std::move(solution), options, 1, deadline);
  publish(problem, built, monitor);
  monitor.update([&](Outcome& outcome) { outcome.moves = std::move(built.log.moves); });
}

void select(const Problem& problem, const std::vector<Tour>& tours, double seconds, Monitor& monitor) {
  const Deadline deadline = deadline_in(seconds, monitor);
  const Deadline choosing = deadline_in(0.8 * seconds, monitor);
  const Solution given = repair(problem, tours, {0});
  if (!begin(problem, given, monitor)) return;
  RoutePool pool = pool_of(problem, tours);
  Solution chosen = recombine(problem, pool, given, choosing);
  if (given.score(problem) < chosen.score(problem)) chosen = given;
  if (chosen.unserved.empty()) return publish(problem, {std::move(chosen), {}}, monitor);
  publish(problem, fill_by_regions(problem, Layout(problem), std::move(chosen), {}, 1, deadline), monitor);
}

}  // namespace shiftroute
