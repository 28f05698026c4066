// A problem as its caller states it, in whole ticks.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include <array>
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

  bool in_request() const { return first != kNone; }
};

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
  std::vector<Load> capacity;
  Tick shift_limit = kMaxTicks;
  Tick max_driving = kMaxTicks;
  int max_stops = kMaxTicks;
  Tick overtime_after = kMaxTicks;
  Rates rates;
  int time_table = 0;
  std::array<Meter, kMeters> meters{};
  int kind = 0;    // its row of service and set-up times
  int access = 0;  // its row in ProblemData::allowed
  Tick rest_after = kMaxTicks;
  Tick rest_duration = 0;
  std::vector<Break> breaks;
  std::vector<Reload> reloads;
  std::vector<int> locked;  // visits
  // See UnderWay:
  Tick on_duty = 0;
  Tick loaded_at = kMaxTicks;
  bool unknown_rule = false;  // for tests: no shortcut is used on its routes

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

}  // namespace shiftroute
