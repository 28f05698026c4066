#include "moves/relink.hpp"

#include <doctest/doctest.h>

#include "built_plan.hpp"
#include "with_rules.hpp"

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

TEST_CASE("routes with reloads are relinked, and no trip is left empty") {
  int changes = 0;
  for (uint64_t seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const RandomProblem plain(seed, {.stops = 60, .matrix = false, .windows = seed % 2 == 0});
    ProblemData data = with_rules(plain, kReload, random);
    for (VehicleType& type : data.types) type.capacity[0] /= 3;
    const Problem problem(data, Problem::Tables::kStoredIfSmall);
    const Neighbours neighbours(problem);
    WorkingPlan plan(problem);
    plan.load(plain.nothing_planned());
    construct(plan, neighbours, {}, {});
    Relinker relinker(plan);
    for (Node stop = 0; stop < 60; ++stop) {
      relinker.relink(stop, neighbours.of(stop), 15, 10);
      for (const int index : plan.touched_routes()) {
        const Route& route = plan.route(index);
        changes += route.has_reloads() ? 1 : 0;
        for (int gap = 0; gap <= route.size() && !route.empty(); ++gap)
          REQUIRE((problem.is_stop(route[gap]) || problem.is_stop(route[gap + 1])));
      }
      plan.commit();
      REQUIRE(evaluate(problem, plan.solution()).cost == doctest::Approx(plan.cost()));
    }
  }
  CHECK(changes > 20);
}

}  // namespace shiftroute::testing
