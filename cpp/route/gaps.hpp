// How a route lays out its caches: one array for each field, with one entry for each gap.
// Gap g lies between positions g and g + 1, and position 0 is the vehicle's start.
// The vectorised scans include this file, so it holds no code.
#pragma once

#include <cstdint>

namespace shiftroute {

inline constexpr int kMaxLanes = 16;  // a scan may read this far past the last gap

// Fields that describe the route after a gap end at the end of their array. The rest start at its start.
// So a change leaves in place all entries that it does not affect.
enum GapField : uint8_t {
  kNode,      // the node at position g
  kLeg,       // travel time across the gap
  kDepart,    // the earliest departure from position g
  kArriveBy,  // after: the latest arrival at position g + 1
  // From Level::kDuration:
  kElapsed,  // driving and service from the start to that departure
  kLeaveBy,  // the latest departure from the start that keeps the windows up to g
  kFinish,   // after: the earliest end that the windows past g allow
  // Level::kRich:
  kMeteredLeg,  // one for each of the two meters
  kSecondMeteredLeg,
  kReady,        // where a trip starts at g: the last release of its stops
  kTripElapsed,  // kElapsed and kLeaveBy, from the start of the trip
  kTripLeaveBy,
  kPunctualBy,    // the latest arrival at position g + 1 that adds to no lateness
  kRideSlack,     // the most that can be added to the gap without making a ride too long
  kOpenRequests,  // a hash of those begun and not ended: 0 if none, and equal around a stretch of whole ones
  kPlannedElapsed,  // under traffic: kElapsed at the best departure, with an entry for the end
  kFirstLoadField,  // then a LoadField for each dimension
};

enum LoadField : uint8_t {
  kLoad,        // on board across the gap
  kPeakBefore,  // the most on board from the start of the trip through the gap
  kPeakAfter,   // and from the gap to the end of the trip
  kLoadFields,
};

}  // namespace shiftroute
