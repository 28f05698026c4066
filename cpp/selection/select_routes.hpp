#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include "selection/route_pool.hpp"

namespace shiftroute {

struct SelectionRules {
  std::vector<double> skip_costs;   // For each stop, the cost of leaving it out: infinity if required.
  std::vector<int> vehicle_counts;  // For each type, the most routes that may be chosen.
};

struct SelectionEffort {
  // In column entries read, about two nanoseconds each. However much is allowed, the search gives up
  // on a proof by itself after a number that grows with the pool.
  int64_t work = std::numeric_limits<int64_t>::max();
  std::function<bool()> should_stop;  // May be empty. Polled several times a millisecond.
};

struct Selection {
  std::vector<int> routes;  // Indices into the pool, ascending.
  double cost = 0;          // Of the routes and the optional stops left out. Required ones add nothing.
  double bound = 0;         // No choice from this pool that covers as many required stops costs less.
  int64_t work_left = 0;    // Of the effort, where a proof ended the search.
};

// Chooses routes that cover the most required stops, and then cost least. A stop may be covered twice.
// The result is never worse than `incumbent`, which may be empty; of an incumbent that exceeds a vehicle
// count, the first routes that fit are used. Routes whose cost is not finite are passed over.
// With no incumbent, it starts from the routes of the lowest plan cost, in the order added.
// Throws std::invalid_argument on a negative cost, or on rules or indices that do not match the pool.
Selection select_routes(const RoutePool& pool, const SelectionRules& rules, std::span<const int> incumbent,
                        const SelectionEffort& effort);

}  // namespace shiftroute
