#include "construction/related_repair.hpp"

#include "construction/repair.hpp"
#include "moves/group_inserter.hpp"

namespace shiftroute {
namespace {

constexpr int kTriesForLockedGroup = 200;

class RelationRepair {
 public:
  RelationRepair(const Problem& problem, const Solution& solution)
      : problem_(problem), plan_(problem), remover_(plan_, no_neighbours_) {
    plan_.load({solution, idle_vehicles(problem, solution)});
  }

  Solution run() {
    while (drop_broken_relations() || drop_from_broken_routes() || drop_broken_gaps() || drop_for_drivers()) {
    }
    GroupInserter inserter(plan_, no_neighbours_);
    Random random(0);
    for (const Relation& relation : problem_.data().relations) {
      for (const Node stop : relation.stops) {
        const std::span<const Node> group = problem_.relations().group_of(stop);
        const auto locked = std::ranges::find_if(group, [&](Node member) { return is_served(member); });
        if (is_served(stop) || locked == group.end()) continue;
        const int type = plan_.route(plan_.route_of(*locked)).type();
        if (inserter.insert(stop, {.pricing = {.thorough = true}}, kTriesForLockedGroup, true, random) !=
            GroupInserter::Result::kPlaced)
          throw LockError(type);
      }
    }
    return plan_.solution();
  }

 private:
  bool is_served(Node stop) const { return plan_.route_of(stop) >= 0; }

  // Returns whether anything could be taken off.
  bool drop(Node stop) {
    remover_.clear();
    remover_.remove_group(stop);
    return !remover_.removed().empty();
  }

  bool drop_broken_relations() {
    bool dropped = false;
    for (const Relation& relation : problem_.data().relations) {
      const auto served = [&] {
        return std::ranges::count_if(relation.stops, [&](Node stop) { return is_served(stop); });
      };
      if (relation.is_all_or_none() && served() < std::ssize(relation.stops))
        dropped |= drop(relation.stops[0]);
      if (relation.kind != Relation::kOneOf) continue;
      for (auto stop = relation.stops.rbegin(); served() > 1; ++stop) {
        if (stop == relation.stops.rend())
          throw LockError(
              type_of(*std::ranges::find_if(relation.stops, [&](Node each) { return is_served(each); })));
        dropped |= drop(*stop);
      }
    }
    return dropped;
  }

  // A stop that has left may have been a short cut.
  bool drop_from_broken_routes() {
    const std::span<const int> used = plan_.used_routes();
    const auto broken = std::ranges::find_if(used, [&](int index) { return !plan_.route(index).feasible(); });
    if (broken == used.end()) return false;
    if (!drop_last(*broken)) throw LockError(plan_.route(*broken).type());
    return true;
  }

  bool drop_last(int index) {
    const Route& route = plan_.route(index);
    for (int position = route.size(); position > route.locked(); --position) {
      if (!problem_.is_stop(route[position]) || problem_.stop(route[position]).bound_type != kNone) continue;
      remover_.clear();
      remover_.remove(route[position]);
      return true;
    }
    return false;
  }

  bool drop_broken_gaps() {
    held_ = plan_.solution();
    const std::vector<Node> broken = hold_starts(problem_, held_.tours);
    bool dropped = false;
    for (const Node stop : broken) dropped |= drop(stop);
    for (size_t at = 0; at < broken.size() && !dropped; ++at) dropped = drop_last(plan_.route_of(broken[at]));
    if (!dropped && !broken.empty()) throw LockError(type_of(broken[0]));
    return dropped;
  }

  // Takes the held starts in. Waiting for them may give a driver too many hours.
  bool drop_for_drivers() {
    plan_.load({held_, idle_vehicles(problem_, held_)});
    int overworked = kNone;
    for (const int index : plan_.used_routes()) {
      const Shift shift = plan_.route(index).shift();
      if (shift.length <= plan_.ledger().room(shift.type, shift)) continue;
      if (drop_last(index)) return true;
      overworked = shift.type;
    }
    if (overworked != kNone) throw LockError(overworked);
    return false;
  }

  int type_of(Node stop) const { return plan_.route(plan_.route_of(stop)).type(); }

  const Problem& problem_;
  const Neighbours no_neighbours_;
  WorkingPlan plan_;
  Remover remover_;
  Solution held_;
};

}  // namespace

Solution repair_relations(const Problem& problem, Solution solution) {
  for (Tour& tour : solution.tours) tour.starts.clear();
  return RelationRepair(problem, solution).run();
}

}  // namespace shiftroute
