#include "model/table.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace shiftroute::testing {

TEST_CASE("decimals that fit are exact, the rest round up, and huge or missing values are no road") {
  const std::vector<double> cells{0, 0.07, 0.071, NAN, 1e9, INFINITY, 3e6, -1, 1e-12};
  const Table table = Table::matrix(cells.data(), 3, {.scale = 100});
  const std::vector<Tick> expected{0, 7, 8, kNoRoad, kNoRoad, kNoRoad, kNoRoad, 0, 1};
  for (int cell = 0; cell < 9; ++cell) CHECK(table.between(cell / 3, cell % 3) == expected[cell]);
  CHECK(table.between(kNone, 1) == 0);
  CHECK(table.between(1, kNone) == 0);
}

TEST_CASE("coordinates are rounded before they are scaled") {
  const std::vector<double> points{0, 0, 1, 1, 2.5, 0};
  CHECK(Table::plane(points, {1, 10, Rounding::kDown}).between(0, 1) == 14);
  CHECK(Table::plane(points, {10, 1, Rounding::kNearest}).between(0, 1) == 10);
  CHECK(Table::plane(points, {1, 1, Rounding::kNearest}).between(0, 2) == 2);  // halves go to even
  const std::vector<double> quarter_turn{0, 0, 0, 90};
  CHECK(Table::sphere(quarter_turn, {1, 1000, Rounding::kNearest}).between(0, 1) == 1571);
}

}  // namespace shiftroute::testing
