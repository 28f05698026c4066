#include "search/recombination.hpp"

#include <doctest/doctest.h>

#include "random_problem.hpp"
#include "search/solve.hpp"

namespace shiftroute::testing {
namespace {

Solution plan_after(const RandomProblem& problem, int64_t iterations) {
  Monitor monitor;
  solve(*problem, {}, {.iterations = iterations}, monitor);
  return *monitor.latest().solution;
}

}  // namespace

TEST_CASE("choosing among the best routes goes on to those of worse plans, while work is left") {
  const RandomProblem problem(3, {.stops = 20, .matrix = false});
  const Solution rough = plan_after(problem, 0), good = plan_after(problem, 2000);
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

TEST_CASE("threads that choose from different starts have their gains joined") {
  const RandomProblem problem(3, {.stops = 60, .matrix = false});
  const Solution good = plan_after(problem, 2000);
  REQUIRE(good.unserved.empty());
  const auto spoil = [&](Solution plan, int index) {
    Tour& tour = plan.tours[index];
    tour.visits.resize(1);
    tour.cost = problem.judge(tour.type, tour.visits);
    plan.list_unserved(*problem);
    return plan;
  };
  // The pool is empty, so neither start can be mended without a route of the other.
  const std::vector<Solution> starts{spoil(good, 0), spoil(good, 1)};
  const Solution incumbent = spoil(starts[0], 1);
  REQUIRE(std::min(starts[0].unserved.size(), starts[1].unserved.size()) > 0);
  RoutePool pool(60, 100, 1000);
  const Solution chosen = recombine_apart(*problem, pool, incumbent, starts, 2'000'000, {});
  CHECK(chosen.unserved.empty());
  CHECK(problem.judge(chosen) == good.score(*problem).cost);
}

}  // namespace shiftroute::testing
