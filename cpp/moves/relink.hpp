// Links a stop to a neighbour by changing two arcs: 2-opt within a route, and 2-opt* between two.
// Removing strings cannot do this to long stretches, and most tries are refused in O(1).
#pragma once

#include "route/plan.hpp"

namespace shiftroute {

class Relinker {
 public:
  explicit Relinker(Plan& plan);

  // Makes the first such change that adds at most `allowance` to the cost, if there is one.
  bool relink(Node stop, std::span<const Node> neighbours, Cost allowance);

 private:
  bool reverse(int index, int first_gap, int last_gap, Cost allowance);
  bool swap_tails(int a_index, int a_gap, int b_index, int b_gap, Cost allowance);

  Plan& plan_;
  Route first_, second_;
  std::vector<Node> reversed_;
};

}  // namespace shiftroute
