#include "search/whole_search.hpp"

#include <deque>

#include "annealing/squeezer.hpp"
#include "model/tuning.hpp"
#include "search/first_plan.hpp"
#include "search/parallel.hpp"
#include "search/partition.hpp"
#include "search/recombination.hpp"

namespace shiftroute {
namespace {

constexpr size_t kPoolRoutes = 60'000;
constexpr size_t kPoolVisits = 1'500'000;
constexpr double kWorkPerIteration = 8'000;  // selection's work that takes as long as one iteration

bool has_sizes_at_different_rates(const Problem& problem) {
  const auto rates = [](const Vehicle& vehicle) {
    return std::tuple(vehicle.rates.fixed, vehicle.per_tick_driven(), vehicle.meters[kDistance].rate);
  };
  return std::ranges::any_of(problem.vehicles(), [&](const Vehicle& own) {
    return std::ranges::any_of(own.substitutes, [&](int type) {
      const Vehicle& other = problem.vehicle(type);
      return other.capacity != own.capacity && rates(other) != rates(own);
    });
  });
}

class WholeSearch {
 public:
  WholeSearch(const Problem& parent, const Subproblem& whole, const Budget& budget, const Deadline& deadline,
              Monitor& monitor)
      : parent_(parent),
        whole_(whole),
        problem_(whole.problem()),
        budget_(budget),
        deadline_(deadline),
        monitor_(monitor),
        neighbours_(problem_, deadline),
        layout_(problem_),
        random_(budget.seed) {}

  void run() {
    Constructed first{whole_.region().solution, {.moves = {}, .finished = false}};
    if (budget_.aim.is_first())
      first = fill(problem_, neighbours_, whole_.region(),
                   options_for_search(problem_.stop_count(), budget_.construction), deadline_);
    best_ = current_ = feasible_ = std::move(first.solution);
    monitor_.offer(parent_, whole_.to_parent(best_));
    monitor_.update([&](Outcome& outcome) { outcome.timed_out &= !first.log.finished; });
    if (deadline_.passed()) return;
    if (chooses_first_plan() && has_sizes_at_different_rates(problem_)) build_by_full_loads();

    unit_ = temperature_unit(problem_, neighbours_);
    Cooling cooling(budget_, deadline_, problem_.stop_count());
    const double per_round =
        std::max(kTuning.round_iterations * problem_.stop_count(), 500.0 * budget_.threads);
    for (int thread = 0; thread < budget_.threads; ++thread) annealers_.emplace_back(problem_, neighbours_);
    squeeze(cooling, per_round);
    apart_ = budget_.threads > 1 && (region_count() <= 1 || is_ample(cooling));
    while (!cooling.over()) {
      anneal(cooling, cooling.next_round(per_round));
      if (!pools_.empty() && selections_ < selecting().times && cooling.fraction() >= next_selection() &&
          !cooling.over())
        select(cooling);
    }
    if (budget_.stage_to < 1) monitor_.offer(parent_, whole_.to_parent(feasible_), true);
  }

 private:
  bool chooses_first_plan() const {
    return budget_.aim.is_first() && !budget_.is_warm && budget_.construction.every == kNone;
  }

  // Which sizes of vehicle serve which districts is the slowest thing for the search to change.
  void build_by_full_loads() {
    ConstructionOptions options = options_for_search(problem_.stop_count(), budget_.construction);
    options.by_full_loads = true;
    offer(fill(problem_, neighbours_, whole_.region(), options, deadline_).solution);
    current_ = feasible_ = best_;
  }

  void report(const Cooling& cooling) {
    monitor_.update([&](Outcome& outcome) {
      outcome.iterations = cooling.iterations();
      outcome.fraction = cooling.fraction();
    });
  }

  // Each thread squeezes the whole plan, and all go on from the first that gains.
  void squeeze(Cooling& cooling, double per_round) {
    if (!cooling.may_squeeze()) return;
    const int threads = budget_.threads;
    std::deque<Squeezer> squeezers;
    for (Annealer& annealer : annealers_)
      squeezers.emplace_back(problem_, neighbours_, annealer, as_region(current_), unit_);
    if (squeezers[0].finished()) return;
    while (cooling.may_squeeze() && !std::ranges::all_of(squeezers, &Squeezer::finished)) {
      const Round round = cooling.next_round(per_round);
      const uint64_t seed = random_.next();
      std::atomic<int64_t> iterations = 0;
      run_in_parallel(threads, threads, [&](int thread) {
        Phase phase = cooling.phase(round, unit_);
        phase.seed = Random(seed + thread).next();
        if (round.iterations != kNone) phase.iterations = (round.iterations + thread) / threads;
        iterations += squeezers[thread].run(phase, round.to - round.from);
      });
      cooling.spend({.iterations = iterations}, iterations);
      const Squeezer& leader = *std::ranges::max_element(squeezers, {}, &Squeezer::gains);
      for (Squeezer& squeezer : squeezers) {
        if (squeezer.gains() < leader.gains()) squeezer.take_over(leader);
      }
      current_ = feasible_ = leader.region().solution;
      report(cooling);
      offer(current_);
    }
    cooling.cool_from_here();
  }

  // Or else the pool, which knows routes by their cost, is of no use.
  bool is_by_cost() const {
    return !budget_.aim.evens_out() &&
           (problem_.terms().goal != Goal::kMinMaxShift || budget_.aim.caps_shifts());
  }

  int region_count() const {
    return std::min({budget_.threads, problem_.stop_count() / kTuning.shared_region_stops,
                     count_of(current_.tours) / kTuning.shared_region_routes});
  }

  // Whether each thread has time to anneal the whole plan well by itself.
  bool is_ample(const Cooling& cooling) const {
    const int stops = problem_.stop_count();
    return stops <= kTuning.apart_stops &&
           cooling.expected_iterations() >= kTuning.apart_iterations * stops * budget_.threads;
  }

  Region as_region(const Solution& solution) const { return {solution, idle_vehicles(problem_, solution)}; }

  std::vector<Region> cut(int parts) {
    if (parts <= 1) return {as_region(current_)};
    std::vector<Region> regions;
    for (const Part& part : partition(problem_, layout_, current_, parts, random_))
      regions.push_back(region_of(current_, part));
    return regions;
  }

  // Thread t takes region t modulo their number. Where several take one, the best of them goes on, unless
  // they are islands.
  void anneal(Cooling& cooling, const Round& round) {
    const double stage = cooling.stages(round).first;
    const bool stay_apart = apart_ && stage < kTuning.apart_until;
    if (!stay_apart) islands_.clear();
    const std::vector<Region> regions = cut(stay_apart ? 1 : region_count());
    const int parts = count_of(regions), threads = budget_.threads;
    const bool pooling = is_by_cost() && stage >= selecting().pool_from && selections_ < selecting().times &&
                         cooling.expected_iterations() >= kTuning.pool_iterations * problem_.stop_count();
    const Cost total = current_.score(problem_).cost;
    std::vector<Phase> phases(threads, cooling.phase(round, unit_));
    for (int thread = 0; thread < threads; ++thread) {
      if (pooling && thread == count_of(pools_))
        pools_.emplace_back(problem_.stop_count(), kPoolRoutes, kPoolVisits);
      Phase& phase = phases[thread];
      phase.penalties = islands_.empty() ? penalties_ : islands_[thread].penalties;
      phase.seed = random_.next();
      if (round.iterations != kNone) phase.iterations = (round.iterations + thread) / threads;
      phase.pool = pooling ? &pools_[thread] : nullptr;
      const Cost own = regions[thread % parts].solution.score(problem_).cost;
      phase.outside_cost = total - own;
      if (parts > 1) phase.aim = phase.aim.for_part(own, total);
    }
    std::vector<Annealed> results(threads);
    run_in_parallel(threads, threads, [&](int thread) {
      results[thread] = annealers_[thread].run(
          islands_.empty() ? regions[thread % parts] : as_region(islands_[thread].relaxed), phases[thread]);
    });
    if (stay_apart) islands_ = results;
    gather(cooling, round, std::move(results), phases, parts);
  }

  void gather(Cooling& cooling, const Round& round, std::vector<Annealed> results,
              std::span<const Phase> phases, int parts) {
    int64_t iterations = 0;
    for (int thread = count_of(results) - 1; thread >= 0; --thread) {
      iterations += results[thread].iterations;
      for (Solution Annealed::*kept : {&Annealed::relaxed, &Annealed::current, &Annealed::best}) {
        Solution& leader = results[thread % parts].*kept;
        const Aim& aim = phases[thread].aim;
        if ((results[thread].*kept).score(problem_, aim) < leader.score(problem_, aim))
          leader = std::move(results[thread].*kept);
      }
    }
    penalties_ = {};
    for (const Annealed& result : results) {
      if (result.penalties.load < kInfeasible) penalties_ = result.penalties;
    }
    cooling.spend(round, iterations);
    report(cooling);
    Solution best;
    current_ = feasible_ = {};
    for (int part = 0; part < parts; ++part) {
      current_.append(std::move(results[part].relaxed));
      feasible_.append(std::move(results[part].current));
      best.append(std::move(results[part].best));
    }
    offer(std::move(best));
  }

  const Tuning::Selecting& selecting() const { return apart_ ? kTuning.selecting_apart : kTuning.selecting; }

  double next_selection() const {
    return std::lerp(selecting().first, kTuning.select_until, selections_ / (selecting().times - 1.0));
  }

  void select(const Cooling& cooling) {
    ++selections_;
    for (size_t thread = 1; thread < pools_.size(); ++thread) {
      pools_[0].merge(pools_[thread]);
      pools_[thread].clear();
    }
    const double share = selecting().each_share / budget_.threads;
    const double work = share * cooling.expected_iterations() * kWorkPerIteration;
    std::vector<Solution> starts;
    for (const Annealed& island : islands_) starts.push_back(island.current);
    Solution chosen = starts.empty() ? recombine_best(problem_, pools_[0], best_, work, deadline_)
                                     : recombine_apart(problem_, pools_[0], best_, starts, work, deadline_);
    if (!(chosen.score(problem_) < best_.score(problem_))) return;
    if (!islands_.empty()) {
      const auto score = [&](const Annealed& island) { return island.relaxed.score(problem_); };
      std::ranges::max_element(islands_, std::less(), score)->relaxed = chosen;
    }
    if (chosen.score(problem_) < current_.score(problem_) || penalties_.load == kInfeasible)
      current_ = feasible_ = chosen;
    offer(std::move(chosen));
  }

  void offer(Solution solution) {
    if (!(solution.score(problem_, budget_.aim) < best_.score(problem_, budget_.aim))) return;
    best_ = std::move(solution);
    monitor_.offer(parent_, whole_.to_parent(best_));
  }

  const Problem& parent_;
  const Subproblem& whole_;
  const Problem& problem_;
  const Budget& budget_;
  const Deadline& deadline_;
  Monitor& monitor_;
  Neighbours neighbours_;
  Layout layout_;
  Random random_;
  Cost unit_ = 0;
  Penalties penalties_;
  Solution current_;  // may have penalised routes
  Solution feasible_, best_;
  std::deque<Annealer> annealers_;  // one for each thread, like the pools
  std::deque<RoutePool> pools_;
  bool apart_ = false;             // threads begin with a plan each
  std::vector<Annealed> islands_;  // each thread's own plan, while they search apart
  int selections_ = 0;
};

}  // namespace

void search_whole(const Problem& problem, const Layout& layout, Solution start, const Budget& budget,
                  const Deadline& deadline, Monitor& monitor) {
  std::vector<Vehicles> idle = idle_vehicles(problem, start);
  if (idle.empty() && start.tours.empty())
    return monitor.update([](Outcome& outcome) { outcome.timed_out = false; });
  const Subproblem whole(problem, layout, {std::move(start), std::move(idle)});
  WholeSearch(problem, whole, budget, deadline, monitor).run();
}

}  // namespace shiftroute
