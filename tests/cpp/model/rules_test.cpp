// Each shortcut agrees with the authority, under every rule that it claims.
#include <doctest/doctest.h>

#include "construction/repair.hpp"
#include "insertion/pricer.hpp"
#include "model/subproblem.hpp"
#include "model/tuning.hpp"
#include "model/under_way.hpp"
#include "search/first_plan.hpp"
#include "search/solve.hpp"
#include "timetable/evaluation.hpp"
#include "with_rules.hpp"

namespace shiftroute::testing {
namespace {

constexpr uint64_t kRuleSeeds = 90;

struct RuledPlan {
  explicit RuledPlan(uint64_t seed, bool matrix = true)
      : random(seed),
        plain(seed, {.stops = 20, .matrix = matrix && seed % 2 == 0}),
        problem(with_rules(plain, rules_for(seed), random), Problem::Tables::kStoredIfSmall) {
    Region region{{}, idle_vehicles(problem, {})};
    region.solution.list_unserved(problem);
    solution = fill(problem, Neighbours(problem), region, {}, {}).solution;
  }

  Cost authority(int type, std::span<const Node> visits) const {
    return evaluate(problem, type, visits).cost;
  }

  // Under traffic, the search tries few departures on a long route or with rests.
  bool may_overrate(const Route& route, int type) const {
    const Rules rules = route.stop_rules() | problem.vehicle(type).rules;
    return (rules & kTraffic) != 0 && !is_exact(Shortcut::kTraffic, rules) &&
           (route.size() > kTuning.short_route_in_traffic || !problem.vehicle(type).rests.empty());
  }

  // The least that the route costs with the request in it, by trying every place.
  Cost cheapest_with(const Route& route, Node stop) const {
    Cost least = kInfeasible;
    const Node second = problem.stop(stop).next;
    for (int gap = 0; gap <= route.size(); ++gap) {
      for (int later = gap; later <= (second == kNone ? gap : route.size()); ++later) {
        std::vector<Node> visits(route.visits().begin(), route.visits().end());
        if (second != kNone) visits.insert(visits.begin() + later, second);
        visits.insert(visits.begin() + gap, stop);
        least = std::min(least, authority(route.type(), visits));
      }
    }
    return least;
  }

  Random random;
  RandomProblem plain;
  Problem problem;
  Solution solution;
};

bool same_cost(Cost one, Cost other) { return one == other || std::abs(one - other) < 1e-3; }

}  // namespace

TEST_CASE("a problem has the rules that its stops and vehicles use") {
  for (uint64_t seed = 0; seed < kAddableRules.size(); ++seed) {
    if (kAddableRules[seed] == kFinishInWindow) continue;  // its windows close early instead
    CHECK(RuledPlan(seed).problem.has(kAddableRules[seed]));
    CHECK_FALSE(RandomProblem(seed, {})->has(kAddableRules[seed]));
  }
}

TEST_CASE("caches, the scheduler, substitutes and the floor agree with the authority") {
  int feasible = 0;
  for (uint64_t seed = 0; seed < kRuleSeeds; ++seed) {
    CAPTURE(seed);
    RuledPlan ruled(seed);
    for (const Tour& tour : ruled.solution.tours) {
      Route route(ruled.problem, 0);
      for (int change = 0; change < 20; ++change) {
        if (change == 0 || !route.feasible()) route.assign(tour);
        const int first = ruled.random.between(1, route.size() + 1);
        const Node added = ruled.random.below(ruled.problem.stop_count());
        const bool adds = ruled.random.chance(0.5) && std::ranges::count(route.visits(), added) == 0;
        route.replace(first, std::min(route.size() + 1, first + ruled.random.below(2)),
                      {&added, adds ? 1U : 0U});
        const auto agrees = [&](Cost cost, int type) {
          const Cost exact = ruled.authority(type, route.visits());
          return same_cost(cost, exact) || (ruled.may_overrate(route, type) && cost > exact);
        };
        REQUIRE(agrees(route.cost(), route.type()));
        for (const int type : route.vehicle().substitutes) REQUIRE(agrees(route.cost_as(type), type));
        if (!route.feasible() || route.empty()) continue;
        REQUIRE(route.cost_floor(0, 0) <= route.cost() + 1e-3);
        ++feasible;
      }
    }
  }
  CHECK(feasible > 2000);
}

TEST_CASE("the pricer finds a place wherever the authority does, and the cheapest where it claims to") {
  int found = 0;
  for (uint64_t seed = 0; seed < kRuleSeeds; ++seed) {
    CAPTURE(seed);
    const RuledPlan ruled(seed, false);
    const Problem& problem = ruled.problem;
    if (problem.has(kTimeGap)) continue;  // its tours were priced with their starts held
    Pricer pricer(problem);
    Route route(problem, 0);
    for (const Tour& tour : ruled.solution.tours) {
      for (Node stop = 0; stop < problem.stop_count(); stop += 2) {
        route.assign(tour);
        const Node leader = problem.leader(stop);
        if (std::ranges::count(tour.visits, stop) > 0 || problem.is_related(stop) ||
            !route.has_room(tour.type, leader))
          continue;
        const Cost least = ruled.cheapest_with(route, leader);
        pricer.begin(leader, {.thorough = true});
        pricer.offer(route, 0, tour.type, 0);
        const Placement placement = pricer.settle();
        if (least < kInfeasible) REQUIRE(placement.found());
        if (!placement.found()) continue;
        apply(placement, route);
        const Cost truth = ruled.authority(tour.type, route.visits());
        REQUIRE((same_cost(route.cost(), truth) ||
                 (ruled.may_overrate(route, tour.type) && route.cost() > truth)));
        REQUIRE(placement.price == doctest::Approx(route.cost() - tour.cost).epsilon(1e-4));
        if (is_exact(problem.stop(stop).in_request() ? Shortcut::kPairScan : Shortcut::kScan, route.rules()))
          REQUIRE(route.cost() <= least + 1e-3);
        ++found;
      }
    }
  }
  CHECK(found > 500);
}

TEST_CASE("the search, with its trades and penalties, gives plans that the authority prices alike") {
  for (uint64_t seed = 0; seed < kRuleSeeds; ++seed) {
    CAPTURE(seed);
    const RuledPlan ruled(seed);
    Monitor monitor;
    solve(ruled.problem, {}, {.iterations = 60, .seed = seed}, monitor);
    const Outcome outcome = monitor.latest();
    const Score score = evaluate(ruled.problem, *outcome.solution);
    REQUIRE(score.cost < kInfeasible);
    CHECK(score.missed == outcome.score.missed);
    CHECK(same_cost(score.cost, outcome.score.cost));
  }
}

TEST_CASE("a repair keeps a plan's relations, and mends those of a shuffled one") {
  int kept = 0;
  for (uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const RandomProblem plain(seed, {.stops = 20, .matrix = seed % 2 == 0});
    const Problem problem(
        with_rules(plain, kRelated | (seed % 3 == 0 ? kLateness : rules_for(seed) & kMinPaid), random),
        Problem::Tables::kStoredIfSmall);
    Monitor monitor;
    solve(problem, {}, {.iterations = 60, .seed = seed}, monitor);
    const Outcome outcome = monitor.latest();
    REQUIRE(same_cost(evaluate(problem, *outcome.solution).cost, outcome.score.cost));
    std::vector<Tour> tours = outcome.solution->tours;
    const Score again = evaluate(problem, repair(problem, tours, {}));
    CHECK(again.missed == outcome.score.missed);
    CHECK(again.cost <= outcome.score.cost + 1e-3);
    kept += std::ranges::any_of(tours, [](const Tour& tour) { return !tour.starts.empty(); }) ? 1 : 0;
    for (Tour& tour : tours) tour.visits.insert(tour.visits.begin() + random.below(2), random.below(20));
    CHECK(evaluate(problem, repair(problem, tours, {})).cost < kInfeasible);
  }
  CHECK(kept > 15);
}

TEST_CASE("a subproblem carries every rule") {
  for (uint64_t seed = 0; seed < kRuleSeeds; ++seed) {
    CAPTURE(seed);
    const RuledPlan ruled(seed);
    const Problem& whole = ruled.problem;
    const Subproblem part(whole, Layout(whole), {ruled.solution, idle_vehicles(whole, ruled.solution)});
    CHECK(part.problem().rules() == whole.rules());
    CHECK(same_cost(evaluate(part.problem(), part.region().solution).cost,
                    evaluate(whole, ruled.solution).cost));
  }
}

TEST_CASE("the authority refuses a plan that repeats a stop, loses one or uses too many vehicles") {
  const RuledPlan ruled(0);
  const auto cost_after = [&](auto change) {
    Solution solution = ruled.solution;
    change(solution.tours);
    return evaluate(ruled.problem, solution).cost;
  };
  CHECK(cost_after([](auto&) {}) < kInfeasible);
  CHECK(cost_after([](auto& tours) { tours.push_back(tours[0]); }) == kInfeasible);
  CHECK(cost_after([](auto& tours) { tours.pop_back(); }) == kInfeasible);
  CHECK(cost_after([](auto& tours) { tours.resize(tours.size() + 20); }) == kInfeasible);
}

TEST_CASE("a visit that must finish in a window starts early enough, in one that is long enough") {
  const std::vector<int32_t> legs{0, 100, 100, 0};
  ProblemData data;
  data.tables = {Table::matrix(legs.data(), 2)};
  data.stops = {{.location = 1, .finish_in_window = true}};
  data.window_offsets = {0, 3};
  data.windows = {{0, 129}, {200, 229}, {300, 330}};
  data.service = {30};
  data.types.resize(1);
  data.types[0].start = data.types[0].end = 0;
  data.types[0].fixed_start = true;
  data.types[0].rates.duration = 1;
  const Problem problem(data, Problem::Tables::kComputed);
  Route route(problem, 0);
  route.insert(0, 0);
  CHECK(route.cost() == 300 + 30 + 100);
}

TEST_CASE("a vehicle under way owes what is left of its rest, its breaks and its shift") {
  const std::vector<int32_t> legs{0, 100, 100, 0};
  ProblemData data;
  data.tables = {Table::matrix(legs.data(), 2)};
  data.stops = {{.location = 1}};
  data.window_offsets = {0, 1};
  data.windows = {{}};
  data.service = {0};
  VehicleType whole;
  whole.start = whole.end = 0;
  whole.rates = {.fixed = 1000, .duration = 1};
  whole.shift_limit = 900;
  whole.breaks = {{7, {{}}, {}}, {11, {{}}, {}}};
  whole.rests = {{400, 50}};
  const auto resumed = [&](Tick on_shift, Tick since_rest) {
    return for_rest_of_shift(
        whole,
        {.location = 0, .time = 600, .on_shift = on_shift, .since_rest = {since_rest}, .breaks_taken = 1});
  };
  data.types = {resumed(600, 100), resumed(600, 250), resumed(650, 250)};
  const Problem problem(data, Problem::Tables::kComputed);
  const std::array<Node, 1> visits{0};
  CHECK(evaluate(problem, 0, visits).cost == 200 + 11);
  CHECK(evaluate(problem, 1, visits).cost == 200 + 11 + 50);
  CHECK(evaluate(problem, 2, visits).cost == kInfeasible);
}

}  // namespace shiftroute::testing
