#include "search/solve.hpp"

#include "model/tuning.hpp"
#include "search/choice.hpp"
#include "search/division.hpp"
#include "search/first_plan.hpp"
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
  monitor.update([&](Outcome& outcome) { outcome.timed_out &= !built.log.finished; });
}

void search(const Problem& problem, const Layout& layout, Solution solution, const Budget& budget,
            const Deadline& deadline, Monitor& monitor) {
  if (!is_divisible(problem, solution) && !is_built_in_stages(problem, layout, solution))
    return search_whole(problem, layout, std::move(solution), budget, deadline, monitor);
  if (budget.aim.is_first()) {
    Constructed first = fill_by_regions(problem, layout, std::move(solution),
                                        options_for_search(problem.stop_count(), budget.construction),
                                        budget.threads, deadline);
    publish(problem, first, monitor);
    solution = std::move(first.solution);
  }
  search_regions(problem, layout, std::move(solution), Cooling(budget, deadline, problem.stop_count()),
                 budget, monitor);
}

// One search for each thing that is asked, in the order of their rank. Each keeps to what those before it
// found.
void search_in_stages(const Problem& problem, const Layout& layout, const Solution& start, Budget budget,
                      const Deadline& deadline, Monitor& monitor) {
  const bool shortens = problem.terms().goal == Goal::kMinMaxShift, evens = problem.terms().balance > 0;
  budget.is_warm = start.is_mostly_planned();
  if (!budget.is_whole() || !(shortens || evens))
    return search(problem, layout, start, budget, deadline, monitor);
  const double began = seconds_now();
  double done = 0;
  const auto run_stage = [&](const Aim& aim, double until) {
    monitor.begin_stage(problem, aim, until);
    monitor.offer(problem, start);  // a given plan may be more even than the cheapest
    Budget part = budget;
    part.aim = aim;
    part.is_warm = (budget.is_warm || aim.caps_shifts()) && !aim.evens_out();
    Deadline ends = deadline;
    if (budget.iterations == kNone) {
      ends.at = std::lerp(began, deadline.at, until);
    } else {
      const auto spent = [&](double share) {
        return static_cast<int64_t>(share * static_cast<double>(budget.iterations));
      };
      part.iterations = (until < 1 ? spent(until) : budget.iterations) - spent(done);
    }
    done = until;
    if (!deadline.passed()) search(problem, layout, *monitor.latest().solution, part, ends, monitor);
  };
  // The first plan may take all the time that it needs.
  if (!budget.is_warm) {
    const ConstructionOptions options = options_for_search(problem.stop_count(), budget.construction);
    publish(problem, fill_by_regions(problem, layout, start, options, budget.threads, deadline), monitor);
  }
  const double cheapest_by = evens ? kTuning.evening_from : 1;
  run_stage({}, shortens ? kTuning.shortening_share * cheapest_by : cheapest_by);
  Aim aim;
  if (shortens) {
    aim.longest = static_cast<Tick>(monitor.latest().score.goal);
    run_stage(aim, cheapest_by);
    aim.longest = static_cast<Tick>(monitor.latest().score.goal);
  }
  aim.allowance = monitor.latest().score.cost * (1 + problem.terms().balance);
  if (evens) run_stage(aim, 1);
}

}  // namespace

void solve(const Problem& problem, std::vector<Tour> start, const Budget& budget, Monitor& monitor) {
  const Deadline deadline = deadline_in(budget.seconds, monitor);
  const Solution solution =
      repair(problem, std::move(start), deadline_in(budget.seconds + kRepairGrace, monitor));
  if (!begin(problem, solution, monitor) || deadline.passed()) return;
  search_in_stages(problem, Layout(problem), solution, budget, deadline, monitor);
}

void construct(const Problem& problem, std::vector<Tour> start, const ConstructionOptions& options,
               double seconds, Monitor& monitor) {
  const Deadline deadline = deadline_in(seconds, monitor);
  Solution solution = repair(problem, std::move(start), deadline_in(seconds + kRepairGrace, monitor));
  if (!begin(problem, solution, monitor)) return;
  const Layout layout(problem);
  Constructed built = fill_by_regions(problem, layout, std::move(solution), options, 1, deadline);
  publish(problem, built, monitor);
  monitor.update([&](Outcome& outcome) { outcome.construction = std::move(built.log); });
  // Insertion knows only costs, so shifts are evened out by a short search after it.
  if (!built.log.finished || (problem.terms().goal != Goal::kMinMaxShift && problem.terms().balance == 0))
    return;
  const int64_t iterations = std::min<int64_t>(kTuning.most_evening_iterations,
                                               int64_t{kTuning.evening_iterations} * problem.stop_count());
  search_in_stages(problem, layout, built.solution, {.iterations = iterations}, deadline, monitor);
}

void select(const Problem& problem, const std::vector<Tour>& tours, double seconds, Monitor& monitor) {
  const Deadline deadline = deadline_in(seconds, monitor);
  const Deadline choosing = deadline_in(0.8 * seconds, monitor);
  const Solution given = repair(problem, tours, {0});
  if (!begin(problem, given, monitor)) return;
  choose_routes(problem, tours, choosing, monitor);
  Solution chosen = *monitor.latest().solution;
  if (chosen.unserved.empty()) return publish(problem, {std::move(chosen), {}}, monitor);
  publish(problem, fill_by_regions(problem, Layout(problem), std::move(chosen), {}, 1, deadline), monitor);
}

}  // namespace shiftroute
