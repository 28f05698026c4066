// A stop that its own region has no room for may still fit in another.
#pragma once

#include "model/deadline.hpp"
#include "model/random.hpp"
#include "model/solution.hpp"

namespace shiftroute {

// Offers the required stops that are unserved to every route and idle vehicle, and says whether any went in.
// Where a great many fit nowhere, it tries a sample of them. Related stops are left to their regions.
bool insert_leftovers(const Problem& problem, Solution& solution, const Deadline& deadline, Random& random);

}  // namespace shiftroute
