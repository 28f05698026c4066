// When each piece of a route hands over to the next.
#pragma once

#include <optional>

#include "search/cut_route.hpp"

namespace shiftroute {

// Gives the pieces their hours, and splits them where the driver pauses. Pauses are placed by rule of thumb,
// which fails on a route that has next to no time to spare.
std::optional<CutRoute> set_handovers(const CutRoute& cut);

}  // namespace shiftroute
