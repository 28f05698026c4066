#include <doctest/doctest.h>

#include "construction/construction.hpp"
#include "moves/relink.hpp"
#include "with_rules.hpp"

namespace shiftroute {
ScanFunction wide_scan(int level);
}

namespace shiftroute::testing {
namespace {

struct ShippingPlan {
  static constexpr int kStops = 70;

  explicit ShippingPlan(uint64_t seed, Rules rules, bool matrix = false)
      : random(seed),
        plain(seed, {.stops = kStops,
                     .matrix = matrix,
                     .windows = seed % 5 != 0,
                     .duration = seed % 3 != 0,
                     .room = seed % 4 == 0 ? 3 : 1}),
        problem(with_rules(plain, kShipment | rules, random),
                seed % 4 == 1 ? Problem::Tables::kComputed : Problem::Tables::kStoredIfSmall),
        neighbours(problem),
        plan(problem) {
    Region region{{}, idle_vehicles(problem, {})};
    region.solution.list_unserved(problem);
    plan.load(region);
    construct(plan, neighbours, {}, {});
  }

  // Calls visit(pickup, route) for each shipment, and each route without it.
  template <class Visit>
  void for_each_offer(Visit visit) const {
    for (Node pickup = 0; pickup < kStops; ++pickup) {
      for (const int index : plan.used_routes()) {
        if (problem.stop(pickup).next == kNone) continue;
        Route route = plan.route(index);
        if (plan.route_of(pickup) == index) route.erase_request(route.position_of(pickup));
        if (route.feasible() && !route.empty()) visit(pickup, route);
      }
    }
  }

  Random random;
  RandomProblem plain;
  Problem problem;
  Neighbours neighbours;
  WorkingPlan plan;
};

Cost least_added(const Route& route, Node pickup) {
  Cost least = kInfeasible;
  Route trial = route;
  for (int gap = 0; gap <= route.size(); ++gap) {
    for (int later = gap; later <= route.size(); ++later) {
      trial.copy_from(route);
      apply({0, 0, route.type(), gap, pickup, later, route.problem().stop(pickup).next}, trial);
      least = std::min(least, trial.cost());
    }
  }
  return least - route.cost();
}

}  // namespace

TEST_CASE("every build of the scan finds the gaps for a shipment that trying every pair finds") {
  std::vector<InstructionSet> sets = instruction_sets();
  sets.push_back({"sixteen lanes", wide_scan});
  int found = 0, apart = 0;
  for (uint64_t seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    const bool metric = seed % 6 != 5;
    const ShippingPlan built(seed, seed % 2 == 0 ? kOvertime | kMeter | kPickup : 0, !metric);
    std::vector<Pricer> pricers;
    for (const InstructionSet& set : sets) pricers.emplace_back(built.problem, set);
    built.for_each_offer([&](Node pickup, Route& route) {
      std::vector<Placement> placements;
      for (Pricer& pricer : pricers) {
        pricer.begin(pickup, {});
        pricer.offer(route, 0, route.type(), 0);
        const Placement &own = placements.emplace_back(pricer.settle()), &first = placements.front();
        REQUIRE(std::tie(own.price, own.gap, own.second_gap) ==
                std::tie(first.price, first.gap, first.second_gap));
      }
      const Placement& placement = placements.front();
      if (metric) REQUIRE(placement.price == least_added(route, pickup));
      if (!placement.found()) return;
      const Cost before = route.cost();
      apply(placement, route);
      REQUIRE(evaluate(built.problem, route.type(), route.visits()).cost <= before + placement.price);
      ++found;
      apart += static_cast<int>(placement.second_gap > placement.gap);
    });
  }
  CHECK(found > 300);
  CHECK(apart > 100);
}

TEST_CASE("a shipment that breaks a rule is priced as the route then does, or a little lower") {
  int penalised = 0, exact = 0;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    ShippingPlan built(seed, 0);
    built.plan.set_penalties({.load = 7, .time = 3});
    Pricer pricer(built.problem);
    built.for_each_offer([&](Node pickup, Route& route) {
      pricer.begin(pickup, {});
      pricer.offer(route, 0, route.type(), 0, 1e6);
      const Placement placement = pricer.settle();
      REQUIRE(placement.found());
      const Cost before = route.cost();
      apply(placement, route);
      REQUIRE(route.feasible());
      REQUIRE(placement.price <= route.cost() - before + 0.01);
      penalised += static_cast<int>(route.penalised());
      exact += static_cast<int>(route.penalised() && placement.price > route.cost() - before - 0.01);
    });
  }
  CHECK(penalised > 200);
  CHECK(exact > 0.8 * penalised);
}

TEST_CASE("relinking moves whole shipments between routes") {
  int moved = 0;
  for (uint64_t seed = 0; seed < 20; ++seed) {
    ShippingPlan built(seed, 0);
    Relinker relinker(built.plan);
    for (Node stop = 0; stop < ShippingPlan::kStops; ++stop) {
      const int before = built.plan.route_of(stop);
      relinker.relink(stop, built.neighbours.of(stop), 40, 10);
      built.plan.commit();
      REQUIRE(evaluate(built.problem, built.plan.solution()).cost == built.plan.score().cost);
      moved += static_cast<int>(built.problem.stop(stop).in_request() && built.plan.route_of(stop) != before);
    }
  }
  CHECK(moved > 10);
}

}  // namespace shiftroute::testing
