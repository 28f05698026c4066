// A problem as its caller states it, in whole ticks.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include <algorithm>
#include <array>
#include <optional>
#include "model/table.hpp"

namespace shiftroute {

struct Stop {
  int location = 0;
  // A request is several stops that one vehicle serves in order, all or none. A shipment is one of two.
  Node first = kNone;  // of its request, if it is in one
  Node next = kNone;
  Tick release = 0;
  int group = 0;           // its column in ProblemData::allowed
  int64_t weight = 1;      // what leaving it out counts for, ahead of any cost; 0 makes it optional
  Cost prize = 0;          // what leaving it out costs
  int bound_type = kNone;  // the one vehicle that may serve it, having its goods on board

  Tick due = kMaxTicks;
  Tick max_ride = kMaxTicks;
  Node ride_from = kNone;  // its pickup, which a lock may have taken out of its request
  Cost per_lateness = 0;
  int surcharge = kNone;  // its row of Terms::surcharges
  bool finish_in_window = false;
  bool collects = false;  // something that a vehicle which ends empty must take to a reload

  bool in_request() const { return first != kNone; }
};

struct Break {
  Tick duration = 0;
  std::vector<Window> windows;
  std::vector<Load> max_load;  // empty: any load
  bool interrupts = false;
  Tick excused_from = kNone;  // see DueBreak
};

struct Rest {
  Tick after = kMaxTicks;
  Tick duration = 0;
  bool counts_driving = false;
  Tick elapsed = 0;  // of a vehicle that is under way
};

struct Reload {
  int location = 0;
  Tick service = 0;
  std::vector<Window> windows{Window{}};

  auto operator<=>(const Reload&) const = default;
};

struct Rates {
  Cost fixed = 0;
  Cost duration = 0;
  Cost driving = 0;
  Cost task = 0;
  Cost overtime = 0;
};

// A sum over the legs, beside their time.
struct Meter {
  int table = kNone;
  Tick limit = kMaxTicks;
  Cost rate = 0;
};
enum : uint8_t { kDistance, kToll, kMeters };

// A visit is a stop's index, or this code for one of its vehicle's reloads. The code is its own inverse.
constexpr int reload_code(int index) { return -1 - index; }

struct VehicleType {
  int count = 1;
  int start = kNone;  // locations
  int end = kNone;
  Window hours;
  bool fixed_start = false;
  Tick latest_start = kMaxTicks;
  Tick loading = 0;
  std::vector<Load> capacity;
  Tick shift_limit = kMaxTicks;
  Tick max_driving = kMaxTicks;
  int max_stops = kMaxTicks;
  Tick max_work = kMaxTicks;
  bool end_empty = false;
  Tick overtime_after = kMaxTicks;
  Tick min_paid = 0;
  Rates rates;
  int time_table = 0;
  std::array<Meter, kMeters> meters{};
  int kind = 0;         // its row of service and set-up times
  int access = 0;       // its row in ProblemData::allowed
  int identity = 0;     // by which surcharges know it
  int driver = kNone;   // in Terms::driver_limits
  int traffic = kNone;  // in Terms::traffic
  std::vector<Rest> rests;
  std::vector<Break> breaks;
  std::vector<Reload> reloads;
  std::vector<int> locked;     // visits
  Tick loaded_at = kMaxTicks;  // see UnderWay
  bool unknown_rule = false;   // for tests: no shortcut is used on its routes
};

struct Relation {
  enum Kind : uint8_t { kSameVehicle, kInOrder, kDirectlyInOrder, kTimeGap, kDifferentVehicles, kOneOf };

  Kind kind = kSameVehicle;
  std::vector<Node> stops{};
  Tick min = 0;  // of a time gap: from each start to the next
  Tick max = kMaxTicks;

  bool is_ordered() const { return kind == kInOrder || kind == kDirectlyInOrder; }
  bool shares_route() const { return kind == kSameVehicle || is_ordered(); }
  bool is_all_or_none() const { return shares_route() || kind == kTimeGap; }
};

// What a stop costs on each vehicle, beside the route's own cost.
struct Surcharge {
  Cost otherwise = 0;
  std::vector<std::pair<int, Cost>> listed;  // by identity, ascending

  Cost on(int identity) const {
    const auto found = std::ranges::lower_bound(listed, identity, {}, &std::pair<int, Cost>::first);
    return found != listed.end() && found->first == identity ? found->second : otherwise;
  }
};

struct Traffic {
  std::vector<Period> periods;               // the first is from the beginning of time
  std::vector<std::optional<Table>> tables;  // by period, where it has legs of its own in place of a factor
};

enum class Goal : uint8_t { kCost, kFewestVehicles, kMinMaxShift };

// What a subproblem takes over as it is.
struct Terms {
  Goal goal = Goal::kCost;
  double balance = 0;  // the share by which the cost may rise to even out the shifts
  std::vector<Tick> driver_limits;
  std::vector<Surcharge> surcharges;
  std::vector<Traffic> traffic;
};

struct ProblemData {
  std::vector<Table> tables;
  std::vector<Stop> stops;
  std::vector<VehicleType> types;
  std::vector<Relation> relations;  // between stops that are in no request

  std::vector<int> window_offsets{0};  // each stop has at least one window; they are sorted and disjoint
  std::vector<Window> windows;

  int kinds = 1;
  std::vector<Tick> service;  // [kind][stop]
  std::vector<Tick> setup;    // the same, or empty

  int dimensions = 0;
  std::vector<Load> delivery;  // [stop][dimension], from the depot
  std::vector<Load> pickup;    // to the depot; or empty
  std::vector<Load> carried;   // by shipments: positive at the pickup, negative at the delivery; or empty

  int groups = 1;
  std::shared_ptr<const std::vector<uint8_t>> allowed;  // [access][group]; null: anyone serves anything

  std::shared_ptr<const Terms> terms = std::make_shared<const Terms>();

  std::span<const Window> windows_of(int stop) const {
    return {windows.data() + window_offsets[stop], windows.data() + window_offsets[stop + 1]};
  }
};

// Throws std::invalid_argument unless every index and number is in range.
void validate(const ProblemData& data);

}  // namespace shiftroute
