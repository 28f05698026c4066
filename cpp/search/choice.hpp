// Choosing among a caller's routes, by the whole objective. Set covering knows only a price for each route,
// so drivers' hours, the longest shift and the balance each take several covers at different prices.
#pragma once

#include "search/monitor.hpp"

namespace shiftroute {

// The monitor has a plan already, and is offered better ones.
void choose_routes(const Problem& problem, std::span<const Tour> tours, const Deadline& deadline,
                   Monitor& monitor);

}  // namespace shiftroute
