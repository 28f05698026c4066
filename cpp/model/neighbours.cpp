#include "model/neighbours.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace shiftroute {
namespace {

constexpr int kListLength = 40;
constexpr int kStoredSpan = 2500;  // how many stops each one is compared with
constexpr int kComputedSpan = 600;
constexpr int kBlock = 32, kFirstScored = 4 * kBlock;

// A score's leading bits, then a number that names the stop and settles ties. No two in a row are equal.
using Key = int32_t;
constexpr Key kNumberMask = 0xfff;
constexpr Key kLastKey = std::numeric_limits<Key>::max();
static_assert(kStoredSpan <= kNumberMask);

Key leading_bits(float score) { return std::bit_cast<Key>(score) & ~kNumberMask; }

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

// Among a few dozen keys, counting beats sorting: it is vectorised, and has no branch to mispredict.
size_t rank_among(std::span<const Key> keys, Key key) {
  int below = 0;
  for (const Key other : keys) below += other < key ? 1 : 0;
  return below;
}

// A key that at least `count` of `keys` do not pass, and few more.
Key cutoff(std::span<const Key> keys, size_t count) {
  constexpr size_t kLanes = 64;
  static_assert(kListLength <= kLanes);
  if (keys.size() < 2 * kLanes) return kLastKey;
  std::array<Key, kLanes> least{};
  least.fill(kLastKey);
  for (size_t first = 0; first + kLanes <= keys.size(); first += kLanes) {
    for (size_t lane = 0; lane < kLanes; ++lane) least[lane] = std::min(least[lane], keys[first + lane]);
  }
  return *std::ranges::find_if(least, [&](Key key) { return rank_among(least, key) == count - 1; });
}

// Fills `lowest`, in order. `keys` is used up.
void take_lowest(std::span<Key> keys, std::span<Key> lowest) {
  const Key limit = cutoff(keys, lowest.size());
  size_t found = 0;
  for (const Key key : keys) {
    keys[found] = key;
    found += key <= limit ? 1 : 0;
  }
  for (const Key key : keys.first(found)) {
    if (const size_t rank = rank_among(keys.first(found), key); rank < lowest.size()) lowest[rank] = key;
  }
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
  std::vector<Key> keys(span), lowest(length_);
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
    const int own = stop - first;
    int scored = 0;
    const auto score = [&](int begin, int end) {
      Key* __restrict row = keys.data() + scored;
      for (int i = begin; i < end; ++i) {
        const float misfit =
            smaller(clock.misfit(stop, first + i, from[i]), clock.misfit(first + i, stop, to[i]));
        // Ties go to the next numbers, so that stops at one address do not all share one list.
        row[i - begin] = leading_bits(misfit) | ((i - own) & kNumberMask);
      }
      scored += end - begin;
    };
    // Stops are numbered by place, so those with near numbers set a limit that most blocks of others miss.
    const int begin = std::max(0, own - (kFirstScored - kBlock) / 2) / kBlock * kBlock;
    const int end = std::min(span, begin + kFirstScored);
    score(begin, end);
    keys[own - begin] = kLastKey;
    const Key limit = cutoff(std::span(keys).first(scored), length_);
    for (int block = 0; block < span; block += kBlock) {
      if (block >= begin && block < end) continue;
      const int block_end = std::min(span, block + kBlock);
      Tick nearest = kNoRoad;
      for (int i = block; i < block_end; ++i) nearest = std::min(nearest, std::min(from[i], to[i]));
      if (leading_bits(static_cast<float>(nearest)) <= limit) score(block, block_end);
    }
    take_lowest(std::span(keys).first(scored), lowest);
    for (size_t i = 0; i < length_; ++i) list[i] = first + ((own + lowest[i]) & kNumberMask);
  }
}

}  // namespace shiftroute
