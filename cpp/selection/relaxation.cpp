#include "selection/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "selection/tuning.hpp"

namespace shiftroute::selection {
namespace {

// What an ascent has learnt about its steps, for the next one to go on with.
struct Pace {
  double step_size = tuning::kFirstStep;
  int steps = 0;

  // The average must follow the prices quickly at first, and be steady once they have settled.
  double least_blend() const { return tuning::kLeastBlend / (1 + steps / tuning::kBlendHalving); }
};

// The volume algorithm (Barahona and Anbil 2000): steps leave from the best prices so far, along a running
// average of the subgradients. The same average of the picks gives the columns' shares.
class Ascent {
 public:
  Ascent(Cover& cover, Incumbent& best, Budget& budget, Pace& pace)
      : cover_(cover),
        best_(best),
        budget_(budget),
        pace_(pace),
        direction_(cover.row_count(), 1.0),
        shortfall_(cover.row_count()),
        trial_(cover.row_count()) {}

  // Returns the best bound.
  double run(int steps) {
    double bound = evaluate(cover_.prices);
    start_direction();
    int failures = 0;
    for (int step = 0; step < steps && bound < best_.cutoff() && !budget_.exhausted(); ++step) {
      if (!place_trial(pace_.step_size * distance_to_target(bound))) {
        evaluate(cover_.prices);
        blend(pace_.least_blend());
        continue;
      }
      ++pace_.steps;
      const double trial_bound = evaluate(trial_);
      const double agreement = blend_best();
      if (trial_bound > bound) {
        bound = trial_bound;
        cover_.prices.swap(trial_);
        failures = 0;
        if (agreement >= 0) pace_.step_size = std::min(pace_.step_size * tuning::kGrow, tuning::kMaxStep);
      } else if (++failures == tuning::kPatience) {
        failures = 0;
        pace_.step_size = std::max(pace_.step_size * tuning::kShrink, tuning::kMinStep);
      }
    }
    return bound;
  }

 private:
  double evaluate(std::span<const double> prices) {
    pricing_.solve(cover_, prices, budget_);
    std::ranges::fill(shortfall_, 1.0);
    double total = cover_.paid;
    for (const Index pick : pricing_.picks()) {
      total += cover_.columns[pick].cost;
      for (const Index row : cover_.rows_of(pick)) shortfall_[row] -= 1;
    }
    for (std::size_t row = 0; row < shortfall_.size(); ++row) {
      total += std::max(shortfall_[row], 0.0) * cover_.skip_costs[row];
    }
    best_.offer(cover_, pricing_.picks(), total);
    budget_.spend(12 * shortfall_.size());
    return pricing_.bound();
  }

  void start_direction() {
    for (std::size_t column = 0; column < cover_.columns.size(); ++column) {
      if (cover_.shares[column] < kTrace) cover_.shares[column] = 0;
      if (cover_.shares[column] == 0) continue;
      for (const Index row : cover_.rows_of(column)) direction_[row] -= cover_.shares[column];
    }
    budget_.spend(cover_.entries.size());
    blend(pace_.least_blend());
  }

  // A far or missing incumbent says nothing about the right step, so the prices' own size caps it.
  double distance_to_target(double bound) const {
    const double size = std::accumulate(cover_.prices.begin(), cover_.prices.end(), cover_.columns[0].cost);
    const double reach = tuning::kReach * std::max(size, best_.least_gain);
    return std::min(best_.cost - bound, reach);
  }

  // A price at one of its limits cannot follow a slope that points outside.
  double feasible_slope(std::size_t row, double slope) const {
    const double price = cover_.prices[row];
    const double rise = price < cover_.skip_costs[row] ? kInfinity : 0;
    const double fall = price > 0 ? -kInfinity : 0;
    return std::min(std::max(slope, fall), rise);
  }

  bool place_trial(double gain) {
    double norm = 0;
    for (std::size_t row = 0; row < trial_.size(); ++row) {
      trial_[row] = feasible_slope(row, direction_[row]);
      norm += trial_[row] * trial_[row];
    }
    if (norm < kTrace * kTrace) return false;
    const double length = gain / norm;
    for (std::size_t row = 0; row < trial_.size(); ++row) {
      trial_[row] =
          std::min(std::max(cover_.prices[row] + length * trial_[row], 0.0), cover_.skip_costs[row]);
    }
    return true;
  }

  // Blends in the last subgradient with the weight that makes the direction shortest, within limits.
  // Returns the product of the two: positive if a longer step would have gained more.
  double blend_best() {
    double old_old = 0;
    double old_new = 0;
    double new_new = 0;
    for (std::size_t row = 0; row < direction_.size(); ++row) {
      const double old_slope = feasible_slope(row, direction_[row]);
      const double new_slope = feasible_slope(row, shortfall_[row]);
      old_old += old_slope * old_slope;
      old_new += old_slope * new_slope;
      new_new += new_slope * new_slope;
    }
    const double shortest = (old_old - old_new) / std::max(old_old - 2 * old_new + new_new, kTrace);
    blend(std::clamp(shortest, pace_.least_blend(), tuning::kBlendRange * pace_.least_blend()));
    return old_new;
  }

  void blend(double weight) {
    for (std::size_t row = 0; row < direction_.size(); ++row) {
      direction_[row] += weight * (shortfall_[row] - direction_[row]);
    }
    for (double& share : cover_.shares) share *= 1 - weight;
    for (const Index pick : pricing_.picks()) cover_.shares[pick] += weight;
  }

  static constexpr double kTrace = 1e-4;

  Cover& cover_;
  Incumbent& best_;
  Budget& budget_;
  Pace& pace_;
  Pricing pricing_;
  std::vector<double> direction_;  // By row: 1 less the shares of its columns.
  std::vector<double> shortfall_;  // By row: 1 less the number of picks that cover it.
  std::vector<double> trial_;
};

// Marks the columns worth iterating over at these prices: the best of all, and the best of each row.
void mark_promising(const Cover& cover, const Pricing& pricing, std::span<int> marks, int mark,
                    Budget& budget) {
  const std::vector<double> penalties = pricing.penalties(cover);
  std::vector<std::pair<double, Index>> leaders(cover.row_count(), {kInfinity, kNone});
  for (Index column = 0; column < cover.columns.size(); ++column) {
    const double penalty = penalties[column];
    for (const Index row : cover.rows_of(column)) {
      if (penalty < leaders[row].first) leaders[row] = {penalty, column};
    }
    budget.spend(cover.rows_of(column).size() + 10);
  }
  Indices columns = all_indices(cover.columns.size());
  keep_lowest(columns, penalties, tuning::kCoreColumns * cover.row_count(), budget);
  for (const Index column : columns) marks[column] = mark;
  for (const Index column : pricing.picks()) marks[column] = mark;
  for (const auto& [penalty, column] : leaders) {
    if (column != kNone) marks[column] = mark;
  }
}

// Iterates over a core of promising columns, and prices them all in between: only that gives a bound.
// Prices drift towards whatever the core lacks. So a column stays for some rounds, and a round that the
// full pricing does not bear out is undone, and followed by a shorter one.
Pricing relax_on_cores(Cover& cover, int steps, Incumbent& best, Budget& budget) {
  constexpr double kInUse = 1e-3;
  Pricing latest;
  latest.solve(cover, cover.prices, budget);
  Pricing kept = latest;
  std::vector<int> rounds_left(cover.columns.size());
  Pace pace;
  int stride = tuning::kFewestCoreSteps;
  while (steps > 0 && kept.bound() < best.cutoff() && !budget.exhausted()) {
    mark_promising(cover, latest, rounds_left, tuning::kRoundsInCore, budget);
    Indices columns;
    for (Index column = 0; column < cover.columns.size(); ++column) {
      if (rounds_left[column] > 0 || cover.shares[column] > kInUse) columns.push_back(column);
    }
    Cover core = with_columns(cover, columns, budget);
    const double promised = Ascent(core, best, budget, pace).run(stride) - kept.bound();
    steps -= stride;
    std::ranges::fill(cover.shares, 0.0);
    for (std::size_t i = 0; i < columns.size(); ++i) cover.shares[columns[i]] = core.shares[i];

    latest.solve(cover, core.prices, budget);
    const double gained = latest.bound() - kept.bound();
    stride = std::clamp(gained >= promised / 2 ? 2 * stride : stride / 2, tuning::kFewestCoreSteps,
                        tuning::kMostCoreSteps);
    if (gained < 0) continue;
    kept = latest;
    cover.prices = std::move(core.prices);
    for (int& rounds : rounds_left) --rounds;
  }
  return kept;
}

}  // namespace

Pricing relax(Cover& cover, int steps, Incumbent& best, Budget& budget) {
  if (cover.columns.size() > tuning::kCoreAbove * cover.row_count()) {
    return relax_on_cores(cover, steps, best, budget);
  }
  if (cover.columns.empty()) {
    cover.prices = cover.skip_costs;
    best.offer(cover, {}, std::accumulate(cover.prices.begin(), cover.prices.end(), cover.paid));
  } else {
    Pace pace;
    Ascent(cover, best, budget, pace).run(steps);
  }
  Pricing pricing;
  pricing.solve(cover, cover.prices, budget);
  return pricing;
}

}  // namespace shiftroute::selection
