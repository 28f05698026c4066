// The insertion scan: prices one stop in every gap of several routes, a vector of gaps at a time.
// The kernel is compiled once for each instruction set, so this file holds plain data and no code.
#pragma once

#include <cstdint>

#include "route/gaps.hpp"

namespace shiftroute {

struct ScanRows {  // as TravelRows
  const void* to;
  const void* from;
  bool narrow;
};

struct ScanMetric {  // distance or toll
  ScanRows rows;     // null: not in use
  int32_t detour_limit;
  float rate;
};

// One route, as driven by one vehicle type.
struct ScanJob {
  const int32_t* cells;
  ScanRows time;
  int32_t stride;
  int32_t first_gap;
  int32_t gaps;
  int32_t service;
  int32_t detour_limit;
  int32_t busy;  // the route's driving and service, and the stop's service
  int32_t duration;
  int32_t shift_limit;
  int32_t lateness_limit;  // the most that may be added to the route's lateness and overrun
  int32_t overrun;
  float per_lateness;
  float base;  // price = base + per_detour * added driving + per_duration * added duration
  float per_detour;
  float per_duration;
  // Level::kRich:
  float per_overtime;
  int32_t overtime_after;
  float per_paid;  // for the duration beyond `min_paid`
  int32_t min_paid;
  float per_delay;    // an estimate, for arriving after kPunctualBy
  int32_t open_gaps;  // those past these are barred
  bool has_rides;
  const int32_t* capacity;
  float overload_limit;  // the most that may be added, in usual stops' loads
  float per_overload;
  ScanMetric metrics[2];
};

inline constexpr int32_t kBlinkMask = 63;

struct ScanPair;

struct ScanStop {
  int32_t opens;
  int32_t closes;
  int32_t blink;  // gaps after a node with these low bits are passed over; -1: none
  // Level::kRich:
  int32_t release;
  int32_t due;
  float per_overdue;
  int32_t window_count;
  const int32_t* windows;  // opens, closes, opens, ...
  int32_t dimensions;      // 0 unless loads are kept for each gap
  const int32_t* delivery;
  const int32_t* pickup;
  const double* load_weights;
  float* prices;   // if not null, gets each job's prices in turn, from its first gap; infinity where barred
  ScanPair* pair;  // for kPairLevel, where this stop is the pickup
};

// What a job needs to know of a shipment's delivery. Its `base` and `busy` count the service of both ends.
struct ScanDelivery {
  ScanRows time;
  ScanRows metrics[2];
  int32_t service;
  int32_t direct;  // from the pickup
  int32_t direct_metrics[2];
};

struct ScanPlace {
  float price;
  int32_t job;
  int32_t gap;
  int32_t second_gap;
};

inline constexpr int kMaxPlaces = 48;
inline constexpr int kPairColumns = 4;
inline constexpr int32_t kAnyRide = -1;

struct ScanPair {
  ScanStop delivery;               // its windows
  const ScanDelivery* deliveries;  // by job
  const int32_t* carried;
  int32_t max_ride;
  int32_t* scratch;      // kPairColumns columns, each of kMaxLanes more than the most gaps of a job
  float* float_scratch;  // and two more
  float ceiling;         // only places that cost less are listed
  int32_t wanted;        // up to kMaxPlaces
  int32_t found;
  ScanPlace places[kMaxPlaces];  // the cheapest, ascending. Of equal prices, the first comes first
};

struct ScanResult {
  float price;  // infinity if there is no place. Of equal prices, the first wins
  int32_t job;
  int32_t gap;
};

inline constexpr int kScanGapBits = 22;
inline constexpr int kMaxScanJobs = 1 << (31 - kScanGapBits);

using ScanFunction = ScanResult (*)(const ScanStop& stop, const ScanJob* jobs, int count);

inline constexpr int kPairLevel = 4;

// Each gives its scan for a Level, or for kPairLevel.
ScanFunction scalar_scan(int level);
ScanFunction baseline_scan(int level);
ScanFunction avx2_scan(int level);
ScanFunction avx512_scan(int level);

}  // namespace shiftroute
