#include "selection/search.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>

#include "selection/branching.hpp"
#include "selection/regions.hpp"
#include "selection/relaxation.hpp"
#include "selection/tuning.hpp"

namespace shiftroute::selection {
namespace {

// The solutions whose number of routes lies in some range.
struct Range {
  Cover cover;
  double bound = 0;
  bool relaxed = false;
};

// Prices each row at the least that any column charges for a row: no reduced cost is then negative.
void price_from_columns(Cover& cover, Budget& budget) {
  cover.prices = cover.skip_costs;
  for (std::size_t column = 0; column < cover.columns.size(); ++column) {
    const auto rows = cover.rows_of(column);
    const double each = cover.columns[column].cost / static_cast<double>(rows.size());
    for (const Index row : rows) cover.prices[row] = std::min(cover.prices[row], each);
    budget.spend(rows.size() + 10);
  }
}

// Shares out the cost of each of the incumbent's routes, less `fixed_cost`, among its rows.
void price_from_incumbent(Cover& cover, const Incumbent& best, double fixed_cost) {
  for (const Index id : best.ids) {
    const auto rows = cover.rows_of(id);
    const double each = (cover.columns[id].cost - fixed_cost) / static_cast<double>(rows.size());
    for (const Index row : rows) cover.prices[row] = std::min(each, cover.skip_costs[row]);
    cover.shares[id] = 1;
  }
}

// Raises the range's bound, and drops the columns that it rules out.
void tighten(Range& range, int steps, Incumbent& best, Budget& budget) {
  const Pricing pricing = relax(range.cover, steps, best, budget);
  range.bound = std::max(range.bound, pricing.bound());
  range.relaxed = true;
  if (range.bound >= best.cutoff()) return;
  const Indices keep = surviving_columns(pricing.penalties(range.cover), pricing.bound(), best.cutoff());
  if (keep.size() < range.cover.columns.size()) range.cover = with_columns(range.cover, keep, budget);
}

void try_to_close(Range& range, int64_t work, Incumbent& best, Budget& budget) {
  if (range.bound >= best.cutoff() || budget.exhausted()) return;
  budget.within(work, [&] {
    // A tree that cannot afford some dozens of nodes proves nothing.
    if (budget.left() < 300 * std::ssize(range.cover.entries)) return;
    Cover cover = decide(range.cover, all_indices(range.cover.columns.size()), {}, budget);
    if (branch_and_bound(std::move(cover), best, budget)) range.bound = kInfinity;
  });
}

}  // namespace

double search(const Cover& whole, Incumbent& best, Budget& budget) {
  Range same{whole};
  price_from_columns(same.cover, budget);
  double bound = std::accumulate(same.cover.prices.begin(), same.cover.prices.end(), 0.0);
  if (best.ids.empty()) {
    budget.within(budget.left() / 3, [&] {
      bound = std::max(bound, relax(same.cover, tuning::kRootSteps, best, budget).bound());
    });
    budget.within(budget.left() / 2, [&] { dive(same.cover, best, budget); });
    tidy(whole, best);
    if (tuning::kDebug) printf("  dive %.2f bound %.2f left %ld\n", best.cost, bound, budget.left()/1000000);
  } else {
    price_from_incumbent(same.cover, best, std::ranges::min(whole.columns, {}, &Column::cost).cost);
  }
  if (bound >= best.cutoff() || budget.exhausted()) return bound;

  // Where vehicles have fixed costs, the relaxation saves a fraction of one, and its prices then say little
  // about the plans that can be had. So plans with fewer routes than the incumbent are kept apart.
  same.bound = bound;
  Range fewer = same;
  same.cover.fewest = static_cast<int>(best.ids.size());
  fewer.cover.most = same.cover.fewest - 1;

  RegionSearch regions(whole, best, budget);
  double region_size = tuning::kFirstRegion;
  int64_t proof_work = tuning::kProofWork;
  const auto is_open = [&](const Range& range) { return range.bound < best.cutoff(); };
  for (int round = 0; !budget.exhausted() && (is_open(same) || is_open(fewer)); ++round) {
    const bool in_same = std::ssize(best.ids) >= same.cover.fewest;
    const bool follow_same = is_open(same) && (in_same || !is_open(fewer));
    Range& near = follow_same ? same : fewer;
    Range& far = follow_same ? fewer : same;

    budget.within(budget.left() / 3,
                  [&] { tighten(near, near.relaxed ? tuning::kRootSteps / 5 : tuning::kRootSteps, best, budget); });
    if (tuning::kDebug) printf("  r%d best %.2f k %zu bounds %.2f %.2f cols %zu %zu size %.1f left %ld\n", round, best.cost, best.ids.size(), same.bound, fewer.bound, same.cover.columns.size(), fewer.cover.columns.size(), region_size, budget.left()/1000000);
    try_to_close(near, std::min(proof_work, budget.left() / 2), best, budget);
    const int64_t before = budget.left();
    if (is_open(near) && !budget.exhausted()) {
      regions.follow(near.cover);
      if (!regions.sweep(region_size)) region_size *= tuning::kRegionGrowth;
      region_size = std::min(region_size, static_cast<double>(whole.row_count()));
    }
    proof_work = std::max(std::min(proof_work, budget.left()) * 3 / 2, (before - budget.left()) / 2);
    if (is_open(far) && !budget.exhausted() && (round % 2 == 1 || !is_open(near))) {
      budget.within(budget.left() / 4, [&] { tighten(far, tuning::kRootSteps / 3, best, budget); });
      try_to_close(far, proof_work / 2, best, budget);
    }
  }
  return std::min(same.bound, fewer.bound);
}

}  // namespace shiftroute::selection
