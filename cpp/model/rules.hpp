// The rules that a stop or a vehicle may use, and which of them each shortcut understands.
// The authority (timetable/evaluation.hpp) knows them all. A shortcut is asked only about routes whose rules
// it lists here, so a new rule is correct, though slow, before any shortcut has heard of it.
#pragma once

#include <cstdint>

namespace shiftroute {

using Rules = uint64_t;

// Demand, capacity and the limits on driving and stops have no bit: every shortcut knows them.
enum Rule : Rules {
  // Those that a stop may have come first, so that they fit 32 bits.
  kWindow = 1ULL << 0,  // or a vehicle's hours
  kPrize = 1ULL << 1,
  kAccess = 1ULL << 2,  // some vehicle may not serve some stop
  kPickup = 1ULL << 3,
  kRelease = 1ULL << 4,
  kShipment = 1ULL << 5,     // a request of two stops
  kLongRequest = 1ULL << 6,  // of three or more
  kSeveralWindows = 1ULL << 7,
  kSharedSetup = 1ULL << 8,  // one that is spared on coming from the same address
  kLateness = 1ULL << 9,
  kRide = 1ULL << 10,
  kFinishInWindow = 1ULL << 11,  // where its windows cannot simply close earlier
  kSurcharge = 1ULL << 12,
  kSameRoute = 1ULL << 13,  // as another stop, perhaps in order
  kApart = 1ULL << 14,
  kAlternative = 1ULL << 15,
  kTimeGap = 1ULL << 16,
  kLooseTimeGap = 1ULL << 17,  // at a stop with several windows or a shared set-up

  kDuration = 1ULL << 32,  // is paid for, or limited
  kLock = 1ULL << 33,
  kOvertime = 1ULL << 34,
  kMeter = 1ULL << 35,
  kReload = 1ULL << 36,
  kReloadWindows = 1ULL << 37,
  kBreak = 1ULL << 38,
  kBreakLoad = 1ULL << 39,
  kExcusedBreak = 1ULL << 40,
  kInterruptingBreak = 1ULL << 41,
  kRest = 1ULL << 42,       // one rule, which counts the time on duty from the route's start
  kOtherRest = 1ULL << 43,  // any further one
  kMaxWork = 1ULL << 44,
  kMinPaid = 1ULL << 45,
  kLoading = 1ULL << 46,
  kLatestStart = 1ULL << 47,
  kEndEmpty = 1ULL << 48,
  kTraffic = 1ULL << 49,
  kMaxWorkWithRests = 1ULL << 55,  // or excused breaks: it is then no limit on the duration
  kUnknownRule = 1ULL << 63,       // for tests: it asks nothing, and no shortcut lists it
};

constexpr Rules kRelated = kSameRoute | kApart | kAlternative | kTimeGap;
constexpr Rules kRequests = kShipment | kLongRequest;

enum class Shortcut : uint8_t {
  kCaches,           // route/route: the cost of a changed route
  kScheduler,        // route/scheduler: its duration, where the caches give only a bound
  kTraffic,          // route/traffic: its best departure, where legs depend on the clock
  kQuickTimetable,   // route/quick_timetable: its duration and lateness, where the scheduler will not do
  kScan,             // insertion/: the price of a stop in each gap
  kPairScan,         // and of a shipment; for a stop with a new trip it is always a filter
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

constexpr Understanding understanding_of_routes(Shortcut shortcut) {
  constexpr Rules kPlain = kWindow | kDuration | kPrize | kAccess | kLock;
  constexpr Rules kSums = kPlain | kPickup | kOvertime | kMeter;
  constexpr Rules kTerms = kSurcharge | kLoading | kLatestStart | kMinPaid | kMaxWork;
  constexpr Rules kTrips = kRelease | kReload | kReloadWindows | kEndEmpty | kShipment;
  constexpr Rules kChoices = kSeveralWindows | kSharedSetup | kBreak | kBreakLoad | kRest;
  // These only forbid some routes, or make them dearer.
  constexpr Rules kHours = kLateness | kRide | kFinishInWindow | kExcusedBreak | kInterruptingBreak |
                           kOtherRest | kMaxWorkWithRests;
  constexpr Rules kBurdens = kHours | kTraffic;
  switch (shortcut) {
    case Shortcut::kCaches:
    case Shortcut::kScan:
      return {kSums | kTerms | kTrips, kChoices | kBurdens};
    case Shortcut::kScheduler:
      return {kSums | kTerms | kTrips | kChoices};
    case Shortcut::kTraffic:
      return {kSums | kTerms | kTrips | kTraffic};
    case Shortcut::kQuickTimetable:
      return {kSums | kTerms | kTrips | kChoices | kHours};
    case Shortcut::kPieces:
      return {kSums | kSeveralWindows | kSharedSetup | kSurcharge};
    case Shortcut::kSubstitution:
    case Shortcut::kCostFloor:
      return {kSums | kTerms | kTrips | kChoices | kBurdens};
    case Shortcut::kPairScan:
      return {kSums | kTerms | kReload | kReloadWindows | kShipment,
              kRelease | kEndEmpty | kChoices | kBurdens};
    case Shortcut::kRelinking:
      return {0, kSums | kTerms | kTrips | kChoices | kBurdens};
    case Shortcut::kOverloadPenalty:  // with locks, a route could not be sure to shed its way back
      return {(kSums | kTerms | kRelease | kEndEmpty | kShipment | kChoices | kBurdens) &
              ~(kLock | kBreakLoad)};
    case Shortcut::kLatenessPenalty:
      return {(kSums | kTerms | kShipment) & ~kLock};
  }
  return {};
}

// A route checks the relations among its own stops. The rest is kept by the working plan, which holds a stop
// with a time gap as in a window, and lets only moves/group_inserter place a related stop.
constexpr Understanding understanding_of_relations(Shortcut shortcut) {
  switch (shortcut) {
    case Shortcut::kCaches:
    case Shortcut::kScheduler:
    case Shortcut::kTraffic:
      return {kRelated, kLooseTimeGap};
    case Shortcut::kQuickTimetable:
    case Shortcut::kSubstitution:
    case Shortcut::kCostFloor:
      return {kRelated | kLooseTimeGap};
    case Shortcut::kScan:
      return {kRelated & ~kSameRoute, kSameRoute | kLooseTimeGap};
    case Shortcut::kPairScan:
    case Shortcut::kRelinking:
      return {0, kRelated | kLooseTimeGap};
    case Shortcut::kOverloadPenalty:  // shedding a stop must not disturb another route
    case Shortcut::kLatenessPenalty:
      return {kSameRoute | kApart | kAlternative};
    default:
      return {};
  }
}

constexpr Understanding understanding_of(Shortcut shortcut) {
  const Understanding routes = understanding_of_routes(shortcut),
                      relations = understanding_of_relations(shortcut);
  return {routes.exactly | relations.exactly, routes.as_filter | relations.as_filter};
}

constexpr bool is_exact(Shortcut shortcut, Rules rules) {
  return (rules & ~understanding_of(shortcut).exactly) == 0;
}

constexpr bool understands(Shortcut shortcut, Rules rules) {
  return is_exact(shortcut, rules & ~understanding_of(shortcut).as_filter);
}

}  // namespace shiftroute
