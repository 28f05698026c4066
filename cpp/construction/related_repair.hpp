// The part of a repair that looks across routes, at the relations between their stops.
#pragma once

#include "model/solution.hpp"

namespace shiftroute {

// Each route must keep the rules by itself. Takes off the stops whose relations do not hold, fixes the starts
// of those with time gaps, and serves the partners of locked ones. Throws LockError if it cannot.
Solution repair_relations(const Problem& problem, Solution solution);

}  // namespace shiftroute
