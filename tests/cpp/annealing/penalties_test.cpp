#include <doctest/doctest.h>

#include "annealing/annealing.hpp"
#include "built_plan.hpp"

namespace shiftroute::testing {

constexpr Penalties kMildPenalties{.load = 7, .time = 3};

TEST_CASE("a route is penalised exactly when it breaks a rule, and otherwise pays no penalty") {
  int penalised = 0, straight = 0;
  for (uint64_t seed = 0; seed < 60; ++seed) {
    const RandomProblem problem(seed, shape_for(seed, 40));
    if (!understands(Shortcut::kLatenessPenalty, problem->rules())) continue;
    Random random(seed);
    Route route(*problem, random.below(3));
    route.set_penalties(kMildPenalties);
    for (int change = 0; change < 200; ++change) {
      const int first = random.between(1, route.size() + 1);
      const int last = random.between(first, std::min(route.size() + 1, first + (route.penalised() ? 4 : 1)));
      std::vector<Node> added(random.below(route.penalised() ? 2 : 3));
      for (Node& stop : added) stop = random.below(40);
      route.replace(first, last, added);
      const Cost judged = problem.judge(route.type(), route.visits());
      REQUIRE(route.feasible() == (route.metered(kDistance) <= route.vehicle().meters[kDistance].limit));
      if (!route.feasible()) {
        route.assign(route.type(), {});
        continue;
      }
      REQUIRE(route.penalised() == (judged == kInfeasible));
      REQUIRE(route.penalised() == (route.penalty() > 0));
      if (!route.penalised()) REQUIRE(route.cost() == judged);
      ++(route.penalised() ? penalised : straight);
    }
  }
  CHECK(std::min(penalised, straight) > 1000);
}

TEST_CASE("the scan prices a place that breaks a rule as the route then does") {
  int penalised = 0, low = 0;
  for (uint64_t seed = 0; seed < 42; ++seed) {
    BuiltPlan built(seed, 50);
    if (!understands(Shortcut::kLatenessPenalty, built.problem->rules())) continue;
    built.plan.set_penalties(kMildPenalties);
    Pricer pricer(*built.problem);
    for (Node stop = 0; stop < 50; stop += 3) {
      for (const int index : built.plan.used_routes()) {
        if (index == built.plan.route_of(stop)) continue;
        Route route = built.plan.route(index);
        const Cost before = route.cost();
        pricer.begin(stop, {});
        pricer.offer(route, index, route.type(), route.load_surcharge(stop), 1e6);
        const Placement placement = pricer.settle();
        if (!placement.found() && route.vehicle().meters[kDistance].limit < kMaxTicks) continue;
        REQUIRE(placement.found());
        apply(placement, route);
        if (placement.price != doctest::Approx(route.cost() - before).epsilon(1e-4)) {
          // Only a late route's waiting is an estimate, and never too high.
          REQUIRE((route.late() && built.problem->level() >= Level::kDuration));
          REQUIRE(placement.price < route.cost() - before);
          ++low;
        }
        penalised += route.penalised() ? 1 : 0;
      }
    }
  }
  CHECK(penalised > 200);
  CHECK(low < penalised / 10);
}

TEST_CASE("a search that ends on penalised routes still returns plans that keep every rule") {
  int penalised = 0;
  for (uint64_t seed = 0; seed < 32; ++seed) {
    const BuiltPlan built(seed, 80);
    const Region region{built.plan.solution(), idle_vehicles(*built.problem, built.plan.solution())};
    Phase phase;
    phase.unit = phase.first_temperature = phase.last_temperature = 20;
    phase.first_tolerance = phase.last_tolerance = 3;
    phase.iterations = 1000;
    const Annealed result = Annealer(*built.problem, built.neighbours).run(region, phase);
    for (const Solution& solution : {result.current, result.best})
      REQUIRE(built.problem.judge(solution) == solution.score(*built.problem).cost);
    CHECK(result.best.score(*built.problem) <= built.plan.score());
    penalised += built.problem.judge(result.relaxed) == kInfeasible ? 1 : 0;
  }
  CHECK(penalised > 5);
}

}  // namespace shiftroute::testing
