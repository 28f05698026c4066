#include <doctest/doctest.h>

#include <algorithm>

#include "built_plan.hpp"

namespace shiftroute::testing {
namespace {

// The cheapest move of the candidate, by trying every partner at every position.
Cost cheapest_move(const BuiltPlan& built, Node candidate, bool swaps) {
  const WorkingPlan& plan = built.plan;
  const int home = plan.route_of(candidate), home_type = plan.route(home).type();
  const std::vector<Node> rest = built.visits_without(home, candidate);
  Cost least = kInfeasible;
  for (const int index : plan.used_routes()) {
    if (index == home) continue;
    const Route& target = plan.route(index);
    for (const Node other : swaps ? built.visits_without(index, kNone) : std::vector{kNone}) {
      const Cost after =
          built.cheapest_with(target.type(), built.visits_without(index, other), candidate) +
          (swaps ? built.cheapest_with(home_type, rest, other) : built.problem.judge(home_type, rest));
      least = std::min(least, after - target.cost() - plan.route(home).cost());
    }
  }
  return least;
}

std::vector<Node> recomputed_candidates(const Route& route, Criterion criterion) {
  const Travel& travel = *route.vehicle().time;
  std::vector<std::pair<Tick, int>> ranked;
  for (int at = 1; at <= route.size(); ++at) {
    const Tick saving = travel(route[at - 1], route[at]) + travel(route[at], route[at + 1]) -
                        travel(route[at - 1], route[at + 1]);
    ranked.emplace_back(criterion == Criterion::kSavings ? -saving : -route.waiting_at(at), at);
  }
  std::ranges::sort(ranked);
  std::vector<Node> best;
  for (size_t i = 0; i < std::min<size_t>(2, ranked.size()); ++i) best.push_back(route[ranked[i].second]);
  return best;
}

}  // namespace

TEST_CASE("each move search finds what trying every position finds, and the move costs what it says") {
  int made = 0;
  for (uint64_t seed = 0; seed < 42; ++seed) {
    BuiltPlan built(seed, 24);
    Inserter inserter(built.plan);
    Exchanger exchanger(built.plan, built.neighbours, inserter);
    for (Node candidate = 0; candidate < 24; ++candidate) {
      if (built.plan.route_of(candidate) < 0) continue;
      const bool swaps = candidate % 2 == 0;
      const auto search = swaps ? &Exchanger::best_swap : &Exchanger::best_reinsertion;
      const std::optional<Move> move = (exchanger.*search)(candidate, built.plan.used_routes(), kInfeasible);
      REQUIRE((move ? move->cost : kInfeasible) == cheapest_move(built, candidate, swaps));
      if (!move) continue;
      const Cost before = built.problem.judge(built.plan.solution());
      exchanger.make(*move);
      built.plan.commit();
      REQUIRE(built.problem.judge(built.plan.solution()) == before + move->cost);
      ++made;
    }
  }
  CHECK(made > 400);
}

TEST_CASE("maintained candidates equal recomputed ones") {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    BuiltPlan built(seed);
    WorkingPlan& plan = built.plan;
    const Criterion criterion = seed % 4 == 1 ? Criterion::kWaiting : Criterion::kSavings;
    Candidates candidates(plan, 2, criterion);
    Inserter inserter(plan);
    Exchanger exchanger(plan, built.neighbours, inserter);
    for (Node stop = 0; stop < 30; ++stop) {
      if (plan.route_of(stop) < 0) continue;
      const auto search = stop % 2 == 0 ? &Exchanger::best_swap : &Exchanger::best_reinsertion;
      if (const auto move = (exchanger.*search)(stop, plan.used_routes(), kInfeasible)) exchanger.make(*move);
      for (const int index : plan.touched_routes()) candidates.route_changed(index);
      plan.commit();
      for (const int index : plan.used_routes()) {
        REQUIRE(
            std::ranges::equal(candidates.of(index), recomputed_candidates(plan.route(index), criterion)));
      }
    }
  }
}

}  // namespace shiftroute::testing
