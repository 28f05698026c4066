// Compiled once for each instruction set, with SCAN_NAME and SCAN_LANES set. Every lane does the same
// arithmetic at any width, so all builds choose the same gap. Lanes that are barred may wrap (-fwrapv).
// Nothing with external linkage may be included: the linker could keep this file's copy for every CPU.
#include "insertion/scan.hpp"

#if SCAN_LANES > 1 && defined(__SSE2__)
#include <immintrin.h>
#endif

namespace shiftroute {
namespace {

constexpr int kLanes = SCAN_LANES;
constexpr float kBarred = __builtin_inff();
enum : uint8_t { kUntimed, kWindows, kDuration, kRich };  // as Level

#if SCAN_LANES == 1
using Ints = int32_t;
using Floats = float;
using Mask = bool;
Floats to_floats(Ints values) { return static_cast<float>(values); }
#else
using Ints = int32_t __attribute__((vector_size(4 * kLanes)));
using Floats = float __attribute__((vector_size(4 * kLanes)));
using Mask = Ints;
Floats to_floats(Ints values) { return __builtin_convertvector(values, Floats); }
#endif

bool any(Mask mask) {
#if SCAN_LANES == 1
  return mask;
#elif SCAN_LANES == 16 && defined(__AVX512F__)
  return _mm512_test_epi32_mask((__m512i)mask, (__m512i)mask) != 0;
#elif SCAN_LANES == 8 && defined(__AVX2__)
  return _mm256_movemask_ps((__m256)mask) != 0;
#elif SCAN_LANES == 4 && defined(__SSE2__)
  return _mm_movemask_ps((__m128)mask) != 0;
#else
  int32_t bits = 0;
  for (int lane = 0; lane < kLanes; ++lane) bits |= mask[lane];
  return bits != 0;
#endif
}

Ints all(int32_t value) { return Ints{} + value; }
template <class Vector>
Vector min(Vector a, Vector b) {
  return a < b ? a : b;
}
Ints max(Ints a, Ints b) { return a > b ? a : b; }

Ints load(const int32_t* cells) {
  Ints values;
  __builtin_memcpy(&values, cells, sizeof values);
  return values;
}

// Plain loads: gather instructions are slower than these on many CPUs.
template <class Cell>
Ints gather(const Cell* row, const int32_t* nodes) {
#if SCAN_LANES == 1
  return row[*nodes];
#else
  const auto at = [&](int lane) -> int32_t { return row[static_cast<uint32_t>(nodes[lane])]; };
#if SCAN_LANES == 4
  return Ints{at(0), at(1), at(2), at(3)};
#elif SCAN_LANES == 8
  return Ints{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
#else
  return Ints{at(0), at(1), at(2),  at(3),  at(4),  at(5),  at(6),  at(7),
              at(8), at(9), at(10), at(11), at(12), at(13), at(14), at(15)};
#endif
#endif
}

[[gnu::always_inline]] inline Ints gather(const void* row, bool narrow, const int32_t* nodes) {
  return narrow ? gather(static_cast<const uint16_t*>(row), nodes)
                : gather(static_cast<const int32_t*>(row), nodes);
}

// The least of the lanes, in every lane.
template <class Vector>
Vector least(Vector v) {
#if SCAN_LANES == 16
  v = min(v, __builtin_shufflevector(v, v, 8, 9, 10, 11, 12, 13, 14, 15, 0, 1, 2, 3, 4, 5, 6, 7));
  v = min(v, __builtin_shufflevector(v, v, 4, 5, 6, 7, 0, 1, 2, 3, 12, 13, 14, 15, 8, 9, 10, 11));
  v = min(v, __builtin_shufflevector(v, v, 2, 3, 0, 1, 6, 7, 4, 5, 10, 11, 8, 9, 14, 15, 12, 13));
  v = min(v, __builtin_shufflevector(v, v, 1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14));
#elif SCAN_LANES == 8
  v = min(v, __builtin_shufflevector(v, v, 4, 5, 6, 7, 0, 1, 2, 3));
  v = min(v, __builtin_shufflevector(v, v, 2, 3, 0, 1, 6, 7, 4, 5));
  v = min(v, __builtin_shufflevector(v, v, 1, 0, 3, 2, 5, 4, 7, 6));
#elif SCAN_LANES == 4
  v = min(v, __builtin_shufflevector(v, v, 2, 3, 0, 1));
  v = min(v, __builtin_shufflevector(v, v, 1, 0, 3, 2));
#endif
  return v;
}

constexpr int32_t kLaneNumbers[kMaxLanes] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

// The gaps of one job from `gap` on, one to a lane.
struct Gaps {
  const ScanJob& job;
  int gap;

  const int32_t* nodes() const { return job.cells + gap; }
  Ints legs_to(const ScanRows& rows) const { return gather(rows.to, rows.narrow, nodes()); }
  Ints legs_from(const ScanRows& rows) const { return gather(rows.from, rows.narrow, nodes() + 1); }
  Ints before(int field) const { return load(job.cells + (field * job.stride + gap)); }
  Ints after(int field) const { return load(job.cells + ((field + 1) * job.stride - job.gaps + gap)); }
};

Floats added_overload(const ScanStop& stop, Gaps gaps) {
  Floats overload{};
  for (int d = 0; d < stop.dimensions; ++d) {
    const int field = kFirstLoadField + d * kLoadFields;
    const Ints before = gaps.before(field + kPeakBefore), after = gaps.before(field + kPeakAfter);
    const Ints free_up_to = max(max(before, after), all(gaps.job.capacity[d]));
    const Ints over = max(max(before + stop.delivery[d], after + stop.pickup[d]) - free_up_to, Ints{});
    overload += static_cast<float>(stop.load_weights[d]) * to_floats(over);
  }
  return overload;
}

Ints earliest_start(const ScanStop& stop, Ints arrival) {
  Ints start = max(arrival, all(stop.opens));
  for (int next = 2; next < 2 * stop.window_count; next += 2) {
    start = arrival > stop.windows[next - 1] ? max(arrival, all(stop.windows[next])) : start;
  }
  return start;
}

template <int level>
[[gnu::always_inline]] inline Floats price_gaps(const ScanStop& stop, Gaps gaps) {
  const ScanJob& job = gaps.job;
  const Floats barred = Floats{} + kBarred;
  Mask fits = load(kLaneNumbers) < job.gaps - gaps.gap;
  fits &= (gaps.before(kNode) & kBlinkMask) != stop.blink;

  // What the clock and the load rule out is dropped before any travel time is read.
  const Ints leg = gaps.before(kLeg);
  Ints depart{}, done_by{}, was_late{};
  Floats overload{};
  if constexpr (level >= kWindows) {
    depart = gaps.before(kDepart);
    was_late = max(depart + leg - gaps.after(kArriveBy), Ints{});
    if (level == kRich && stop.release > 0) {
      depart = max(depart, gaps.before(kTripElapsed) + stop.release);
      fits &= gaps.before(kTripLeaveBy) >= stop.release;
    }
    done_by = gaps.after(kArriveBy) - job.service;
    fits &= max(depart, all(stop.opens)) - min(done_by, all(stop.closes)) - was_late <= job.lateness_limit;
    if constexpr (level == kRich) {
      overload = added_overload(stop, gaps);
      fits &= overload <= job.overload_limit;
    }
    if (!any(fits)) return barred;
  }

  const Ints in = gaps.legs_to(job.time);
  if (kLanes == 1 && level >= kWindows && !any(depart + in - stop.closes - was_late <= job.lateness_limit))
    return barred;
  const Ints out = gaps.legs_from(job.time);
  const Ints detour = in + out - leg;
  fits &= detour <= job.detour_limit;
  Floats price = job.base + job.per_detour * to_floats(detour);

  if constexpr (level >= kWindows) {
    const Ints start = level == kRich ? earliest_start(stop, depart + in) : max(depart + in, all(stop.opens));
    const Ints start_by = min(done_by - out, all(stop.closes));
    Ints late = max(start - start_by, Ints{}) - was_late;
    fits &= late <= job.lateness_limit;
    if constexpr (level >= kDuration) {
      if (kLanes == 1 && !any(fits)) return barred;
      // Exact unless the stop makes the route late: some waiting may then be missed until it is placed.
      const Ints work = job.busy + detour;
      const Ints lead = gaps.before(kElapsed) + in;
      const Ints finish = max(min(start, start_by) + work - lead, gaps.after(kFinish));
      const Ints duration = max(work, finish - min(gaps.before(kLeaveBy), start_by - lead));
      late += max(duration - job.shift_limit, Ints{}) - job.overrun;
      fits &= late <= job.lateness_limit;
      price += job.per_duration * to_floats(duration - job.duration);
      if constexpr (level == kRich) {
        price += job.per_overtime * to_floats(max(duration - job.overtime_after, Ints{}));
        price += job.per_overload * overload;
      }
    }
    price += job.per_lateness * to_floats(max(late, Ints{}));
  }
  for (int index = 0; level == kRich && index < 2; ++index) {
    const ScanMetric& metric = job.metrics[index];
    if (metric.rows.to == nullptr) continue;
    const Ints added =
        gaps.legs_to(metric.rows) + gaps.legs_from(metric.rows) - gaps.before(kMeteredLeg + index);
    fits &= added <= metric.detour_limit;
    price += metric.rate * to_floats(added);
  }
  return fits ? price : barred;
}

template <int level>
ScanResult scan(const ScanStop& stop, const ScanJob* jobs, int count) {
  Floats best = Floats{} + kBarred;
  Ints best_place{};
  float* prices = level == kRich ? stop.prices : nullptr;
  for (int index = 0; index < count; ++index) {
    const ScanJob& job = jobs[index];
    for (int gap = job.first_gap; gap < job.gaps; gap += kLanes) {
      const Floats price = price_gaps<level>(stop, {job, gap});
      if (prices != nullptr) __builtin_memcpy(prices + (gap - job.first_gap), &price, sizeof price);
      best_place = price < best ? all(index << kScanGapBits | gap) : best_place;
      best = min(price, best);
    }
    if (prices != nullptr) prices += job.gaps - job.first_gap;
  }
  const Floats lowest = least(best);
  const Ints first = least(best == lowest ? best_place + load(kLaneNumbers) : all(INT32_MAX));
  float price = 0;
  int32_t place = 0;
  __builtin_memcpy(&price, &lowest, sizeof price);
  __builtin_memcpy(&place, &first, sizeof place);
  return {price, place >> kScanGapBits, place & ((1 << kScanGapBits) - 1)};
}

}  // namespace

ScanFunction SCAN_NAME(int level) {
  constexpr ScanFunction kScans[] = {scan<kUntimed>, scan<kWindows>, scan<kDuration>, scan<kRich>};
  return kScans[level];
}

}  // namespace shiftroute
