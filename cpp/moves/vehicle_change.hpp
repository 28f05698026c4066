// Changing which vehicle drives a route.
#pragma once

#include "moves/removal.hpp"

namespace shiftroute {

// The idle substitute that drives `route` for least, the smallest of equals, or its own type if none does
// better. One vehicle of type `taken` counts as spoken for.
int cheapest_idle_substitute(const WorkingPlan& plan, const Route& route, int taken = kNone);

class VehicleChanger {
 public:
  explicit VehicleChanger(WorkingPlan& plan);

  // Gives each touched route its cheapest idle substitute, which leaves the larger vehicles free.
  void downsize();
  // The route and another, anywhere, trade vehicles, if both still keep every rule.
  bool trade(int index, Random& random);
  // The route takes an idle vehicle of any type, and sheds the stops that then do not fit.
  void reassign(int index, Remover& remover, Random& random);

 private:
  void copy_as(int index, int type, Route& copy) const;

  WorkingPlan& plan_;
  Route first_, second_;
};

}  // namespace shiftroute
