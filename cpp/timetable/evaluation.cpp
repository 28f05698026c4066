#include "timetable/evaluation.hpp"

#include <algorithm>
#include "timetable/time_gaps.hpp"

namespace shiftroute {
namespace {

class RouteEvaluator {
 public:
  RouteEvaluator(const Problem& problem, int type, std::span<const Node> visits)
      : problem_(problem), type_(type), vehicle_(problem.vehicle(type)), visits_(visits) {}

  Evaluation run(Overload overload, std::span<const double> departures) {
    if (!may_visit_all() || !requests_are_whole() || !weigh(overload) || !ends_empty_enough()) return {};
    if (problem_.has(kRelated) && !keeps_relations(problem_, visits_)) return {};
    Cost cost = vehicle_.rates.fixed;
    for (size_t index = 0; index < kMeters; ++index) {
      const Meter& meter = vehicle_.meters[index];
      int64_t total = 0;
      for (int leg = 0; leg < legs() && vehicle_.metered[index] != nullptr; ++leg)
        total += (*vehicle_.metered[index])(node_at(leg), node_at(leg + 1));
      if (total > meter.limit) return {};
      cost += meter.rate * static_cast<Cost>(total);
    }
    for (const Node node : visits_) cost += problem_.is_stop(node) ? problem_.surcharge(vehicle_, node) : 0;
    cost += vehicle_.rates.task * describe();
    const std::optional<Schedule> schedule = has_roads_ ? best_schedule(route_, departures) : std::nullopt;
    return schedule ? Evaluation{cost + schedule->cost, schedule->duration} : Evaluation{};
  }

  Itinerary itinerary() {
    weigh(Overload::kIgnored);
    describe();
    return route_;
  }

 private:
  // Fills `route_`, and returns the time spent at stops.
  double describe() {
    describe_shift();
    const double task_time = describe_calls();
    describe_pauses();
    if (vehicle_.traffic != kNone) describe_traffic();
    return task_time;
  }

  int legs() const { return count_of(visits_) + 1; }
  Node node_at(int position) const {
    return position == 0 ? vehicle_.start_node
                         : (position == legs() ? vehicle_.end_node : visits_[position - 1]);
  }
  bool is_stop_at(int position) const { return problem_.is_stop(node_at(position)); }

  bool may_visit_all() const {
    return std::ranges::all_of(visits_, [&](Node node) {
      return problem_.is_stop(node) ? problem_.may_serve(type_, node)
                                    : std::ranges::count(vehicle_.reload_nodes, node) > 0;
    });
  }

  // Each stop of a request but its first must be awaited, and none is at the end.
  bool requests_are_whole() const {
    static thread_local std::vector<Node> awaited;
    awaited.clear();
    for (const Node node : visits_) {
      if (!problem_.is_stop(node)) continue;
      if (problem_.leader(node) != node && std::erase(awaited, node) == 0) return false;
      if (problem_.stop(node).next != kNone) awaited.push_back(problem_.stop(node).next);
    }
    return awaited.empty();
  }

  // Fills `on_board_`. A trip loads its own deliveries, and only shipments stay on board over a reload.
  bool weigh(Overload overload) {
    const ProblemData& data = problem_.data();
    const auto amount = [&](const std::vector<Load>& loads, int position, int d) {
      return loads.empty() ? 0 : loads[static_cast<size_t>(node_at(position)) * data.dimensions + d];
    };
    on_board_.clear();
    for (int d = 0; d < data.dimensions; ++d) {
      int64_t shipped = 0, load = 0;
      for (int leg = 0; leg < legs(); ++leg) {
        if (is_stop_at(leg)) {
          shipped += amount(data.carried, leg, d);
          load += amount(data.carried, leg, d) + amount(data.pickup, leg, d) - amount(data.delivery, leg, d);
        } else {
          load = shipped;
          for (int later = leg + 1; is_stop_at(later); ++later) load += amount(data.delivery, later, d);
        }
        if (overload == Overload::kRefused && load > vehicle_.capacity[d]) return false;
        on_board_.push_back(load);
      }
    }
    const auto is_stop = [&](Node node) { return problem_.is_stop(node); };
    return overload == Overload::kIgnored || std::ranges::count_if(visits_, is_stop) <= vehicle_.max_stops;
  }

  bool ends_empty_enough() const {
    for (int position = legs() - 1; vehicle_.end_empty && is_stop_at(position); --position) {
      if (problem_.stop(node_at(position)).collects) return false;
    }
    return true;
  }

  void describe_shift() {
    route_.clear();
    Itinerary::Shift& shift = route_.shift;
    shift.hours = {1.0 * vehicle_.hours.opens, 1.0 * vehicle_.hours.closes};
    shift.latest_start = vehicle_.fixed_start ? vehicle_.hours.opens : vehicle_.latest_start;
    shift.loading = vehicle_.loading;
    shift.max_work = vehicle_.max_work < kMaxTicks ? vehicle_.max_work : kNever;
    shift.shift_limit = vehicle_.shift_limit;
    shift.max_driving = vehicle_.max_driving;
    shift.pay = {.per_duration = vehicle_.rates.duration,
                 .min_paid = 1.0 * vehicle_.min_paid,
                 .per_overtime = vehicle_.rates.overtime,
                 .overtime_after = 1.0 * vehicle_.overtime_after,
                 .per_driving = vehicle_.rates.driving};
  }

  double describe_calls() {
    double task_time = 0;
    for (int leg = 0, trip = 0; leg < legs(); ++leg) {
      const Node from = node_at(leg), node = node_at(leg + 1);
      Call& call = route_.calls.emplace_back();
      call.leg = (*vehicle_.time)(from, node);
      has_roads_ &= call.leg < kNoRoad;
      call.work = vehicle_.timings[node].service;
      call.windows = route_.add_windows(problem_.windows_of(node));
      if (!problem_.is_stop(node)) {
        trip = leg + 1;
        continue;
      }
      const Stop& stop = problem_.stop(node);
      if (problem_.location(from) != problem_.location(node)) call.work += problem_.setup(vehicle_, node);
      if (stop.release > 0)
        route_.calls[trip].ready = std::max<double>(route_.calls[trip].ready, stop.release);
      if (stop.due < kMaxTicks) call.due = stop.due;
      call.per_lateness = stop.per_lateness;
      if (const Timing& held = vehicle_.timings[node]; (held.rules & kTimeGap) != 0)
        call.starts = {1.0 * held.opens, 1.0 * held.closes};
      call.finish_in_window = stop.finish_in_window;
      call.max_ride = stop.max_ride;
      if (stop.max_ride < kMaxTicks && stop.ride_from != kNone) {
        const auto pickup = std::ranges::find(visits_.first(leg), stop.ride_from) - visits_.begin();
        if (pickup < leg) call.ride_from = static_cast<int>(pickup);
      }
      task_time += call.work;
    }
    return task_time;
  }

  void describe_pauses() {
    for (const Rest& rest : vehicle_.rests)
      route_.rests.push_back(
          {1.0 * rest.after, 1.0 * rest.duration, rest.counts_driving, 1.0 * rest.elapsed});
    for (const Break& pause : vehicle_.breaks) {
      const int first = count_of(route_.barred_legs);
      for (int leg = 0; leg < legs(); ++leg) {
        bool too_heavy = false;
        for (size_t d = 0; d < pause.max_load.size(); ++d)
          too_heavy |= pause.max_load[d] < kMaxLoad && on_board_[d * legs() + leg] > pause.max_load[d];
        if (too_heavy) route_.barred_legs.push_back(leg);
      }
      route_.breaks.push_back({1.0 * pause.duration,
                               route_.add_windows(pause.windows),
                               {first, count_of(route_.barred_legs)},
                               pause.interrupts,
                               pause.excused_from == kNone ? kNever : pause.excused_from});
    }
  }

  void describe_traffic() {
    route_.periods = vehicle_.periods;
    const std::span<const Travel* const> travel(vehicle_.period_travel, vehicle_.periods.size());
    const bool has_tables = std::ranges::count(travel, travel[0]) < std::ssize(travel);
    for (int leg = 0; leg < legs(); ++leg) {
      Call& call = route_.calls[leg];
      call.leg = (*travel[0])(node_at(leg), node_at(leg + 1));
      call.period_legs.first = count_of(route_.period_legs);
      for (size_t period = 0; period < travel.size() && has_tables; ++period)
        route_.period_legs.push_back((*travel[period])(node_at(leg), node_at(leg + 1)) *
                                     vehicle_.periods[period].factor);
      call.period_legs.last = count_of(route_.period_legs);
    }
  }

  static inline thread_local Itinerary route_;
  static inline thread_local std::vector<int64_t> on_board_;  // [dimension][leg]
  const Problem& problem_;
  int type_;
  const Vehicle& vehicle_;
  std::span<const Node> visits_;
  bool has_roads_ = true;
};

// Where each stop is served, and when if it is held.
struct Visit {
  int tour = kNone;
  int position = 0;
  Tick start = kNone;
};

std::vector<Visit> visits_by_stop(const Problem& problem, std::span<const Tour> tours) {
  std::vector<Visit> visits(problem.stop_count());
  for (int index = 0; index < count_of(tours); ++index) {
    const Tour& tour = tours[index];
    for (int position = 0; position < count_of(tour.visits); ++position) {
      if (tour.visits[position] >= 0)
        visits[tour.visits[position]] = {index, position,
                                         tour.starts.empty() ? kNone : tour.starts[position]};
    }
  }
  return visits;
}

bool holds_across_routes(const Relation& relation, std::span<const Visit> visits) {
  const auto served =
      std::ranges::count_if(relation.stops, [&](Node stop) { return visits[stop].tour != kNone; });
  if (relation.kind == Relation::kOneOf) return served <= 1;
  if (served == 0 || !relation.is_all_or_none()) return true;
  const auto breaks_gap = [&](Node first, Node second) {
    const Tick gap = visits[second].start - visits[first].start;
    return std::min(visits[first].start, visits[second].start) == kNone || gap < relation.min ||
           gap > relation.max;
  };
  return served == std::ssize(relation.stops) &&
         (relation.kind != Relation::kTimeGap ||
          std::ranges::adjacent_find(relation.stops, breaks_gap) == relation.stops.end());
}

}  // namespace

bool keeps_relations(const Problem& problem, std::span<const Node> visits) {
  // Where each stop was last seen, on any route. An entry counts only if this route bears it out.
  thread_local std::vector<int> last_seen;
  last_seen.resize(std::max<size_t>(last_seen.size(), problem.node_count()));
  int* const seen_at = last_seen.data();
  for (int position = 0; position < count_of(visits); ++position) seen_at[visits[position]] = position;
  const auto is_here = [&](Node stop) {
    return seen_at[stop] < count_of(visits) && visits[seen_at[stop]] == stop;
  };
  const auto holds = [&](const Relation& relation, Node first) {
    const auto here = std::ranges::count_if(relation.stops, is_here);
    if (relation.kind == Relation::kDifferentVehicles) return here <= 1;
    // The partners of a locked stop are bound to its vehicle, and may be off it for a moment.
    if (here < std::ssize(relation.stops) && !problem.is_being_placed(first) &&
        problem.stop(first).bound_type == kNone)
      return false;
    for (int at = 0, last = kNone, last_at = 0; at < count_of(relation.stops) && relation.is_ordered();
         ++at) {
      if (!is_here(relation.stops[at])) continue;
      const int position = seen_at[relation.stops[at]];
      if (position < last || (relation.kind == Relation::kDirectlyInOrder && last != kNone &&
                              at == last_at + 1 && position != last + 1))
        return false;
      last = position;
      last_at = at;
    }
    return true;
  };
  for (const Node node : visits) {
    if (!problem.is_stop(node) || (problem.relations().rules_of(node) & (kSameRoute | kApart)) == 0) continue;
    for (const int index : problem.relations().of(node)) {
      const Relation& relation = problem.data().relations[index];
      const bool binds_route = relation.shares_route() || relation.kind == Relation::kDifferentVehicles;
      if (binds_route && *std::ranges::find_if(relation.stops, is_here) == node && !holds(relation, node))
        return false;
    }
  }
  return true;
}

std::vector<Node> hold_starts(const Problem& problem, std::span<Tour> tours) {
  if (!problem.has(kTimeGap)) return {};
  const std::vector<Visit> visits = visits_by_stop(problem, tours);
  std::vector<TimeGap> gaps;
  std::vector<Itinerary> routes(tours.size());
  for (const Relation& relation : problem.data().relations) {
    for (size_t at = 1; at < relation.stops.size() && relation.kind == Relation::kTimeGap; ++at) {
      const Visit &first = visits[relation.stops[at - 1]], &second = visits[relation.stops[at]];
      if (first.tour == kNone || second.tour == kNone) continue;
      gaps.push_back({{first.tour, first.position},
                      {second.tour, second.position},
                      1.0 * relation.min,
                      1.0 * relation.max});
      for (const int index : {first.tour, second.tour}) {
        if (routes[index].calls.empty())
          routes[index] = RouteEvaluator(problem, tours[index].type, tours[index].nodes(problem)).itinerary();
      }
    }
  }
  std::vector<Node> broken;
  for (const int index : fix_starts(routes, gaps, true)) {
    for (const TimeGap::End& end : {gaps[index].first, gaps[index].second})
      broken.push_back(tours[end.route].visits[end.call]);
  }
  for (size_t index = 0; index < tours.size(); ++index) {
    tours[index].starts.clear();
    for (size_t position = 0; position + 1 < routes[index].calls.size(); ++position) {
      const auto [opens, closes] = routes[index].calls[position].starts;
      tours[index].starts.push_back(opens == closes ? static_cast<Tick>(opens) : kNone);
    }
  }
  return broken;
}

Evaluation evaluate(const Problem& problem, int type, std::span<const Node> visits, Overload overload,
                    std::span<const double> departures) {
  return visits.empty() ? Evaluation{0, 0} : RouteEvaluator(problem, type, visits).run(overload, departures);
}

Score evaluate(const Problem& problem, const Solution& solution) {
  std::vector<int> listed(problem.stop_count()), used(problem.type_count());
  Solution priced = solution;
  const std::vector<Visit> visits = visits_by_stop(problem, solution.tours);
  bool holds = std::ranges::all_of(problem.data().relations, [&](const Relation& relation) {
    return holds_across_routes(relation, visits);
  });
  const std::unique_ptr<Problem> held = problem.fork();
  for (Node stop = 0; stop < problem.stop_count(); ++stop) {
    if (const Tick start = visits[stop].start; start != kNone) held->hold(stop, {start, start});
    holds &= visits[stop].start == kNone || held->timing(0, stop).opens == visits[stop].start;
  }
  for (Tour& tour : priced.tours) {
    const Vehicle& vehicle = problem.vehicle(tour.type);
    holds &= ++used[tour.type] <= vehicle.count;
    holds &= std::ranges::mismatch(vehicle.locked, tour.visits).in1 == vehicle.locked.end();
    for (const int visit : tour.visits) {
      if (visit >= 0) ++listed[visit];
    }
    const Evaluation evaluation = evaluate(*held, tour.type, tour.nodes(problem));
    tour.cost = evaluation.cost;
    tour.duration = evaluation.ticks();
  }
  for (const Node stop : solution.unserved)
    holds &= ++listed[stop] == 1 && problem.stop(stop).bound_type == kNone;
  for (int type = 0; type < problem.type_count(); ++type)
    holds &= used[type] > 0 || problem.vehicle(type).locked.empty();
  holds &= priced.ledger(problem).holds();
  Score score = priced.score(problem);
  if (!holds || std::ranges::count(listed, 1) < problem.stop_count()) score.cost = kInfeasible;
  return score;
}

}  // namespace shiftroute
