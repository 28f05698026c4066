// Finds each unserved stop a served one nearby, whose piece of route it may join.
#pragma once

#include "model/deadline.hpp"
#include "model/layout.hpp"
#include "model/solution.hpp"

namespace shiftroute {

// Where a served stop is.
struct Seat {
  int tour = kNone;
  int position = 0;

  auto operator<=>(const Seat&) const = default;
};

std::vector<Seat> seats_in(const Problem& problem, const Solution& solution);  // by stop

struct Guest {
  Node stop;           // a shipment by its pickup
  int position;        // of its host
  int later_position;  // of the host of a shipment's delivery, if that has a nearer one; else the same
};

// By tour. A host takes only so many, and a stop that finds none nearby, or in time, is no guest.
std::vector<std::vector<Guest>> find_guests(const Problem& problem, const Layout& layout,
                                            const Solution& solution, std::span<const Seat> seats,
                                            const Deadline& deadline);

}  // namespace shiftroute
