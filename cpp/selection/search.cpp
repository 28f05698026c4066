#include "selection/search.hpp"

#include <algorithm>
#include <numeric>

#include "selection/branching.hpp"
#include "selection/regions.hpp"
#include "selection/relaxation.hpp"
#include "selection/tuning.hpp"

namespace shiftroute::selection {
namespace {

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

// Raises the bound and drops the columns that it rules out, then branches, then covers regions again; and
// repeats that with more work each round. Returns the bound.
double search_in_rounds(const Cover& whole, Cover open, double bound, Incumbent& best, Budget& budget) {
  RegionSearch regions(whole, best, budget);
  double region_size = tuning::kFirstRegion;
  int64_t tree_work = tuning::kFirstTreeWork;
  const auto is_open = [&] { return bound < best.cutoff() && !budget.exhausted(); };
  for (int steps = tuning::kRootSteps; is_open(); steps = tuning::kRetightenSteps) {
    tidy(whole, best);
    Pricing pricing;
    budget.within(budget.left() / 2 + 1, [&] { pricing = relax(open, steps, best, budget); });
    bound = std::max(bound, pricing.bound());
    if (!is_open()) break;
    const Indices keep = surviving_columns(pricing.penalties(open), pricing.bound(), best.cutoff());
    if (keep.size() < open.columns.size()) open = with_columns(open, keep, budget);

    budget.within(tree_work, [&] {
      if (!is_open() || budget.left() < tuning::kLeastTreePasses * std::ssize(open.entries)) return;
      if (branch_and_bound(decide(open, all_indices(open.columns.size()), {}, budget), best, budget))
        bound = kInfinity;
    });
    tree_work = std::min(tree_work * 3 / 2, budget.left());
    if (!is_open()) break;

    if (region_size > tuning::kLargestRegion * static_cast<double>(best.ids.size()))
      region_size = tuning::kFirstRegion;
    regions.follow(open);
    if (!regions.sweep(region_size)) region_size *= tuning::kRegionGrowth;
  }
  return bound;
}

}  // namespace

double search(const Cover& whole, bool cold, Incumbent& best, Budget& budget) {
  Cover open = whole;
  price_from_columns(open, budget);
  double bound = std::accumulate(open.prices.begin(), open.prices.end(), 0.0);
  if (cold) {
    budget.within(budget.left() / 4,
                  [&] { bound = std::max(bound, relax(open, tuning::kRootSteps, best, budget).bound()); });
    if (bound >= best.cutoff()) return bound;
    budget.within(budget.left() / 3, [&] { dive(open, best, budget); });
  } else {
    price_from_incumbent(open, best, std::ranges::min(whole.columns, {}, &Column::cost).cost);
  }
  return search_in_rounds(whole, std::move(open), bound, best, budget);
}

}  // namespace shiftroute::selection
