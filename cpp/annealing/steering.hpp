// Annealing lowers one sum. This sets the incentives under which that sum leads to the fewest vehicles, the
// shortest longest shift, or the most even shifts that an allowance pays for.
#pragma once

#include "moves/working_plan.hpp"

namespace shiftroute {

class Steering {
 public:
  explicit Steering(WorkingPlan& plan) : plan_(plan) {}

  // Call it between commits, every few dozen iterations. `stage` runs from hot, 0, to cold, 1. Returns what a
  // usual arc, which costs `unit`, then counts for.
  Cost steer(const Aim& aim, double stage, Cost unit);

 private:
  WorkingPlan& plan_;
  double evenness_weight_ = 1;  // what a tick of a usual shift counts for, as a multiple of its cost
};

}  // namespace shiftroute
