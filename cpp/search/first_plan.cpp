#include "search/first_plan.hpp"

#include <algorithm>
#include <cmath>

#include "model/subproblem.hpp"
#include "moves/tuning.hpp"
#include "search/parallel.hpp"
#include "search/partition.hpp"
#include "search/savings.hpp"

namespace shiftroute {
namespace {

constexpr int kMostPasses = 6;  // a region that runs out of vehicles gets others' spare ones in the next

Constructed fill_apart(const Problem& problem, const Layout& layout, Region region,
                       const ConstructionOptions& options, const Deadline& deadline) {
  if (region.idle.empty() && region.solution.tours.empty()) return {std::move(region.solution), {}};
  if (deadline.passed()) return {std::move(region.solution), {{}, false}};
  const Subproblem part(problem, layout, std::move(region));
  Constructed built =
      fill(part.problem(), Neighbours(part.problem(), deadline), part.region(), options, deadline);
  built.solution = part.to_parent(std::move(built.solution));
  for (MoveMade& made : built.log.moves) {
    made.move.candidate = part.parent_stop(made.move.candidate);
    if (made.move.pushed_out != kNone) made.move.pushed_out = part.parent_stop(made.move.pushed_out);
  }
  return built;
}

}  // namespace

ConstructionOptions options_for_search(int stops) {
  return {.every = static_cast<int>(std::ceil(kTuning.improve_share * stops)),
          .savings = stops > kTuning.whole_limit};
}

bool is_mostly_planned(const Solution& solution) {
  size_t visits = 0;
  for (const Tour& tour : solution.tours) visits += tour.visits.size();
  return visits > 4 * solution.unserved.size();
}

int region_count(const Problem& problem, const Solution& solution, int stops) {
  if (problem.stop_count() <= kTuning.whole_limit) return 1;
  int64_t vehicles = count_of(solution.tours);
  if (!is_mostly_planned(solution)) {
    for (const Vehicles& idle : idle_vehicles(problem, solution)) vehicles += idle.count;
  }
  return static_cast<int>(
      std::clamp<int64_t>(vehicles / kTuning.region_routes, 1, (problem.stop_count() + stops / 2) / stops));
}

Constructed fill(const Problem& problem, const Neighbours& neighbours, const Region& region,
                 const ConstructionOptions& options, const Deadline& deadline) {
  Plan plan(problem);
  plan.load(region);
  if (options.savings && problem.level() == Level::kUntimed) join_by_savings(plan, neighbours, deadline);
  ConstructionLog log = construct(plan, neighbours, options, deadline);
  return {plan.solution(), std::move(log)};
}

Constructed fill_by_regions(const Problem& problem, const Layout& layout, Solution start,
                            const ConstructionOptions& options, int threads, const Deadline& deadline) {
  Constructed whole{std::move(start), {}};
  if (region_count(problem, whole.solution, kTuning.region_stops) == 1) {
    std::vector<Vehicles> idle = idle_vehicles(problem, whole.solution);
    return fill_apart(problem, layout, {std::move(whole.solution), std::move(idle)}, options, deadline);
  }
  Random random(0);
  for (int pass = 0; pass < kMostPasses && !deadline.passed(); ++pass) {
    const Score before = whole.solution.score(problem);
    const int count = region_count(problem, whole.solution, kTuning.region_stops);
    const std::vector<Part> parts = partition(problem, layout, whole.solution, count, random);
    ConstructionOptions each = options;
    if (options.every > 0) each.every = 1 + (options.every - 1) / std::max(1, count_of(parts) - 1);
    std::vector<Constructed> results(parts.size());
    run_in_parallel(threads, count_of(parts), [&](int index) {
      Region region = region_of(whole.solution, parts[index]);
      results[index] = region.solution.unserved.empty()
                           ? Constructed{std::move(region.solution), {}}
                           : fill_apart(problem, layout, std::move(region), each, deadline);
    });
    whole.solution = {};
    for (Constructed& result : results) {
      whole.solution.append(std::move(result.solution));
      whole.log.moves.insert(whole.log.moves.end(), result.log.moves.begin(), result.log.moves.end());
      whole.log.finished &= result.log.finished;
    }
    const int64_t missed = whole.solution.score(problem).missed;
    if (missed == 0 || missed > before.missed - before.missed / 10) return whole;
  }
  whole.log.finished &= !deadline.passed();
  return whole;
}

}  // namespace shiftroute
