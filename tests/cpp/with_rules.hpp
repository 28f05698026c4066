// Seeded problems under any mix of rules, for comparing the shortcuts with the authority.
#pragma once

#include "random_problem.hpp"

namespace shiftroute::testing {

// Those that with_rules() can add to a plain problem with windows and a paid duration.
inline constexpr std::array kAddableRules{
    kPickup,         kRelease,           kShipment,  kSeveralWindows, kSharedSetup,   kLateness,   kRide,
    kFinishInWindow, kSurcharge,         kSameRoute, kApart,          kAlternative,   kTimeGap,    kPrize,
    kAccess,         kOvertime,          kMeter,     kReload,         kReloadWindows, kBreak,      kBreakLoad,
    kExcusedBreak,   kInterruptingBreak, kRest,      kOtherRest,      kMaxWork,       kMinPaid,    kLoading,
    kLatestStart,    kEndEmpty,          kTraffic,   kTraffic,        kTraffic,       kUnknownRule};

// Some of the stops and vehicles use each of the rules. The result's tables point into `plain`.
ProblemData with_rules(const RandomProblem& plain, Rules rules, Random& random);

// Each addable rule alone, and then mixes of a few.
inline Rules rules_for(uint64_t seed) {
  if (seed < kAddableRules.size()) return kAddableRules[seed];
  Random random(seed);
  Rules rules = 0;
  for (int count = random.between(2, 5); count > 0; --count) rules |= random.pick(kAddableRules);
  return rules;
}

}  // namespace shiftroute::testing
