#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "selection/budget.hpp"

namespace shiftroute::selection {

using Index = uint32_t;
using Indices = std::vector<Index>;

inline constexpr Index kNone = std::numeric_limits<Index>::max();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A route, seen as the set of rows that it covers.
struct Column {
  double cost;
  Index id;  // Its index in the whole cover, from which all others derive.
  Index type;
  Index begin;
  Index end;
};

// A covering problem, or what is left of one after some decisions. A row is a stop, or several that the
// same columns cover. It carries its multipliers, so that whatever derives from it starts warm.
struct Cover {
  std::vector<double> skip_costs;  // By row. Finite: a required stop's outweighs everything else.
  std::vector<double> prices;      // By row: the Lagrangian multiplier, from 0 to the skip cost.
  std::vector<Column> columns;     // Those of one type are adjacent.
  std::vector<double> shares;      // By column: an estimate of its value in the linear relaxation.
  Indices entries;

  std::vector<int> vehicles;  // By type: how many more columns may be taken.
  int fewest = 0;             // Limits on how many more are taken in all.
  int most = 0;

  Indices taken;    // Ids of the columns already decided on.
  double paid = 0;  // For those, and for the rows that nothing is left to cover.

  std::size_t row_count() const { return skip_costs.size(); }
  std::span<const Index> rows_of(std::size_t column) const {
    return {entries.data() + columns[column].begin, entries.data() + columns[column].end};
  }
};

// The best solution known.
struct Incumbent {
  double cost = kInfinity;
  double least_gain = 0;  // A saving smaller than this is impossible, or mere rounding.
  Indices ids;

  // Nothing whose bound reaches this is worth a look.
  double cutoff() const { return cost - least_gain; }

  // Keeps the solution that adds `columns` to those that `cover` has taken, if `total` is a gain.
  void offer(const Cover& cover, std::span<const Index> columns, double total);
};

// The same rows with only these columns, which must ascend.
Cover with_columns(const Cover& cover, std::span<const Index> columns, Budget& budget);

// What is left once `take` is in the solution and only `keep`, ascending, may join it. Rows that the same
// columns cover become one. Taking more than there are vehicles for makes `paid` infinite.
Cover decide(const Cover& cover, std::span<const Index> keep, std::span<const Index> take, Budget& budget);

// 0, 1, ... count - 1.
Indices all_indices(std::size_t count);

// Reduces `indices` to the `count` whose `values` are lowest, ascending by index.
void keep_lowest(Indices& indices, std::span<const double> values, std::size_t count, Budget& budget);

}  // namespace shiftroute::selection
