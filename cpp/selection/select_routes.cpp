#include "selection/select_routes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "selection/cover.hpp"
#include "selection/regions.hpp"
#include "selection/search.hpp"
#include "selection/tuning.hpp"

namespace shiftroute {
namespace {

using namespace selection;

// Keeps sums and squares of costs finite.
constexpr double kLargestCost = 1e100;

std::size_t type_of(const RoutePool& pool, int route) { return static_cast<std::size_t>(pool.type(route)); }

void validate(const RoutePool& pool, const SelectionRules& rules, std::span<const int> incumbent) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
  };
  require(std::ssize(rules.skip_costs) == pool.stop_count(), "there must be one skip cost for each stop");
  for (const double cost : rules.skip_costs) require(cost >= 0, "a skip cost is negative or not a number");
  for (const int count : rules.vehicle_counts) require(count >= 0, "a vehicle count is negative");
  for (int route = 0; route < pool.size(); ++route) {
    require(type_of(pool, route) < rules.vehicle_counts.size(), "a route's type has no vehicle count");
    require(!(pool.cost(route) < 0), "a route's cost is negative");
  }
  for (const int route : incumbent) require(route >= 0 && route < pool.size(), "no such route in the pool");
}

std::vector<int> routes_that_fit(const RoutePool& pool, std::vector<int> vehicles,
                                 std::span<const int> routes) {
  std::vector<char> seen(static_cast<std::size_t>(pool.size()));
  std::vector<int> fitting;
  for (const int route : routes) {
    if (std::exchange(seen[static_cast<std::size_t>(route)], 1) != 0) continue;
    if (std::isfinite(pool.cost(route)) && vehicles[type_of(pool, route)]-- > 0) fitting.push_back(route);
  }
  return fitting;
}

// The pool as a cover, whose rows are the stops that some route serves and that cost something to skip.
struct PoolCover {
  Cover cover;
  std::vector<int> route_of;  // By column.
  Indices column_of;          // By route, or kNone.
  Indices row_of;             // By stop, or kNone.
  double required_cost = 0;   // The skip cost that stands for infinity.
};

std::vector<int> routes_by_type(const RoutePool& pool, std::size_t types) {
  std::vector<std::size_t> next(types + 1);
  for (int route = 0; route < pool.size(); ++route) ++next[type_of(pool, route) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<int> routes(next.back());
  for (int route = 0; route < pool.size(); ++route) routes[next[type_of(pool, route)]++] = route;
  return routes;
}

void add_columns(const RoutePool& pool, const SelectionRules& rules, PoolCover& made, Budget& budget) {
  Cover& cover = made.cover;
  std::vector<int> last_route(rules.skip_costs.size(), -1);
  for (const int route : routes_by_type(pool, rules.vehicle_counts.size())) {
    if (!std::isfinite(pool.cost(route)) || rules.vehicle_counts[type_of(pool, route)] == 0) continue;
    const auto begin = static_cast<Index>(cover.entries.size());
    for (const int32_t visit : pool.visits(route)) {
      const auto stop = static_cast<std::size_t>(visit);
      if (stop >= last_route.size() || rules.skip_costs[stop] == 0) continue;
      if (std::exchange(last_route[stop], route) == route) continue;
      if (made.row_of[stop] == kNone) {
        made.row_of[stop] = static_cast<Index>(cover.row_count());
        cover.skip_costs.push_back(rules.skip_costs[stop]);
      }
      cover.entries.push_back(made.row_of[stop]);
    }
    budget.spend(4 * pool.visits(route).size());
    const auto end = static_cast<Index>(cover.entries.size());
    if (end == begin) continue;
    const auto id = static_cast<Index>(cover.columns.size());
    const double cost = std::min(pool.cost(route), kLargestCost);
    cover.columns.push_back({cost, id, static_cast<Index>(pool.type(route)), begin, end});
    made.route_of.push_back(route);
    made.column_of[static_cast<std::size_t>(route)] = id;
  }
}

PoolCover make_cover(const RoutePool& pool, const SelectionRules& rules, std::size_t visits, Budget& budget) {
  PoolCover made;
  Cover& cover = made.cover;
  made.column_of.assign(static_cast<std::size_t>(pool.size()), kNone);
  made.row_of.assign(rules.skip_costs.size(), kNone);
  cover.columns.reserve(made.column_of.size());
  cover.entries.reserve(visits);
  add_columns(pool, rules, made, budget);
  cover.shares.resize(cover.columns.size());
  cover.prices.resize(cover.row_count());

  // Every route of a tidy solution has a row to itself, which limits their number.
  const auto rows = static_cast<int>(cover.row_count());
  for (const int count : rules.vehicle_counts) {
    cover.vehicles.push_back(std::min(count, rows));
    cover.most = std::min(cover.most + cover.vehicles.back(), rows);
  }
  double dearest = 0;
  for (const Column& column : cover.columns) dearest = std::max(dearest, column.cost);
  double all_else = dearest * cover.most;
  for (const double cost : cover.skip_costs) all_else += cost == kInfinity ? 0 : std::min(cost, kLargestCost);
  made.required_cost = std::ceil(2 * all_else) + 1;
  for (double& cost : cover.skip_costs)
    cost = cost == kInfinity ? made.required_cost : std::min(cost, kLargestCost);
  return made;
}

// The routes of the best plan in the pool, as far as they can be told: those with the lowest plan cost,
// in the order added, that overlap no earlier one. Under a tight fleet a whole plan is hard to find again.
std::vector<int> best_plan_in(const RoutePool& pool) {
  double lowest = kInfinity;
  for (int route = 0; route < pool.size(); ++route) lowest = std::min(lowest, pool.plan_cost(route));
  std::vector<char> covered(static_cast<std::size_t>(pool.stop_count()));
  const auto is_covered = [&](int32_t visit) {
    return visit >= 0 && visit < pool.stop_count() && covered[static_cast<std::size_t>(visit)] != 0;
  };
  std::vector<int> routes;
  for (int route = 0; route < pool.size(); ++route) {
    if (pool.plan_cost(route) > lowest || std::ranges::any_of(pool.visits(route), is_covered)) continue;
    routes.push_back(route);
    for (const int32_t visit : pool.visits(route)) {
      if (visit >= 0 && visit < pool.stop_count()) covered[static_cast<std::size_t>(visit)] = 1;
    }
  }
  return routes;
}

// Where all costs are whole, so is any gain, which lets the bound prune far sooner.
double least_gain(const Cover& cover) {
  const auto is_whole = [](double cost) { return cost == std::floor(cost); };
  if (std::ranges::all_of(cover.columns, is_whole, &Column::cost) &&
      std::ranges::all_of(cover.skip_costs, is_whole)) {
    return 0.999;
  }
  double cheapest = kInfinity;
  for (const Column& column : cover.columns)
    cheapest = column.cost > 0 ? std::min(cheapest, column.cost) : cheapest;
  return 1e-9 * std::min(cheapest, std::ranges::min(cover.skip_costs));
}

// What a choice costs, in parts, so that a huge skip cost hides no difference between routes.
struct Account {
  int missing = 0;
  double skipped = 0;
  double routes = 0;

  bool worse_than(const Account& other) const {
    if (missing != other.missing) return missing > other.missing;
    return (skipped - other.skipped) + (routes - other.routes) > 0;
  }
};

Account account_of(const RoutePool& pool, const SelectionRules& rules, std::span<const int> routes) {
  Account account;
  std::vector<double> owed = rules.skip_costs;
  for (const int route : routes) {
    account.routes += pool.cost(route);
    for (const int32_t visit : pool.visits(route)) {
      if (visit >= 0 && visit < pool.stop_count()) owed[static_cast<std::size_t>(visit)] = 0;
    }
  }
  for (const double cost : owed) {
    account.missing += cost == kInfinity ? 1 : 0;
    account.skipped += cost == kInfinity ? 0 : cost;
  }
  return account;
}

// Turns a bound on the cover's cost into one on the caller's, for choices that miss `missing` stops.
double callers_bound(const PoolCover& made, const SelectionRules& rules, double bound, int missing) {
  double uncoverable = 0;
  for (std::size_t stop = 0; stop < made.row_of.size(); ++stop) {
    if (made.row_of[stop] != kNone) continue;
    missing -= rules.skip_costs[stop] == kInfinity ? 1 : 0;
    uncoverable += rules.skip_costs[stop] == kInfinity ? 0 : rules.skip_costs[stop];
  }
  constexpr double kRounding = 1e-12;
  return uncoverable + std::max(bound * (1 - kRounding) - missing * made.required_cost, 0.0);
}

}  // namespace

Selection select_routes(const RoutePool& pool, const SelectionRules& rules, std::span<const int> incumbent,
                        const SelectionEffort& effort) {
  validate(pool, rules, incumbent);
  std::size_t visits = 0;
  for (int route = 0; route < pool.size(); ++route) visits += pool.visits(route).size();
  if (visits >= kNone) throw std::invalid_argument("the pool holds too many visits to select from");
  const int64_t enough =
      pool.size() <= tuning::kSmallPool
          ? tuning::kMostWorkOnSmallPool
          : std::max(tuning::kMostWork, tuning::kMostPasses * static_cast<int64_t>(visits));
  Budget budget(std::min(effort.work, enough), effort.should_stop);

  const PoolCover made = make_cover(pool, rules, visits, budget);
  std::vector<int> start = routes_that_fit(pool, rules.vehicle_counts, incumbent);
  const bool cold = start.empty();
  if (cold) start = routes_that_fit(pool, rules.vehicle_counts, best_plan_in(pool));
  Incumbent best;
  for (const int route : start) {
    const Index id = made.column_of[static_cast<std::size_t>(route)];
    if (id != kNone) best.ids.push_back(id);
  }
  tidy(made.cover, best);
  double bound = kInfinity;
  if (!made.cover.columns.empty()) {
    best.least_gain = least_gain(made.cover);
    bound = search(made.cover, cold, best, budget);
    tidy(made.cover, best);
  }

  Selection selection;
  selection.work_left = budget.left();
  for (const Index id : best.ids) selection.routes.push_back(made.route_of[id]);
  std::ranges::sort(selection.routes);
  std::ranges::sort(start);
  Account account = account_of(pool, rules, selection.routes);
  if (const Account before = account_of(pool, rules, start); account.worse_than(before)) {
    account = before;
    selection.routes = std::move(start);
  }
  selection.cost = account.routes + account.skipped;
  // Beside the stand-in cost of a missed stop, a gain in the routes may have been lost in rounding.
  const bool proved = bound >= best.cutoff() && best.cost * 1e-6 <= std::max(selection.cost, 1.0);
  selection.bound = proved ? selection.cost
                           : std::min(callers_bound(made, rules, std::min(bound, best.cost), account.missing),
                                      selection.cost);
  return selection;
}

}  // namespace shiftroute
