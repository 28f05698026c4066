// Two routes that cross at one pair of gaps may cross back at another, and so trade the stretches between
// (Taillard's CROSS exchange). Unlike an exchange of tails, that can leave both loads much as they were.
#pragma once

#include <optional>

#include "route/route.hpp"

namespace shiftroute {

inline constexpr int kLongestTraded = 15;  // visits that one route gives; more are rarely of use

enum Direction : int8_t { kBackward = -1, kForward = 1 };  // from the first crossing to the second

// Visits of one route: `count` of them, from the one that follows `gap`.
struct Visits {
  int gap;
  int count;
};

struct Trade {
  Visits given;  // by the receiver, which may give none
  Visits taken;  // from the donor, in their place
};

// Makes `result` the route `own`, with some of the other's visits in place of those that it has lost.
inline void splice(Route& result, const Route& own, Visits lost, const Route& other, Visits gained) {
  result.copy_from(own);
  result.replace(lost.gap + 1, lost.gap + 1 + lost.count, other.visits().subspan(gained.gap, gained.count));
}

// The trade that the caches price lowest, if that adds less than `allowance`. The price is an estimate: it
// knows the first load, single windows and the shift limit, and keeps shipments whole. `unit` is the cost of
// a usual arc. Neither gap may be locked.
template <Direction direction>
std::optional<Trade> best_trade(const Route& receiver, int receiver_gap, const Route& donor, int donor_gap,
                                Cost allowance, Cost unit);

}  // namespace shiftroute
