#include "long_routes/long_routes.hpp"

#include <doctest/doctest.h>

#include "annealing/annealing.hpp"
#include "construction/repair.hpp"
#include "random_problem.hpp"
#include "search/first_plan.hpp"
#include "with_rules.hpp"

namespace shiftroute::testing {

namespace {

Solution first_plan(const RandomProblem& problem) {
  return fill(*problem, Neighbours(*problem), problem.nothing_planned(), {}, {}).solution;
}

// So hot that the pieces press against their limits.
Solution shaken(const Pieces& pieces, int iterations) {
  const Phase stretch{.unit = 10,
                      .first_temperature = 500,
                      .last_temperature = 500,
                      .iterations = iterations,
                      .deadline = {},
                      .penalties = {}};
  const Neighbours neighbours(pieces.problem());
  const Region region{pieces.solution(), idle_vehicles(pieces.problem(), pieces.solution())};
  return Annealer(pieces.problem(), neighbours).run(region, stretch).current;
}

}  // namespace

TEST_CASE("whatever keeps the limits of the pieces keeps those of the route") {
  int cut = 0, changed = 0;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    Shape shape = shape_for(seed, 400);
    shape.rich = shape.releases = false;
    shape.room = 12;
    const RandomProblem problem(seed, shape);
    const Solution start = first_plan(problem);
    Random random(seed);
    const Pieces pieces(*problem, Layout(*problem), start, random);
    cut += pieces.solution().tours.size() > start.tours.size() ? 1 : 0;
    REQUIRE(pieces.solution().score(pieces.problem()).cost < kInfeasible);
    CHECK(problem.judge(pieces.join(pieces.solution()).value()) == start.score(*problem).cost);
    const Solution joined = pieces.join(shaken(pieces, 300)).value();
    CHECK(problem.judge(joined) == joined.score(*problem).cost);
    changed += joined.score(*problem) != start.score(*problem) ? 1 : 0;
  }
  CHECK(cut >= 8);
  CHECK(changed == 12);
}

TEST_CASE("pieces keep each rule that they claim") {
  int claimed = 0, cut = 0;
  for (const Rule rule : kAddableRules) {
    for (uint64_t seed = 0; seed < 2 && understands(Shortcut::kPieces, rule); ++seed) {
      CAPTURE(rule);
      const RandomProblem plain(seed, {.stops = 330, .matrix = false, .room = 12});
      Random random(seed);
      const Problem problem(with_rules(plain, rule, random), Problem::Tables::kStoredIfSmall);
      const Region nothing{repair(problem, {}, {}), idle_vehicles(problem, {})};
      const Solution start = fill(problem, Neighbours(problem), nothing, {}, {}).solution;
      const Pieces pieces(problem, Layout(problem), start, random);
      ++claimed;
      cut += pieces.solution().tours.size() > start.tours.size() ? 1 : 0;
      REQUIRE(pieces.solution().score(pieces.problem()).cost < kInfeasible);
      CHECK(pieces.join(pieces.solution()).value().score(problem) == start.score(problem));
      CHECK(pieces.join(shaken(pieces, 100)).has_value());
    }
  }
  CHECK(cut > claimed / 2);
}

}  // namespace shiftroute::testing
