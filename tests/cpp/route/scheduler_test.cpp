#include <doctest/doctest.h>

#include "route/route.hpp"
#include "with_rules.hpp"

namespace shiftroute::testing {
namespace {

// Grows routes by random insertions, and counts the long ones that cost what the authority says.
struct Comparison {
  int timed = 0, equal = 0;

  void add(uint64_t seed, Rules rules) {
    Random random(seed);
    const RandomProblem plain(seed, {.stops = 40, .matrix = false});
    ProblemData data = with_rules(plain, rules, random);
    for (Window& window : data.windows) window = {2 * window.opens, 2 * window.closes};
    for (Stop& stop : data.stops) {
      for (Tick* time : {&stop.due, &stop.max_ride}) *time = std::min(2 * *time, kMaxTicks);
    }
    for (Tick& service : data.service) service /= 2;
    VehicleType& type = data.types[0];
    type.capacity = {1000};
    type.shift_limit = type.hours.closes = 4000;
    type.max_work = std::min(5 * type.max_work, kMaxTicks);
    type.min_paid *= 5;
    for (Rest& rest : type.rests) rest.after *= 2;
    for (Break& pause : type.breaks) {
      pause.windows = {{2 * pause.windows[0].opens, 2 * pause.windows[0].closes}};
      if (pause.excused_from != kNone) pause.excused_from = pause.windows[0].closes + 1;
    }
    const Problem problem(data, Problem::Tables::kStoredIfSmall);
    Route route(problem, 0), trial = route;
    for (int change = 0; change < 600; ++change) {
      const Node stop = random.below(40);
      if (std::ranges::count(route.visits(), stop) > 0) continue;
      trial.copy_from(route);
      const int gap = random.below(route.size() + 1);
      if (problem.leader(stop) != stop) continue;
      if (const Node next = problem.stop(stop).next; next != kNone)
        trial.insert(std::min(route.size(), gap + random.below(4)), next);
      trial.insert(gap, stop);
      const Cost truth = evaluate(problem, 0, trial.visits()).cost;
      // The authority can miss a place for a rest that saves some lateness.
      const bool may_be_cheaper = problem.has(kRest) && problem.has(kLateness) && truth < kInfeasible;
      REQUIRE((trial.cost() >= truth - 1e-3 || may_be_cheaper));
      if (truth == kInfeasible) continue;
      timed += static_cast<int>(trial.size() > 12);
      equal += static_cast<int>(trial.size() > 12 && trial.cost() < truth + 1e-3);
      route.assign(0, trial.visits());
      REQUIRE((route.cost() == doctest::Approx(truth) || (may_be_cheaper && route.cost() < truth)));
    }
  }
};

Comparison compared(Rules rules) {
  Comparison comparison;
  for (uint64_t seed = 0; seed < 20; ++seed) comparison.add(seed, rules);
  REQUIRE(comparison.timed > 100);
  return comparison;
}

}  // namespace

TEST_CASE("a long route without pauses gets its shortest timetable") {
  for (const Rules rules : {Rules{kSeveralWindows}, kSeveralWindows | kSharedSetup | kRelease}) {
    const auto [timed, equal] = compared(rules);
    CHECK(equal == timed);
  }
}

TEST_CASE("a long route with pauses nearly always does, and always when it is given whole") {
  for (const Rules rules : {Rules{kBreak}, Rules{kRest}, kBreak | kRest, kBreak | kSeveralWindows,
                            kBreak | kRest | kSeveralWindows}) {
    CAPTURE(rules);
    const auto [timed, equal] = compared(rules);
    CHECK(equal >= 0.95 * timed);
  }
}

TEST_CASE("a long route gets its cheapest timetable under lateness, rides and one break") {
  for (const Rules rules :
       {Rules{kLateness}, kLateness | kMinPaid | kOvertime | kLoading | kLatestStart, kRide | kLateness,
        kLateness | kExcusedBreak | kMaxWork, kInterruptingBreak | kFinishInWindow | kRide,
        kInterruptingBreak | kExcusedBreak, kInterruptingBreak | kLoading}) {
    CAPTURE(rules);
    const auto [timed, equal] = compared(rules);
    CHECK(equal == timed);
  }
}

TEST_CASE("and nearly always under drivers' hours or several windows") {
  for (const Rules rules :
       {Rules{kOtherRest}, kOtherRest | kRest | kMaxWork | kLoading, kOtherRest | kRest | kBreak,
        kRest | kLateness, kRest | kRide, kLateness | kSeveralWindows}) {
    CAPTURE(rules);
    const auto [timed, equal] = compared(rules);
    CHECK(equal >= 0.9 * timed);
  }
}

}  // namespace shiftroute::testing
