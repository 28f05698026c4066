// Compiled once for each instruction set, with SCAN_NAME and SCAN_LANES set. Every lane does the same
// arithmetic at any width, so all builds choose the same gap. Lanes that are barred may wrap (-fwrapv).
// Nothing with external linkage may be included: the linker could keep this file's copy for every CPU.
#include "insertion/scan_lanes.hpp"
#include "insertion/scan_pairs.hpp"

namespace shiftroute {
namespace {

enum : uint8_t { kUntimed, kWindows, kDuration, kRich };  // as Level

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

template <int level>
[[gnu::always_inline]] inline Floats price_gaps(const ScanStop& stop, Gaps gaps) {
  const ScanJob& job = gaps.job;
  const Floats barred = Floats{} + kBarred;
  Mask fits = load(kLaneNumbers) < (level == kRich ? job.open_gaps : job.gaps) - gaps.gap;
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
  const Ints out = gaps.legs_from(job.time, in);
  const Ints detour = in + out - leg;
  fits &= detour <= job.detour_limit;
  if constexpr (level == kRich) fits &= gaps.keep_rides(detour + job.service);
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
        if (job.per_paid > 0) price += job.per_paid * to_floats(max(duration - job.min_paid, Ints{}));
        price += job.per_overload * overload + lateness_cost(stop, start, start + job.service + out, gaps);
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
      if (prices != nullptr) store(prices + (gap - job.first_gap), price);
      best_place = price < best ? all(index << kScanGapBits | gap) : best_place;
      best = min(price, best);
    }
    if (prices != nullptr) prices += job.gaps - job.first_gap;
  }
  const Floats lowest = least(best);
  const Ints first = least(best == lowest ? best_place + load(kLaneNumbers) : all(INT32_MAX));
  const int32_t place = lane_of(first, 0);
  return {lane_of(lowest, 0), place >> kScanGapBits, place & ((1 << kScanGapBits) - 1)};
}

}  // namespace

ScanFunction SCAN_NAME(int level) {
  constexpr ScanFunction kScans[] = {scan<kUntimed>, scan<kWindows>, scan<kDuration>, scan<kRich>,
                                     scan_pairs};
  return kScans[level];
}

}  // namespace shiftroute
