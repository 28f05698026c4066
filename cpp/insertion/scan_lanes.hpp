// Vectors of gaps, at the width that SCAN_LANES sets. Only scan_kernel.cpp may include this file.
#pragma once

#include "insertion/scan.hpp"

#if SCAN_LANES > 1 && defined(__SSE2__)
#include <immintrin.h>
#endif

namespace shiftroute {
namespace {

constexpr int kLanes = SCAN_LANES;
constexpr float kBarred = __builtin_inff();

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

// A bit for each lane that is set.
unsigned bits(Mask mask) {
#if SCAN_LANES == 1
  return mask ? 1 : 0;
#elif SCAN_LANES == 16 && defined(__AVX512F__)
  return _mm512_test_epi32_mask((__m512i)mask, (__m512i)mask);
#elif SCAN_LANES == 8 && defined(__AVX2__)
  return _mm256_movemask_ps((__m256)mask);
#elif SCAN_LANES == 4 && defined(__SSE2__)
  return _mm_movemask_ps((__m128)mask);
#else
  unsigned set = 0;
  for (int lane = 0; lane < kLanes; ++lane) set |= mask[lane] & (1 << lane);
  return set;
#endif
}
bool any(Mask mask) { return bits(mask) != 0; }

template <class Vector>
auto lane_of(Vector values, [[maybe_unused]] int lane) {
#if SCAN_LANES == 1
  return values;
#else
  return values[lane];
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

Floats load(const float* cells) {
  Floats values;
  __builtin_memcpy(&values, cells, sizeof values);
  return values;
}

template <class Cell, class Vector>
void store(Cell* cells, Vector values) {
  __builtin_memcpy(cells, &values, sizeof values);
}

// Plain loads: gather instructions are slower than these on many CPUs.
template <class Cell>
[[gnu::always_inline]] inline Ints gather(const Cell* row, const int32_t* nodes) {
#if SCAN_LANES == 1
  return row[*nodes];
#else
  // Cells go straight from memory into their lanes, and are widened together.
  typedef Cell Cells __attribute__((vector_size(sizeof(Cell) * kLanes)));  // NOLINT(modernize-use-using)
  const auto at = [&](int lane) { return row[static_cast<uint32_t>(nodes[lane])]; };
#if SCAN_LANES == 4
  const Cells cells{at(0), at(1), at(2), at(3)};
#elif SCAN_LANES == 8
  const Cells cells{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
#else
  const Cells cells{at(0), at(1), at(2),  at(3),  at(4),  at(5),  at(6),  at(7),
                    at(8), at(9), at(10), at(11), at(12), at(13), at(14), at(15)};
#endif
  return __builtin_convertvector(cells, Ints);
#endif
}

[[gnu::always_inline]] inline Ints gather(const void* row, bool narrow, const int32_t* nodes) {
  return narrow ? gather(static_cast<const uint16_t*>(row), nodes)
                : gather(static_cast<const int32_t*>(row), nodes);
}

// Each lane takes the value of the next, and the last takes `last`.
Ints shifted([[maybe_unused]] Ints values, int32_t last) {
#if SCAN_LANES == 16
  return __builtin_shufflevector(values, all(last), 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
#elif SCAN_LANES == 8
  return __builtin_shufflevector(values, all(last), 1, 2, 3, 4, 5, 6, 7, 8);
#elif SCAN_LANES == 4
  return __builtin_shufflevector(values, all(last), 1, 2, 3, 4);
#else
  return last;
#endif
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

  Ints numbers() const { return load(kLaneNumbers) + gap; }
  const int32_t* nodes() const { return job.cells + gap; }
  Ints legs_to(const ScanRows& rows) const { return gather(rows.to, rows.narrow, nodes()); }
  Ints legs_from(const ScanRows& rows) const { return gather(rows.from, rows.narrow, nodes() + 1); }
  // Where travel is the same both ways, the leg out of one gap is the leg into the next.
  [[gnu::always_inline]] Ints legs_from(const ScanRows& rows, Ints legs_in) const {
    if (rows.from != rows.to) return legs_from(rows);
    const int32_t last = nodes()[kLanes];
    return shifted(legs_in, rows.narrow ? static_cast<const uint16_t*>(rows.from)[last]
                                        : static_cast<const int32_t*>(rows.from)[last]);
  }
  Ints before(int field) const { return load(job.cells + (field * job.stride + gap)); }
  Ints after(int field) const { return load(job.cells + ((field + 1) * job.stride - job.gaps + gap)); }
  Mask keep_rides(Ints added) const { return added <= (job.has_rides ? before(kRideSlack) : all(INT32_MAX)); }
};

Ints earliest_start(const ScanStop& stop, Ints arrival) {
  Ints start = max(arrival, all(stop.opens));
  for (int next = 2; next < 2 * stop.window_count; next += 2) {
    start = arrival > stop.windows[next - 1] ? max(arrival, all(stop.windows[next])) : start;
  }
  return start;
}

// An estimate: the stop's own, and that of one later stop which it holds up.
Floats lateness_cost(const ScanStop& stop, Ints start, Ints next_arrival, Gaps gaps) {
  Floats cost{};
  if (stop.per_overdue > 0) cost += stop.per_overdue * to_floats(max(start - stop.due, Ints{}));
  if (gaps.job.per_delay > 0)
    cost += gaps.job.per_delay * to_floats(max(next_arrival - gaps.before(kPunctualBy), Ints{}));
  return cost;
}

}  // namespace
}  // namespace shiftroute
