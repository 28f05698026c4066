#include "search/partition.hpp"

#include <algorithm>
#include <map>

#include "search/bundles.hpp"
#include "search/idle_fleet.hpp"

namespace shiftroute {
namespace {

struct Item {
  enum Kind : uint8_t { kBundle, kDepot };
  Point place;
  int weight;
  Kind kind;
  int index;
  float along = 0;
};

class Partition {
 public:
  Partition(const Problem& problem, const Layout& layout, const Solution& solution, Random& random)
      : problem_(problem),
        layout_(layout),
        solution_(solution),
        random_(random),
        bundles_(problem, layout, solution),
        fleet_(problem, layout, solution) {}

  std::vector<Part> run(int count, std::span<const Tie> further_ties) {
    bundles_.tie(ties_of(problem_));
    bundles_.tie(further_ties);
    if (is_selective(problem_)) bundles_.join_scarce_vehicles(count, random_);
    std::vector<Item> items;
    items.reserve(fleet_.depot_count() + solution_.tours.size() + solution_.unserved.size());
    for (int depot = 0; depot < fleet_.depot_count(); ++depot)
      items.push_back({fleet_.place_of(depot), 0, Item::kDepot, depot});
    for (const int bundle : bundles_.with_stops())
      items.push_back({bundles_.centre(bundle), bundles_.stop_count(bundle), Item::kBundle, bundle});
    split(items, count);
    fleet_.deal(parts_, bundles_, random_);
    if (is_selective(problem_)) follow_vehicles();
    std::erase_if(parts_, [](const Part& part) { return part.stops == 0; });
    return std::move(parts_);
  }

 private:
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
    centres_.push_back(items.empty() ? Point{} : items[items.size() / 2].place);
    for (const Item& item : items) {
      if (item.kind == Item::kDepot) {
        fleet_.claim_depot(item.index, index, 1);
      } else {
        bundles_.add_to(item.index, index, part);
      }
    }
    for (const int tour : part.tours) fleet_.claim_for(solution_.tours[tour], index);
    fleet_.claim_for(part.unserved, index, random_);
  }

  // Unserved stops that no vehicle of their part suits move to a part where one does.
  void follow_vehicles() {
    std::vector<std::vector<int>> types(parts_.size());
    for (size_t index = 0; index < parts_.size(); ++index) {
      for (const int tour : parts_[index].tours) types[index].push_back(solution_.tours[tour].type);
      for (const Vehicles& idle : parts_[index].idle) types[index].push_back(idle.type);
      parts_[index].unserved.clear();
    }
    std::map<std::pair<int, uint64_t>, int> destinations;  // by part and class of stop
    for (const Node stop : solution_.unserved) {
      const int bundle = bundles_.of_stop(stop), own = bundles_.part_of(bundle);
      int chosen = own;
      if (!bundles_.has_vehicle(bundle)) {
        const Node first = bundles_.first_stop(bundle);
        const auto [entry, is_new] = destinations.try_emplace({own, access_class(problem_, first)});
        if (is_new) entry->second = part_for(first, own, types);
        chosen = entry->second;
      }
      parts_[chosen].unserved.push_back(stop);
      --parts_[own].stops;
      ++parts_[chosen].stops;
    }
  }

  int part_for(Node stop, int own, std::span<const std::vector<int>> types) {
    const auto has_vehicle = [&](int part) {
      return std::ranges::any_of(types[part], [&](int type) { return suits(problem_, type, stop); });
    };
    if (has_vehicle(own)) return own;
    std::vector<int> others;
    for (int part = 0; part < count_of(parts_); ++part) {
      if (has_vehicle(part)) others.push_back(part);
    }
    if (others.empty()) return own;
    return near_one(
        others, layout_[stop], [&](int part) { return centres_[part]; }, random_);
  }

  const Problem& problem_;
  const Layout& layout_;
  const Solution& solution_;
  Random& random_;
  Bundles bundles_;
  IdleFleet fleet_;
  std::vector<Part> parts_;
  std::vector<Point> centres_;
};

}  // namespace

std::vector<Part> partition(const Problem& problem, const Layout& layout, const Solution& solution, int count,
                            Random& random, std::span<const Tie> further_ties) {
  return Partition(problem, layout, solution, random).run(count, further_ties);
}

Region region_of(const Solution& solution, const Part& part) {
  Region region{{{}, part.unserved}, part.idle};
  for (const int index : part.tours) region.solution.tours.push_back(solution.tours[index]);
  return region;
}

}  // namespace shiftroute
