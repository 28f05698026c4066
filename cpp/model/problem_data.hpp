// A problem as its caller states it, in whole ticks.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "model/table.hpp"

namespace shiftroute {

struct Stop {
  int location = 0;
  int partner = kNone;     // the other end of its shipment
  bool is_pickup = false;  // of a shipment
  Tick release = 0;
  int group = 0;           // its column in ProblemData::allowed
  int64_t weight = 1;      // what leaving it out counts for, ahead of any cost; 0 makes it optional
  Cost prize = 0;          // what leaving it out costs
  int bound_type = kNone;  // set by bind_locked_shipments(): the one vehicle that may serve it
};

// A required stop's weight: one step of priority outweighs any number of stops.
constexpr int64_t weight_of(int priority, int stops) { return int64_t{priority} * (int64_t{stops} + 1) + 1; }

struct Break {
  Tick duration = 0;
  std::vector<Window> windows;
  std::vector<Load> max_load;  // empty: any load
};

struct Reload {
  int location = 0;
  Tick service = 0;
  bool operator==(const Reload&) const = default;
};

struct Rates {
  Cost fixed = 0;
  Cost duration = 0;
  Cost driving = 0;
  Cost distance = 0;
  Cost toll = 0;
  Cost task = 0;
  Cost overtime = 0;
};

// A visit is a stop's index, or this code for one of its vehicle's reloads. The code is its own inverse.
constexpr int reload_code(int index) { return -1 - index; }

struct VehicleType {
  int count = 1;
  int start = kNone;  // locations
  int end = kNone;
  Window hours;
  bool fixed_start = false;
  Tick loaded_at = kMaxTicks;  // of a vehicle that is under way: it has no goods that are released later
  std::vector<Load> capacity;
  Tick shift_limit = kMaxTicks;
  Tick max_driving = kMaxTicks;
  Tick max_distance = kMaxTicks;
  int max_stops = kMaxTicks;
  Tick overtime_after = kMaxTicks;
  Rates rates;
  int time_table = 0;
  int distance_table = kNone;
  int toll_table = kNone;
  int kind = 0;    // its row of service and set-up times
  int access = 0;  // its row in ProblemData::allowed
  Tick rest_after = kMaxTicks;
  Tick rest_duration = 0;
  std::vector<Break> breaks;
  std::vector<Reload> reloads;
  std::vector<int> locked;  // visits

  bool rests() const { return rest_after < kMaxTicks; }
  bool pauses() const { return !breaks.empty() || rests(); }
};

struct ProblemData {
  std::vector<Table> tables;
  std::vector<Stop> stops;
  std::vector<VehicleType> types;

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

  std::span<const Window> windows_of(int stop) const {
    return {windows.data() + window_offsets[stop], windows.data() + window_offsets[stop + 1]};
  }
};

// Throws std::invalid_argument unless every index and number is in range.
void validate(const ProblemData& data);

// A shipment whose pickup is locked is on board already. Its ends become plain stops, and its delivery is
// bound to that vehicle.
void bind_locked_shipments(ProblemData& data);

}  // namespace shiftroute
