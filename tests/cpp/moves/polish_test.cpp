#include "moves/polish.hpp"

#include <doctest/doctest.h>

#include "built_plan.hpp"

namespace shiftroute::testing {

TEST_CASE("a polish keeps every rule and every stop, and changes a plan only to lower its cost") {
  constexpr int kStops = 60, kAtOnce = 6;
  int gains = 0;
  for (uint64_t seed = 0; seed < 42; ++seed) {
    BuiltPlan built(seed, kStops,
                    seed % 4 == 0 ? Problem::Tables::kComputed : Problem::Tables::kStoredIfSmall);
    Relinker relinker(built.plan);
    Polisher polisher(built.plan, built.neighbours, relinker);
    for (size_t first = 0; first < kStops; first += kAtOnce) {
      const Score before = built.plan.score();
      polisher.polish(built.plan.stops().subspan(first, kAtOnce), 10);
      const bool changed = !built.plan.touched_routes().empty();
      built.plan.commit();
      REQUIRE(built.problem.judge(built.plan.solution()) == built.plan.score().cost);
      REQUIRE(built.plan.score().missed == before.missed);
      REQUIRE(changed == (built.plan.score().cost < before.cost));
      gains += static_cast<int>(changed);
    }
  }
  CHECK(gains > 40);
}

}  // namespace shiftroute::testing
