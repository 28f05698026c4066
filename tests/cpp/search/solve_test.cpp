#include "search/solve.hpp"

#include <doctest/doctest.h>

#include <thread>

#include "random_problem.hpp"

namespace shiftroute::testing {
namespace {

Outcome solved(const RandomProblem& problem, const Budget& budget, std::vector<Tour> start = {}) {
  Monitor monitor;
  solve(*problem, std::move(start), budget, monitor);
  Outcome outcome = monitor.latest();
  REQUIRE(problem.judge(*outcome.solution) == outcome.score.cost);
  return outcome;
}

std::vector<std::vector<int>> visits_of(const Outcome& outcome) {
  std::vector<std::vector<int>> visits;
  for (const Tour& tour : outcome.solution->tours) visits.push_back(tour.visits);
  return visits;
}

}  // namespace

TEST_CASE("the search keeps every rule and improves on its construction") {
  for (uint64_t seed = 0; seed < 15; ++seed) {
    const RandomProblem problem(seed, shape_for(seed, 40), Problem::Tables::kComputed);
    CHECK(solved(problem, {.iterations = 600}).score < solved(problem, {.iterations = 0}).score);
  }
}

TEST_CASE("a given plan is never made worse, and a broken one is repaired") {
  const RandomProblem problem(1, {.stops = 40}, Problem::Tables::kComputed);
  const Outcome good = solved(problem, {.iterations = 3000});
  CHECK(solved(problem, {.iterations = 20, .seed = 5}, good.solution->tours).score <= good.score);
  std::vector<Tour> broken(20, {.type = 0, .visits = {5, 4, 3, 3, 2, 1, 0, 9, 8, 7, 6, 10, 11, 12}});
  CHECK(solved(problem, {.iterations = 500}, broken).score.missed == good.score.missed);
}

TEST_CASE("threads give the same plan for the same seed, apart, on a shared table and in regions") {
  for (const int stops : {30, 500, 2500}) {
    const RandomProblem problem(1, {.stops = stops, .matrix = false}, Problem::Tables::kComputed);
    const Budget budget{.iterations = 1500, .threads = 3, .seed = 7};
    const Outcome first = solved(problem, budget);
    CHECK(first.iterations == 1500);
    CHECK(visits_of(first) == visits_of(solved(problem, budget)));
  }
}

TEST_CASE("threads that search apart find better plans than one of them does alone") {
  Cost alone = 0, together = 0;
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    const RandomProblem problem(seed, {.stops = 50});
    alone += solved(problem, {.iterations = 400, .seed = seed}).score.cost;
    together += solved(problem, {.iterations = 1600, .threads = 4, .seed = seed}).score.cost;
  }
  CHECK(together < alone);
}

TEST_CASE("threads may watch and cancel a search that has no end") {
  const RandomProblem problem(2, {.stops = 200}, Problem::Tables::kComputed);
  Monitor monitor;
  std::thread searching([&] { solve(*problem, {}, {.iterations = INT64_MAX / 2, .threads = 2}, monitor); });
  while (monitor.latest().iterations == 0) std::this_thread::yield();
  monitor.cancel();
  searching.join();
  CHECK(problem.judge(*monitor.latest().solution) == monitor.latest().score.cost);
}

}  // namespace shiftroute::testing
