// The problem as the search sees it: nodes, travel between them, and which rules are in use.
// It never changes once built, so all threads share it.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "model/problem_data.hpp"
#include "model/travel.hpp"

namespace shiftroute {

// How much of the evaluator a problem needs. Each level includes those before it.
enum class Level : uint8_t {
  kUntimed,   // loads from the depot, and driving
  kWindows,   // one window a stop
  kDuration,  // the route's duration is priced or limited
  kRich,      // everything else
};

// A node's windows as one, and the time that a visit is sure to take.
struct alignas(16) Timing {
  Tick opens = 0;
  Tick closes = kMaxTicks;
  Tick service = 0;
  bool irregular = false;  // this is a relaxation: it has several windows, or a set-up that it may be spared
};

// Sets of types as bits, for a quick test. Types past the 63rd share the last bit.
constexpr int kLastTypeBit = 63;
constexpr uint64_t type_bit(int type) { return uint64_t{1} << (type < kLastTypeBit ? type : kLastTypeBit); }

struct Vehicle : VehicleType {
  explicit Vehicle(VehicleType type);

  Cost per_tick_driven() const { return rates.driving + rates.duration; }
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
  Tick most_work = 0;               // that leaves its shift room for the pauses; -1 if none does
  Node start_node = 0;
  Node end_node = 0;
  std::vector<Node> reload_nodes;
  const Travel* time = nullptr;
  const Travel* distance = nullptr;  // these two may be null
  const Travel* toll = nullptr;
  const Timing* timings = nullptr;   // by node
  const uint8_t* allowed = nullptr;  // by group; null: all
  // Types of one family give any route the same caches, so one can take over from another in O(1).
  int family = 0;
  int rank = 0;              // by size, within the family
  std::vector<int> kin;      // the others of its family that are most like it, smallest first
  uint64_t roomier_kin = 0;  // those that may take a stop that it cannot
  // The least that one of those adds to a route's cost. Minus infinity where some other rate is lower.
  struct {
    Cost fixed = kInfeasible, per_tick_driven = kInfeasible;
  } least_upgrade;
};

struct Features {
  bool leg_loads = false;  // the load does not simply fall from the start onward
  bool pickups = false;
  bool break_loads = false;
  bool releases = false;
  bool reloads = false;
  bool shipments = false;
  bool prizes = false;
  bool barred_stops = false;
  bool shared_setups = false;  // some set-up is owed only on coming from another address
  bool irregular = false;      // some routes need the exact scheduler
  bool kin = false;

  // Whether the caches can say by how much a route is overloaded, and how late it is.
  bool measures_overload() const { return !reloads && !shipments && !break_loads; }
  bool measures_lateness() const { return !reloads && !shipments && !irregular && !releases; }
};

class Problem {
 public:
  enum class Tables : uint8_t { kComputed, kStoredIfSmall };

  // `data` must be valid.
  Problem(ProblemData data, Tables tables);
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;

  const ProblemData& data() const { return data_; }  // its types have moved to vehicle()
  ProblemData copy_data() const;                     // with them
  Level level() const { return level_; }
  const Features& has() const { return features_; }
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
  int location(Node node) const { return locations_[node]; }

  const Load* delivery(Node stop) const { return load_row(data_.delivery, stop); }
  const Load* pickup(Node stop) const { return load_row(data_.pickup, stop); }    // only with leg_loads
  const Load* carried(Node stop) const { return load_row(data_.carried, stop); }  // likewise
  const double* load_weights() const { return load_weights_.data(); }             // 1 over a stop's mean load
  Load bulk(Node stop) const;  // what it takes up in the first dimension

  // Whether most of the hours of the stop that has fewer lie within the other's.
  bool share_hours(Node one, Node other) const;

  // A shipment is placed and taken out through its pickup; any other stop stands for itself.
  Node leader(Node node) const {
    return features_.shipments && stop(node).partner != kNone && !stop(node).is_pickup ? stop(node).partner
                                                                                       : node;
  }

  // A stop, and the other end of its shipment if it has one.
  struct Ends {
    std::array<Node, 2> nodes;

    auto begin() const { return nodes.begin(); }
    auto end() const { return nodes.begin() + (nodes[1] == kNone ? 1 : 2); }
    Node back() const { return end()[-1]; }
  };
  Ends ends_of(Node node) const { return {{node, stop(node).partner}}; }

  Cost joint_prize(Node node) const {  // of both ends of a shipment
    return stop(node).prize + (stop(node).partner == kNone ? 0 : stop(stop(node).partner).prize);
  }

  bool may_serve(int type, Node node) const {
    return !features_.barred_stops ||
           (type < kLastTypeBit ? (admitted_[node] & type_bit(type)) != 0 : admits(type, node));
  }
  // The types that may visit the node. The shared last bit is always set.
  uint64_t admitted_types(Node node) const { return features_.barred_stops ? admitted_[node] : UINT64_MAX; }

  // The set-up that Timing::service leaves out, owed on coming from another address.
  Tick setup(const Vehicle& vehicle, Node stop) const {
    return data_.setup.empty() || !shares_address_[stop] ? 0 : data_.setup[cell(vehicle.kind, stop)];
  }

 private:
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

  std::vector<Tick> number_nodes();
  void build_timings(std::span<const Tick> reload_service);
  void build_travel(Tables tables);
  void find_families();
  void find_features();
  void weigh_loads();
  void admit_types();

  ProblemData data_;
  int stop_count_;
  std::vector<Vehicle> vehicles_;
  std::vector<int> locations_;
  std::vector<bool> shares_address_;
  std::vector<Timing> timings_;  // [kind][node]
  std::vector<Travel> travel_;
  std::vector<double> load_weights_;
  std::vector<uint64_t> admitted_;  // by node
  Features features_;
  Level level_ = Level::kUntimed;
  bool stored_ = false;
};

inline Load Problem::bulk(Node stop) const {
  if (dimensions() == 0) return 0;
  if (!features_.leg_loads) return *delivery(stop);
  return std::max({*delivery(stop), *pickup(stop), *carried(stop)});
}

}  // namespace shiftroute
