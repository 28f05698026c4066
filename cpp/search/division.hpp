// One round's regions of a large plan: whole routes where they are short enough, or else their pieces.
#pragma once

#include "long_routes/long_routes.hpp"
#include "search/partition.hpp"

namespace shiftroute {

// Whether the plan makes more than one region, each with enough vehicles to search among.
bool is_divisible(const Problem& problem, const Solution& solution);

class Division {
 public:
  struct Options {
    int multiple_of = 1;     // for the number of regions
    bool in_pieces = false;  // even if whole routes would do
  };

  // `solution` may leave out some of the problem's stops.
  Division(const Problem& problem, const Layout& layout, Solution solution, Options options, Random& random);

  const Problem& problem() const { return pieces_ ? pieces_->problem() : whole_; }  // that regions are of
  int count() const { return count_of(parts_); }
  Region region(int index) const { return region_of(solution(), parts_[index]); }

  // From all regions' solutions, appended, to one of the problem that was given.
  Solution join(Solution regions) const;

 private:
  const Solution& solution() const { return pieces_ ? pieces_->solution() : undivided_; }

  const Problem& whole_;
  Solution undivided_;
  std::optional<Pieces> pieces_;
  std::vector<Part> parts_;
};

}  // namespace shiftroute
