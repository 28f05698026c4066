// The table of fields: each scalar of a stop or a vehicle, by its column's name and with what it holds.
// The binding, the range checks and subproblems all follow from it.
#pragma once

#include "model/problem_data.hpp"

namespace shiftroute {

enum class Holds : uint8_t {
  kTicks,
  kCount,
  kFlag,
  kRate,
  // Indices. Those that may be kNone:
  kAnyLocation,
  kAnyStop,
  kAnyType,
  kAnyTable,
  kAnySurcharge,
  kAnyDriver,
  kAnyTraffic,
  // and those that may not:
  kLocation,
  kTable,
  kKind,
  kGroup,
  kAccess,
};

// These two call field(name, value, holds) for each.
template <class Row, class Field>
void for_stop_fields(Row& stop, Field field) {
  field("location", stop.location, Holds::kLocation);
  field("first", stop.first, Holds::kAnyStop);
  field("next", stop.next, Holds::kAnyStop);
  field("release", stop.release, Holds::kTicks);
  field("group", stop.group, Holds::kGroup);
  field("bound_type", stop.bound_type, Holds::kAnyType);
  field("due", stop.due, Holds::kTicks);
  field("per_lateness", stop.per_lateness, Holds::kRate);
  field("max_ride", stop.max_ride, Holds::kTicks);
  field("ride_from", stop.ride_from, Holds::kAnyStop);
  field("surcharge", stop.surcharge, Holds::kAnySurcharge);
  field("finish_in_window", stop.finish_in_window, Holds::kFlag);
  field("collects", stop.collects, Holds::kFlag);
}

template <class Row, class Field>
void for_vehicle_fields(Row& type, Field field) {
  field("count", type.count, Holds::kCount);
  field("start", type.start, Holds::kAnyLocation);
  field("end", type.end, Holds::kAnyLocation);
  field("opens", type.hours.opens, Holds::kTicks);
  field("closes", type.hours.closes, Holds::kTicks);
  field("fixed_start", type.fixed_start, Holds::kFlag);
  field("shift_limit", type.shift_limit, Holds::kTicks);
  field("max_driving", type.max_driving, Holds::kTicks);
  field("max_distance", type.meters[kDistance].limit, Holds::kTicks);
  field("max_stops", type.max_stops, Holds::kTicks);
  field("overtime_after", type.overtime_after, Holds::kTicks);
  field("latest_start", type.latest_start, Holds::kTicks);
  field("loading", type.loading, Holds::kTicks);
  field("max_work", type.max_work, Holds::kTicks);
  field("min_paid", type.min_paid, Holds::kTicks);
  field("end_empty", type.end_empty, Holds::kFlag);
  field("identity", type.identity, Holds::kCount);
  field("driver", type.driver, Holds::kAnyDriver);
  field("traffic", type.traffic, Holds::kAnyTraffic);
  field("loaded_at", type.loaded_at, Holds::kTicks);
  field("time_table", type.time_table, Holds::kTable);
  field("distance_table", type.meters[kDistance].table, Holds::kAnyTable);
  field("toll_table", type.meters[kToll].table, Holds::kAnyTable);
  field("kind", type.kind, Holds::kKind);
  field("access", type.access, Holds::kAccess);
  field("fixed_cost", type.rates.fixed, Holds::kRate);
  field("per_duration", type.rates.duration, Holds::kRate);
  field("per_driving", type.rates.driving, Holds::kRate);
  field("per_distance", type.meters[kDistance].rate, Holds::kRate);
  field("per_toll", type.meters[kToll].rate, Holds::kRate);
  field("per_task", type.rates.task, Holds::kRate);
  field("per_overtime", type.rates.overtime, Holds::kRate);
  field("unknown_rule", type.unknown_rule, Holds::kFlag);
}

// The columns that have several values for each stop. Those that are not required may be empty.
struct StopColumn {
  const char* name;
  std::vector<int32_t> ProblemData::*values;
  bool required;
  int32_t least, most;
};

inline constexpr std::array<StopColumn, 3> kLoadColumns{
    {{"delivery", &ProblemData::delivery, true, 0, kMaxLoad + 1},
     {"pickup", &ProblemData::pickup, false, 0, kMaxLoad + 1},
     {"carried", &ProblemData::carried, false, -kMaxLoad - 1, kMaxLoad + 1}}};
inline constexpr std::array<StopColumn, 2> kKindColumns{{{"service", &ProblemData::service, true, 0, kNoRoad},
                                                         {"setup", &ProblemData::setup, false, 0, kNoRoad}}};

}  // namespace shiftroute
