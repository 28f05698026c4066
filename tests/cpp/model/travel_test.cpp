#include "model/travel.hpp"

#include <doctest/doctest.h>

namespace shiftroute::testing {

TEST_CASE("stored travel is narrow exactly when every leg fits, and the same either way") {
  const std::vector<int> locations{2, 0, 1, kNone};
  for (const int32_t longest : {65'535, 65'536, INT32_MAX}) {
    const std::vector<int32_t> cells{0, 1, 2, 3, 0, longest, 6, 7, 0};
    const Table table = Table::matrix(cells.data(), 3);
    Travel travel(table, locations);
    travel.store();
    CHECK(travel.rows(0).narrow == (longest == 65'535));
    for (Node from = 0; from < 4; ++from) {
      for (Node to = 0; to < 4; ++to) {
        const Tick leg = table.between(locations[from], locations[to]);
        CHECK(travel(from, to) == leg);
        CHECK(travel.rows(from).from_it(to) == leg);
        CHECK(travel.rows(to).to_it(from) == leg);
      }
    }
  }
}

}  // namespace shiftroute::testing
