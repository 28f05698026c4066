// Finds each unserved stop a served one nearby, whose piece of route it may join.
#pragma once

#include "model/deadline.hpp"
#include "model/layout.hpp"
#include "model/solution.hpp"

namespace shiftroute {

// Where a served stop is.
struct RoutePosition {
  int tour = kNone;
  int position = 0;

  auto operator<=>(const RoutePosition&) const = default;
};

std::vector<RoutePosition> positions_in(const Problem& problem, const Solution& solution);  // by stop

struct NearbyStop {
  Node stop;           // a shipment by its pickup
  int position;        // of its anchor
  int later_position;  // of the anchor of a shipment's delivery, if that has a nearer one; else the same
};

// By tour. A anchor takes only so many, and a stop that finds none nearby, or in time, is no unserved.
std::vector<std::vector<NearbyStop>> find_nearby_stops(const Problem& problem, const Layout& layout,
                                                       const Solution& solution,
                                                       std::span<const RoutePosition> positions,
                                                       const Deadline& deadline);

}  // namespace shiftroute
