// Shares a vehicle's limits among the pieces of its route: if each piece keeps its own, the route keeps all.
#pragma once

#include "search/handovers.hpp"

namespace shiftroute {

// Whether the problem's rules are all of a kind that can be shared out.
bool can_allot(const Problem& problem);

// Where one kind of load is both delivered and collected, a piece needs limits on each of the two as well as
// on its peak. This adds a pair of dimensions for that, and returns the kinds that got one, in their order.
std::vector<int> separate_two_way_loads(ProblemData& data);

// A vehicle for each piece. Each but the first is locked to its first stop, where the one before it ends.
std::vector<VehicleType> allot(const Route& route, const Handovers& handovers, std::span<const int> two_way);

}  // namespace shiftroute
