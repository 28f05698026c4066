#include "model/neighbours.hpp"

#include <doctest/doctest.h>

#include <set>

#include "random_problem.hpp"

namespace shiftroute::testing {

TEST_CASE("without windows, a stop's neighbours are the nearest others, in order") {
  for (const int stops : {2, 41, 127, 128, 300, 401}) {
    const RandomProblem problem(stops, {.stops = stops, .matrix = stops % 2 == 0, .windows = false});
    const Travel& time = *problem->vehicle(0).time;
    const Neighbours neighbours(*problem);
    for (Node stop = 0; stop < stops; ++stop) {
      const auto way_to = [&](Node other) { return std::min(time(stop, other), time(other, stop)); };
      std::vector<Tick> expected, listed;
      for (Node other = 0; other < stops; ++other) {
        if (other != stop) expected.push_back(way_to(other));
      }
      std::ranges::sort(expected);
      expected.resize(std::min(stops - 1, 40));
      std::ranges::transform(neighbours.of(stop), std::back_inserter(listed), way_to);
      REQUIRE(listed == expected);
      REQUIRE(std::set(neighbours.of(stop).begin(), neighbours.of(stop).end()).size() == listed.size());
    }
  }
}

}  // namespace shiftroute::testing
