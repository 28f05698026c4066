// When each piece of a route hands over to the next. The driver's pauses fall between pieces.
#pragma once

#include <optional>

#include "route/route.hpp"

namespace shiftroute {

struct Piece {
  int first = 0;     // its first position in the route
  double claim = 1;  // to what the route has to spare
  Window hours{};    // from its first service, or the start, to its arrival at the next piece, or the end
};

struct Handovers {
  std::vector<Piece> pieces;
  int breaks_taken = 0;  // between them; the last piece takes the others
};

// Gives the pieces their hours, and splits them where the driver pauses. Pauses are placed by rule of thumb,
// which fails on a route that has next to no time to spare. If it can, the route waits for goods that are
// released at `wanted_goods`.
std::optional<Handovers> set_handovers(const Route& route, std::span<const Piece> pieces, Tick wanted_goods);

}  // namespace shiftroute
