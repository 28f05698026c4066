#include "route/route.hpp"

#include <algorithm>
#include <cstring>

#include "route/quick_timetable.hpp"

namespace shiftroute {
namespace {

constexpr int kChunk = 8;  // cells are copied this many at a time, which beats memcpy on short routes

int field_count(const Problem& problem) {
  switch (problem.level()) {
    case Level::kUntimed:
      return kLeg + 1;
    case Level::kWindows:
      return kArriveBy + 1;
    case Level::kDuration:
      return kFinish + 1;
    case Level::kRich:
      break;
  }
  return kFirstLoadField + (problem.has_leg_loads() ? kLoadFields * problem.dimensions() : 0);
}

uint32_t unused_fields(const Problem& problem) {
  const auto unless = [&](Rules rules, uint32_t fields) { return problem.has(rules) ? 0 : fields; };
  return unless(kMeter, 1U << kMeteredLeg | 1U << kSecondMeteredLeg) |
         unless(kRelease, 1U << kReady | 1U << kTripElapsed | 1U << kTripLeaveBy) |
         unless(kRide, 1U << kRideSlack) | unless(kLateness, 1U << kPunctualBy) |
         unless(kRequests, 1U << kOpenRequests) | unless(kTraffic, 1U << kPlannedElapsed);
}

void copy_fields(const int32_t* from, ptrdiff_t from_stride, int32_t* to, ptrdiff_t to_stride, int fields,
                 uint32_t unused, int used) {
  const int cells = (used + kChunk - 1) / kChunk * kChunk;
  for (int field = 0; field < fields; ++field, from += from_stride, to += to_stride, unused >>= 1) {
    if ((unused & 1) != 0) continue;
    const bool at_end = field == kArriveBy || field == kFinish;
    const int32_t* source = at_end ? from + from_stride - cells : from;
    int32_t* target = at_end ? to + to_stride - cells : to;
    for (int done = 0; done < cells; done += kChunk) {
      std::memcpy(target + done, source + done, kChunk * sizeof(int32_t));
      asm("" ::: "memory");  // or the loop is turned back into one call
    }
  }
}

}  // namespace

Route::Route(const Problem& problem, int type)
    : problem_(&problem),
      fields_(field_count(problem)),
      unused_fields_(unused_fields(problem)),
      peaks_(problem.dimensions()) {
  reserve(0);
  clear(type);
}

void Route::reserve(int visits) {
  if (visits + 2 + kMaxLanes <= stride_) return;
  const int stride = (visits + visits / 2 + 2 + kMaxLanes + kChunk - 1) / kChunk * kChunk;
  std::vector<int32_t> cells(static_cast<size_t>(fields_) * stride + kMaxLanes);
  if (stride_ > 0)
    copy_fields(cells_.data(), stride_, cells.data(), stride, fields_, unused_fields_, size() + 2);
  cells_.swap(cells);
  stride_ = stride;
}

void Route::clear(int type) {
  vehicle_ = &problem_->vehicle(type);
  totals_ = {.type = type, .penalties = totals_.penalties};
  totals_.service = totals_.reload_service = vehicle_->loading;
  std::ranges::fill(peaks_, 0);
  cells_[0] = vehicle_->start_node;
  cells_[1] = vehicle_->end_node;
  *edit(before(kLeg)) = 0;
  totals_.in_order = false;
  refresh(1, 1);
}

void Route::assign(int type, std::span<const Node> visits) {
  clear(type);
  replace(1, 1, visits);
  // A route that comes whole may be the caller's own, which must not be lost or made dearer.
  if (vehicle_->pauses() || !is_exact(Shortcut::kScheduler, rules())) reprice(Effort::kThorough);
}

void Route::assign(const Tour& tour) {
  if (!problem_->has(kReload)) return assign(tour.type, tour.visits);
  assign(tour.type, tour.nodes(*problem_));
}

void Route::write_to(Tour& tour) const {
  tour.type = type();
  tour.cost = cost();
  tour.duration = totals_.shift;
  tour.visits.assign(visits().begin(), visits().end());
  tour.starts.clear();
  for (const Node node : (stop_rules() & kTimeGap) != 0 ? visits() : std::span<const Node>()) {
    const Timing& held = vehicle_->timings[node];
    tour.starts.push_back((held.rules & kTimeGap) != 0 && held.opens == held.closes ? held.opens : kNone);
  }
  if (totals_.stops == size()) return;
  const std::vector<Node>& reloads = vehicle_->reload_nodes;
  for (int& visit : tour.visits) {
    if (problem_->is_stop(visit)) continue;
    visit = reload_code(static_cast<int>(std::ranges::find(reloads, visit) - reloads.begin()));
  }
}

void Route::copy_from(const Route& other) {
  reserve(other.size());
  vehicle_ = other.vehicle_;
  totals_ = other.totals_;
  for (size_t d = 0; d < peaks_.size(); ++d) peaks_[d] = other.peaks_[d];
  copy_fields(other.cells_.data(), other.stride_, cells_.data(), stride_, fields_, unused_fields_,
              size() + 2);
}

inline void Route::count(std::span<const Node> nodes, int sign) {
  if (nodes.empty()) return;
  const Problem& problem = *problem_;
  const Timing* timings = vehicle_->timings;
  int64_t service = 0;
  for (const Node node : nodes) service += timings[node].service;
  totals_.service += sign * service;
  totals_.stops += sign * count_of(nodes);
  for (int d = 0; d < problem.dimensions() && !problem.has_leg_loads(); ++d) {
    int64_t load = 0;
    for (const Node node : nodes) load += problem.delivery(node)[d];
    peaks_[d] += sign * load;
  }
  if (problem.level() != Level::kRich && !problem.has(kAccess)) return;
  if (problem.has(kSurcharge)) totals_.surcharge += sign * surcharge_on(*vehicle_, nodes);
  for (const Node node : nodes) {
    if (problem.is_stop(node)) {
      totals_.barred += problem.may_serve(type(), node) ? 0 : sign;
    } else {
      totals_.stops -= sign;
      totals_.reload_service += int64_t{sign} * timings[node].service;
    }
  }
}

void Route::replace(int first, int last, std::span<const Node> visits) {
  const int added = count_of(visits);
  const int new_size = size() + added - (last - first);
  if (new_size + 2 + kMaxLanes > stride_) reserve(new_size);
  Node* nodes = cells_.data();
  Tick* legs = nodes + stride_;
  count({nodes + first, nodes + last}, -1);
  count(visits, 1);
  int64_t driving = totals_.driving;
  for (int gap = first - 1; gap < last; ++gap) driving -= legs[gap];

  const size_t tail = size() + 2 - last;
  std::memmove(nodes + first + added, nodes + last, tail * sizeof(Node));
  std::memmove(legs + first + added, legs + last, tail * sizeof(Tick));
  for (int i = 0; i < added; ++i) nodes[first + i] = visits[i];
  totals_.size = new_size;
  for (int gap = first - 1; gap < first + added; ++gap) {
    // An unused vehicle goes nowhere.
    legs[gap] = new_size == 0 ? 0 : (*vehicle_->time)(nodes[gap], nodes[gap + 1]);
    driving += legs[gap];
  }
  totals_.driving = driving;
  if (problem_->has(kAccess)) {
    uint64_t admitted = UINT64_MAX;
    for (const Node node : this->visits()) admitted &= problem_->admitted_types(node);
    totals_.admitted_types = admitted;
  }
  Rules rules = problem_->stop_rules();
  if (problem_->level() == Level::kRich) {
    rules = 0;
    for (const Node node : this->visits()) rules |= vehicle_->timings[node].rules;
  }
  totals_.stop_rules = rules;
  refresh(first, first + added);
}

// Positions [first, last) are new.
void Route::refresh(int first, int last) {
  if (!totals_.in_order || problem_->has(kRelease | kTraffic)) {
    first = 0;
    last = size() + 2;
  }
  if (totals_.driving + totals_.service > kMaxTicks || !understands(Shortcut::kCaches, rules())) {
    totals_.in_order = false;  // which also keeps the sums below within 32 bits
  } else if (problem_->level() == Level::kDuration) {
    totals_.in_order = update_times<Level::kDuration>(first, last);
  } else if (problem_->level() == Level::kWindows) {
    totals_.in_order = update_times<Level::kWindows>(first, last);
  } else if (problem_->level() == Level::kUntimed) {
    totals_.in_order = true;
  } else {
    totals_.in_order = update_rich() && update_times<Level::kRich>(first, last);
    if (totals_.in_order && vehicle_->traffic != kNone) totals_.in_order = update_traffic_times();
    if (totals_.in_order && problem_->has(kRelease)) update_trip_times();
    if (totals_.in_order && problem_->has(kLateness)) update_lateness();
    if (totals_.in_order && (stop_rules() & kRide) != 0) totals_.in_order = update_rides();
  }
  reprice();
}

// Recomputes what lies before each gap from `first` onward, and what lies after each gap ahead of `last`.
template <Level level>
bool Route::update_times(int first, int last) {
  constexpr bool kSpans = level >= Level::kDuration;
  constexpr bool kRich = level == Level::kRich;
  const int visits = size();
  const Window hours = vehicle_->hours;
  const Timing* timings = vehicle_->timings;
  const Node* nodes = cells_.data();
  const Tick* legs = before(kLeg);
  const Tick* ready = kRich ? before(kReady) : nullptr;
  Tick* departs = edit(before(kDepart));
  Tick* elapseds = kSpans ? edit(before(kElapsed)) : nullptr;
  Tick* leave_bys = kSpans ? edit(before(kLeaveBy)) : nullptr;
  Tick* arrive_bys = edit(after(kArriveBy));
  Tick* finishes = kSpans ? edit(after(kFinish)) : nullptr;

  const Tick loading = kRich ? vehicle_->loading : 0;
  int64_t warp = 0;
  if (first == 0) {
    const Tick leave_by = vehicle_->leave_by;
    departs[0] = kRich ? std::max(hours.opens, ready[0]) : hours.opens;
    warp = std::max(0, departs[0] - leave_by);
    departs[0] += loading;
    arrive_bys[visits] = hours.closes;
    if constexpr (kSpans) {
      elapseds[0] = loading;
      finishes[visits] = 0;
      leave_bys[0] = leave_by;
    }
    first = 1;
    last = visits + 1;
  }
  if (totals_.warp > 0) first = 1;  // where it arose is not kept

  Tick depart = departs[first - 1];
  Tick elapsed = kSpans ? elapseds[first - 1] : 0;
  Tick leave_by = kSpans ? leave_bys[first - 1] : 0;
  for (int position = first; position <= visits; ++position) {
    const Timing timing = timings[nodes[position]];
    const Tick leg = legs[position - 1];
    Tick start = std::max(depart + leg, timing.opens);
    if (kRich && timing.is_loose()) start = earliest_start(problem_->windows_of(nodes[position]), start);
    warp += std::max(0, start - timing.closes);
    depart = std::min(start, timing.closes) + timing.service;
    if constexpr (kRich) depart = std::max(depart, ready[position]);
    departs[position] = depart;
    if constexpr (kSpans) {
      elapsed += leg;
      leave_bys[position] = leave_by = std::min(leave_by, timing.closes - elapsed);
      elapseds[position] = elapsed += timing.service;
    }
  }
  const Tick back = depart + legs[visits];
  warp += std::max(0, back - hours.closes);
  if (warp > (totals_.penalties.time == kInfeasible ? 0 : kMaxTicks)) return false;
  totals_.warp = static_cast<Tick>(warp);

  const Tick work = busy();
  Tick arrive_by = arrive_bys[last - 1];
  Tick finish = kSpans ? finishes[last - 1] : 0;
  for (int position = last - 1; position >= 1; --position) {
    const Timing timing = timings[nodes[position]];
    arrive_by = std::min(arrive_by - (legs[position] + timing.service), timing.closes);
    if (kRich && timing.is_loose())
      arrive_by = latest_start(problem_->windows_of(nodes[position]), arrive_by);
    arrive_bys[position - 1] = arrive_by = std::max(arrive_by, timing.opens);
    if constexpr (kSpans) {
      const Tick done = std::max(timing.opens + timing.service, kRich ? ready[position] : 0);
      finishes[position - 1] = finish = std::max(finish, done + work - elapseds[position]);
    }
  }
  if constexpr (kSpans) {
    const Tick leave = std::clamp(arrive_bys[0] - legs[0] - loading, hours.opens, leave_bys[0]);
    totals_.duration = std::max(work, std::min(back, hours.closes) + totals_.warp - leave);
  }
  return true;
}

double Route::excess_load(const Vehicle& vehicle) const {
  double excess = std::max(0, totals_.stops - vehicle.max_stops);
  for (int d = 0; d < count_of(peaks_); ++d)
    excess += static_cast<double>(std::max<int64_t>(0, peaks_[d] - vehicle.capacity[d])) *
              problem_->load_weights()[d];
  return excess;
}

Cost Route::penalty_for(const Vehicle& vehicle, double excess_load) const {
  const Tick late = totals_.warp + std::max(0, totals_.duration - vehicle.longest_shift);
  return (excess_load > 0 ? excess_load * totals_.penalties.load : 0) +
         (late > 0 ? late * totals_.penalties.time : 0);
}

void Route::reprice(Effort effort) {
  if (!understands(Shortcut::kCaches, rules())) {
    totals_.overloaded = false;
    totals_.penalty = totals_.warp = totals_.waiting = 0;
    totals_.cost = ask_authority(type(), Overload::kRefused, totals_.duration);
    totals_.shift = totals_.duration;
    return;
  }
  const double excess = excess_load(*vehicle_);
  totals_.overloaded = excess > 0;
  totals_.penalty = empty() ? 0 : penalty_for(*vehicle_, excess);
  if (vehicle_->traffic != kNone) plan_in_traffic(effort);
  Tick duration = totals_.duration;
  totals_.cost =
      totals_.penalty + (totals_.penalty < kInfeasible ? price(type(), totals_.barred, effort, duration) : 0);
  totals_.shift = duration;
  const int64_t spent = std::max<int64_t>(work(), totals_.planned_busy) +
                        (vehicle_->pauses() ? vehicle_->least_pause(work()) : 0);
  totals_.waiting = static_cast<Tick>(std::max<int64_t>(0, std::max(duration, vehicle_->min_paid) - spent));
}

void Route::set_penalties(const Penalties& penalties) {
  totals_.penalties = penalties;
  if (penalised()) reprice();
}

Cost Route::ask_authority(int type, Overload overload, Tick& duration) const {
  const Evaluation evaluation = evaluate(*problem_, type, visits(), overload);
  duration = evaluation.ticks();
  return evaluation.cost;
}

// The authority is slow, so it gets only the routes on which much may hang.
bool Route::needs_proof(Effort effort, bool has_timetable) const {
  constexpr int kFewStops = 24, kShortRoute = 10;
  return effort == Effort::kThorough || (!has_timetable && stop_count() <= 2) ||
         (problem_->stop_count() <= kFewStops && size() <= kShortRoute);
}

Cost Route::price(int type, int barred, Effort effort, Tick& duration) const {
  if (empty()) return 0;
  const Vehicle& vehicle = problem_->vehicle(type);
  if (!totals_.in_order || barred > 0 || totals_.driving > vehicle.max_driving) return kInfeasible;
  const Rates& rates = vehicle.rates;
  Cost cost = rates.fixed + rates.driving * static_cast<Cost>(totals_.driving);
  if (problem_->level() == Level::kRich) {
    for (int meter = 0; meter < kMeters; ++meter) {
      if (totals_.metered[meter] > vehicle.meters[meter].limit) return kInfeasible;
    }
    if (vehicle.end_empty && !ends_empty()) return kInfeasible;
    if (vehicle.traffic != kNone) return price_in_traffic(type, effort, duration);
    if (const Rules rules = stop_rules() | vehicle.rules; !is_exact(Shortcut::kCaches, rules)) {
      if (!is_exact(Shortcut::kQuickTimetable, rules))
        return ask_authority(type, Overload::kIgnored, duration);
      if (is_exact(Shortcut::kScheduler, rules)) {
        duration = shortest_duration(*this, vehicle, effort);
      } else {
        const QuickTimetable found = quick_timetable(*this, vehicle);
        if (!found.proven && needs_proof(effort, found.duration < kNoRoad))
          return ask_authority(type, Overload::kIgnored, duration);
        duration = found.duration;
        cost += found.lateness_cost;
      }
      if (duration > vehicle.longest_shift) return kInfeasible;
    }
    cost += vehicle.metered_cost([&](int meter) { return metered(meter); }) +
            rates.overtime * std::max(0, duration - vehicle.overtime_after) +
            rates.duration * std::max(0, vehicle.min_paid - duration) + surcharge_as(vehicle);
  }
  const int64_t task_time = totals_.service - totals_.reload_service + totals_.setup;
  return cost + rates.duration * duration + rates.task * static_cast<Cost>(task_time);
}

Cost Route::cost_as(int type) const {
  if ((admitted_types() & type_bit(type)) == 0) return kInfeasible;
  Tick duration = totals_.duration;
  if (!understands(Shortcut::kSubstitution, rules()))
    return ask_authority(type, Overload::kRefused, duration);
  const Vehicle& vehicle = problem_->vehicle(type);
  const Cost penalty = empty() ? 0 : penalty_for(vehicle, excess_load(vehicle));
  if (penalty == kInfeasible) return penalty;
  if (problem_->has(kAccess) && type >= kLastTypeBit) {
    for (const Node node : visits()) {
      if (problem_->is_stop(node) && !problem_->may_serve(type, node)) return kInfeasible;
    }
  }
  return penalty + price(type, 0, Effort::kQuick, duration);
}

void Route::change_vehicle(int type) {
  const bool recount = problem_->has(kAccess | kSurcharge);
  if (recount) count(visits(), -1);
  vehicle_ = &problem_->vehicle(type);
  totals_.type = type;
  if (recount) count(visits(), 1);
  reprice();
}

Cost Route::cost_floor(int64_t added_driving, int64_t added_service) const {
  if (!understands(Shortcut::kCostFloor, problem_->stop_rules() | vehicle_->rules)) return 0;
  const Rates& rates = vehicle_->rates;
  const auto driving = static_cast<Cost>(totals_.driving + added_driving);
  const auto service = static_cast<Cost>(totals_.service - totals_.reload_service + added_service);
  const auto pause = static_cast<Cost>(vehicle_->least_pause(busy() + added_driving + added_service));
  return rates.fixed + (rates.driving + rates.duration) * driving + (rates.task + rates.duration) * service +
         rates.duration * pause;
}

int Route::position_of(Node stop) const {
  int position = 1;
  while (cells_[position] != stop) ++position;
  return position;
}

Tick Route::detour_of(int position) const {
  const Tick shortcut = size() == 1 ? 0 : (*vehicle_->time)(cells_[position - 1], cells_[position + 1]);
  return before(kLeg)[position - 1] + before(kLeg)[position] - shortcut;
}

Tick Route::waiting_at(int position) const {
  if (problem_->level() == Level::kUntimed || !totals_.in_order) return 0;
  const Tick* legs = before(kLeg);
  Tick depart = before(kDepart)[position - 1];
  if (problem_->level() >= Level::kDuration) {
    depart = std::max(depart, last_departure() + before(kElapsed)[position - 1]);
  }
  const Tick start = before(kDepart)[position] - vehicle_->timings[cells_[position]].service;
  return std::max(0, start - depart - legs[position - 1]);
}

Tick Route::join_lateness(int gap, Tick link, const Route& other, int other_gap) const {
  if (problem_->level() == Level::kUntimed || other_gap == other.size()) return 0;
  return std::max(0, before(kDepart)[gap] + link - other.after(kArriveBy)[other_gap]);
}

}  // namespace shiftroute
