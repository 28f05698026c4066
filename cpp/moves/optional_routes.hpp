// Opens and closes whole routes of optional stops. Far from the depot, no one stop pays for the way
// there, and no one stop saves it by leaving, so single insertions and removals do neither.
#pragma once

#include "moves/inserter.hpp"

namespace shiftroute {

class OptionalRoutes {
 public:
  OptionalRoutes(WorkingPlan& plan, const Neighbours& neighbours);

  // Grows a route on an idle vehicle from an unserved `seed`, and opens it if its prizes come to more than
  // `least_return` times its cost.
  bool open(Node seed, double least_return, Random& random);
  // Closes a route of optional stops whose prizes come to less than that.
  bool close(int index, double least_return);

 private:
  void list(Node stop);
  Placement take_best_candidate();

  WorkingPlan& plan_;
  const Problem& problem_;
  const Neighbours& neighbours_;
  Inserter inserter_;
  Route trial_, best_;
  std::vector<Node> candidates_;
  IndexSet listed_;
};

}  // namespace shiftroute
