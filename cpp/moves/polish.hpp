// Relinks the stops that a recreate placed worst. Greedy insertion often finds a good change but for one
// stop, whose place is taken; a trade between two routes can then make room for it.
#pragma once

#include "model/neighbours.hpp"
#include "moves/relink.hpp"

namespace shiftroute {

class Polisher {
 public:
  Polisher(const WorkingPlan& plan, const Neighbours& neighbours, Relinker& relinker);

  void polish(std::span<const Node> stops, Cost unit);  // makes only changes that lower the cost

 private:
  const WorkingPlan& plan_;
  const Neighbours& neighbours_;
  Relinker& relinker_;
  std::vector<std::pair<Tick, Node>> detours_;
  std::vector<Node> waiting_;  // the last is next
};

}  // namespace shiftroute
