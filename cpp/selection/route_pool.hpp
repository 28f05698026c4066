#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace shiftroute {

// Routes met during a search, one for each vehicle type and set of stops, in bounded memory.
class RoutePool {
 public:
  // Reserves all the memory that the pool will ever use, and touches it only as the pool fills.
  RoutePool(int stop_count, std::size_t max_routes, std::size_t max_visits);

  // A copy would lose the reserved memory: merge into a new pool instead.
  RoutePool(const RoutePool&) = delete;
  RoutePool& operator=(const RoutePool&) = delete;
  RoutePool(RoutePool&&) = default;
  RoutePool& operator=(RoutePool&&) = default;
  ~RoutePool() = default;

  // Keeps the cheapest order of these stops, and returns its index, or -1 if even an empty pool could
  // not hold it. Visits outside [0, stop_count) are reloads: stored, but covering nothing.
  // `plan_cost` is that of the plan in which the route was seen. A full pool drops the routes whose best
  // plan was worst, which changes the indices. `visits` must not point into this pool.
  int add(int type, std::span<const int32_t> visits, double cost, double plan_cost);

  // Drops routes now, if need be, so that adding this much changes no index.
  void make_room(std::size_t routes, std::size_t visits);

  // Puts the routes of the best plans first, which changes the indices.
  void rank();

  // The first routes, with up to this many visits in all, in a pool of the same limits.
  RoutePool first_part(std::size_t visits) const;

  void merge(const RoutePool& other);
  void clear();

  int size() const { return static_cast<int>(routes_.size()); }
  int stop_count() const { return stop_count_; }
  int type(int route) const { return at(route).type; }
  double cost(int route) const { return at(route).cost; }
  double plan_cost(int route) const { return at(route).plan_cost; }
  std::span<const int32_t> visits(int route) const {
    return {visits_.data() + at(route).offset, at(route).length};
  }

 private:
  struct Route {
    uint64_t key;
    double cost;
    double plan_cost;
    std::size_t offset;
    uint32_t length;
    int32_t type;

    std::pair<double, uint64_t> standing() const { return {plan_cost, key}; }
  };

  const Route& at(int route) const { return routes_[static_cast<std::size_t>(route)]; }
  uint64_t key_of(int type, std::span<const int32_t> visits) const;
  std::size_t slot_of(uint64_t key, int type) const;
  std::size_t store(std::span<const int32_t> visits);
  void shrink_to(std::size_t routes, std::size_t visits);
  void index_routes(std::size_t slots);

  int stop_count_;
  std::size_t max_routes_;
  std::size_t max_visits_;
  std::vector<Route> routes_;
  std::vector<int32_t> visits_;
  std::vector<int32_t> slots_;  // Open addressing, at most half full: a route's index, or -1.
};

}  // namespace shiftroute
