#include "selection/route_pool.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <tuple>

#include "selection/scramble.hpp"

namespace shiftroute {
namespace {

constexpr std::size_t kFirstSlots = 64;

// Dropping a quarter at a time spreads the cost of compacting over many adds.
std::size_t most_of(std::size_t amount) { return amount - (amount + 3) / 4; }

}  // namespace

RoutePool::RoutePool(int stop_count, std::size_t max_routes, std::size_t max_visits)
    : stop_count_(stop_count),
      max_routes_(std::min<std::size_t>(max_routes, std::numeric_limits<int32_t>::max() / 2)),
      max_visits_(max_visits) {
  routes_.reserve(max_routes_);
  visits_.reserve(max_visits_);
  slots_.reserve(std::max(kFirstSlots, std::bit_ceil(2 * max_routes_)));
  index_routes(kFirstSlots);
}

int RoutePool::add(int type, std::span<const int32_t> visits, double cost, double plan_cost) {
  if (max_routes_ == 0 || visits.size() > max_visits_) return -1;
  if (std::isnan(plan_cost)) plan_cost = std::numeric_limits<double>::infinity();
  const uint64_t key = key_of(type, visits);
  const auto length = static_cast<uint32_t>(visits.size());

  if (const int index = slots_[slot_of(key, type)]; index >= 0) {
    Route& known = routes_[static_cast<std::size_t>(index)];
    known.plan_cost = std::min(known.plan_cost, plan_cost);
    if (!(cost < known.cost)) return index;
    if (length <= known.length) {
      std::ranges::copy(visits, visits_.data() + known.offset);
    } else if (visits_.size() + length <= max_visits_) {
      known.offset = store(visits);
    } else {
      plan_cost = known.plan_cost;
      make_room(0, length);
      return add(type, visits, cost, plan_cost);
    }
    known.length = length;
    known.cost = cost;
    return index;
  }

  make_room(1, length);
  if (2 * routes_.size() >= slots_.size()) index_routes(2 * slots_.size());
  slots_[slot_of(key, type)] = size();
  routes_.push_back({key, cost, plan_cost, store(visits), length, type});
  return size() - 1;
}

void RoutePool::make_room(std::size_t routes, std::size_t visits) {
  routes = std::min(routes, max_routes_);
  visits = std::min(visits, max_visits_);
  if (routes_.size() + routes <= max_routes_ && visits_.size() + visits <= max_visits_) return;
  shrink_to(std::min(max_routes_ - routes, most_of(max_routes_)),
            std::min(max_visits_ - visits, most_of(max_visits_)));
}

void RoutePool::merge(const RoutePool& other) {
  if (&other == this) return;
  for (int route = 0; route < other.size(); ++route) {
    add(other.type(route), other.visits(route), other.cost(route), other.plan_cost(route));
  }
}

void RoutePool::rank() {
  std::ranges::sort(routes_, {}, &Route::standing);
  index_routes(slots_.size());
}

RoutePool RoutePool::first_part(std::size_t visits) const {
  RoutePool part(stop_count_, max_routes_, max_visits_);
  for (const Route& route : routes_) {
    if (part.visits_.size() + route.length > visits) break;
    part.add(route.type, std::span(visits_).subspan(route.offset, route.length), route.cost, route.plan_cost);
  }
  return part;
}

void RoutePool::clear() {
  routes_.clear();
  visits_.clear();
  index_routes(kFirstSlots);
}

// Sets are told apart by hash alone. A collision would lose one route, and never spoil another.
uint64_t RoutePool::key_of(int type, std::span<const int32_t> visits) const {
  uint64_t key = selection::scramble(static_cast<uint64_t>(type) + (uint64_t{1} << 40U));
  for (const int32_t visit : visits) {
    if (visit >= 0 && visit < stop_count_) key += selection::scramble(static_cast<uint64_t>(visit));
  }
  return key;
}

std::size_t RoutePool::slot_of(uint64_t key, int type) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = key & mask;
  while (slots_[slot] >= 0 && (at(slots_[slot]).key != key || at(slots_[slot]).type != type)) {
    slot = (slot + 1) & mask;
  }
  return slot;
}

std::size_t RoutePool::store(std::span<const int32_t> visits) {
  const std::size_t offset = visits_.size();
  visits_.insert(visits_.end(), visits.begin(), visits.end());
  return offset;
}

void RoutePool::shrink_to(std::size_t routes, std::size_t visits) {
  const auto stored = [this] {
    std::size_t total = 0;
    for (const Route& route : routes_) total += route.length;
    return total;
  };
  const auto keep_best = [this](std::size_t count) {
    const auto cut = routes_.begin() + static_cast<std::ptrdiff_t>(count);
    std::ranges::nth_element(routes_, cut, {}, &Route::standing);
    routes_.erase(cut, routes_.end());
  };
  if (routes_.size() > routes) keep_best(routes);
  while (stored() > visits) keep_best(routes_.size() * 7 / 8);

  std::ranges::sort(routes_, {}, [](const Route& r) { return std::tie(r.offset, r.key); });
  std::size_t end = 0;
  for (Route& route : routes_) {
    for (std::size_t i = 0; i < route.length; ++i) visits_[end + i] = visits_[route.offset + i];
    route.offset = end;
    end += route.length;
  }
  visits_.resize(end);
  index_routes(slots_.size());
}

void RoutePool::index_routes(std::size_t slots) {
  slots_.assign(slots, -1);
  for (int route = 0; route < size(); ++route) slots_[slot_of(at(route).key, at(route).type)] = route;
}

}  // namespace shiftroute
