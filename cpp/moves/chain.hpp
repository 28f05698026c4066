// Puts several visits into one route at once. Where roads are missing or a detour is quicker than the direct
// way, some routes can be reached by no series of single insertions.
#pragma once

#include "moves/inserter.hpp"

namespace shiftroute {

class ChainInserter {
 public:
  explicit ChainInserter(WorkingPlan& plan);

  // Grows a random chain of the `pending` stops, in one of `routes` or an idle vehicle, until the route keeps
  // every rule. Those placed stay in `pending`.
  bool try_once(std::span<const Node> pending, std::span<const int> routes, Random& random);

 private:
  Node next_visit(Node last, Random& random);

  WorkingPlan& plan_;
  Route trial_;
  std::vector<Node> choices_;
};

}  // namespace shiftroute
