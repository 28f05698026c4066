#pragma once

#include <cstdint>
#include <span>
#include <unordered_set>
#include <vector>

#include "selection/cover.hpp"

namespace shiftroute::selection {

// Drops the columns that save less than they cost, and sums the cost afresh.
void tidy(const Cover& whole, Incumbent& best);

// Improves the incumbent a region at a time: frees a few routes that promising columns tie together, and
// covers their stops again by branch and bound. Gains in distant regions then add up, where one tree
// over the whole pool would have to find them all in a single branch.
class RegionSearch {
 public:
  RegionSearch(const Cover& whole, Incumbent& best, Budget& budget)
      : whole_(whole), best_(best), budget_(budget) {}

  // Sets the columns to draw on. `relaxed` has the rows of the whole cover, with good prices and shares.
  void follow(const Cover& relaxed);

  // Tries regions of about this many routes all over the incumbent. Returns whether any gained.
  bool sweep(double routes);

 private:
  // A piece of the incumbent: one of its routes, or a row that it skips.
  struct Piece {
    Index id;  // kNone for a skipped row.
    Indices rows;
  };

  void split_incumbent();
  Indices grow_region(Index seed, std::size_t rows);
  Cover cover_of(std::span<const Index> region);
  bool improve(std::span<const Index> region);
  double random_unit();

  const Cover& whole_;
  Incumbent& best_;
  Budget& budget_;

  Cover guide_;
  std::vector<double> promise_;      // By column of the guide: how strongly it ties pieces together.
  std::vector<Indices> columns_of_;  // By row: the guide's columns that cover it.
  std::vector<Piece> pieces_;        // The routes first, in the incumbent's order.
  Indices piece_of_;                 // By row.
  Indices times_covered_;            // By row.
  std::unordered_set<uint64_t> tried_;
  uint64_t draws_ = 0;
};

}  // namespace shiftroute::selection
