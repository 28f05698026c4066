#include "search/partition.hpp"

#include <doctest/doctest.h>

#include <set>

#include "search/first_plan.hpp"
#include "search/leftovers.hpp"
#include "with_rules.hpp"

namespace shiftroute::testing {
namespace {

constexpr int kDrivers = 10;

// Sixty vehicles, each of a type of its own.
ProblemData with_single_vehicles(const RandomProblem& plain) {
  ProblemData data = plain->copy_data();
  data.types[0].count = 1;
  data.types.assign(60, VehicleType(data.types[0]));
  return data;
}

Solution half_planned(const Problem& problem) {
  Region region{{}, idle_vehicles(problem, {})};
  for (Node stop = 0; stop < problem.stop_count(); stop += 2) region.solution.unserved.push_back(stop);
  Solution solution = fill(problem, Neighbours(problem), region, {}, {}).solution;
  solution.list_unserved(problem);
  return solution;
}

}  // namespace

TEST_CASE("tied stops share a part, and so do a driver's vehicles") {
  const RandomProblem plain(1, {.stops = 200, .matrix = false});
  ProblemData data = with_single_vehicles(plain);
  for (int type = 0; type < 3 * kDrivers; ++type) data.types[type].driver = type % kDrivers;
  Terms terms;
  terms.driver_limits.assign(kDrivers, kMaxTicks);
  data.terms = std::make_shared<const Terms>(terms);
  const Problem problem(data, Problem::Tables::kStoredIfSmall);
  const Solution solution = half_planned(problem);
  const std::vector<Tie> ties{{.stops = {0, 2, 5}}, {.stops = {5, 7}}, {.stops = {9, 11, 13}}};
  for (uint64_t seed = 0; seed < 20; ++seed) {
    Random random(seed);
    const std::vector<Part> parts = partition(problem, Layout(problem), solution, 4, random, ties);
    REQUIRE(parts.size() > 1);
    std::vector<std::vector<int>> parts_of_stop(problem.stop_count());
    std::vector<std::set<int>> parts_of_driver(kDrivers);
    for (int index = 0; index < count_of(parts); ++index) {
      Region region = region_of(solution, parts[index]);
      for (const Node stop : region.solution.unserved) parts_of_stop[stop].push_back(index);
      for (const Tour& tour : region.solution.tours) {
        for (const Node stop : tour.visits) parts_of_stop[stop].push_back(index);
        region.idle.push_back({tour.type, 1});
      }
      for (const Vehicles& vehicles : region.idle) {
        if (vehicles.type < 3 * kDrivers) parts_of_driver[vehicles.type % kDrivers].insert(index);
      }
    }
    for (const auto& holders : parts_of_stop) CHECK(holders.size() == 1);
    for (const auto& holders : parts_of_driver) CHECK(holders.size() == 1);
    for (const Node stop : {2, 5, 7}) CHECK(parts_of_stop[stop] == parts_of_stop[0]);
    for (const Node stop : {11, 13}) CHECK(parts_of_stop[stop] == parts_of_stop[9]);
  }
}

TEST_CASE("leftovers go in wherever they fit, until the deadline") {
  const RandomProblem plain(1, {.stops = 100, .matrix = false, .windows = false});
  const Problem problem(with_single_vehicles(plain), Problem::Tables::kComputed);
  Solution solution;
  solution.list_unserved(problem);
  Random random(1);
  CHECK_FALSE(insert_leftovers(problem, solution, {0}, random));
  CHECK(insert_leftovers(problem, solution, {}, random));
  CHECK(solution.visit_count() == 100);
  CHECK(solution.unserved.empty());
}

}  // namespace shiftroute::testing
