#pragma once

#include <span>
#include <utility>
#include <vector>

#include "selection/cover.hpp"

namespace shiftroute::selection {

// The Lagrangian subproblem: with the rows priced instead of enforced, pick the columns of least reduced
// cost that the vehicles allow. Picking exactly gives the same bound as the best multiplier for each
// vehicle type would, and keeps large fixed costs out of the rows' prices.
class Pricing {
 public:
  void solve(const Cover& cover, std::span<const double> prices, Budget& budget);

  // On the cost of any solution of the cover. Infinite if there are too few columns for one.
  double bound() const { return bound_; }
  std::span<const Index> picks() const { return picks_; }

  // By column: how far taking it would raise the bound.
  std::vector<double> penalties(const Cover& cover) const;

 private:
  using Candidate = std::pair<double, Index>;

  std::size_t shortlist_type(const Cover& cover, std::size_t first);

  double bound_ = 0;
  std::vector<double> reduced_costs_;
  std::vector<Candidate> shortlist_;
  Indices picks_;
};

// The columns that a solution cheaper than `cutoff` may hold.
Indices surviving_columns(std::span<const double> penalties, double bound, double cutoff);

}  // namespace shiftroute::selection
