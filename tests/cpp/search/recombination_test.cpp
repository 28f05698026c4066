#include "search/recombination.hpp"

#include <doctest/doctest.h>

#include "random_problem.hpp"
#include "search/solve.hpp"

namespace shiftroute::testing {

TEST_CASE("choosing among the best routes goes on to those of worse plans, while work is left") {
  const RandomProblem problem(3, {.stops = 20, .matrix = false});
  const auto plan_after = [&](int64_t iterations) {
    Monitor monitor;
    solve(*problem, {}, {.iterations = iterations}, monitor);
    return *monitor.latest().solution;
  };
  const Solution rough = plan_after(0), good = plan_after(2000);
  REQUIRE(good.score(*problem) < rough.score(*problem));

  // The good plan's routes rank last, behind more useless ones than a first part holds.
  RoutePool pool(20, 10'000, 100'000);
  for (int set = 1; set < 1 << 10; ++set) {
    std::vector<int> visits;
    for (int stop = 0; stop < 10; ++stop) {
      if ((set >> stop & 1) != 0) visits.push_back(stop);
    }
    if (visits.size() > 6) pool.add(0, visits, 1e7, 0);
  }
  for (const Tour& tour : good.tours) pool.add(tour.type, tour.visits, tour.cost, 1e9);
  const Solution chosen = recombine_best(*problem, pool, rough, 2'000'000, {});
  CHECK(problem.judge(chosen) == chosen.score(*problem).cost);
  CHECK(chosen.score(*problem) <= good.score(*problem));
}

}  // namespace shiftroute::testing
