#include "search/pieces.hpp"

#include <doctest/doctest.h>

#include "random_problem.hpp"
#include "search/allotment.hpp"
#include "search/annealing.hpp"
#include "search/first_plan.hpp"

namespace shiftroute::testing {

TEST_CASE("whatever keeps the limits of the pieces keeps those of the route") {
  int cut = 0, changed = 0;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    Shape shape = shape_for(seed, 400);
    shape.rich = false;
    shape.room = 12;
    const RandomProblem problem(seed, shape);
    REQUIRE(can_allot(*problem));
    const Solution start = fill(*problem, Neighbours(*problem), problem.nothing_planned(), {}, {}).solution;
    Random random(seed);
    const Pieces pieces(*problem, Layout(*problem), start, random);
    cut += pieces.solution().tours.size() > start.tours.size() ? 1 : 0;
    REQUIRE(pieces.solution().score(pieces.problem()).cost < kInfeasible);
    CHECK(problem.judge(pieces.join(pieces.solution()).value()) == start.score(*problem).cost);

    // So hot that the pieces press against their limits.
    const Stretch stretch{.unit = 10,
                          .first_temperature = 500,
                          .last_temperature = 500,
                          .iterations = 300,
                          .deadline = {},
                          .penalties = {}};
    const Neighbours neighbours(pieces.problem());
    const Region region{pieces.solution(), idle_vehicles(pieces.problem(), pieces.solution())};
    const Solution joined =
        pieces.join(Annealer(pieces.problem(), neighbours).run(region, stretch).current).value();
    CHECK(problem.judge(joined) == joined.score(*problem).cost);
    changed += joined.score(*problem) != start.score(*problem) ? 1 : 0;
  }
  CHECK(cut >= 8);
  CHECK(changed == 12);
}

}  // namespace shiftroute::testing
