#include "route/traffic.hpp"

#include <cmath>

#include "model/tuning.hpp"
#include "route/route.hpp"

namespace shiftroute {
namespace {

constexpr double kTrafficNoise = 1e-7;

// A departure, and how the route stands for it. Between two in a row, all of that is linear.
struct Departure {
  double left, now, driving;
};

Departure between(const Departure& one, const Departure& next, double share) {
  return {std::lerp(one.left, next.left, share), std::lerp(one.now, next.now, share),
          std::lerp(one.driving, next.driving, share)};
}

TrafficClock::Leg leg_at(const Route& route, int gap) {
  return {route[gap], route[gap + 1], route.before(kLeg)[gap]};
}

// Takes all departures along the route at once, as a piecewise linear function (after Visser and Spliet
// 2020).
class DepartureSweep {
 public:
  DepartureSweep(const Vehicle& vehicle, double first, double last, size_t most)
      : vehicle_(vehicle),
        clock_(vehicle),
        most_(most),
        minds_driving_(vehicle.rates.driving > 0 || vehicle.max_driving < kMaxTicks) {
    departures_.assign(1, {first, first + vehicle.loading, 0});
    if (last > first) departures_.push_back({last, last + vehicle.loading, 0});
  }

  void wait_until(double time) {
    if (departures_.front().now >= time) return;
    auto prompt = std::ranges::find_if(departures_, [=](const Departure& each) { return each.now > time; });
    if (prompt != departures_.end() && is_linear_)
      prompt = departures_.insert(prompt, between(prompt[-1], *prompt,
                                                  (time - prompt[-1].now) / (prompt->now - prompt[-1].now))) +
               1;
    for (Departure& early : std::span(departures_.begin(), prompt)) early.now = time;
    if (!minds_driving_)
      departures_.erase(departures_.begin(), prompt - 1);  // the last of them is the shortest
  }

  // `service` follows the leg.
  void drive(const TrafficClock::Leg& leg, double opens, double service) {
    clock_.seek(departures_.front().now);
    const double time = clock_.time_of(leg);
    const bool keeps_pace = departures_.back().now + time <= clock_.next_change();
    if (!keeps_pace && is_linear_ && departures_.size() > 1) split_at_changes(leg);
    for (Departure& each : departures_) {
      const double arrival = keeps_pace ? each.now + time : clock_.arrival(leg, each.now);
      each.driving += arrival - each.now;
      each.now = arrival;
    }
    wait_until(opens);
    for (Departure& each : departures_) each.now += service;
  }

  std::optional<Schedule> best() const {
    std::optional<Schedule> best;
    const auto consider = [&](const Departure& each) {
      const double duration = each.now - each.left;
      if (duration > vehicle_.longest_shift + kTrafficNoise ||
          each.driving > vehicle_.max_driving + kTrafficNoise)
        return;
      const Rates& rates = vehicle_.rates;
      const Cost cost = rates.duration * std::max<double>(duration, vehicle_.min_paid) +
                        rates.driving * each.driving +
                        rates.overtime * std::max(0.0, duration - vehicle_.overtime_after);
      if (!best || std::pair(cost, duration) < std::pair(best->cost, best->duration))
        best = {each.left, duration, each.driving, cost};
    };
    for (const Departure& each : departures_) consider(each);
    // Where duration and driving pull apart, the best may be where one of them meets a limit or a new rate.
    for (size_t at = 1; at < departures_.size() && minds_driving_ && is_linear_; ++at) {
      const Departure &one = departures_[at - 1], &next = departures_[at];
      const auto at_level = [&](double from, double to, double level) {
        if ((from < level) != (to < level)) consider(between(one, next, (level - from) / (to - from)));
      };
      at_level(one.driving, next.driving, vehicle_.max_driving);
      for (const Tick level : {vehicle_.longest_shift, vehicle_.min_paid, vehicle_.overtime_after})
        at_level(one.now - one.left, next.now - next.left, level);
    }
    return best;
  }

 private:
  // Adds the departures that begin or end the leg just as the pace changes.
  void split_at_changes(const TrafficClock::Leg& leg) {
    const double first = departures_.front().now, last = departures_.back().now;
    const double last_arrival = clock_.arrival(leg, last);
    kinks_.clear();
    for (clock_.seek(first); clock_.next_change() < last_arrival;) {
      const double change = clock_.next_change();
      kinks_.insert(kinks_.end(), {clock_.departure(leg, change), change});
      clock_.seek(change);
    }
    std::ranges::sort(kinks_);
    split_.assign(1, departures_.front());
    auto kink = std::ranges::upper_bound(kinks_, first);
    for (size_t at = 1; at < departures_.size(); split_.push_back(departures_[at++])) {
      const Departure &one = departures_[at - 1], &next = departures_[at];
      for (; kink != kinks_.end() && *kink < next.now; ++kink)
        split_.push_back(between(one, next, (*kink - one.now) / (next.now - one.now)));
    }
    departures_.swap(split_);
    if (departures_.size() <= most_) return;
    is_linear_ = false;
    for (size_t at = 1; at < most_; ++at)
      departures_[at] = departures_[at * (departures_.size() - 1) / (most_ - 1)];
    departures_.resize(most_);
  }

  static inline thread_local std::vector<Departure> own_departures_, own_split_;
  static inline thread_local std::vector<double> own_kinks_;
  std::vector<Departure>&departures_ = own_departures_, &split_ = own_split_;
  std::vector<double>& kinks_ = own_kinks_;
  const Vehicle& vehicle_;
  TrafficClock clock_;
  size_t most_;
  bool minds_driving_;
  bool is_linear_ = true;  // or they are a sample
};

}  // namespace

std::optional<Schedule> schedule_in_traffic(const Route& route, const Vehicle& vehicle, double latest,
                                            size_t most_tried) {
  const Tick* ready = route.before(kReady);
  const double first = std::max(vehicle.hours.opens, ready[0]);
  const double last = std::min<double>(latest, vehicle.leave_by);
  if (last < first - kTrafficNoise) return std::nullopt;
  DepartureSweep sweep(vehicle, first, last, most_tried);
  for (int gap = 0; gap <= route.size(); ++gap) {
    const Timing& timing = vehicle.timings[route[gap + 1]];
    sweep.wait_until(ready[gap]);
    sweep.drive(leg_at(route, gap), timing.opens, timing.service);
  }
  return sweep.best();
}

// Leaving later never arrives earlier, so the earliest departures and latest arrivals still say in O(1) what
// fits. They are rounded outward.
bool Route::update_traffic_times() {
  const Timing* timings = vehicle_->timings;
  Tick* departs = edit(before(kDepart));
  Tick* arrive_bys = edit(after(kArriveBy));
  TrafficClock clock(*vehicle_);
  double now = std::max(vehicle_->hours.opens, before(kReady)[0]) + vehicle_->loading;
  for (int position = 1; position <= size(); ++position) {
    const Timing& timing = timings[cells_[position]];
    now = std::max<double>(clock.arrival(leg_at(*this, position - 1), now), timing.opens);
    if (now > timing.closes + kTrafficNoise) return false;
    now = std::max<double>(now + timing.service, before(kReady)[position]);
    departs[position] = std::max(departs[position], static_cast<Tick>(now + kTrafficNoise));
  }
  if (empty()) return true;
  if (clock.arrival(leg_at(*this, size()), now) > vehicle_->hours.closes + kTrafficNoise) return false;
  double by = vehicle_->hours.closes;
  for (int position = size(); position > 0; --position) {
    const Timing& timing = timings[cells_[position]];
    by = std::min<double>(clock.departure(leg_at(*this, position), by) - timing.service, timing.closes);
    arrive_bys[position - 1] = std::min(arrive_bys[position - 1], static_cast<Tick>(by + 1 - kTrafficNoise));
  }
  totals_.latest_departure = clock.departure(leg_at(*this, 0), by) - vehicle_->loading;
  return true;
}

std::optional<Schedule> Route::schedule_as(const Vehicle& vehicle, Effort effort) const {
  const bool samples = effort == Effort::kQuick && size() > kTuning.short_route_in_traffic;
  return schedule_in_traffic(*this, vehicle, totals_.latest_departure,
                             samples ? kTuning.most_departures : SIZE_MAX);
}

// The timetable that insertions are priced against.
void Route::plan_in_traffic(Effort effort) {
  totals_.schedule = totals_.in_order && !empty() ? schedule_as(*vehicle_, effort) : std::nullopt;
  Tick* planned = edit(before(kPlannedElapsed));
  planned[0] = vehicle_->loading;
  totals_.planned_busy = planned[0];
  if (!totals_.schedule) return;
  TrafficClock clock(*vehicle_);
  double now = totals_.schedule->departure + vehicle_->loading, elapsed = vehicle_->loading;
  for (int gap = 0; gap <= size(); ++gap) {
    const Timing& timing = vehicle_->timings[cells_[gap + 1]];
    now = std::max<double>(now, before(kReady)[gap]);
    const double arrival = clock.arrival(leg_at(*this, gap), now);
    planned[gap + 1] = static_cast<Tick>(elapsed += arrival - now + timing.service);
    now = std::max<double>(arrival, timing.opens) + timing.service;
  }
  totals_.planned_busy = planned[size() + 1];
}

Cost Route::price_in_traffic(int type, Effort effort, Tick& duration) const {
  const Vehicle& vehicle = problem_->vehicle(type);
  const std::optional<Schedule> schedule =
      type == this->type() ? totals_.schedule : schedule_as(vehicle, effort);
  if (is_exact(Shortcut::kTraffic, stop_rules() | vehicle.rules)) {
    if (!schedule) return kInfeasible;
    duration = static_cast<Tick>(std::ceil(schedule->duration));
    return vehicle.rates.fixed + schedule->cost + surcharge_as(vehicle) +
           vehicle.metered_cost([&](int meter) { return metered(meter); }) +
           vehicle.rates.task * static_cast<Cost>(totals_.service - totals_.reload_service);
  }
  const bool is_short = size() <= kTuning.short_route_in_traffic && vehicle.rests.empty();
  if (effort != Effort::kQuick || (is_short && needs_proof(effort, /*has_timetable=*/true)))
    return ask_authority(type, Overload::kIgnored, duration);
  if (!schedule) return kInfeasible;
  // Pauses and due times may call for leaving earlier than is best without them.
  const double best = schedule->departure,
               pause = static_cast<double>(vehicle.least_pause(totals_.planned_busy));
  const std::array departures{best, best - (pause > 0 ? pause : schedule->duration / 8), 0.0};
  const Evaluation evaluation = evaluate(*problem_, type, visits(), Overload::kIgnored, departures);
  if (evaluation.cost == kInfeasible && is_short && needs_proof(effort, /*has_timetable=*/false))
    return ask_authority(type, Overload::kIgnored, duration);
  duration = evaluation.ticks();
  return evaluation.cost;
}

}  // namespace shiftroute
