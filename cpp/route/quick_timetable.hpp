// A good timetable, found quickly, under the rules that the scheduler lacks: lateness, ride times, hours of
// driving and work, and breaks that may be excused or may interrupt a service.
#pragma once

#include "route/route.hpp"

namespace shiftroute {

struct QuickTimetable {
  Tick duration = kNoRoad;  // if none was found
  Cost lateness_cost = 0;
  bool proven = false;  // that none is better. Either way, one that was found keeps every rule
};

// The route's caches must be valid, and `vehicle` of the family of its own.
QuickTimetable quick_timetable(const Route& route, const Vehicle& vehicle);

}  // namespace shiftroute
