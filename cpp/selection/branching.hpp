#pragma once

#include "selection/cover.hpp"

namespace shiftroute::selection {

// Depth-first branch and bound. Returns true if it proved that `cover` holds nothing better than `best`,
// and false if the budget ran out first.
bool branch_and_bound(Cover cover, Incumbent& best, Budget& budget);

// Takes the surest columns, relaxes what is left, and repeats, never going back. It always ends on a
// solution: once the budget is out, greedily.
void dive(Cover cover, Incumbent& best, Budget& budget);

}  // namespace shiftroute::selection
