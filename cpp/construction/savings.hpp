// Clarke and Wright's savings, for large problems with no clock. Their routes are long, and the search mends
// a long route's shape only slowly, so it pays to start from a good one.
#pragma once

#include "model/neighbours.hpp"
#include "moves/working_plan.hpp"

namespace shiftroute {

// Joins unserved, required stops into routes and gives the fullest of them idle vehicles. What is left is
// for insertion to place. The problem must be of Level::kUntimed.
void join_by_savings(WorkingPlan& plan, const Neighbours& neighbours, const Deadline& deadline);

}  // namespace shiftroute
