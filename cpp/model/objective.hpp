// What makes one plan better than another, for the search, its threads and a cluster alike.
#pragma once

#include "model/problem_data.hpp"

namespace shiftroute {

// A required stop's weight: one step of priority outweighs any number of stops.
constexpr int64_t weight_of(int priority, int stops) { return int64_t{priority} * (int64_t{stops} + 1) + 1; }

// Lower is better: first the weight of the required stops left out, then cost.
struct Score {
  int64_t missed = 0;
  Cost cost = 0;  // of the routes, and the prizes left out

  void leave_out(const Stop& stop) {
    missed += stop.weight;
    cost += stop.prize;
  }

  auto operator<=>(const Score&) const = default;
};

}  // namespace shiftroute
