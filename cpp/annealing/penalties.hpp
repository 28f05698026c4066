// While it is hot, the search lets some routes be overloaded or late, at a price. Full routes can then trade
// stops one at a time. This sets the prices, and mends the routes when a valid plan is wanted.
#pragma once

#include "moves/removal.hpp"

namespace shiftroute {

class PenaltyManager {
 public:
  PenaltyManager(WorkingPlan& plan, Remover& remover);

  bool applies() const;
  // Moves the penalties a step towards those at which `tolerance` times the usual share of routes are
  // penalised.
  void steer(double tolerance, Cost unit);
  // Takes stops off the penalised routes until they keep every rule.
  void shed();

 private:
  WorkingPlan& plan_;
  Remover& remover_;
  Route trial_;
};

}  // namespace shiftroute
