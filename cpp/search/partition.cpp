#include "search/partition.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace shiftroute {
namespace {

constexpr size_t kNearDepots = 16;
constexpr int kUsualTypes = 48;    // idle types that a part takes, unless it has many stops to place
constexpr int kUnservedClaim = 8;  // an unserved stop needs a vehicle more than a served one does

struct Item {
  enum Kind : uint8_t { kTour, kStop, kDepot };
  Point place;
  int weight;
  Kind kind;
  int index;
  float along = 0;
};

// The idle vehicles that start at one node, and the parts that could use them.
struct Depot {
  Point place;
  std::vector<Vehicles> idle;
  std::vector<std::pair<int, int64_t>> claims;  // part, weight

  void claim(int part, int64_t weight) {
    if (claims.empty() || claims.back().first != part) claims.emplace_back(part, 0);
    claims.back().second += weight;
  }
};

class Partition {
 public:
  Partition(const Problem& problem, const Layout& layout, const Solution& solution,
            const UnservedByTour& nearby, Random& random)
      : problem_(problem), layout_(layout), solution_(solution), nearby_(nearby), random_(random) {}

  std::vector<Part> run(int count) {
    std::vector<Item> items;
    for (const Vehicles& idle : idle_vehicles(problem_, solution_)) {
      const Node node = home(idle.type);
      const auto [entry, is_new] = depot_at_.try_emplace(node, count_of(depots_));
      if (is_new) {
        depots_.push_back({layout_[node], {}, {}});
        items.push_back({layout_[node], 0, Item::kDepot, entry->second});
      }
      depots_[entry->second].idle.push_back(idle);
    }
    std::vector<bool> is_nearby(problem_.stop_count());
    for (int index = 0; index < count_of(solution_.tours); ++index) {
      items.push_back(tour_item(index));
      for (const Node stop : nearby_of(index)) is_nearby[stop] = true;
    }
    for (const Node stop : solution_.unserved) {
      if (problem_.leader(stop) == stop && !is_nearby[stop])
        items.push_back({layout_[stop], 1, Item::kStop, stop});
    }
    split(items, count);
    for (Depot& depot : depots_) deal(depot);
    std::erase_if(parts_, [](const Part& part) { return part.stops == 0; });
    return std::move(parts_);
  }

 private:
  Node home(int type) const {
    const Vehicle& vehicle = problem_.vehicle(type);
    return vehicle.start == kNone ? vehicle.end_node : vehicle.start_node;
  }

  std::span<const Node> nearby_of(int tour) const {
    return nearby_.empty() ? std::span<const Node>() : nearby_[tour];
  }

  Item tour_item(int index) const {
    Item item{{}, 0, Item::kTour, index};
    for (const int visit : solution_.tours[index].visits) {
      if (visit < 0) continue;
      const auto share = 1 / static_cast<float>(++item.weight);
      item.place.x += (layout_[visit].x - item.place.x) * share;
      item.place.y += (layout_[visit].y - item.place.y) * share;
    }
    item.weight = std::max(item.weight, 1) + count_of(nearby_of(index));
    return item;
  }

  // Of a few random directions, the one along which the items spread most: parts stay compact.
  Point direction(std::span<const Item> items, int draws) {
    Point best;
    double widest = -1;
    for (int draw = 0; draw < draws; ++draw) {
      double x = 0, y = 0, length = 0;
      while (length > 1 || length < 0.01) {
        x = 2 * random_.unit() - 1;
        y = 2 * random_.unit() - 1;
        length = x * x + y * y;
      }
      double sum = 0, squares = 0, weight = 1e-9;
      for (const Item& item : items) {
        const double along = x * item.place.x + y * item.place.y;
        sum += item.weight * along;
        squares += item.weight * along * along;
        weight += item.weight;
      }
      if (const double spread = (squares - sum * sum / weight) / length; draw == 0 || spread > widest) {
        widest = spread;
        best = {static_cast<float>(x), static_cast<float>(y)};
      }
    }
    return best;
  }

  void split(std::span<Item> items, int count) {
    if (count <= 1 || items.size() <= 1) return add_part(items);
    const Point axis = direction(items, count > 2 || !parts_.empty() ? 2 : 1);
    int64_t total = 0;
    for (Item& item : items) {
      item.along = axis.x * item.place.x + axis.y * item.place.y;
      total += item.weight;
    }
    std::ranges::sort(items, {},
                      [](const Item& item) { return std::tuple(item.along, item.kind, item.index); });
    const int left = random_.between(std::max(1, count / 3), count / 2);
    size_t border = 0;
    for (int64_t passed = 0;
         border + 1 < items.size() && (2 * passed + items[border].weight) * count < 2 * total * left;) {
      passed += items[border++].weight;
    }
    split(items.first(border), left);
    split(items.subspan(border), count - left);
  }

  void add_part(std::span<const Item> items) {
    const int index = count_of(parts_);
    Part& part = parts_.emplace_back();
    for (const Item& item : items) {
      if (item.kind == Item::kDepot) {
        depots_[item.index].claim(index, 1);
      } else if (item.kind == Item::kTour) {
        part.tours.push_back(item.index);
        std::ranges::copy(nearby_of(item.index), std::back_inserter(part.unserved));
        const auto depot = depot_at_.find(home(solution_.tours[item.index].type));
        if (depot != depot_at_.end()) depots_[depot->second].claim(index, item.weight);
      } else {
        problem_.request_of(item.index).append_to(part.unserved);
      }
      part.stops += item.weight;
    }
    if (!part.unserved.empty() && !depots_.empty()) claim_for_unserved(index);
  }

  // Each stop claims its nearest depot, and the part one at random, in case the near ones cannot help.
  void claim_for_unserved(int index) {
    const std::vector<Node>& stops = parts_[index].unserved;
    const Point middle = layout_[stops[stops.size() / 2]];
    std::vector<std::pair<float, int>> near;
    for (const Depot& depot : depots_)
      near.emplace_back(squared_distance(depot.place, middle), count_of(near));
    const auto end = near.begin() + static_cast<ptrdiff_t>(std::min(kNearDepots, near.size()));
    std::ranges::partial_sort(near, end);
    for (const Node stop : stops) {
      const auto nearest = std::ranges::min_element(near.begin(), end, {}, [&](const auto& entry) {
        return squared_distance(depots_[entry.second].place, layout_[stop]);
      });
      depots_[nearest->second].claim(index, problem_.stop(stop).weight > 0 ? kUnservedClaim : 1);
    }
    depots_[random_.below(count_of(depots_))].claim(index, 1);
  }

  // In proportion to the claims, by evenly spaced draws.
  void deal(Depot& depot) {
    std::vector<double> ends;
    for (const auto& claim : depot.claims)
      ends.push_back((ends.empty() ? 0 : ends.back()) + static_cast<double>(claim.second));
    random_.shuffle(depot.idle);
    for (const Vehicles& idle : depot.idle) {
      const double spacing = ends.back() / idle.count, offset = random_.unit() * spacing;
      for (int dealt = 0; dealt < idle.count;) {
        const size_t claim = std::min<size_t>(
            std::ranges::upper_bound(ends, offset + dealt * spacing) - ends.begin(), ends.size() - 1);
        const double through = std::ceil((ends[claim] - offset) / spacing);
        const int share = static_cast<int>(std::clamp<double>(through, dealt + 1, idle.count)) - dealt;
        Part& part = parts_[depot.claims[claim].first];
        if (count_of(part.idle) < std::max(kUsualTypes, count_of(part.unserved) / 2))
          part.idle.push_back({idle.type, share});
        dealt += share;
      }
    }
  }

  const Problem& problem_;
  const Layout& layout_;
  const Solution& solution_;
  const UnservedByTour& nearby_;
  Random& random_;
  std::vector<Depot> depots_;
  std::map<Node, int> depot_at_;
  std::vector<Part> parts_;
};

}  // namespace

std::vector<Part> partition(const Problem& problem, const Layout& layout, const Solution& solution, int count,
                            Random& random, const UnservedByTour& nearby) {
  return Partition(problem, layout, solution, nearby, random).run(count);
}

Region region_of(const Solution& solution, const Part& part) {
  Region region{{{}, part.unserved}, part.idle};
  for (const int index : part.tours) region.solution.tours.push_back(solution.tours[index]);
  return region;
}

}  // namespace shiftroute
