// One route with its caches, which price a change quickly. With a rule that they do not know exactly, the
// route asks the scheduler or the authority.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "model/solution.hpp"
#include "route/gaps.hpp"
#include "route/scheduler.hpp"
#include "timetable/evaluation.hpp"

namespace shiftroute {

// What a route pays for breaking a rule, while the search lets it. Infinite: the rule is hard.
struct Penalties {
  Cost load = kInfeasible;  // for a usual stop's load beyond capacity, or a stop beyond their limit
  Cost time = kInfeasible;  // for a tick of lateness, or beyond the shift limit
};

class Route {
 public:
  Route(const Problem& problem, int type);  // empty

  // Any sequence of nodes may be held. One that breaks a hard rule costs kInfeasible, and has no valid
  // caches.
  void assign(int type, std::span<const Node> visits);
  void assign(const Tour& tour);
  void copy_from(const Route& other);  // unlike operator=, copies only what is in use
  // Replaces positions [first, last). `visits` must not point into this route.
  void replace(int first, int last, std::span<const Node> visits);
  void insert(int gap, Node node) { replace(gap + 1, gap + 1, {&node, 1}); }
  void erase(int position) { replace(position, position + 1, {}); }
  void erase_request(int position);  // that visit, and any others of its request
  void change_vehicle(int type);
  void set_penalties(const Penalties& penalties);
  void reserve(int visits);
  void write_to(Tour& tour) const;

  const Problem& problem() const { return *problem_; }
  const Vehicle& vehicle() const { return *vehicle_; }
  int type() const { return totals_.type; }
  int size() const { return totals_.size; }  // visits, at positions 1 to size()
  int stop_count() const { return totals_.stops; }
  bool empty() const { return totals_.size == 0; }
  bool has_reloads() const { return totals_.stops != totals_.size; }
  int locked() const { return count_of(vehicle_->locked); }  // positions up to here may not change
  Node operator[](int position) const { return cells_[position]; }
  std::span<const Node> visits() const { return {cells_.data() + 1, static_cast<size_t>(size())}; }
  int position_of(Node stop) const;
  // Whether no request has stops both between these gaps and outside them. It may, very rarely, err to yes.
  bool is_self_contained(int gap, int other_gap) const {
    return (stop_rules() & kRequests) == 0 || before(kOpenRequests)[gap] == before(kOpenRequests)[other_gap];
  }

  Cost cost() const { return totals_.cost; }
  bool feasible() const { return totals_.cost < kInfeasible; }
  const Penalties& penalties() const { return totals_.penalties; }
  bool overloaded() const { return totals_.overloaded; }
  Tick overrun() const { return std::max(0, totals_.duration - vehicle_->longest_shift); }
  bool late() const { return totals_.warp > 0 || overrun() > 0; }
  bool penalised() const { return overloaded() || late(); }
  Cost penalty() const { return totals_.penalty; }  // the part of cost() that broken rules add
  Cost cost_as(int type) const;                     // were a vehicle of the same family to drive it
  // No order of the stops costs less, after a change that adds this much driving and service.
  Cost cost_floor(int64_t added_driving, int64_t added_service) const;
  Cost cost_per_tick_driven() const;  // with distance and toll, at this route's speed
  // What the route pays for waiting, which later insertions may fill.
  Cost slack_cost() const { return vehicle_->rates.duration * totals_.waiting; }
  Cost least_lateness_cost() const { return totals_.lateness_cost; }  // with every stop at its earliest
  Cost least_lateness_rate() const { return totals_.lateness_rate; }
  Rules stop_rules() const { return totals_.stop_rules; }  // may have some that only other routes use
  Rules rules() const { return totals_.stop_rules | vehicle_->rules; }
  bool has_loose_stops() const { return (totals_.stop_rules & kLooseTiming) != 0; }

  Tick driving() const { return static_cast<Tick>(totals_.driving); }
  Tick metered(int meter) const { return static_cast<Tick>(totals_.metered[meter]); }
  Tick busy() const { return static_cast<Tick>(totals_.driving + totals_.service); }
  int64_t work() const { return busy() + totals_.setup; }  // with the set-ups that the caches leave out
  Tick setup_at(int position) const;                       // one of those
  Tick work_at(int position) const;                        // service, with any such set-up
  Tick duration() const { return totals_.duration; }       // by the caches
  Shift shift() const { return empty() ? Shift{} : Shift{type(), totals_.shift}; }  // with the true one
  // Under traffic, where the caches count each leg at its quickest: the best timetable without pauses.
  const std::optional<Schedule>& schedule() const { return totals_.schedule; }
  Tick planned_busy() const { return totals_.planned_busy; }
  Tick unfilled_time() const {  // that is paid for
    if (empty()) return 0;
    const Tick paid =
        std::max(vehicle_->min_paid, schedule() ? static_cast<Tick>(schedule()->duration) : duration());
    return paid - (schedule() ? planned_busy() : busy());
  }
  Tick last_departure() const {
    return std::min(before(kLeaveBy)[0], after(kArriveBy)[0] - before(kLeg)[0] - vehicle_->loading);
  }
  int ride_start(int position) const;   // the position of its pickup, or 0
  int last_trip() const;                // the gap at which it starts
  Tick waiting_at(int position) const;  // on leaving as late as pays
  Tick detour_of(int position) const;   // the driving that leaving this visit out would save
  int64_t peak_load(int dimension) const { return peaks_[dimension]; }
  int64_t trip_load(int dimension, int gap) const {  // the peak of the trip that has this gap
    if (!has_reloads()) return peaks_[dimension];
    return std::max(loads(dimension, kPeakBefore)[gap], loads(dimension, kPeakAfter)[gap]);
  }

  uint64_t admitted_types() const { return totals_.admitted_types; }  // by every visit, as Problem has them
  // Whether the limits that hold for the route as a whole leave a vehicle of this type room for the stop.
  bool has_room(int type, Node stop) const;
  // The penalty that the stop's load would add; infinite if a hard limit leaves no room.
  Cost load_surcharge(Node stop) const;
  // How late the other's visits after `other_gap` would be, on following this route's up to `gap` by `link`.
  Tick join_lateness(int gap, Tick link, const Route& other, int other_gap) const;

  int stride() const { return stride_; }
  const int32_t* before(int field) const { return cells_.data() + static_cast<ptrdiff_t>(field) * stride_; }
  const int32_t* after(int field) const { return before(field + 1) - size() - 1; }
  const Load* loads(int dimension, LoadField field) const {
    return before(kFirstLoadField + dimension * kLoadFields + field);
  }

 private:
  struct Totals {
    int type = 0;
    int size = 0;
    int stops = 0;
    int barred = 0;  // stops that the vehicle may not serve
    Rules stop_rules = 0;
    bool in_order = true;  // on time, with whole shipments and the vehicle's own reloads
    bool overloaded = false;
    Tick warp = 0;  // lateness, where each late visit is taken to start as its window closes
    Tick duration = 0;
    Tick shift = 0;
    Tick waiting = 0;  // what neither work nor a pause accounts for
    int64_t setup = 0;
    int64_t driving = 0;
    int64_t service = 0;  // at stops and reloads, and the loading at the start
    int64_t reload_service = 0;
    std::array<int64_t, kMeters> metered{};
    uint64_t admitted_types = UINT64_MAX;
    Cost surcharge = 0;
    Cost lateness_cost = 0, lateness_rate = 0;
    Cost cost = 0;
    Cost penalty = 0;
    Penalties penalties;
    // Under traffic:
    double latest_departure = 0;
    Tick planned_busy = 0;
    std::optional<Schedule> schedule{};
  };

  int32_t* edit(const int32_t* field) { return cells_.data() + (field - cells_.data()); }

  void clear(int type);
  void count(std::span<const Node> nodes, int sign);
  void refresh(int first, int last);
  template <Level level>
  bool update_times(int first, int last);
  double excess_load(const Vehicle& vehicle) const;
  Cost penalty_for(const Vehicle& vehicle, double excess_load) const;
  // Without penalties. Makes `duration` the true one, where the caches' is not.
  Cost price(int type, int barred, Effort effort, Tick& duration) const;
  bool needs_proof(Effort effort, bool has_timetable) const;
  Cost ask_authority(int type, Overload overload, Tick& duration) const;
  void reprice(Effort effort = Effort::kQuick);

  // traffic.cpp
  bool update_traffic_times();
  std::optional<Schedule> schedule_as(const Vehicle& vehicle, Effort effort) const;
  void plan_in_traffic(Effort effort);
  Cost price_in_traffic(int type, Effort effort, Tick& duration) const;

  // route_rich.cpp
  bool update_rich();
  bool reloads_are_its_own() const;
  bool update_requests();
  bool update_loads();
  void update_releases();
  void update_trip_times();
  void update_meter(int meter);
  void update_lateness();
  bool update_rides();
  bool ends_empty() const;
  Cost surcharge_as(const Vehicle& vehicle) const {
    if ((stop_rules() & kSurcharge) == 0) return 0;
    return &vehicle == vehicle_ ? totals_.surcharge : surcharge_on(vehicle, visits());
  }
  Cost surcharge_on(const Vehicle& vehicle, std::span<const Node> nodes) const;

  const Problem* problem_;
  const Vehicle* vehicle_ = nullptr;
  Totals totals_;
  int stride_ = 0;
  int fields_;
  uint32_t unused_fields_;  // a bit for each that no rule of the problem needs
  std::vector<int32_t> cells_;
  std::vector<int64_t> peaks_;
};

inline Tick Route::setup_at(int position) const {
  const Node stop = cells_[position];
  const bool moved = problem_->location(stop) != problem_->location(cells_[position - 1]);
  return moved ? problem_->setup(*vehicle_, stop) : 0;
}

inline Tick Route::work_at(int position) const {
  const Timing& timing = vehicle_->timings[cells_[position]];
  return timing.service + ((timing.rules & kSharedSetup) != 0 ? setup_at(position) : 0);
}

inline Cost Route::cost_per_tick_driven() const {
  if ((vehicle_->rules & kMeter) == 0) return vehicle_->per_tick_driven();
  return vehicle_->per_tick_driven() +
         vehicle_->metered_cost([&](int meter) { return metered(meter); }) / std::max(1, driving());
}

inline bool Route::has_room(int type, Node stop) const {
  const Vehicle& vehicle = problem_->vehicle(type);
  if (!problem_->has_leg_loads()) {
    const Load* delivery = problem_->delivery(stop);
    for (int d = 0; d < problem_->dimensions(); ++d) {
      if (peaks_[d] + delivery[d] > vehicle.capacity[d]) return false;
    }
  }
  return totals_.stops < vehicle.max_stops && problem_->may_serve(type, stop);
}

inline Cost Route::load_surcharge(Node stop) const {
  if (!problem_->may_serve(type(), stop)) return kInfeasible;
  const Load* delivery = problem_->delivery(stop);
  const int dimensions = problem_->has_leg_loads() ? 0 : problem_->dimensions();  // or the scan prices them
  double added = totals_.stops < vehicle_->max_stops ? 0 : 1;
  for (int d = 0; d < dimensions; ++d) {
    const int64_t over = std::clamp<int64_t>(peaks_[d] + delivery[d] - vehicle_->capacity[d], 0, delivery[d]);
    added += static_cast<double>(over) * problem_->load_weights()[d];
  }
  return added > 0 ? added * totals_.penalties.load : 0;
}

// The earliest start of service on arriving at `time`, or past `closes` if that is too late; and its mirror.
// Neither leaves its loop early, for that could not be predicted.
inline Tick earliest_start(std::span<const Window> windows, Tick time) {
  Tick opens = windows.front().opens;
  for (size_t i = 1; i < windows.size(); ++i)
    opens = std::max(opens, windows[i].opens * static_cast<Tick>(time > windows[i - 1].closes));
  return std::max(time, opens);
}

inline Tick latest_start(std::span<const Window> windows, Tick time) {
  Tick closes = windows.front().closes;
  for (const Window& window : windows.subspan(1))
    closes = std::max(closes, window.closes * static_cast<Tick>(time >= window.opens));
  return std::min(time, closes);
}

}  // namespace shiftroute
