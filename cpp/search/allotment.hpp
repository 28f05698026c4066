// Shares a vehicle's limits among the pieces of its route: if each piece keeps its own, the route keeps all.
#pragma once

#include "route/route.hpp"

namespace shiftroute {

// Whether the problem's rules are all of a kind that can be shared out.
bool can_allot(const Problem& problem);

struct Piece {
  int first = 0;     // its first position in the route
  double claim = 1;  // to what the route has to spare
};

// A vehicle for each piece. Each but the first is locked to its first stop, where the one before it ends.
std::vector<VehicleType> allot(const Route& route, std::span<const Piece> pieces);

}  // namespace shiftroute
