// A quick search for a route's duration, for what its caches cannot sum up: several windows, set-ups, breaks
// and rests. On a long route it may overestimate, but never the reverse.
#pragma once

#include "model/problem.hpp"

namespace shiftroute {

class Route;

// On all but the shortest routes with pauses, a quick search may miss the best timetable, or the only one.
enum class Effort : uint8_t { kQuick, kThorough };

// kNoRoad if no timetable keeps the rules. The route's caches must be valid, and `vehicle` of the family of
// its own.
Tick shortest_duration(const Route& route, const Vehicle& vehicle, Effort effort = Effort::kThorough);

}  // namespace shiftroute
