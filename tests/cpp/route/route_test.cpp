#include <doctest/doctest.h>

#include "built_plan.hpp"

namespace shiftroute {
ScanFunction wide_scan(int level);
}

namespace shiftroute::testing {

TEST_CASE("a route costs what driving it costs, after any series of changes") {
  int feasible = 0;
  for (uint64_t seed = 0; seed < 60; ++seed) {
    const RandomProblem problem(seed, shape_for(seed, 40));
    Random random(seed);
    Route route(*problem, random.below(3)), copy(*problem, 0);
    for (int change = 0; change < 200; ++change) {
      const int first = random.between(1, route.size() + 1);
      const int last = random.between(first, std::min(route.size() + 1, first + (route.feasible() ? 1 : 4)));
      std::vector<Node> added(random.below(route.feasible() ? 3 : 2));
      for (Node& stop : added) stop = random.below(40);
      route.replace(first, last, added);
      copy.copy_from(route);
      std::swap(route, copy);
      REQUIRE(route.cost() == problem.judge(route.type(), route.visits()));
      if (route.type() < 2)
        REQUIRE(route.cost_as(1 - route.type()) == problem.judge(1 - route.type(), route.visits()));
      feasible += route.feasible() && route.size() > 2 ? 1 : 0;
    }
  }
  CHECK(feasible > 1000);
}

TEST_CASE("every build of the scan finds the gap that trying every position finds") {
  std::vector<InstructionSet> sets = instruction_sets();
  sets.push_back({"sixteen lanes", wide_scan});
  std::string names;
  for (const InstructionSet& set : sets) names.append(set.name).append("; ");
  MESSAGE("scans tested: ", names);
  int found = 0;
  for (uint64_t seed = 0; seed < 42; ++seed) {
    const BuiltPlan built(seed, 50,
                          seed % 4 == 1 ? Problem::Tables::kComputed : Problem::Tables::kStoredIfSmall);
    std::vector<Pricer> pricers;
    for (const InstructionSet& set : sets) pricers.emplace_back(*built.problem, set);
    for (Node stop = 0; stop < 50; stop += 3) {
      Cost least = kInfeasible;
      for (Pricer& pricer : pricers) pricer.begin(stop, {});
      for (const int index : built.plan.used_routes()) {
        const Route& route = built.plan.route(index);
        if (index == built.plan.route_of(stop)) continue;
        least = std::min(
            least, built.cheapest_with(route.type(), built.visits_without(index, stop), stop) - route.cost());
        if (!route.has_room(route.type(), stop)) continue;
        for (Pricer& pricer : pricers) pricer.offer(route, index, route.type(), 0);
      }
      const Placement first = pricers[0].settle();
      for (Pricer& pricer : pricers) {
        const Placement placement = pricer.settle();
        REQUIRE(placement.price == least);
        REQUIRE(std::pair(placement.route, placement.gap) == std::pair(first.route, first.gap));
      }
      found += first.found() ? 1 : 0;
    }
  }
  CHECK(found > 200);
}

TEST_CASE("undo restores the routes, the vehicles and the score") {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    BuiltPlan built(seed);
    WorkingPlan& plan = built.plan;
    const Score score = plan.score();
    const int idle = plan.idle(0) + plan.idle(1) + plan.idle(2);
    const int index = plan.used_routes()[0];
    const std::vector<Node> visits = built.visits_without(index, kNone);
    plan.replace(index, 1, count_of(visits) + 1, {});
    plan.place({.type = plan.idle_types()[0], .node = visits[0]});
    plan.erase(plan.used_routes()[0], 1);
    plan.undo();
    CHECK(plan.score() == score);
    CHECK(built.problem.judge(plan.solution()) == score.cost);
    CHECK(built.visits_without(index, kNone) == visits);
    CHECK(plan.idle(0) + plan.idle(1) + plan.idle(2) == idle);
  }
}

}  // namespace shiftroute::testing
