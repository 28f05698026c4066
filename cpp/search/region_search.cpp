#include "search/region_search.hpp"

#include "annealing/squeezer.hpp"
#include "model/subproblem.hpp"
#include "model/tuning.hpp"
#include "search/division.hpp"
#include "search/leftovers.hpp"
#include "search/parallel.hpp"

namespace shiftroute {
namespace {

struct Task {
  Round round;  // this region's own share
  Deadline whole_round;
  uint64_t seed;
  Cost plan_cost;
  bool squeezes;
};

Annealed anneal_apart(const Problem& problem, const Layout& layout, Region region, const Cooling& cooling,
                      const Task& task) {
  const auto& [round, whole_round, seed, plan_cost, squeezes] = task;
  if (whole_round.passed() || (region.idle.empty() && region.solution.tours.empty())) {
    return {region.solution, region.solution};
  }
  const Subproblem part(problem, layout, std::move(region));
  const Neighbours neighbours(part.problem(), whole_round);
  Phase phase = cooling.phase(round, temperature_unit(part.problem(), neighbours));
  phase.iterations = round.iterations;
  phase.seed = seed;
  phase.first_tolerance = phase.last_tolerance = 0;
  phase.dear_detour = kTuning.region_dear_detour;
  phase.aim = phase.aim.for_part(part.region().solution.score(part.problem()).cost, plan_cost);
  Annealed result = squeezes ? squeeze_and_anneal(part.problem(), neighbours, part.region(), phase)
                             : Annealer(part.problem(), neighbours).run(part.region(), phase);
  return {.current = part.to_parent(std::move(result.current)),
          .best = part.to_parent(std::move(result.best)),
          .iterations = result.iterations,
          .squeezed = result.squeezed};
}

}  // namespace

void search_regions(const Problem& problem, const Layout& layout, Solution current, Cooling cooling,
                    const Budget& budget, Monitor& monitor) {
  Random random(budget.seed);
  int vain_squeezes = 0;  // rounds in a row
  bool was_squeezed = false;
  while (!cooling.over()) {
    const Cost plan_cost = current.score(problem).cost;
    // A multiple of the threads, so that none stands idle at the end of a round.
    const Division division(problem, layout, std::move(current), {.multiple_of = budget.threads}, random);
    const bool squeezes = vain_squeezes < 2 && cooling.may_squeeze() && &division.problem() == &problem;
    const double length =
        squeezes && was_squeezed ? kTuning.squeezed_region_iterations : kTuning.region_iterations;
    const Round round = cooling.next_round(length * problem.stop_count(),
                                           kTuning.fewest_region_iterations * problem.stop_count());
    const uint64_t seed = random.next();
    const int tasks = division.count();
    std::vector<Annealed> results(tasks);
    run_in_parallel(budget.threads, tasks, [&](int index) {
      Round share = round;
      if (round.iterations != kNone) {
        share.iterations = (round.iterations + index) / tasks;
      } else {
        const int turns_left = (tasks - 1) / budget.threads - index / budget.threads + 1;
        const double now = seconds_now();
        share.deadline.at = now + (round.deadline.at - now) / turns_left;
      }
      results[index] =
          anneal_apart(division.problem(), layout, division.region(index), cooling,
                       {share, round.deadline, Random(seed + index).next(), plan_cost, squeezes});
      monitor.update([&](Outcome& outcome) {
        outcome.iterations += results[index].iterations;
        outcome.fraction += (round.to - round.from) / tasks;
      });
    });

    Solution latest, best;
    int64_t iterations = 0;
    for (Annealed& result : results) {
      latest.append(std::move(result.current));
      best.append(std::move(result.best));
      iterations += result.iterations;
    }
    cooling.spend(round, iterations);
    was_squeezed = std::ranges::any_of(results, &Annealed::squeezed);
    vain_squeezes = was_squeezed ? 0 : vain_squeezes + static_cast<int>(squeezes);
    current = division.join(std::move(latest));
    monitor.offer(problem, division.join(std::move(best)));
    if (insert_leftovers(problem, current, cooling.deadline(), random)) monitor.offer(problem, current);
    monitor.update([&](Outcome& outcome) { outcome.fraction = cooling.fraction(); });
  }
  if (budget.stage_to < 1) monitor.offer(problem, std::move(current), true);
}

}  // namespace shiftroute
