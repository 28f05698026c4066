#include "selection/route_pool.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <random>
#include <vector>

using shiftroute::RoutePool;

namespace {

using Visits = std::vector<int32_t>;

Visits stored(const RoutePool& pool, int route) {
  return {pool.visits(route).begin(), pool.visits(route).end()};
}

}  // namespace

TEST_CASE("a pool keeps the cheapest order and the best plan of a set of stops") {
  RoutePool pool(5, 10, 100);
  CHECK(pool.add(0, Visits{1, 2, 3}, 30, 100) == 0);
  CHECK(pool.add(0, Visits{3, 1, 2}, 25, 120) == 0);
  CHECK(pool.add(0, Visits{2, 1, 3}, 40, 90) == 0);
  CHECK(stored(pool, 0) == Visits{3, 1, 2});
  CHECK(pool.cost(0) == 25);
  CHECK(pool.plan_cost(0) == 90);
  CHECK(pool.add(1, Visits{1, 2, 3}, 50, 100) == 1);
}

TEST_CASE("reloads are stored but do not make a route different") {
  RoutePool pool(5, 10, 8);
  pool.add(0, Visits{1, 2}, 30, 0);
  CHECK(pool.add(0, Visits{1, -1, 2}, 20, 0) == 0);
  CHECK(pool.add(0, Visits{2, 5, -1, 1}, 10, 0) == 0);  // Fits only once the old orders are cleared away.
  CHECK(pool.size() == 1);
  CHECK(stored(pool, 0) == Visits{2, 5, -1, 1});
}

TEST_CASE("a full pool drops the routes of the worst plans") {
  RoutePool pool(100, 8, 100);
  for (int stop = 0; stop < 100; ++stop) pool.add(0, Visits{stop}, 1, stop);
  REQUIRE(pool.size() <= 8);
  for (int route = 0; route < 6; ++route) CHECK(stored(pool, route) == Visits{route});
}

TEST_CASE("a route that could never fit is refused") {
  CHECK(RoutePool(5, 10, 2).add(0, Visits{0, 1, 2}, 1, 1) == -1);
  CHECK(RoutePool(5, 0, 10).add(0, Visits{0}, 1, 1) == -1);
}

TEST_CASE("indices hold after make_room, however often the pool has overflowed") {
  RoutePool pool(40, 100, 400);
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    pool.make_room(5, 40);
    std::vector<std::pair<int, Visits>> added;
    for (int type = 0; type < 5; ++type) {
      Visits visits(1 + random() % 8);
      for (int32_t& visit : visits) visit = static_cast<int32_t>(random() % 44) - 4;
      added.emplace_back(pool.add(type, visits, -round, static_cast<double>(random() % 100)), visits);
    }
    for (const auto& [index, visits] : added) REQUIRE(stored(pool, index) == visits);
    REQUIRE(pool.size() <= 100);
  }
}

TEST_CASE("merging unites two pools, and clearing empties one") {
  RoutePool first(5, 10, 100);
  RoutePool second(5, 10, 100);
  first.add(0, Visits{0, 1}, 9, 0);
  second.add(0, Visits{1, 0}, 7, 0);
  second.add(0, Visits{2}, 3, 0);
  first.merge(second);
  CHECK(first.size() == 2);
  CHECK(first.cost(0) == 7);
  first.clear();
  CHECK(first.add(0, Visits{2}, 5, 0) == 0);
  CHECK(first.cost(0) == 5);
}

TEST_CASE("a ranked pool's first part has the routes of the best plans, within its visits") {
  RoutePool pool(9, 10, 100);
  pool.add(0, Visits{1, 2, 3}, 1, 300);
  pool.add(0, Visits{4, 5}, 2, 100);
  pool.add(1, Visits{6, 7, 8}, 3, 200);
  pool.rank();
  CHECK(pool.add(0, Visits{5, 4}, 9, 100) == 0);
  const RoutePool part = pool.first_part(7);
  REQUIRE(part.size() == 2);
  CHECK(stored(part, 0) == Visits{4, 5});
  CHECK(stored(part, 1) == Visits{6, 7, 8});
  CHECK(part.type(1) == 1);
  CHECK(part.cost(1) == 3);
  CHECK(pool.first_part(8).size() == 3);
}
