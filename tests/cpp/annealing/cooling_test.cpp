#include "annealing/cooling.hpp"

#include <doctest/doctest.h>

#include <thread>

namespace shiftroute::testing {

TEST_CASE("a small budget has shorter rounds, but none below the floor") {
  const auto first_round = [](int64_t budget, double fewest) {
    return Cooling({.iterations = budget}, {}, 1000).next_round(3000, fewest).iterations;
  };
  CHECK(first_round(100'000, 1000) == 3001);
  CHECK(first_round(2000, 0) == 501);
  CHECK(first_round(2000, 1000) == 1001);
  CHECK(first_round(700, 1000) == 700);
}

TEST_CASE("after a round that had no time to search, the next is longer, but not the rest of the budget") {
  for (const int iterations : {0, 1}) {
    const double began = seconds_now();
    Cooling cooling({}, {began + 1e6}, 1000);
    const Round first = cooling.next_round(100, 100);
    while (!first.deadline.passed()) std::this_thread::yield();
    cooling.spend(first, iterations);
    const Round second = cooling.next_round(100, 100);
    CHECK(second.to > 3 * first.to);
    CHECK(second.deadline.at - began < 5 * (seconds_now() - began));
  }
}

}  // namespace shiftroute::testing
