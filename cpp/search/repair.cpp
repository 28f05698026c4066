#include "search/repair.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "route/route.hpp"

namespace shiftroute {
namespace {

constexpr int kMaxOrdersTried = 5040;

class Repair {
 public:
  Repair(const Problem& problem, const Deadline& deadline)
      : problem_(problem), deadline_(deadline), route_(problem, 0), taken_(problem.stop_count()) {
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
    Solution solution;
    for (Tour& tour : tours) {
      if (left_[tour.type] == 0) continue;
      drop_foreign_visits(tour);
      if (!holds(tour)) keep_what_fits(tour);
      if (route_.stop_count() == 0 && route_.locked() == 0) continue;
      --left_[tour.type];
      take(tour.visits, true);
      tour.cost = route_.cost();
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
    return route_.feasible();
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
      if (visit >= 0 && (taken_[visit] || (problem_.stop(visit).bound_type != tour.type && !problem_.may_serve(tour.type, visit)))) {
        continue;
      }
      tour.visits.push_back(visit);
      take({&visit, 1}, true);
    }
    take(std::span(tour.visits).subspan(locked.size()), false);
  }

  // Moves the deliveries that are on board to just after the locked visits, in an order that holds.
  void order_on_board(Tour& tour) {
    const ptrdiff_t locked = std::ssize(problem_.vehicle(tour.type).locked);
    const auto rest = std::stable_partition(tour.visits.begin() + locked, tour.visits.end(), [&](int v) { return is_on_board(v); });
    Tour core{.type = tour.type, .visits = {tour.visits.begin(), rest}};
    const auto sooner = [&](Node a, Node b) {
      const Timing* timings = problem_.vehicle(tour.type).timings;
      return std::pair(timings[a].closes, a) < std::pair(timings[b].closes, b);
    };
    std::sort(core.visits.begin() + locked, core.visits.end(), sooner);
    for (int tried = 0; !holds(core); ++tried) {
      if (tried == kMaxOrdersTried || !std::next_permutation(core.visits.begin() + locked, core.visits.end(), sooner)) {
        throw LockError(tour.type);
      }
    }
    std::ranges::copy(core.visits, tour.visits.begin());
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
    const auto keep_essentials = [&] {
      for (size_t i = 0; i < kept.size(); ++i) kept[i] = i < locked || is_on_board(tour.visits[i]);
      return kept_hold();
    };
    if (!keep_essentials()) {
      order_on_board(tour);
      keep_essentials();
    }
    std::vector<size_t> order(tour.visits.size() - locked);
    std::iota(order.begin(), order.end(), locked);
    std::erase_if(order, [&](size_t i) { return tour.visits[i] < 0; });
    std::ranges::stable_sort(order, std::greater{}, [&](size_t i) { return problem_.stop(tour.visits[i]).weight; });
    for (const size_t i : order) {
      if (kept[i] || deadline_.passed()) continue;
      const std::vector<bool> before = kept;
      kept[i] = true;
      if (const int partner = problem_.stop(tour.visits[i]).partner; partner != kNone) {
        const size_t place = std::ranges::find(tour.visits, partner) - tour.visits.begin();
        kept[place < kept.size() ? place : i] = true;
      }
      if (kept_hold()) continue;
      size_t trip = i;  // it may need the reload that starts its trip
      while (trip > locked && tour.visits[trip] >= 0) --trip;
      const bool adds_reload = tour.visits[trip] < 0 && !kept[trip];
      if (adds_reload) kept[trip] = true;
      if (!adds_reload || !kept_hold()) kept = before;
    }
    kept_hold();
    tour = std::move(trial);
  }

  const Problem& problem_;
  const Deadline& deadline_;
  Route route_;
  std::vector<bool> taken_;
  std::vector<int> left_;
  std::map<int, std::vector<Node>> on_board_;  // by type
};

}  // namespace

Solution repair(const Problem& problem, std::vector<Tour> tours, const Deadline& deadline) {
  Solution solution = problem.type_count() > 0 ? Repair(problem, deadline).run(std::move(tours)) : Solution();
  solution.list_unserved(problem);
  return solution;
}

}  // namespace shiftroute
