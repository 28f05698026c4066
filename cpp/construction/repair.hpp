// Makes a valid plan of anybody's routes, keeping what holds.
#pragma once

#include <stdexcept>
#include <string>

#include "model/deadline.hpp"
#include "model/solution.hpp"

namespace shiftroute {

// A vehicle's locked visits fit no route. The message is its type's index.
struct LockError : std::runtime_error {
  explicit LockError(int type) : std::runtime_error(std::to_string(type)) {}
};

// The tours' types and visits must be in range. They may repeat stops, break rules and use too many
// vehicles. Each vehicle with locked visits gets a route, whether it has one in `tours` or not.
Solution repair(const Problem& problem, std::vector<Tour> tours, const Deadline& deadline);

}  // namespace shiftroute
