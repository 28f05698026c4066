#include "search/cooling.hpp"

#include <doctest/doctest.h>

namespace shiftroute::testing {

TEST_CASE("a small budget has shorter rounds, but none below the floor") {
  const auto first_round = [](int64_t budget, double fewest) {
    return Cooling({.iterations = budget}, {}, 1000, false).next_round(3000, fewest).iterations;
  };
  CHECK(first_round(100'000, 1000) == 3001);
  CHECK(first_round(2000, 0) == 501);
  CHECK(first_round(2000, 1000) == 1001);
  CHECK(first_round(700, 1000) == 700);
}

}  // namespace shiftroute::testing
