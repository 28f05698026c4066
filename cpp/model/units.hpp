// The numbers that the core works in.
#pragma once

#include <compare>
#include <cstdint>
#include <limits>

namespace shiftroute {

using Tick = int32_t;  // time or distance
using Load = int32_t;
using Cost = double;   // whole rates on whole ticks stay exact, and no sum can overflow
using Node = int32_t;  // the stops come first, then the places where vehicles start, end and reload

// Small enough that the few terms which a scan adds up stay within 32 bits.
inline constexpr Tick kMaxTicks = 1 << 28;
inline constexpr Tick kNoRoad = kMaxTicks + 1;
inline constexpr Load kMaxLoad = 1 << 29;

inline constexpr Cost kInfeasible = std::numeric_limits<Cost>::infinity();
inline constexpr int kNone = -1;

struct Window {
  Tick opens = 0;
  Tick closes = kMaxTicks;

  auto operator<=>(const Window&) const = default;
};

inline constexpr int kMaxRests = 4;  // rules on one vehicle

// From then until the next one, a leg takes `factor` times as long.
struct Period {
  double from = -std::numeric_limits<double>::infinity();
  double factor = 1;
};

template <class Container>
constexpr int count_of(const Container& items) {
  return static_cast<int>(items.size());
}

}  // namespace shiftroute
