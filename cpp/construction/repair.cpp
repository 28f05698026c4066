#include "construction/repair.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "construction/related_repair.hpp"
#include "model/random.hpp"
#include "route/route.hpp"

namespace shiftroute {
namespace {

constexpr int kWaysTried = 20'000;

// A trial takes time in the length of the route. So once a long route has refused many visits, the rest are
// refused in ever larger batches, and left for the construction to place.
size_t least_batch(size_t visits, size_t refusals) {
  constexpr size_t kRefusedVisitSteps = 4'000'000, kFewestRefusals = 16;
  return size_t{1} << (refusals / std::max(kFewestRefusals, kRefusedVisitSteps / visits));
}

class Repair {
 public:
  Repair(const Problem& problem, const Deadline& deadline)
      : problem_(problem),
        deadline_(deadline),
        route_(problem, 0),
        ledger_(problem),
        taken_(problem.stop_count()) {
    for (const Vehicle& vehicle : problem.vehicles()) {
      left_.push_back(vehicle.count);
      take(vehicle.locked, true);
    }
    for (Node stop = 0; stop < problem.stop_count(); ++stop) {
      if (const int type = problem.stop(stop).bound_type; type != kNone) on_board_[type].push_back(stop);
    }
  }

  Solution run(std::vector<Tour> tours) {
    for (int type = 0; type < problem_.type_count(); ++type) {
      if (!problem_.vehicle(type).locked.empty()) tours.push_back({.type = type, .visits = {}});
    }
    // A driver's hours go first to the locked visits of all their days.
    std::vector<Shift> reserved(problem_.type_count());
    for (int type = 0; type < problem_.type_count(); ++type) {
      const Vehicle& vehicle = problem_.vehicle(type);
      if (vehicle.locked.empty() || vehicle.driver == kNone) continue;
      Tour least{.type = type, .visits = {}};
      drop_foreign_visits(least);
      if (!holds(least)) keep_what_fits(least);
      ledger_.enter(reserved[type] = route_.shift(), 1);
    }
    Solution solution;
    for (Tour& tour : tours) {
      if (left_[tour.type] == 0) continue;
      ledger_.enter(std::exchange(reserved[tour.type], {}), -1);
      drop_foreign_visits(tour);
      if (!holds(tour)) keep_what_fits(tour);
      if (route_.stop_count() == 0 && route_.locked() == 0) continue;
      --left_[tour.type];
      take(tour.visits, true);
      tour.cost = route_.cost();
      tour.duration = route_.shift().length;
      ledger_.enter(tour.shift(), 1);
      solution.tours.push_back(std::move(tour));
    }
    return solution;
  }

 private:
  void take(std::span<const int> visits, bool taken) {
    for (const int visit : visits) {
      if (visit >= 0) taken_[visit] = taken;
    }
  }

  bool holds(const Tour& tour) {
    route_.assign(tour);
    return route_.feasible() && route_.shift().length <= ledger_.room(tour.type, {});
  }

  bool is_on_board(int visit) const { return visit >= 0 && problem_.stop(visit).bound_type != kNone; }

  // Leaves the locked visits, then each stop once that is free to go on this vehicle.
  void drop_foreign_visits(Tour& tour) {
    const std::vector<int>& locked = problem_.vehicle(tour.type).locked;
    std::vector<int> given(std::ranges::mismatch(tour.visits, locked).in1, tour.visits.end());
    if (const auto entry = on_board_.find(tour.type); entry != on_board_.end()) {
      given.insert(given.end(), entry->second.begin(), entry->second.end());
    }
    tour.visits = locked;
    for (const int visit : given) {
      if (visit >= 0 && (taken_[visit] || (problem_.stop(visit).bound_type != tour.type &&
                                           !problem_.may_serve(tour.type, visit)))) {
        continue;
      }
      tour.visits.push_back(visit);
      take({&visit, 1}, true);
    }
    take(std::span(tour.visits).subspan(locked.size()), false);
  }

  // Finds a way from the locked visits to the end that delivers what is on board, and makes that the head of
  // the tour. Returns its length. Where a road is missing, the way may lead by a reload or another stop.
  size_t find_way_home(Tour& tour) {
    const Vehicle& vehicle = problem_.vehicle(tour.type);
    const std::vector<int> rest(tour.visits.begin() + std::ssize(vehicle.locked), tour.visits.end());
    std::vector<int> on_board;
    std::ranges::copy_if(rest, std::back_inserter(on_board), [&](int visit) { return is_on_board(visit); });
    std::ranges::stable_sort(on_board, {}, [&](Node stop) { return vehicle.timings[stop].closes; });
    Random random(0);
    for (int tried = 0; tried < kWaysTried; ++tried) {
      std::vector<int> way = on_board;
      if (tried % 2 == 1) random.shuffle(way);
      for (int detours = tried == 0 ? 0 : random.below(5); detours > 0; --detours)
        add_detour(vehicle, way, random);
      tour.visits = vehicle.locked;
      tour.visits.insert(tour.visits.end(), way.begin(), way.end());
      if (!holds(tour)) continue;
      std::ranges::copy_if(rest, std::back_inserter(tour.visits), [&](int visit) {
        return visit < 0 || std::ranges::find(way, visit) == way.end();
      });
      return vehicle.locked.size() + way.size();
    }
    throw LockError(tour.type);
  }

  void add_detour(const Vehicle& vehicle, std::vector<int>& way, Random& random) const {
    const bool reloads = !vehicle.reloads.empty() && random.chance(0.5);
    const int visit =
        reloads ? reload_code(random.below(count_of(vehicle.reloads))) : random.below(problem_.stop_count());
    if (!reloads && (taken_[visit] || std::ranges::find(way, visit) != way.end())) return;
    way.insert(way.begin() + random.between(0, count_of(way)), visit);
  }

  // Positions of what a visit may need: the next stop of its request, in a ring, and the reload that starts
  // its trip. Its own where there is none.
  struct Ties {
    size_t partner, reload;
  };

  std::vector<Ties> ties_of(std::span<const int> visits, size_t locked) const {
    std::vector<Ties> ties;
    std::map<Node, size_t> requests;
    for (size_t i = 0, reload = visits.size(); i < visits.size(); ++i) {
      if (visits[i] < 0 && i >= locked) reload = i;
      ties.push_back({i, std::min(i, reload)});
      if (visits[i] < 0) continue;
      const bool is_related = problem_.is_related(visits[i]);
      if (!is_related && !problem_.stop(visits[i]).in_request()) continue;
      const auto [entry, is_first] = requests.try_emplace(
          is_related ? problem_.relations().cluster_of(visits[i])[0] : problem_.leader(visits[i]), i);
      if (!is_first) std::swap(ties[i].partner, ties[entry->second].partner);
    }
    return ties;
  }

  // Starts from what must stay, and takes the other visits back at their old places, the weightiest first.
  void keep_what_fits(Tour& tour) {
    const size_t locked = problem_.vehicle(tour.type).locked.size();
    std::vector<bool> kept(tour.visits.size());
    Tour trial{.type = tour.type, .visits = {}};
    const auto kept_hold = [&] {
      trial.visits.clear();
      for (size_t i = 0; i < kept.size(); ++i) {
        if (kept[i]) trial.visits.push_back(tour.visits[i]);
      }
      return holds(trial);
    };
    for (size_t i = 0; i < kept.size(); ++i) kept[i] = i < locked || is_on_board(tour.visits[i]);
    if (!kept_hold()) {
      kept.assign(find_way_home(tour), true);
      kept.resize(tour.visits.size());
    }
    std::vector<size_t> order(tour.visits.size() - locked);
    std::iota(order.begin(), order.end(), locked);
    std::erase_if(order, [&](size_t i) { return tour.visits[i] < 0; });
    std::ranges::stable_sort(order, std::greater{},
                             [&](size_t i) { return problem_.stop(tour.visits[i]).weight; });
    std::erase_if(order, [&](size_t i) { return kept[i]; });
    const std::vector<Ties> ties = ties_of(tour.visits, locked);
    const auto take_back = [&](std::span<const size_t> batch) {
      const std::vector<bool> before = kept;
      for (const size_t i : batch) {
        for (size_t tied = i; !kept[tied]; tied = ties[tied].partner) kept[tied] = true;
      }
      if (kept_hold()) return true;
      const bool adds_reload = std::ranges::any_of(batch, [&](size_t i) { return !kept[ties[i].reload]; });
      for (const size_t i : batch) kept[ties[i].reload] = true;
      if (adds_reload && kept_hold()) return true;
      kept = before;
      return false;
    };
    for (size_t done = 0, batch = 1, refusals = 0; done < order.size() && !deadline_.passed();) {
      batch = std::min(batch, order.size() - done);
      const size_t least = least_batch(kept.size(), refusals);
      if (take_back(std::span(order).subspan(done, batch))) {
        done += std::exchange(batch, 2 * batch);
      } else if (batch > least) {
        batch = std::max(least, batch / 2);
      } else {
        done += std::exchange(batch, least);
        ++refusals;
      }
    }
    kept_hold();
    tour = std::move(trial);
  }

  const Problem& problem_;
  const Deadline& deadline_;
  Route route_;
  Ledger ledger_;
  std::vector<bool> taken_;
  std::vector<int> left_;
  std::map<int, std::vector<Node>> on_board_;  // by type
};

}  // namespace

Solution repair(const Problem& problem, std::vector<Tour> tours, const Deadline& deadline) {
  const bool has_tours = !tours.empty();
  Solution solution = problem.type_count() > 0 ? Repair(problem, deadline).run(std::move(tours)) : Solution();
  solution.list_unserved(problem);
  if (!problem.has(kRelated) || solution.tours.empty()) return solution;
  try {
    return repair_relations(problem, std::move(solution));
  } catch (const LockError&) {
    if (!has_tours) throw;
    return repair(problem, {}, deadline);  // the given routes left no room for the partner of a locked stop
  }
}

}  // namespace shiftroute
