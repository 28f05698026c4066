#include "search/idle_fleet.hpp"

#include <algorithm>
#include <cmath>

namespace shiftroute {
namespace {

constexpr size_t kNearDepots = 16;
constexpr int kUsualTypes = 48;    // idle types that a part takes, unless it has many stops to place
constexpr int kUnservedClaim = 8;  // an unserved stop needs a vehicle more than a served one does

void add_claim(std::vector<std::pair<int, double>>& claims, int part, double weight) {
  if (claims.empty() || claims.back().first != part) claims.emplace_back(part, 0);
  claims.back().second += weight;
}

}  // namespace

IdleFleet::IdleFleet(const Problem& problem, const Layout& layout, const Solution& solution)
    : problem_(problem), layout_(layout) {
  std::map<std::array<int, 3>, size_t> pool_of;
  for (const Vehicles& idle : idle_vehicles(problem, solution)) {
    const int index = depot_at_.try_emplace(home(idle.type), depot_count()).first->second;
    if (index == depot_count()) depots_.push_back({layout[home(idle.type)]});
    Depot& depot = depots_[index];
    const Vehicle& vehicle = problem.vehicle(idle.type);
    const size_t pool =
        pool_of.try_emplace({index, vehicle.access, vehicle.identity}, depot.pools.size()).first->second;
    if (pool == depot.pools.size()) depot.pools.emplace_back();
    depot.pools[pool].idle.push_back(idle);
    depot.pools[pool].count += idle.count;
    depot.count += idle.count;
  }
}

Node IdleFleet::home(int type) const {
  const Vehicle& vehicle = problem_.vehicle(type);
  return vehicle.start == kNone ? vehicle.end_node : vehicle.start_node;
}

void IdleFleet::claim_depot(int depot, int part, double weight) {
  add_claim(depots_[depot].claims, part, weight);
}

void IdleFleet::claim_for(const Tour& tour, int part) {
  if (const auto depot = depot_at_.find(home(tour.type)); depot != depot_at_.end())
    claim_depot(depot->second, part, count_of(tour.visits));
}

void IdleFleet::claim_for(std::vector<Node> unserved, int part, Random& random) {
  if (unserved.empty() || depots_.empty()) return;
  const auto class_of = [&](Node stop) { return access_class(problem_, stop); };
  if (is_selective(problem_)) std::ranges::stable_sort(unserved, {}, class_of);
  for (auto first = unserved.begin(); first != unserved.end();) {
    const auto last = std::ranges::upper_bound(first, unserved.end(), class_of(*first), {}, class_of);
    claim_for_class({first, last}, part);
    first = last;
  }
  claim_depot(random.below(depot_count()), part, 1);  // in case the near ones cannot help
}

// Each stop claims the vehicles that suit it, at the nearest depot that has any.
void IdleFleet::claim_for_class(std::span<const Node> stops, int part) {
  const auto is_suited = [&](const Pool& pool) { return suits(problem_, pool.idle[0].type, stops[0]); };
  std::vector<std::pair<float, int>> near;
  for (int depot = 0; depot < depot_count(); ++depot) {
    if (std::ranges::any_of(depots_[depot].pools, is_suited))
      near.emplace_back(squared_distance(place_of(depot), layout_[stops[stops.size() / 2]]), depot);
  }
  if (near.empty()) return;
  std::vector<double> weights(std::min(kNearDepots, near.size()));
  const auto end = near.begin() + std::ssize(weights);
  std::ranges::partial_sort(near, end);
  for (const Node stop : stops) {
    const auto nearest = std::ranges::min_element(near.begin(), end, {}, [&](const auto& entry) {
      return squared_distance(place_of(entry.second), layout_[stop]);
    });
    weights[nearest - near.begin()] += problem_.stop(stop).weight > 0 ? kUnservedClaim : 1;
  }
  for (size_t rank = 0; rank < weights.size(); ++rank) {
    if (weights[rank] == 0) continue;
    std::vector<Pool>& pools = depots_[near[rank].second].pools;
    double suited = 0;
    for (const Pool& pool : pools) suited += is_suited(pool) ? pool.count : 0;
    for (Pool& pool : pools) {
      if (is_suited(pool)) add_claim(pool.claims, part, weights[rank] * pool.count / suited);
    }
  }
}

// By evenly spaced draws. Vehicles that are bundled with anything go where their bundle does.
void IdleFleet::deal(std::span<Part> parts, Bundles& bundles, Random& random) {
  for (Depot& depot : depots_) {
    for (Pool& pool : depot.pools) {
      Claims& claims = pool.claims;
      for (const auto& [part, weight] : depot.claims)
        claims.emplace_back(part, weight * pool.count / depot.count);
      std::ranges::sort(claims);
      std::vector<double> ends;
      for (const auto& claim : claims) ends.push_back((ends.empty() ? 0 : ends.back()) + claim.second);
      const auto claimant_at = [&](double draw) {
        return std::min<size_t>(std::ranges::upper_bound(ends, draw) - ends.begin(), ends.size() - 1);
      };
      random.shuffle(pool.idle);
      for (const Vehicles& idle : pool.idle) {
        const int bundle = bundles.of_idle(idle.type);
        if (!bundles.is_alone(bundle) || problem_.vehicle(idle.type).driver != kNone) {
          int& part = bundles.part_of(bundle);
          if (part == kNone) part = claims[claimant_at(random.unit() * ends.back())].first;
          parts[part].idle.push_back(idle);
          continue;
        }
        const double spacing = ends.back() / idle.count, offset = random.unit() * spacing;
        for (int dealt = 0; dealt < idle.count;) {
          const size_t claim = claimant_at(offset + dealt * spacing);
          const double through = std::ceil((ends[claim] - offset) / spacing);
          const int share = static_cast<int>(std::clamp<double>(through, dealt + 1, idle.count)) - dealt;
          Part& part = parts[claims[claim].first];
          if (!part.idle.empty() && part.idle.back().type == idle.type) {
            part.idle.back().count += share;
          } else if (count_of(part.idle) < std::max(kUsualTypes, count_of(part.unserved) / 2)) {
            part.idle.push_back({idle.type, share});
          }
          dealt += share;
        }
      }
    }
  }
}

}  // namespace shiftroute
