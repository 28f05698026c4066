// Shares a route's slack in time, load and driving among its pieces. If each piece keeps its own limits,
// the route keeps all of them.
#pragma once

#include "route/route.hpp"

namespace shiftroute {

struct Piece {
  int first = 0;      // the position that it sets out from: the route's start, or its own first stop
  int end = 0;        // the position that it drives to
  double weight = 1;  // by which it shares in the slack; above 0
};

// A vehicle for each piece, or none if the limits cannot be shared. Each but the first is locked to its
// first stop, where the one before it ends.
std::vector<VehicleType> vehicles_for(const Route& route, std::span<const Piece> pieces);

}  // namespace shiftroute
