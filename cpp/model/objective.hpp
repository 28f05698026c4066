// What makes one plan better than another, for the search, its threads and a cluster alike.
#pragma once

#include <tuple>

#include "model/problem_data.hpp"

namespace shiftroute {

// A required stop's weight: one step of priority outweighs any number of stops.
constexpr int64_t weight_of(int priority, int stops) { return int64_t{priority} * (int64_t{stops} + 1) + 1; }

// What the earlier stages of a search have settled, for the later ones to keep to.
struct Aim {
  Tick longest = kMaxTicks;      // no shift may be longer, and none need be shorter
  Cost allowance = kInfeasible;  // up to this cost, even shifts come before a lower one

  bool caps_shifts() const { return longest < kMaxTicks; }
  bool evens_out() const { return allowance < kInfeasible; }
  bool is_first() const { return !caps_shifts() && !evens_out(); }
  // For the part of a plan that has so much of its cost.
  Aim for_part(Cost part, Cost whole) const {
    return {longest, evens_out() && whole > 0 ? allowance * part / whole : allowance};
  }
};

// Lower is better, in the order of ranking().
struct Score {
  int64_t missed = 0;    // the weight of the required stops left out
  Cost cost = 0;         // of the routes, and the prizes left out
  int64_t goal = 0;      // the vehicles or the longest shift, if that is the goal
  Cost overspent = 0;    // beyond the aim's allowance
  float unevenness = 0;  // with an allowance: see Workloads. A float, so that rounding breaks no tie

  void leave_out(const Stop& stop) {
    missed += stop.weight;
    cost += stop.prize;
  }

  auto ranking() const { return std::tuple(missed, goal, overspent, unevenness, cost); }
  auto operator<=>(const Score& other) const { return ranking() <=> other.ranking(); }
  bool operator==(const Score&) const = default;
};

}  // namespace shiftroute
