#include "model/problem.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace shiftroute {
namespace {

constexpr int64_t kMaxStoredCells = 6'000'000;  // storing more takes longer than a short time limit allows
constexpr int kMaxSubstitutes = 12;

template <class Container>
bool any_nonzero(const Container& values) {
  return std::ranges::any_of(values, [](auto value) { return value != 0; });
}

Rules rule_if(bool applies, Rules rule) { return applies ? rule : 0; }

Rules rules_of_vehicle(const Vehicle& type) {
  const auto is_excused = [](const Break& pause) { return pause.excused_from != kNone; };
  const auto has_hours = [](const Reload& reload) { return reload.windows != Reload().windows; };
  const auto limits_load = [](const Break& pause) {
    return std::ranges::any_of(pause.max_load, [](Load load) { return load < kMaxLoad; });
  };
  return rule_if(type.hours.opens > 0 || type.hours.closes < kMaxTicks, kWindow) |
         rule_if(type.rates.duration > 0 || type.shift_limit < kMaxTicks, kDuration) |
         rule_if(type.loaded_at < kMaxTicks, kAccess) | rule_if(!type.locked.empty(), kLock) |
         rule_if(type.rates.overtime > 0, kOvertime) |
         rule_if(std::ranges::max(type.meters, {}, &Meter::table).table != kNone, kMeter) |
         rule_if(!type.reloads.empty(), kReload) | rule_if(!type.breaks.empty(), kBreak) |
         rule_if(std::ranges::any_of(type.breaks, limits_load), kBreakLoad) |
         rule_if(std::ranges::any_of(type.breaks, &Break::interrupts), kInterruptingBreak) |
         rule_if(std::ranges::any_of(type.breaks, is_excused), kExcusedBreak) |
         rule_if(type.must_rest(), kRest) |
         rule_if(type.rests.size() > (type.must_rest() ? 1 : 0), kOtherRest) |
         rule_if(std::ranges::any_of(type.reloads, has_hours), kReloadWindows) |
         rule_if(type.max_work < kMaxTicks, kMaxWork) |
         rule_if(type.max_work < kMaxTicks &&
                     (!type.rests.empty() || std::ranges::any_of(type.breaks, is_excused)),
                 kMaxWorkWithRests) |
         rule_if(type.min_paid > 0 && type.rates.duration > 0, kMinPaid) |
         rule_if(type.loading > 0, kLoading) |
         rule_if(type.latest_start < type.hours.closes && !type.fixed_start, kLatestStart) |
         rule_if(type.end_empty, kEndEmpty) | rule_if(type.traffic != kNone, kTraffic) |
         rule_if(type.unknown_rule, kUnknownRule);
}

bool is_larger(const Vehicle& one, const Vehicle& other) {
  return one.allowed != other.allowed || one.longest_shift > other.longest_shift ||
         one.max_stops > other.max_stops ||
         !std::ranges::equal(one.capacity, other.capacity, std::less_equal());
}

void add_larger(Vehicle& vehicle, int type, const Vehicle& larger) {
  const Rates &own = vehicle.rates, &other = larger.rates;
  bool may_save = other.duration < own.duration || other.task < own.task || own.overtime > 0;
  for (int index = 0; index < kMeters; ++index)
    may_save |= larger.meters[index].rate < vehicle.meters[index].rate;
  vehicle.larger_substitutes |= type_bit(type);
  auto& [fixed, per_tick] = vehicle.least_upgrade;
  fixed = std::min(fixed, may_save ? -kInfeasible : other.fixed - own.fixed);
  per_tick = std::min(per_tick, larger.per_tick_driven() - vehicle.per_tick_driven());
}

}  // namespace

Vehicle::Vehicle(VehicleType type) : VehicleType(std::move(type)), breaks_from(breaks.size() + 1) {
  for (Tick* limit : {&hours.closes, &shift_limit, &max_driving}) *limit = std::min(*limit, kMaxTicks);
  for (Meter& meter : meters) meter.limit = std::min(meter.limit, kMaxTicks);
  for (const Rest& rest : rests) {
    if (rest.counts_driving || rest.elapsed != 0 || must_rest()) continue;
    rest_after = rest.after;
    rest_duration = rest.duration;
  }
  rules = rules_of_vehicle(*this);
  for (size_t i = breaks.size(); i-- > 0;) {
    breaks_from[i] = breaks_from[i + 1];
    if (breaks[i].excused_from != kNone) continue;
    breaks_from[i].time += breaks[i].duration;
    breaks_from[i].long_ones += static_cast<int>(breaks[i].duration >= rest_duration);
  }
  leave_by = fixed_start ? hours.opens : std::max(hours.opens, std::min(latest_start, hours.closes));
  const int64_t breaking = (rules & kMaxWorkWithRests) != 0 ? kMaxTicks : breaks_from[0].time;
  longest_shift = static_cast<Tick>(std::min<int64_t>(shift_limit, max_work + breaking));
  const Tick shift = std::min(longest_shift, hours.closes - hours.opens);
  most_work = pauses() ? -1 : shift;
  for (Tick step = 1 << 30; step > 0 && pauses(); step /= 2) {
    if (const int64_t work = int64_t{most_work} + step; work + least_pause(work) <= shift) most_work += step;
  }
  most_work = std::min(most_work, max_work);
}

Problem::Problem(ProblemData data, Tables tables)
    : data_(std::move(data)), stop_count_(count_of(data_.stops)) {
  vehicles_.reserve(data_.types.size());
  for (VehicleType& type : data_.types) {
    Vehicle& vehicle = vehicles_.emplace_back(std::move(type));
    vehicle.rules |= rule_if(weighs_shifts(), kDuration);
    if (data_.allowed)
      vehicle.allowed = &(*data_.allowed)[static_cast<size_t>(vehicle.access) * data_.groups];
  }
  data_.types.clear();
  for (Stop& stop : data_.stops) {
    if (stop.in_request() && stop.max_ride < kMaxTicks) stop.ride_from = stop.first;
  }
  level_alternatives(data_);
  relations_ = std::make_shared<const Relations>(data_);
  number_nodes();
  find_shared_addresses();
  if (std::ranges::any_of(data_.stops, &Stop::finish_in_window)) close_windows_early();
  build_timings();
  build_travel(tables);
  find_families();
  find_rules();
  if (has(kRide)) narrow_ride_windows();
  weigh_loads();
  find_full_times();
  if (has(kAccess)) admit_types();
}

std::unique_ptr<Problem> Problem::fork() const {
  std::unique_ptr<Problem> copy(new Problem(*this));
  for (Vehicle& vehicle : copy->vehicles_) vehicle.timings = &copy->timing(vehicle.kind, 0);
  return copy;
}

void Problem::hold(Node stop, Window starts) {
  const Window hours = hours_of(stop);
  for (size_t cell = stop; cell < timings_.size(); cell += node_count()) {
    timings_[cell].opens = std::clamp(starts.opens, hours.opens, hours.closes);
    timings_[cell].closes = std::clamp(starts.closes, hours.opens, hours.closes);
  }
}

ProblemData Problem::copy_data() const {
  ProblemData copy = data_;
  copy.types.assign(vehicles_.begin(), vehicles_.end());
  // A set-up that is sure to be paid stays so if a vehicle is later made to end at the stop's address.
  for (int kind = 0; kind < data_.kinds && !data_.setup.empty(); ++kind) {
    for (Node stop = 0; stop < stop_count_; ++stop) {
      if (shares_address_[stop]) continue;
      copy.service[cell(kind, stop)] = timing(kind, stop).service;
      copy.setup[cell(kind, stop)] = 0;
    }
  }
  if (!has(kSharedSetup)) copy.setup.clear();
  return copy;
}

void Problem::admit_types() {
  admitted_.assign(node_count(), UINT64_MAX);
  for (Node stop = 0; stop < stop_count_; ++stop) {
    for (int type = 0; type < std::min(type_count(), kLastTypeBit); ++type)
      admitted_[stop] ^= admits(type, stop) ? 0 : type_bit(type);
  }
}

void Problem::find_full_times() {
  const auto has_limit = [](const Vehicle& vehicle) { return vehicle.shift_limit < kMaxTicks; };
  if (!std::ranges::all_of(vehicles_, has_limit)) return;
  std::vector<double> totals(terms().driver_limits.size());
  for (const Vehicle& vehicle : vehicles_) {
    if (vehicle.driver != kNone) totals[vehicle.driver] += 1.0 * vehicle.count * vehicle.shift_limit;
  }
  for (Vehicle& vehicle : vehicles_) {
    const int driver = vehicle.driver;
    vehicle.full_time = std::max<double>(
        1, driver == kNone ? vehicle.shift_limit
                           : std::min<double>(totals[driver], terms().driver_limits[driver]));
  }
}

void Problem::weigh_loads() {
  for (int d = 0; d < dimensions(); ++d) {
    double delivered = 1, collected = 1;
    for (Node stop = 0; stop < stop_count_; ++stop) {
      delivered += delivery(stop)[d];
      collected += has(kPickup) ? pickup(stop)[d] : 0;
      collected += leg_loads_ ? std::abs(carried(stop)[d]) : 0;
    }
    load_weights_.push_back(std::max(1, stop_count_) / std::max(delivered, collected));
  }
}

std::vector<const Vehicle*> Problem::sampled_vehicles() const {
  constexpr int kSampled = 16;
  std::vector<const Vehicle*> sample;
  for (int type = 0; type < type_count(); type += 1 + type_count() / kSampled)
    sample.push_back(&vehicles_[type]);
  return sample;
}

bool Problem::share_hours(Node one, Node other) const {
  const std::span<const Window> ones = data_.windows_of(one), others = data_.windows_of(other);
  const auto length = [](std::span<const Window> windows) {
    Tick total = 0;
    for (const Window& window : windows) total += window.closes - window.opens;
    return total;
  };
  Tick shared = kNone;
  for (auto a = ones.begin(), b = others.begin(); a != ones.end() && b != others.end();) {
    const Tick overlap = std::min(a->closes, b->closes) - std::max(a->opens, b->opens);
    if (overlap >= 0) shared = std::max(shared, 0) + overlap;
    ++(a->closes < b->closes ? a : b);
  }
  return 2 * shared >= std::min(length(ones), length(others));
}

void Problem::number_nodes() {
  for (const Stop& stop : data_.stops) locations_.push_back(stop.location);
  std::map<Reload, Node> places;
  const auto node_at = [&](const Reload& depot) {
    const auto [entry, is_new] = places.try_emplace(depot, node_count());
    if (is_new) {
      locations_.push_back(depot.location);
      depots_.push_back(depot);
    }
    return entry->second;
  };
  for (Vehicle& vehicle : vehicles_) {
    vehicle.start_node = node_at({vehicle.start});
    vehicle.end_node = node_at({vehicle.end});
    for (const Reload& reload : vehicle.reloads) vehicle.reload_nodes.push_back(node_at(reload));
  }
}

void Problem::find_shared_addresses() {
  if (data_.setup.empty()) return;
  std::vector<int> sorted = locations_;
  std::ranges::sort(sorted);
  for (const Stop& stop : data_.stops) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), stop.location);
    shares_address_.push_back(last - first > 1);
  }
}

// A visit that always takes the same time ends within a window if it starts that long before the close.
void Problem::close_windows_early() {
  if (std::ranges::any_of(vehicles_, [](const Vehicle& v) { return (v.rules & kInterruptingBreak) != 0; }))
    return;
  std::vector<Window> windows;
  std::vector<int> offsets{0};
  for (Node node = 0; node < stop_count_; ++node) {
    const auto setup_of = [&](int kind) { return data_.setup.empty() ? 0 : data_.setup[cell(kind, node)]; };
    const auto work_of = [&](int kind) { return data_.service[cell(kind, node)] + setup_of(kind); };
    const auto is_long_enough = [&](Window window) { return window.closes - window.opens >= work_of(0); };
    bool& must_finish = data_.stops[node].finish_in_window;
    bool closes_early = must_finish && std::ranges::any_of(data_.windows_of(node), is_long_enough);
    for (int kind = 0; kind < data_.kinds; ++kind)
      closes_early &= work_of(kind) == work_of(0) && (setup_of(kind) == 0 || !shares_address_[node]);
    for (const Window& window : data_.windows_of(node)) {
      if (!closes_early || is_long_enough(window))
        windows.push_back({window.opens, window.closes - (closes_early ? work_of(0) : 0)});
    }
    offsets.push_back(count_of(windows));
    must_finish &= !closes_early;
  }
  data_.windows = std::move(windows);
  data_.window_offsets = std::move(offsets);
}

// Often only one end of a ride has a window, and the limit then implies one at the other.
void Problem::narrow_ride_windows() {
  for (Node delivery = 0; delivery < stop_count_; ++delivery) {
    const Node pickup = stop(delivery).first;
    if (pickup == kNone || pickup == delivery || stop(delivery).max_ride >= kMaxTicks) continue;
    Tick lag = 0;
    for (int kind = 0; kind < data_.kinds; ++kind)
      lag = std::max(lag, data_.service[cell(kind, pickup)] +
                              (data_.setup.empty() ? 0 : data_.setup[cell(kind, pickup)]));
    lag += stop(delivery).max_ride;
    for (size_t row = 0; row < timings_.size(); row += node_count()) {
      Timing &from = timings_[row + pickup], &to = timings_[row + delivery];
      if (from.is_loose() || to.is_loose()) continue;
      from.opens = std::clamp(to.opens - lag, from.opens, from.closes);
      to.closes = std::clamp(from.closes + lag, to.opens, to.closes);
    }
  }
}

void Problem::build_timings() {
  timings_.reserve(static_cast<size_t>(data_.kinds) * node_count());
  for (int kind = 0; kind < data_.kinds; ++kind) {
    for (Node stop = 0; stop < stop_count_; ++stop) {
      const std::span<const Window> windows = data_.windows_of(stop);
      Timing timing{windows.front().opens, windows.back().closes, data_.service[cell(kind, stop)],
                    static_cast<uint32_t>(rules_of_stop(stop))};
      if (const Tick setup = data_.setup.empty() ? 0 : data_.setup[cell(kind, stop)]; setup > 0) {
        timing.rules |= rule_if(shares_address_[stop], kSharedSetup);
        if (!shares_address_[stop]) timing.service = std::min(timing.service + setup, kNoRoad);
      }
      timing.rules |= rule_if(timing.is_loose() && (timing.rules & kTimeGap) != 0, kLooseTimeGap);
      timings_.push_back(timing);
    }
    for (const Reload& depot : depots_) {
      timings_.push_back({depot.windows.front().opens, depot.windows.back().closes, depot.service,
                          static_cast<uint32_t>(rule_if(depot.windows.size() > 1, kSeveralWindows))});
    }
  }
  for (Vehicle& vehicle : vehicles_)
    vehicle.timings = &timings_[static_cast<size_t>(vehicle.kind) * node_count()];
}

void Problem::build_travel(Tables tables) {
  std::map<std::pair<int, int>, const Vehicle*> in_traffic;
  std::vector<const Travel*> built(data_.tables.size());
  const auto travel_of = [&](int table) -> const Travel* {
    if (table == kNone) return nullptr;
    if (built[table] == nullptr)
      built[table] = &travel_->scanned.emplace_back(data_.tables[table], locations_);
    return built[table];
  };
  for (Vehicle& vehicle : vehicles_) {
    vehicle.time = travel_of(vehicle.time_table);
    if (vehicle.traffic != kNone) {
      const Vehicle* like =
          in_traffic.try_emplace({vehicle.traffic, vehicle.time_table}, &vehicle).first->second;
      if (like == &vehicle) add_traffic(vehicle);
      std::tie(vehicle.time, vehicle.periods, vehicle.period_travel) =
          std::tie(like->time, like->periods, like->period_travel);
    }
    for (int index = 0; index < kMeters; ++index)
      vehicle.metered[index] = travel_of(vehicle.meters[index].table);
  }
  const double cells = 1.0 * node_count() * node_count();
  stored_ = tables == Tables::kStoredIfSmall && count_of(travel_->scanned) * cells <= kMaxStoredCells;
  if (!stored_) return;
  for (Travel& travel : travel_->scanned) travel.store();
  if (count_of(travel_->of_periods) * cells > kMaxStoredCells) return;
  for (Travel& travel : travel_->of_periods) travel.store();
}

// Periods with a factor share the usual table.
void Problem::add_traffic(Vehicle& vehicle) {
  const Traffic& traffic = terms().traffic[vehicle.traffic];
  std::vector<const Travel*>& by_period =
      travel_->by_period.emplace_back(traffic.periods.size(), vehicle.time);
  std::vector<std::pair<Table, double>> parts{{data_.tables[vehicle.time_table], 1}};
  for (size_t period = 0; period < by_period.size(); ++period) {
    if (const std::optional<Table>& table = traffic.tables[period]) {
      by_period[period] = &travel_->of_periods.emplace_back(*table, locations_);
      parts.emplace_back(*table, std::min(1.0, traffic.periods[period].factor));
    } else {
      parts[0].second = std::min(parts[0].second, traffic.periods[period].factor);
    }
  }
  vehicle.periods = traffic.periods;
  vehicle.period_travel = by_period.data();
  if (parts.size() == 1 && parts[0].second == 1) return;
  vehicle.time = &travel_->scanned.emplace_back(
      travel_->least.emplace_back(Table::least_of(std::move(parts))), locations_);
}

void Problem::find_families() {
  const auto shape = [&](int type) {
    const Vehicle& v = vehicles_[type];
    const int alone = v.locked.empty() && understands(Shortcut::kSubstitution, v.rules) ? kNone : type;
    return std::tuple(alone, v.start_node, v.end_node, v.hours.opens, v.hours.closes, v.fixed_start,
                      v.leave_by, v.loading, v.traffic, v.time_table, v.meters[kDistance].table,
                      v.meters[kToll].table, v.kind, std::span(v.reload_nodes).size());
  };
  const auto size = [&](int type) {
    const Vehicle& v = vehicles_[type];
    return std::tie(v.reload_nodes, v.capacity, v.longest_shift, v.max_driving, v.max_stops, v.rates.fixed);
  };
  std::vector<int> order(vehicles_.size());
  for (int type = 0; type < type_count(); ++type) order[type] = type;
  std::ranges::stable_sort(
      order, [&](int a, int b) { return shape(a) != shape(b) ? shape(a) < shape(b) : size(a) < size(b); });
  for (int first = 0, last = 0; first < type_count(); first = last) {
    while (last < type_count() && shape(order[last]) == shape(order[first]) &&
           vehicles_[order[last]].reload_nodes == vehicles_[order[first]].reload_nodes) {
      ++last;
    }
    for (int rank = first; rank < last; ++rank) {
      Vehicle& vehicle = vehicles_[order[rank]];
      vehicle.family = first;
      vehicle.rank = rank;
      const int from = std::max(first, std::min(rank - kMaxSubstitutes / 2, last - kMaxSubstitutes - 1));
      for (int other = from; other < std::min(last, from + kMaxSubstitutes + 1); ++other) {
        if (other == rank) continue;
        vehicle.substitutes.push_back(order[other]);
        substitutes_ = true;
        if (is_larger(vehicles_[order[other]], vehicle))
          add_larger(vehicle, order[other], vehicles_[order[other]]);
      }
    }
  }
}

Rules Problem::rules_of_stop(Node node) const {
  const Stop& own = stop(node);
  const std::span<const Window> windows = data_.windows_of(node);
  const bool collects = !data_.pickup.empty() && any_nonzero(std::span(pickup(node), dimensions()));
  Rules rules = rule_if(windows.front().opens > 0 || windows.back().closes < kMaxTicks, kWindow) |
                rule_if(windows.size() > 1, kSeveralWindows) | rule_if(own.weight == 0, kPrize) |
                rule_if(data_.allowed || own.bound_type != kNone, kAccess) | rule_if(collects, kPickup) |
                rule_if(own.release > 0, kRelease) |
                rule_if(own.due < kMaxTicks && own.per_lateness > 0, kLateness) |
                rule_if(own.max_ride < kMaxTicks, kRide) | rule_if(own.finish_in_window, kFinishInWindow) |
                rule_if(own.surcharge != kNone, kSurcharge);
  rules |= relations_->rules_of(node);
  if (own.in_request()) rules |= stop(stop(own.first).next).next == kNone ? kShipment : kLongRequest;
  return rules;
}

void Problem::find_rules() {
  for (const Timing& timing : timings_) stop_rules_ |= timing.rules;
  rules_ = stop_rules_;
  for (const Vehicle& vehicle : vehicles_) rules_ |= vehicle.rules;
  leg_loads_ = has(kPickup | kBreakLoad | kReload | kRequests) || any_nonzero(data_.carried);
  if (leg_loads_) {
    data_.pickup.resize(data_.delivery.size());
    data_.carried.resize(data_.delivery.size());
  }
  if (leg_loads_ || has(~(kPrize | kAccess | kLock | kWindow | kDuration))) {
    level_ = Level::kRich;
  } else if (has(kDuration)) {
    level_ = Level::kDuration;
  } else if (has(kWindow)) {
    level_ = Level::kWindows;
  }
}

}  // namespace shiftroute
