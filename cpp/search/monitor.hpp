// What another thread sees of a running search, and how it ends one.
#pragma once

#include <atomic>
#include <cmath>
#include <memory>
#include <mutex>
#include <utility>

#include "construction/construction.hpp"
#include "model/solution.hpp"

namespace shiftroute {

// A plan that was the best so far.
struct Improvement {
  double seconds = 0;  // since the monitor was made
  int64_t iterations = 0;
  Cost cost = 0;
  int unserved = 0;  // required stops; alternatives count as one
};

struct Outcome {
  std::shared_ptr<const Solution> solution;  // it keeps every rule
  Score score;
  Cost cheapest = 0;  // what the cheapest plan that is as good but for its balance costs
  int64_t iterations = 0;
  double fraction = 0;               // of the budget
  bool timed_out = true;             // not every stop has been tried yet
  ConstructionLog construction;      // of construction alone
  std::vector<Improvement> history;  // the last is `solution`
};

class Monitor {
 public:
  void cancel() { cancelled_ = true; }
  const std::atomic<bool>* cancelled() const { return &cancelled_; }

  Outcome latest() const {
    const std::scoped_lock lock(mutex_);
    Outcome outcome = outcome_;
    const Cost cost = outcome.score.cost;
    outcome.cheapest = outcome.score.overspent > 0 ? cost : std::min(cheapest_, cost);
    outcome.iterations += earlier_iterations_;
    outcome.fraction = std::lerp(stage_from_, stage_to_, outcome.fraction);
    return outcome;
  }

  // A search in stages counts each from nothing. This one ends at the fraction `until` of the whole budget.
  void begin_stage(const Problem& problem, const Aim& aim, double until) {
    const std::scoped_lock lock(mutex_);
    aim_ = {.allowance = aim.allowance};
    if (aim.evens_out()) cheapest_ = outcome_.score.cost;
    outcome_.score = outcome_.solution->score(problem, aim_);
    earlier_iterations_ += std::exchange(outcome_.iterations, 0);
    stage_from_ = std::lerp(stage_from_, stage_to_, std::exchange(outcome_.fraction, 0));
    stage_to_ = until;
  }

  template <class Change>
  void update(Change change) {
    const std::scoped_lock lock(mutex_);
    change(outcome_);
  }

  // Keeps the solution if it is the best so far, or `regardless`.
  void offer(const Problem& problem, Solution solution, bool regardless = false) {
    const Score score = solution.score(problem, aim_);
    const std::scoped_lock lock(mutex_);
    if (outcome_.solution && !(score < outcome_.score) && !regardless) return;
    outcome_.history.push_back({seconds_now() - began_, earlier_iterations_ + outcome_.iterations, score.cost,
                                count_unserved(problem, solution)});
    outcome_.solution = std::make_shared<const Solution>(std::move(solution));
    outcome_.score = score;
  }

 private:
  static int count_unserved(const Problem& problem, const Solution& solution) {
    int count = 0;
    for (const Node stop : solution.unserved) count += problem.stop(stop).weight > 0 ? 1 : 0;
    for (const Relation& relation : problem.data().relations) {
      if (relation.kind == Relation::kOneOf && problem.stop(relation.stops[0]).weight > 0)
        count -= count_of(relation.stops) - 1;
    }
    return count;
  }

  double began_ = seconds_now();
  std::atomic<bool> cancelled_ = false;
  mutable std::mutex mutex_;
  Outcome outcome_;
  Aim aim_;
  Cost cheapest_ = kInfeasible;
  int64_t earlier_iterations_ = 0;
  double stage_from_ = 0, stage_to_ = 1;
};

}  // namespace shiftroute
