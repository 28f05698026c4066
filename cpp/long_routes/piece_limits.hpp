// Shares a vehicle's limits among the pieces of its route: if each piece keeps its own, the route keeps all.
#pragma once

#include "long_routes/cut_route.hpp"

namespace shiftroute {

// A vehicle for each piece, modelled on `whole`, with its share of every limit but those on loads. One that
// does not lead a trip is locked to its first stop, where the one before it ends.
std::vector<VehicleType> piece_vehicles(const CutRoute& cut, const VehicleType& whole);

}  // namespace shiftroute
