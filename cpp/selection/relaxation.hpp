#pragma once

#include "selection/cover.hpp"
#include "selection/pricing.hpp"

namespace shiftroute::selection {

// Raises the Lagrangian bound by up to `steps` subgradient steps, and stops once it reaches the cutoff.
// Leaves the best prices and the columns' shares in `cover`, and returns the pricing at those prices.
// Solutions met on the way are offered to `best`.
Pricing relax(Cover& cover, int steps, Incumbent& best, Budget& budget);

}  // namespace shiftroute::selection
