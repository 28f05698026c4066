#include "moves/relink.hpp"

#include <doctest/doctest.h>

#include "built_plan.hpp"

namespace shiftroute::testing {

TEST_CASE("relinking keeps every rule, and adds no more than it is allowed") {
  constexpr Cost kAllowance = 15;
  int within = 0, between = 0;
  for (uint64_t seed = 0; seed < 42; ++seed) {
    BuiltPlan built(seed, 60);
    Relinker relinker(built.plan);
    for (Node stop = 0; stop < 60; ++stop) {
      const Cost before = built.plan.score().cost;
      const bool changed = relinker.relink(stop, built.neighbours.of(stop), kAllowance, 10);
      REQUIRE(changed == !built.plan.touched_routes().empty());
      if (changed) ++(built.plan.touched_routes().size() == 1 ? within : between);
      built.plan.commit();
      REQUIRE(built.problem.judge(built.plan.solution()) == built.plan.score().cost);
      REQUIRE(built.plan.score().cost <= before + kAllowance);
    }
  }
  CHECK(std::min(within, between) > 20);
}

}  // namespace shiftroute::testing
