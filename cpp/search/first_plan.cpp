#include "search/first_plan.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "construction/savings.hpp"
#include "long_routes/long_routes.hpp"
#include "model/subproblem.hpp"
#include "model/tuning.hpp"
#include "search/division.hpp"
#include "search/leftovers.hpp"
#include "search/parallel.hpp"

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
  built.log.routes = part.to_parent({std::move(built.log.routes), {}}).tours;
  for (MoveMade& made : built.log.moves) {
    made.move.candidate = part.parent_stop(made.move.candidate);
    if (made.move.pushed_out != kNone) made.move.pushed_out = part.parent_stop(made.move.pushed_out);
  }
  return built;
}

struct Filling {
  const Layout& layout;
  ConstructionOptions options;
  int threads;
  const Deadline& deadline;
  bool in_pieces = false;
};

Constructed fill_in_passes(const Problem& problem, Constructed whole, const Filling& filling) {
  const auto& [layout, options, threads, deadline, in_pieces] = filling;
  Random random(0);
  for (int pass = 0; pass < kMostPasses && !deadline.passed(); ++pass) {
    const Score before = whole.solution.score(problem);
    const Division division(problem, layout, std::move(whole.solution), {.in_pieces = in_pieces}, random);
    ConstructionOptions each = options;
    if (options.every > 0) each.every = 1 + (options.every - 1) / std::max(1, division.count() - 1);
    std::vector<Constructed> results(division.count());
    run_in_parallel(threads, division.count(), [&](int index) {
      Region region = division.region(index);
      results[index] =
          region.solution.unserved.empty()
              ? Constructed{std::move(region.solution), {}}
              : fill_apart(division.problem(), filling.layout, std::move(region), each, filling.deadline);
    });
    Solution regions;
    for (Constructed& result : results) {
      regions.append(std::move(result.solution));
      if (&division.problem() != &problem) {
        for (Tour& piece : result.log.routes) piece.type = kNone;  // a piece's type is no vehicle's
      }
      whole.log.append(result.log);
    }
    whole.solution = division.join(std::move(regions));
    const int64_t missed = whole.solution.score(problem).missed;
    if (missed == 0 || missed > before.missed - before.missed / 10) return whole;
  }
  whole.log.finished &= !deadline.passed();
  return whole;
}

void reprice(const Problem& problem, Solution& solution) {
  Route route(problem, 0);
  for (Tour& tour : solution.tours) {
    route.assign(tour);
    tour.cost = route.cost();
  }
}

// Plans a sample of the stops as one region, then doubles the sample until it holds them all. Each stage's
// stops go into pieces of the routes so far, so that no insertion meets a long route.
Constructed fill_in_stages(const Problem& problem, Solution start, Filling filling) {
  const Coarsening coarsening(problem, filling.layout, start);
  const int widest = static_cast<int>(std::bit_floor(start.unserved.size() / kTuning.region_stops));
  const int every = filling.options.every;
  filling.options.savings = false;
  filling.in_pieces = true;
  Constructed built{{std::move(start.tours), {}}, {}};
  for (int stride = widest; stride > 0 && !filling.deadline.passed(); stride /= 2) {
    const Problem coarse(coarsening.data_at(stride), Problem::Tables::kComputed);
    reprice(coarse, built.solution);
    filling.options.every = (every + stride - 1) / stride;
    // The expected stops go first, or a fleet that cannot serve all would spend its room on far ones.
    for (const auto stops_at : {&Coarsening::expected_at, &Coarsening::unserved_at}) {
      built.solution.unserved = (coarsening.*stops_at)(stride, built.solution);
      if (!built.solution.unserved.empty()) built = fill_in_passes(coarse, std::move(built), filling);
    }
  }
  built.log.finished &= !filling.deadline.passed();
  reprice(problem, built.solution);
  built.solution.list_unserved(problem);
  return built;
}

}  // namespace

ConstructionOptions options_for_search(int stops, ConstructionOptions options) {
  if (options.every != kNone) return options;
  options.every = static_cast<int>(std::ceil(kTuning.improve_share * stops));
  options.savings = stops > kTuning.whole_limit;
  return options;
}

bool is_built_in_stages(const Problem& problem, const Layout& layout, const Solution& start) {
  return count_of(start.unserved) > uncut_limit(problem) &&
         Coarsening(problem, layout, start).longest_route() >
             1.0 * kTuning.largest_region / kTuning.region_routes;
}

Constructed fill(const Problem& problem, const Neighbours& neighbours, const Region& region,
                 const ConstructionOptions& options, const Deadline& deadline) {
  WorkingPlan plan(problem);
  plan.load(region);
  if (options.savings && problem.level() == Level::kUntimed) join_by_savings(plan, neighbours, deadline);
  ConstructionLog log = construct(plan, neighbours, options, deadline);
  return {plan.solution(), std::move(log)};
}

Constructed fill_by_regions(const Problem& problem, const Layout& layout, Solution start,
                            const ConstructionOptions& options, int threads, const Deadline& deadline) {
  const Filling filling{layout, options, threads, deadline};
  const bool in_stages = is_built_in_stages(problem, layout, start);
  if (!in_stages && !is_divisible(problem, start)) {
    std::vector<Vehicles> idle = idle_vehicles(problem, start);
    return fill_apart(problem, layout, {std::move(start), std::move(idle)}, options, deadline);
  }
  Constructed built = in_stages ? fill_in_stages(problem, std::move(start), filling)
                                : fill_in_passes(problem, {std::move(start), {}}, filling);
  Random random(0);
  insert_leftovers(problem, built.solution, deadline, random);
  return built;
}

}  // namespace shiftroute
