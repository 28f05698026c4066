#include "construction/construction.hpp"

#include <algorithm>
#include <tuple>

#include "construction/route_log.hpp"
#include "model/tuning.hpp"
#include "moves/group_inserter.hpp"
#include "moves/removal.hpp"

namespace shiftroute {
namespace {

constexpr size_t kMoveRoutes = 4;  // a candidate's moves go to this many routes, its nearest neighbours'
constexpr size_t kAllRoutesLimit = 200;  // with more routes, only the neighbours' are scanned
constexpr size_t kHurriedRoutes = 6;
constexpr int kPushOutTrials = 30;
constexpr int kPushOutPatience = 30;  // after this many failures in a row the fleet is taken to be full

class Construction {
 public:
  Construction(WorkingPlan& plan, const Neighbours& neighbours, const ConstructionOptions& options,
               const Deadline& deadline)
      : plan_(plan),
        problem_(plan.problem()),
        neighbours_(neighbours),
        options_(options),
        deadline_(deadline),
        inserter_(plan),
        exchanger_(plan, neighbours, inserter_, deadline),
        remover_(plan, neighbours),
        candidates_(plan, options.every > 0 ? options.candidates : 0, options.criterion),
        near_(plan),
        others_(plan),
        routes_(plan) {}

  ConstructionLog run() {
    const std::vector<Node> stops = hardest_first();
    const double began = seconds_now();
    for (size_t tried = 0; tried < stops.size(); ++tried) {
      const double now = seconds_now();
      if (deadline_.passed(now)) {
        log_.finished = false;
        break;
      }
      const double spent = (now - began) / (deadline_.at - began);
      hurries_ |= spent > std::max(kTuning.hurry_from, static_cast<double>(tried) / count_of(stops));
      const Node stop = stops[tried];
      if (problem_.is_related(stop) ? !insert_group(stop) : !insert(stop) && !push_out_for(stop)) continue;
      commit();
      ++insertions_;
      if (options_.every > 0 && insertions_ % options_.every == 0 && !hurries_) improve();
    }
    if (options_.every > 0 && (insertions_ == 0 || insertions_ % options_.every != 0 || hurries_)) improve();
    if (!log_.moves.empty()) log_.routes = routes_.tours();
    return std::move(log_);
  }

 private:
  // Weighty stops, then those with the fewest ways to be served: that few vehicles can take, far out, or with
  // a narrow window.
  std::vector<Node> hardest_first() const {
    std::vector<Node> stops;
    for (const Node stop : plan_.stops()) {
      if (plan_.route_of(stop) == WorkingPlan::kUnserved && problem_.leader(stop) == stop)
        stops.push_back(stop);
    }
    const std::vector<const Vehicle*> vehicles = problem_.sampled_vehicles();
    std::vector<std::array<double, 2>> traits(problem_.stop_count());
    std::array<double, 2> most{1, 1};
    std::vector<bool> is_scarce(problem_.stop_count());
    for (const Node stop : stops) {
      is_scarce[stop] = suits_few(stop);
      Tick away = kNoRoad;
      for (const Vehicle* vehicle : vehicles) {
        const Travel& time = *vehicle->time;
        away = std::min(away, time(vehicle->start_node, stop) + time(stop, vehicle->end_node));
      }
      const Vehicle& any = problem_.vehicle(0);
      const Tick width = std::min(any.timings[stop].closes, any.hours.closes) - any.timings[stop].opens;
      traits[stop] = {away < kNoRoad ? away : 0.0, static_cast<double>(width)};
      for (size_t i = 0; i < most.size(); ++i) most[i] = std::max(most[i], traits[stop][i]);
    }
    std::vector<double> noise(problem_.stop_count());
    if (options_.seed) {
      Random random(*options_.seed);
      for (const Node stop : stops) noise[stop] = kTuning.hardness_noise * random.unit();
    }
    std::ranges::sort(stops, {}, [&](Node stop) {
      const auto [away, width] = traits[stop];
      const double hardness = away / most[0] - kTuning.window_hardness * width / most[1] + noise[stop];
      return std::tuple(problem_.stop(stop).bound_type == kNone, -problem_.stop(stop).weight,
                        !is_scarce[stop], -hardness, stop);
    });
    return stops;
  }

  bool suits_few(Node stop) const {
    constexpr int kSampled = 64, kFew = 10;  // one vehicle in so many
    int64_t all = 0, suited = 0;
    for (int type = 0; type < problem_.type_count(); type += 1 + problem_.type_count() / kSampled) {
      all += problem_.vehicle(type).count;
      suited += plan_.blank(type).has_room(type, stop) ? problem_.vehicle(type).count : 0;
    }
    return kFew * suited <= all;
  }

  std::span<const int> routes_near(Node stop, size_t most, RouteList& list) const {
    list.clear();
    for (const Node other : neighbours_.of(stop)) {
      if (list.routes().size() < most) list.add(plan_.route_of(other));
    }
    return list.routes();
  }

  std::span<const int> routes_for(Node stop) {
    return plan_.used_routes().size() <= kAllRoutesLimit ? plan_.used_routes()
                                                         : routes_near(stop, kAllRoutesLimit, others_);
  }

  bool insert(Node stop) {
    InsertionStyle style{
        .pricing = {.duration_weight = static_cast<float>(kTuning.construction_duration_weight)}};
    Placement placement;
    if (hurries_)
      placement = inserter_.cheapest(stop, routes_near(stop, kHurriedRoutes, others_), style, random_);
    if (placement.route == kNone) placement = inserter_.cheapest(stop, routes_for(stop), style, random_);
    if (placement.route != kNone && problem_.stop(stop).weight > 0) {
      const Placement fresh = inserter_.cheapest(stop, {}, style, random_);
      const Vehicle& vehicle = problem_.vehicle(fresh.type);
      const Cost service = (vehicle.rates.duration + vehicle.rates.task) * vehicle.timings[stop].service;
      if ((fresh.price - service) * kTuning.opening_share < placement.price - service) placement = fresh;
    }
    if (options_.by_full_loads && placement.found() && placement.route == kNone &&
        problem_.stop(stop).weight > 0)
      placement = cheapest_for_full_load(stop, style.pricing);
    if (!placement.found() && problem_.stop(stop).weight > 0 && failures_ < kPushOutPatience) {
      style.pricing.thorough = true;
      placement = inserter_.cheapest(stop, plan_.used_routes(), style, random_);
    }
    const bool pays = problem_.stop(stop).weight > 0 || placement.price < problem_.joint_prize(stop);
    if (!placement.found() || !pays) return false;
    plan_.place(placement);
    if (!plan_.feasible()) plan_.undo();
    return plan_.route_of(stop) != WorkingPlan::kUnserved;
  }

  Placement cheapest_for_full_load(Node stop, const Pricing& pricing) {
    const auto price_per_stop = [&](int type) {
      const Vehicle& vehicle = problem_.vehicle(type);
      double room = std::min(vehicle.max_stops, problem_.stop_count());  // for usual stops
      for (int d = 0; d < problem_.dimensions(); ++d) {
        if (vehicle.capacity[d] > 0) room = std::min(room, vehicle.capacity[d] * problem_.load_weights()[d]);
      }
      return inserter_.cheapest_in(stop, plan_.blank(type), kNone, pricing).price / std::max(1.0, room);
    };
    const int type = std::ranges::min(plan_.idle_types(), {}, price_per_stop);
    return inserter_.cheapest_in(stop, plan_.blank(type), kNone, pricing);
  }

  bool insert_group(Node stop) {
    constexpr int kTries = 6;
    if (!groups_) groups_.emplace(plan_, neighbours_);
    InsertionStyle style{
        .pricing = {.duration_weight = static_cast<float>(kTuning.construction_duration_weight)}};
    for (const bool thorough : {false, true}) {
      style.pricing.thorough = thorough;
      if (groups_->insert(stop, style, thorough ? 1 : kTries, false, random_) ==
          GroupInserter::Result::kPlaced)
        return true;
      plan_.undo();
      if (problem_.stop(stop).weight == 0 || failures_ >= kPushOutPatience) break;
    }
    return false;
  }

  // Takes the place of a nearby stop, which must then find another unless it weighs less.
  bool push_out_for(Node stop) {
    if (problem_.stop(stop).weight == 0 || failures_ >= kPushOutPatience || !inserter_.fits_alone(stop))
      return false;
    int trials = 0;
    const Score before = plan_.score();
    for (const Node other : neighbours_.of(stop)) {
      const int index = plan_.route_of(other);
      if (index < 0 || plan_.route(index).position_of(other) <= plan_.route(index).locked()) continue;
      if (problem_.stop(other).bound_type != kNone || problem_.is_related(other)) continue;
      if (++trials > kPushOutTrials || deadline_.passed()) break;
      remover_.clear();
      remover_.remove(other);
      const Placement placement =
          plan_.feasible() ? inserter_.cheapest_in(stop, plan_.route(index), index, {}) : Placement{};
      if (placement.found()) {
        plan_.place(placement);
        const Node pushed = problem_.leader(other);
        const Placement elsewhere =
            plan_.feasible() ? inserter_.cheapest(pushed, routes_for(pushed), {}, random_) : Placement{};
        if (elsewhere.found()) plan_.place(elsewhere);
        if (plan_.feasible() && plan_.score().missed < before.missed) {
          failures_ = 0;
          return true;
        }
      }
      plan_.undo();
    }
    ++failures_;
    return false;
  }

  // Each route makes its best move of each kind.
  void improve() {
    const std::vector<int> routes(plan_.used_routes().begin(), plan_.used_routes().end());
    for (const int index : routes) {
      if (deadline_.passed()) return;
      if (options_.swap) make_best(index, &Exchanger::best_swap);
      if (options_.reinsert) make_best(index, &Exchanger::best_reinsertion);
    }
  }

  void make_best(int index, decltype(&Exchanger::best_swap) search) {
    std::optional<Move> best;
    const Cost noise = 1e-12 * plan_.route(index).cost();
    for (const Node candidate : candidates_.of(index)) {
      const std::span<const int> targets = plan_.used_routes().size() <= 2 * kMoveRoutes
                                               ? plan_.used_routes()
                                               : routes_near(candidate, kMoveRoutes + 1, near_);
      if (const auto move = (exchanger_.*search)(candidate, targets, best ? best->cost : -noise)) best = move;
    }
    if (!best) return;
    const MoveMade made{insertions_, *best, routes_.number_of(index), routes_.number_of(best->target)};
    exchanger_.make(*best);
    if (!plan_.feasible()) return plan_.undo();  // a driver has no hours left for it
    commit();
    log_.moves.push_back(made);
  }

  void commit() {
    for (const int index : plan_.touched_routes()) {
      candidates_.route_changed(index);
      routes_.route_changed(index);
    }
    plan_.commit();
  }

  WorkingPlan& plan_;
  const Problem& problem_;
  const Neighbours& neighbours_;
  const ConstructionOptions& options_;
  const Deadline& deadline_;
  Inserter inserter_;
  Exchanger exchanger_;
  Remover remover_;
  Candidates candidates_;
  std::optional<GroupInserter> groups_;
  RouteList near_, others_;
  RouteLog routes_;
  Random random_{1};
  ConstructionLog log_;
  int insertions_ = 0;
  int failures_ = 0;
  bool hurries_ = false;  // at its usual pace, the time would run out before every stop had been tried
};

}  // namespace

ConstructionLog construct(WorkingPlan& plan, const Neighbours& neighbours, const ConstructionOptions& options,
                          const Deadline& deadline) {
  return Construction(plan, neighbours, options, deadline).run();
}

}  // namespace shiftroute
