// The exact scheduler, for what a route's caches cannot sum up: several windows, set-ups, breaks and rests.
#pragma once

#include "model/problem.hpp"

namespace shiftroute {

class Route;

struct Schedule {
  Tick duration = 0;  // kNoRoad if no timetable keeps the rules
  Tick setup = 0;     // the part that Timing::service leaves out
};

// The route's caches must be valid, and `vehicle` of the family of its own.
Schedule shortest_schedule(const Route& route, const Vehicle& vehicle);

}  // namespace shiftroute
