// One region as a problem of its own: its stops numbered by place, and a table small enough for the cache.
#pragma once

#include <vector>

#include "model/layout.hpp"
#include "model/solution.hpp"

namespace shiftroute {

class Subproblem {
 public:
  Subproblem(const Problem& parent, const Layout& layout, Region region);

  const Problem& problem() const { return problem_; }
  const Region& region() const { return region_; }  // in this problem's numbers

  Node parent_stop(Node stop) const { return stops_[stop]; }
  Solution to_parent(Solution solution) const;

 private:
  ProblemData extract(const Problem& parent, const Layout& layout);

  Region region_;
  std::vector<Node> stops_;  // the parent's numbers
  std::vector<int> types_;
  Problem problem_;
};

}  // namespace shiftroute
