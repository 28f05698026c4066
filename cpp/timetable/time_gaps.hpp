// The timetable of routes that gaps between their calls tie together.
#pragma once

#include "timetable/itinerary.hpp"

namespace shiftroute {

struct TimeGap {
  struct End {
    int route = 0;
    int call = 0;
    double hint = std::numeric_limits<double>::quiet_NaN();  // a start at which all gaps are known to hold
  };

  End first, second;
  double min = 0;  // from the start of the first to that of the second
  double max = kNever;
};

// Fixes the `starts` of the gaps' calls, so that each route can then be timed by itself, and returns the gaps
// that it cannot keep. The choice is the cheapest for the windows that the earliest timetable uses. With
// pauses or traffic it is a good one, and may miss the only one there is unless it has hints.
std::vector<int> fix_starts(std::span<Itinerary> routes, std::span<const TimeGap> gaps, bool on_whole_ticks);

}  // namespace shiftroute
