// The rules that a stop or a vehicle may use, and which of them each shortcut understands.
// The authority (timetable/evaluation.hpp) knows them all. A shortcut is asked only about routes whose rules
// it lists here, so a new rule is correct, though slow, before any shortcut has heard of it.
#pragma once

#include <cstdint>

namespace shiftroute {

using Rules = uint32_t;

// Demand, capacity and the limits on driving and stops have no bit: every shortcut knows them.
enum Rule : Rules {
  kWindow = 1U << 0,    // or a vehicle's hours
  kDuration = 1U << 1,  // is paid for, or limited
  kPrize = 1U << 2,
  kAccess = 1U << 3,  // some vehicle may not serve some stop
  kLock = 1U << 4,
  kPickup = 1U << 5,
  kOvertime = 1U << 6,
  kMeter = 1U << 7,
  kRelease = 1U << 8,
  kReload = 1U << 9,
  kShipment = 1U << 10,  // a request of two stops
  kSeveralWindows = 1U << 11,
  kSharedSetup = 1U << 12,  // one that is spared on coming from the same address
  kBreak = 1U << 13,
  kBreakLoad = 1U << 14,
  kRest = 1U << 15,
  kOnDuty = 1U << 16,       // a spell has begun before the route does
  kLongRequest = 1U << 17,  // of three stops or more
  kUnknownRule = 1U << 31,  // for tests: it asks nothing, and no shortcut lists it
};

constexpr Rules kRequests = kShipment | kLongRequest;

enum class Shortcut : uint8_t {
  kCaches,           // route/route: the cost of a changed route
  kScheduler,        // route/scheduler: its duration, where the caches give only a bound
  kScan,             // insertion/: the price of a stop in each gap
  kPairScan,         // and of a shipment, or a stop with a new trip
  kSubstitution,     // another vehicle takes a route over with its caches
  kRelinking,        // moves/relink and crossing: which trades of stretches are worth a trial
  kCostFloor,        // a route costs no less than its driving, service and pauses
  kOverloadPenalty,  // annealing/penalties: the caches say by how much a route is overloaded
  kLatenessPenalty,  // and how late it is
  kPieces,           // long_routes/
};

struct Understanding {
  Rules exactly = 0;
  Rules as_filter = 0;  // it may pass what the rule forbids or makes dearer, so a trial has the last word
};

constexpr Understanding understanding_of(Shortcut shortcut) {
  constexpr Rules kPlain = kWindow | kDuration | kPrize | kAccess | kLock;
  constexpr Rules kSums = kPlain | kPickup | kOvertime | kMeter;
  constexpr Rules kTrips = kRelease | kReload | kShipment;
  constexpr Rules kChoices = kSeveralWindows | kSharedSetup | kBreak | kBreakLoad | kRest;
  switch (shortcut) {
    case Shortcut::kCaches:
    case Shortcut::kScan:
      return {kSums | kTrips, kChoices};
    case Shortcut::kScheduler:
    case Shortcut::kSubstitution:
    case Shortcut::kCostFloor:
    case Shortcut::kPieces:
      return {kSums | kTrips | kChoices};
    case Shortcut::kPairScan:
      return {kWindow | kPrize | kAccess | kLock | kPickup | kReload | kShipment, kSums | kTrips | kChoices};
    case Shortcut::kRelinking:  // few trades keep shipments whole, and they could leave a reload with no trip
      return {0, kSums | kRelease | kChoices};
    case Shortcut::kOverloadPenalty:  // with locks, a route could not be sure to shed its way back
      return {(kSums | kRelease | kChoices) & ~(kLock | kBreakLoad)};
    case Shortcut::kLatenessPenalty:
      return {kSums & ~kLock};
  }
  return {};
}

constexpr bool is_exact(Shortcut shortcut, Rules rules) {
  return (rules & ~understanding_of(shortcut).exactly) == 0;
}

constexpr bool understands(Shortcut shortcut, Rules rules) {
  return is_exact(shortcut, rules & ~understanding_of(shortcut).as_filter);
}

}  // namespace shiftroute
