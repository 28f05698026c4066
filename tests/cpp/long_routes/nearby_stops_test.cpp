#include "long_routes/nearby_stops.hpp"

#include <doctest/doctest.h>

#include <numeric>

#include "random_problem.hpp"

namespace shiftroute::testing {

TEST_CASE("unserved stops find anchors, until the deadline") {
  const RandomProblem problem(1, {.stops = 1500, .matrix = false, .windows = false},
                              Problem::Tables::kComputed);
  Solution solution{{{.type = 0, .visits = std::vector<int>(500)}}, std::vector<Node>(1000)};
  std::iota(solution.tours[0].visits.begin(), solution.tours[0].visits.end(), 0);
  std::iota(solution.unserved.begin(), solution.unserved.end(), 500);
  const auto guests_by = [&](const Deadline& deadline) {
    return find_nearby_stops(*problem, Layout(*problem), solution, positions_in(*problem, solution),
                             deadline)[0]
        .size();
  };
  CHECK(guests_by({}) > 900);
  CHECK(guests_by({0}) == 0);
}

}  // namespace shiftroute::testing
