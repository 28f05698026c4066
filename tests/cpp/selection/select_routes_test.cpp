#include "selection/select_routes.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <limits>
#include <random>
#include <stdexcept>
#include <utility>

using namespace shiftroute;

namespace {

constexpr double kRequired = std::numeric_limits<double>::infinity();

using Visits = std::vector<int32_t>;
using Routes = std::vector<int>;
using Rank = std::pair<int, double>;  // Required stops missed, then cost.

struct Case {
  RoutePool pool;
  SelectionRules rules;
};

Case random_case(unsigned seed, unsigned stops, unsigned routes, unsigned vehicles) {
  std::mt19937 random(seed);
  const auto below = [&](unsigned limit) { return static_cast<unsigned>(random() % limit); };
  Case made{RoutePool(static_cast<int>(stops), routes, std::size_t{6} * routes), {}};
  const double unit = seed % 2 == 0 ? 1 : 0.013;
  const double fixed_cost = seed % 3 == 0 ? 1000 : 0;
  for (unsigned route = 0; route < routes; ++route) {
    Visits visits(1 + below(6));
    const unsigned first = below(stops);
    for (int32_t& visit : visits) visit = static_cast<int32_t>((first + below(8)) % (stops + 1)) - 1;
    made.pool.add(static_cast<int>(below(2)), visits, unit * (fixed_cost + below(100)), 0);
  }
  for (unsigned stop = 0; stop < stops; ++stop) {
    made.rules.skip_costs.push_back(std::array{kRequired, kRequired, unit * below(60), 1e7}[below(4)]);
  }
  made.rules.vehicle_counts = {static_cast<int>(below(vehicles)), static_cast<int>(1 + below(vehicles))};
  return made;
}

Rank score_of(const Case& made, const Routes& routes) {
  std::vector<double> owed = made.rules.skip_costs;
  std::vector<int> vehicles = made.rules.vehicle_counts;
  Rank score;
  for (const int route : routes) {
    if (--vehicles[static_cast<std::size_t>(made.pool.type(route))] < 0) return {1'000'000, 0};
    score.second += made.pool.cost(route);
    for (const int32_t visit : made.pool.visits(route)) {
      if (visit >= 0) owed[static_cast<std::size_t>(visit)] = 0;
    }
  }
  for (const double cost : owed) {
    score.first += cost == kRequired ? 1 : 0;
    score.second += cost == kRequired ? 0 : cost;
  }
  return score;
}

Rank best_by_enumeration(const Case& made) {
  Rank best = score_of(made, {});
  Routes routes;
  for (int subset = 1; subset < 1 << made.pool.size(); ++subset) {
    routes.clear();
    for (int route = 0; route < made.pool.size(); ++route) {
      if ((subset >> route) % 2 == 1) routes.push_back(route);
    }
    best = std::min(best, score_of(made, routes));
  }
  return best;
}

// Each pair costs 10 and each stop alone 7. The relaxation takes half of every pair, for 15.
RoutePool triangle() {
  RoutePool pool(3, 10, 100);
  for (int stop = 0; stop < 3; ++stop) pool.add(0, Visits{stop, (stop + 1) % 3}, 10, 0);
  for (int stop = 0; stop < 3; ++stop) pool.add(1, Visits{stop}, 7, 0);
  return pool;
}

}  // namespace

TEST_CASE("selection proves an optimum above the relaxation") {
  const Selection chosen = select_routes(triangle(), {{kRequired, kRequired, kRequired}, {3, 3}}, {}, {});
  CHECK(chosen.cost == 10 + 7);
  CHECK(chosen.bound == 10 + 7);
}

TEST_CASE("a stop is covered twice where the fleet leaves no other way") {
  CHECK(select_routes(triangle(), {{kRequired, kRequired, kRequired}, {3, 0}}, {}, {}).cost == 10 + 10);
}

TEST_CASE("an optional stop is left out when that is cheaper") {
  const Selection chosen = select_routes(triangle(), {{kRequired, kRequired, 6}, {3, 3}}, {}, {});
  CHECK(chosen.routes == Routes{0});
  CHECK(chosen.cost == 10 + 6);
}

TEST_CASE("required stops come before any prize") {
  CHECK(select_routes(triangle(), {{kRequired, kRequired, 1e15}, {1, 0}}, {}, {}).routes == Routes{0});
}

TEST_CASE("an empty pool leaves every stop out") {
  const Selection chosen = select_routes(RoutePool(2, 1, 1), {{kRequired, 4}, {1}}, {}, {});
  CHECK(chosen.routes.empty());
  CHECK(chosen.cost == 4);
}

TEST_CASE("selection agrees with enumeration") {
  for (unsigned seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const Case made = random_case(seed, 10, 12, 4);
    const Rank best = best_by_enumeration(made);
    const Selection chosen = select_routes(made.pool, made.rules, {}, {});
    const Rank found = score_of(made, chosen.routes);
    CHECK(found.first == best.first);
    CHECK(found.second == doctest::Approx(best.second).epsilon(1e-12));
    CHECK(chosen.cost == doctest::Approx(found.second).epsilon(1e-12));
    CHECK(chosen.bound <= best.second + 1e-6);
  }
}

TEST_CASE("on any budget, selection repeats exactly and is no worse than the incumbent") {
  for (unsigned seed = 0; seed < 6; ++seed) {
    CAPTURE(seed);
    const Case made = random_case(seed, 80, 1500, 30);
    Routes incumbent;
    for (const int64_t work : {0, 100'000, 3'000'000, 0, 10'000'000}) {
      const Selection chosen = select_routes(made.pool, made.rules, incumbent, {work, {}});
      CHECK(chosen.routes == select_routes(made.pool, made.rules, incumbent, {work, {}}).routes);
      CHECK(score_of(made, chosen.routes) <= score_of(made, incumbent));
      CHECK(chosen.bound <= chosen.cost);
      incumbent = chosen.routes;
    }
  }
}

TEST_CASE("a selection told to stop asks no more, and still chooses routes") {
  const Case made = random_case(1, 300, 5000, 100);
  int polls = 0;
  SelectionEffort effort;
  effort.should_stop = [&] { return ++polls == 3; };
  CHECK_FALSE(select_routes(made.pool, made.rules, {}, effort).routes.empty());
  CHECK(polls == 3);
}

TEST_CASE("rules that do not match the pool are refused") {
  CHECK_THROWS_AS(select_routes(triangle(), {{1, 1}, {1, 1}}, {}, {}), std::invalid_argument);
  CHECK_THROWS_AS(select_routes(triangle(), {{1, 1, 1}, {1}}, {}, {}), std::invalid_argument);
  CHECK_THROWS_AS(select_routes(triangle(), {{1, 1, -1}, {1, 1}}, {}, {}), std::invalid_argument);
  CHECK_THROWS_AS(select_routes(triangle(), {{1, 1, 1}, {1, 1}}, Routes{6}, {}), std::invalid_argument);
}
