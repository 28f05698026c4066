// The best timetable of one route: the cheapest, then the shortest, then the earliest.
#pragma once

#include <optional>

#include "timetable/itinerary.hpp"

namespace shiftroute {

struct Schedule {
  double departure = 0;
  double duration = 0;
  double driving = 0;
  Cost cost = 0;  // at the itinerary's rates, with its lateness
};

// Nothing if no timetable keeps the rules. With `departures`, it tries only those, as far as its hours allow,
// and one that saves their waiting.
std::optional<Schedule> best_schedule(const Itinerary& route, std::span<const double> departures = {});

// Appends that timetable or, where there is none, one that breaks the rules by little: a vehicle that is late
// carries on late. Returns whether it keeps them.
bool append_timetable(const Itinerary& route, std::vector<Event>& events);

}  // namespace shiftroute
