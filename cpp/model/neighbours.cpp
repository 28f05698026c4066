#include "model/neighbours.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace shiftroute {
namespace {

constexpr int kListLength = 40;
constexpr int kStoredSpan = 2500;  // how many stops each one is compared with
constexpr int kComputedSpan = 600;
constexpr float kFar = std::numeric_limits<float>::max();

// What a tick of either counts for beside one of travel. Waiting can be filled with other stops; lateness
// cannot be undone. Where the clock is not paid for, stops that are near in place alone matter more.
struct Weights {
  float waiting, lateness;
};
constexpr Weights kPaidClock{0.2F, 1}, kUnpaidClock{0.05F, 0.4F};

float larger(float a, float b) { return a > b ? a : b; }
float smaller(float a, float b) { return a < b ? a : b; }

// Floats and separate arrays, so that scoring a row is vectorised on any CPU.
struct Clock {
  Weights weights{};
  std::vector<float> opens, closes, service;

  float misfit(Node from, Node to, Tick ticks) const {
    const auto travel = static_cast<float>(ticks);
    const float gap = service[from] + travel;
    return travel + weights.waiting * larger(0, opens[to] - gap - closes[from]) +
           weights.lateness * larger(0, opens[from] + gap - closes[to]);
  }
};

// A score that at least `count` of `scores` do not pass, and few more: a cheap filter ahead of sorting.
float cutoff(std::span<const float> scores, size_t count) {
  constexpr size_t kLanes = 64;
  static_assert(kListLength <= kLanes);
  if (scores.size() < 2 * kLanes) return kFar;
  std::array<float, kLanes> least{};
  least.fill(kFar);
  for (size_t first = 0; first + kLanes <= scores.size(); first += kLanes) {
    for (size_t lane = 0; lane < kLanes; ++lane) least[lane] = smaller(least[lane], scores[first + lane]);
  }
  std::nth_element(least.begin(), least.begin() + count - 1, least.end());
  return least[count - 1];
}

}  // namespace

Neighbours::Neighbours(const Problem& problem, const Deadline& deadline)
    : length_(problem.type_count() == 0 ? 0 : std::clamp(problem.stop_count() - 1, 0, kListLength)),
      lists_(length_ * problem.stop_count()) {
  if (length_ == 0) return;
  const int stops = problem.stop_count();
  const Vehicle& vehicle = *std::ranges::max_element(problem.vehicles(), {}, &Vehicle::count);
  Clock clock;
  clock.weights = vehicle.rates.duration > 0 ? kPaidClock : kUnpaidClock;
  for (const Timing& timing : std::span(vehicle.timings, stops)) {
    clock.opens.push_back(static_cast<float>(timing.opens));
    clock.closes.push_back(static_cast<float>(timing.closes));
    clock.service.push_back(static_cast<float>(timing.service));
  }
  const int span = std::min(stops, problem.stored() ? kStoredSpan : kComputedSpan);
  std::vector<Tick> from(span), to(span);
  std::vector<float> scores(span);
  std::vector<uint64_t> keys(span);
  bool late = false;
  for (Node stop = 0; stop < stops; ++stop) {
    Node* list = &lists_[stop * length_];
    late = late || (stop % 32 == 31 && deadline.passed());
    if (late) {
      std::fill_n(list, length_, stop);
      continue;
    }
    const Node first = std::clamp(stop - span / 2, 0, stops - span);
    vehicle.time->fill_rows(stop, first, span, from.data(), to.data());
    float* __restrict row = scores.data();
    for (int i = 0; i < span; ++i) {
      row[i] = smaller(clock.misfit(stop, first + i, from[i]), clock.misfit(first + i, stop, to[i]));
    }
    scores[stop - first] = std::numeric_limits<float>::infinity();

    // Ties go to the next numbers, so that stops at one address do not all share one list.
    const float limit = cutoff(scores, length_);
    size_t found = 0;
    for (int i = 0; i < span; ++i) {
      if (scores[i] > limit) continue;
      const int ahead = first + i > stop ? first + i - stop : first + i - stop + stops;
      keys[found++] = uint64_t{std::bit_cast<uint32_t>(scores[i])} << 32 | static_cast<uint32_t>(ahead);
    }
    const std::span kept(keys.data(), found);
    if (found > 2 * length_) std::ranges::nth_element(kept, kept.begin() + static_cast<ptrdiff_t>(length_));
    std::ranges::sort(kept.first(found > 2 * length_ ? length_ : found));
    for (size_t i = 0; i < length_; ++i) list[i] = (stop + static_cast<Node>(kept[i] & 0xffffffffU)) % stops;
  }
}

}  // namespace shiftroute
