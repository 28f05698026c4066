#pragma once

#include "selection/cover.hpp"

namespace shiftroute::selection {

// Improves `best` until it is proved optimal or the budget is out, and returns a bound on the optimum.
// The ids of `whole` are its own column indices. `cold` says that `best` is only a guess.
double search(const Cover& whole, bool cold, Incumbent& best, Budget& budget);

}  // namespace shiftroute::selection
