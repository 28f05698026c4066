// The problem as the search sees it: nodes, travel between them, and which rules are in use.
// It never changes once built, so all threads share it. Only a fork does, for one working plan.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include <deque>
#include "model/problem_data.hpp"
#include "model/relations.hpp"
#include "model/rules.hpp"
#include "model/travel.hpp"

namespace shiftroute {

// How much of the evaluator a problem needs. Each level includes those before it.
enum class Level : uint8_t {
  kUntimed,   // loads from the depot, and driving
  kWindows,   // one window a stop
  kDuration,  // the route's duration is priced or limited
  kRich,      // everything else
};

constexpr Rules kLooseTiming = kSeveralWindows | kSharedSetup;

// A node's windows as one, and the time that a visit is sure to take.
struct alignas(16) Timing {
  Tick opens = 0;
  Tick closes = kMaxTicks;
  Tick service = 0;
  uint32_t rules = 0;

  // The above is only a bound: it has several windows, or a set-up that it may be spared.
  bool is_loose() const { return (rules & kLooseTiming) != 0; }
};

// Sets of types as bits, for a quick test. Types past the 63rd share the last bit.
constexpr int kLastTypeBit = 63;
constexpr uint64_t type_bit(int type) { return uint64_t{1} << (type < kLastTypeBit ? type : kLastTypeBit); }

struct Vehicle : VehicleType {
  explicit Vehicle(VehicleType type);

  bool must_rest() const { return rest_after < kMaxTicks; }
  bool pauses() const { return !breaks.empty() || must_rest(); }

  bool has_pauses() const { return !breaks.empty() || !rests.empty(); }  // of any kind

  Cost pay_for(Tick duration) const {
    return rates.duration * std::max(duration, min_paid) +
           rates.overtime * std::max(0, duration - overtime_after);
  }
  Cost per_tick_driven() const { return rates.driving + rates.duration; }
  // What its meters charge, where `amount` gives the reading of the one with that index.
  template <class Amount>
  Cost metered_cost(Amount amount) const {
    Cost cost = 0;
    for (int index = 0; index < kMeters; ++index) {
      if (meters[index].rate > 0 && metered[index] != nullptr)
        cost += meters[index].rate * static_cast<Cost>(amount(index));
    }
    return cost;
  }
  // The least time that pauses take in so much time on duty, with so many breaks behind it.
  int64_t least_pause(int64_t duty, int breaks_taken = 0) const {
    const auto [breaking, long_ones] = breaks_from[breaks_taken];
    if (duty <= rest_after) return breaking;
    return breaking + std::max<int64_t>(0, (duty - 1) / std::max(1, rest_after) - long_ones) * rest_duration;
  }

  struct Breaks {
    int64_t time = 0;
    int long_ones = 0;  // that can serve as rests
  };
  std::vector<Breaks> breaks_from;  // entry i: break i and those after it
  Rules rules = 0;
  Tick rest_after = kMaxTicks;  // of the rule that is kRest
  Tick rest_duration = 0;
  Tick leave_by = 0;
  Tick longest_shift = 0;  // by its limits on the shift and on work
  Tick most_work = 0;      // that leaves its shift room for the pauses; -1 if none does
  double full_time = 1;    // its shift, or its driver's total, is evened out as a share of this
  Node start_node = 0;
  Node end_node = 0;
  std::vector<Node> reload_nodes;
  const Travel* time = nullptr;                  // under traffic, the least that a leg can take
  std::span<const Period> periods;               // none without traffic
  const Travel* const* period_travel = nullptr;  // by period: what its factor applies to
  std::array<const Travel*, kMeters> metered{};  // null where not in use
  const Timing* timings = nullptr;               // by node
  const uint8_t* allowed = nullptr;              // by group; null: all
  // Types of one family give any route the same caches, so one can take over from another in O(1).
  int family = 0;
  int rank = 0;                     // by size, within the family
  std::vector<int> substitutes;     // the others of its family that are most like it, smallest first
  uint64_t larger_substitutes = 0;  // those that may take a stop that it cannot
  // The least that one of those adds to a route's cost. Minus infinity where some other rate is lower.
  struct {
    Cost fixed = kInfeasible, per_tick_driven = kInfeasible;
  } least_upgrade;
};

class Problem {
 public:
  enum class Tables : uint8_t { kComputed, kStoredIfSmall };

  // `data` must be valid.
  Problem(ProblemData data, Tables tables);
  Problem& operator=(const Problem&) = delete;

  // A copy in which stops can be held to some of their hours. This one must outlive it.
  std::unique_ptr<Problem> fork() const;
  void hold(Node stop, Window starts);
  Window hours_of(Node stop) const {
    return {windows_of(stop).front().opens, windows_of(stop).back().closes};
  }
  // While a group of related stops is being placed, a route may have only some of them.
  void set_placing(Node member) { placing_ = member == kNone ? kNone : relations_->group_of(member).front(); }
  bool is_being_placed(Node related) const { return relations_->group_of(related).front() == placing_; }

  const ProblemData& data() const { return data_; }  // its types have moved to vehicle()
  ProblemData copy_data() const;                     // with them
  const Terms& terms() const { return *data_.terms; }
  const Relations& relations() const { return *relations_; }
  bool is_related(Node stop) const { return has(kRelated) && relations_->rules_of(stop) != 0; }
  Level level() const { return level_; }
  Rules rules() const { return rules_; }  // of any stop or vehicle
  bool has(Rules any_of) const { return (rules_ & any_of) != 0; }
  Rules stop_rules() const { return stop_rules_; }
  bool has_leg_loads() const { return leg_loads_; }  // the load does not simply fall from the start onward
  // Whether the length of a shift matters beyond its own route.
  bool weighs_shifts() const {
    return terms().goal == Goal::kMinMaxShift || terms().balance > 0 || !terms().driver_limits.empty();
  }
  bool has_substitutes() const { return substitutes_; }
  bool stored() const { return stored_; }

  int stop_count() const { return stop_count_; }
  int node_count() const { return count_of(locations_); }
  int type_count() const { return count_of(vehicles_); }
  int dimensions() const { return data_.dimensions; }

  bool is_stop(Node node) const { return node < stop_count_; }
  const Stop& stop(Node node) const { return data_.stops[node]; }
  const Vehicle& vehicle(int type) const { return vehicles_[type]; }
  std::span<const Vehicle> vehicles() const { return vehicles_; }
  // A few of them, evenly spread, for estimates that must not cost stops times vehicles.
  std::vector<const Vehicle*> sampled_vehicles() const;
  const Timing& timing(int kind, Node node) const {
    return timings_[static_cast<size_t>(kind) * node_count() + node];
  }
  int location(Node node) const { return locations_[node]; }

  const Load* delivery(Node stop) const { return load_row(data_.delivery, stop); }
  const Load* pickup(Node stop) const { return load_row(data_.pickup, stop); }    // only with leg_loads
  const Load* carried(Node stop) const { return load_row(data_.carried, stop); }  // likewise
  const double* load_weights() const { return load_weights_.data(); }             // 1 over a stop's mean load
  std::span<const Window> windows_of(Node node) const {
    return is_stop(node) ? data_.windows_of(node) : depots_[node - stop_count_].windows;
  }
  Cost surcharge(const Vehicle& vehicle, Node node) const {
    return stop(node).surcharge == kNone ? 0 : terms().surcharges[stop(node).surcharge].on(vehicle.identity);
  }
  bool prefers(Node node, int type) const {
    const int row = stop(node).surcharge;
    return row != kNone && surcharge(vehicles_[type], node) < terms().surcharges[row].otherwise;
  }
  Load bulk(Node stop) const;  // what it takes up in the first dimension

  // Whether most of the hours of the stop that has fewer lie within the other's.
  bool share_hours(Node one, Node other) const;

  // A request is placed and taken out through its first stop; any other stop stands for itself.
  Node leader(Node node) const { return has(kRequests) && stop(node).in_request() ? stop(node).first : node; }
  Node partner(Node node) const {  // the other end of a shipment, or kNone
    return stop(node).first == node ? stop(node).next : stop(node).first;
  }

  // The stops of a request, in order; or a stop that is in none.
  struct Request {
    const Stop* stops;
    Node node;

    Request begin() const { return *this; }
    Request end() const { return {stops, kNone}; }
    Node operator*() const { return node; }
    void operator++() { node = stops[node].next; }
    bool operator==(const Request&) const = default;

    Node back() const { return stops[node].next == kNone ? node : Request{stops, stops[node].next}.back(); }
    void append_to(std::vector<Node>& nodes) const {
      for (const Node each : *this) nodes.push_back(each);
    }
  };
  Request request_of(Node node) const { return {data_.stops.data(), leader(node)}; }

  Cost joint_prize(Node node) const {
    Cost prize = 0;
    for (const Node each : request_of(node)) prize += stop(each).prize;
    return prize;
  }

  bool may_serve(int type, Node node) const {
    return !has(kAccess) ||
           (type < kLastTypeBit ? (admitted_[node] & type_bit(type)) != 0 : admits(type, node));
  }
  // The types that may visit the node. The shared last bit is always set.
  uint64_t admitted_types(Node node) const { return has(kAccess) ? admitted_[node] : UINT64_MAX; }

  // The set-up that Timing::service leaves out, owed on coming from another address.
  Tick setup(const Vehicle& vehicle, Node stop) const {
    return data_.setup.empty() || !shares_address_[stop] ? 0 : data_.setup[cell(vehicle.kind, stop)];
  }

 private:
  Problem(const Problem&) = default;

  const Load* load_row(const std::vector<Load>& loads, Node stop) const {
    return loads.data() + static_cast<ptrdiff_t>(stop) * data_.dimensions;
  }
  size_t cell(int kind, Node stop) const { return static_cast<size_t>(kind) * stop_count_ + stop; }

  bool admits(int type, Node node) const {
    const uint8_t* allowed = vehicles_[type].allowed;
    const Stop& wanted = stop(node);
    return (allowed == nullptr || allowed[wanted.group] != 0) &&
           (wanted.bound_type == kNone || wanted.bound_type == type) &&
           (vehicles_[type].loaded_at == kMaxTicks || wanted.release <= vehicles_[type].loaded_at);
  }

  void number_nodes();
  void find_shared_addresses();
  void close_windows_early();
  void build_timings();
  void narrow_ride_windows();
  void build_travel(Tables tables);
  void add_traffic(Vehicle& vehicle);
  void find_families();
  void find_rules();
  Rules rules_of_stop(Node node) const;
  void weigh_loads();
  void find_full_times();
  void admit_types();

  ProblemData data_;
  int stop_count_;
  std::vector<Vehicle> vehicles_;
  std::vector<int> locations_;
  std::vector<Reload> depots_;  // the nodes that are not stops
  std::vector<bool> shares_address_;
  std::vector<Timing> timings_;  // [kind][node]
  // What vehicles point into.
  struct AllTravel {
    std::deque<Travel> scanned, of_periods;
    std::deque<Table> least;
    std::deque<std::vector<const Travel*>> by_period;
  };
  std::shared_ptr<AllTravel> travel_ = std::make_shared<AllTravel>();
  std::shared_ptr<const Relations> relations_;
  Node placing_ = kNone;
  std::vector<double> load_weights_;
  std::vector<uint64_t> admitted_;  // by node
  Rules rules_ = 0, stop_rules_ = 0;
  bool leg_loads_ = false, substitutes_ = false;
  Level level_ = Level::kUntimed;
  bool stored_ = false;
};

inline Load Problem::bulk(Node stop) const {
  if (dimensions() == 0) return 0;
  if (!leg_loads_) return *delivery(stop);
  return std::max({*delivery(stop), *pickup(stop), *carried(stop)});
}

}  // namespace shiftroute
