// When each piece of a route hands over to the next.
#pragma once

#include <optional>

#include "long_routes/cut_route.hpp"

namespace shiftroute {

// Gives the pieces their hours, and splits them where the driver pauses. Pauses are placed by rule of thumb,
// which fails on a route that has next to no time to spare.
std::optional<CutRoute> set_piece_hours(const CutRoute& cut);

}  // namespace shiftroute
