// The exact scheduler, for what a route's caches cannot sum up: several windows, set-ups, breaks and rests.
#pragma once

#include "model/problem.hpp"

namespace shiftroute {

class Route;

// kNoRoad if no timetable keeps the rules. The route's caches must be valid, and `vehicle` of the family of
// its own.
Tick shortest_duration(const Route& route, const Vehicle& vehicle);

}  // namespace shiftroute
