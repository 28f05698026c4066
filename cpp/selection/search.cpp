#include "selection/search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "selection/branching.hpp"
#include "selection/regions.hpp"
#include "selection/relaxation.hpp"
#include "selection/tuning.hpp"
#include "selection/weighting.hpp"

namespace shiftroute::selection {
namespace {

// The solutions whose number of routes lies in some range.
struct Range {
  Cover cover;
  double bound = 0;
  bool relaxed = false;
  Indices favourites;  // Ids of the columns that its relaxation likes best.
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

// Runs the methods by turns, with more work each round. Where vehicles have fixed costs the relaxation
// saves a fraction of one, and its prices then say little about the plans that can be had. So solutions
// with fewer routes than the incumbent are always kept in a range of their own.
class Rounds {
 public:
  Rounds(const Cover& whole, Range all, Incumbent& best, Budget& budget)
      : whole_(whole), best_(best), budget_(budget), regions_(whole, best, budget) {
    ranges_.push_back(std::move(all));
  }

  double run() {
    for (int round = 0; !budget_.exhausted() && bound() < best_.cutoff(); ++round) {
      arrange_ranges();
      const int64_t before = budget_.left();
      Range& near = ranges_.front();
      tighten(near, near.relaxed ? tuning::kRetightenSteps : tuning::kRootSteps);
      try_to_close(near);
      if (is_open(near)) sweep_regions(near);

      Range& lowest = *std::ranges::min_element(ranges_, {}, &Range::bound);
      if (&lowest != &near && is_open(lowest) && (round > 0 || !is_open(near))) {
        if (!lowest.relaxed) lowest.cover.prices = near.cover.prices;
        tighten(lowest, tuning::kRetightenSteps);
        try_to_close(lowest);
      }
      reweight(before - budget_.left(), round);
      tree_work_ = std::min(tree_work_ * 3 / 2, budget_.left());
    }
    return bound();
  }

 private:
  bool is_open(const Range& range) const { return range.bound < best_.cutoff() && !budget_.exhausted(); }
  double bound() const { return std::ranges::min_element(ranges_, {}, &Range::bound)->bound; }

  // Splits the incumbent's range at its number of routes, and puts first the open range nearest to that.
  void arrange_ranges() {
    tidy(whole_, best_);
    const auto routes = static_cast<int>(best_.ids.size());
    const auto around = std::ranges::find_if(ranges_, [&](const Range& range) {
      return is_open(range) && range.cover.fewest < routes && routes <= range.cover.most;
    });
    if (around != ranges_.end()) {
      around->relaxed = false;
      Range fewer = *around;
      around->cover.fewest = routes;
      fewer.cover.most = routes - 1;
      ranges_.push_back(std::move(fewer));
    }
    std::ranges::sort(ranges_, {}, [&](const Range& range) {
      const int distance = std::max({range.cover.fewest - routes, routes - range.cover.most, 0});
      return std::tuple(!is_open(range), distance, range.cover.fewest);
    });
  }

  // Raises the range's bound, and drops the columns that it rules out.
  void tighten(Range& range, int steps) {
    Pricing pricing;
    budget_.within(budget_.left() / 2 + 1, [&] { pricing = relax(range.cover, steps, best_, budget_); });
    range.bound = std::max(range.bound, pricing.bound());
    range.relaxed = true;
    if (!is_open(range)) return;
    const std::vector<double> penalties = pricing.penalties(range.cover);
    Indices keep = surviving_columns(penalties, pricing.bound(), best_.cutoff());
    range.favourites = keep;
    keep_lowest(range.favourites, penalties, tuning::kWeightingColumns * whole_.row_count(), budget_);
    for (Index& column : range.favourites) column = range.cover.columns[column].id;
    if (keep.size() < range.cover.columns.size()) range.cover = with_columns(range.cover, keep, budget_);
  }

  void try_to_close(Range& range) {
    budget_.within(tree_work_, [&] {
      if (!is_open(range) || budget_.left() < tuning::kLeastTreePasses * std::ssize(range.cover.entries))
        return;
      Cover cover = decide(range.cover, all_indices(range.cover.columns.size()), {}, budget_);
      if (branch_and_bound(std::move(cover), best_, budget_)) range.bound = kInfinity;
    });
  }

  void sweep_regions(const Range& range) {
    if (region_size_ >
        std::max(tuning::kFirstRegion, tuning::kLargestRegion * static_cast<double>(best_.ids.size()))) {
      region_size_ = tuning::kFirstRegion;
    }
    regions_.follow(range.cover);
    if (!regions_.sweep(region_size_)) region_size_ *= tuning::kRegionGrowth;
  }

  // Gets a share of the round's work that grows when it gains, and shrinks when it does not.
  void reweight(int64_t round_work, int round) {
    Indices ids;
    for (const Range& range : ranges_) {
      if (is_open(range)) ids.insert(ids.end(), range.favourites.begin(), range.favourites.end());
    }
    if (ids.empty()) return;
    const double before = best_.cost;
    budget_.within(static_cast<int64_t>(weighting_share_ * static_cast<double>(round_work)), [&] {
      search_by_weighting(whole_, std::move(ids), ranges_.front().cover.prices, static_cast<uint64_t>(round),
                          best_, budget_);
    });
    weighting_share_ = best_.cost < before ? tuning::kMostWeighting
                                           : std::max(weighting_share_ / 2, tuning::kLeastWeighting);
  }

  const Cover& whole_;
  Incumbent& best_;
  Budget& budget_;
  std::vector<Range> ranges_;
  RegionSearch regions_;
  double region_size_ = tuning::kFirstRegion;
  int64_t tree_work_ = tuning::kFirstTreeWork;
  double weighting_share_ = tuning::kLeastWeighting;
};

}  // namespace

double search(const Cover& whole, bool cold, Incumbent& best, Budget& budget) {
  Range all;
  all.cover = whole;
  price_from_columns(all.cover, budget);
  all.bound = std::accumulate(all.cover.prices.begin(), all.cover.prices.end(), 0.0);
  if (cold) {
    budget.within(budget.left() / 4, [&] {
      all.bound = std::max(all.bound, relax(all.cover, tuning::kRootSteps, best, budget).bound());
    });
    if (all.bound >= best.cutoff()) return all.bound;
    budget.within(budget.left() / 3, [&] { dive(all.cover, best, budget); });
  } else {
    price_from_incumbent(all.cover, best, std::ranges::min(whole.columns, {}, &Column::cost).cost);
  }
  return Rounds(whole, std::move(all), best, budget).run();
}

}  // namespace shiftroute::selection
