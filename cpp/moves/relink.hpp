// Replaces one of a stop's legs by a link to a neighbour: by 2-opt within a route, and by trading tails or
// stretches between two. Removing strings cannot do this to long stretches, or between full routes.
#pragma once

#include "moves/crossing.hpp"
#include "moves/working_plan.hpp"

namespace shiftroute {

class Relinker {
 public:
  explicit Relinker(WorkingPlan& plan);

  bool applies() const { return applies_; }  // to any route of the problem

  // Makes the first such change that adds at most `allowance` to the cost, if there is one.
  // `unit` is the cost of a usual arc.
  bool relink(Node stop, std::span<const Node> neighbours, Cost allowance, Cost unit);
  // The stops at the far ends of the stretches that the last call traded. Their new legs may be long.
  std::span<const Node> loose_ends() const { return loose_ends_; }

 private:
  bool reverse(int index, int first_gap, int last_gap);
  bool cross(int a_index, int a_gap, int b_index, int b_gap);
  bool swap_tails(int a_index, int a_gap, int b_index, int b_gap);
  template <Direction direction>
  bool trade_stretches(int receiver_index, int receiver_gap, int donor_index, int donor_gap);
  bool try_trade(int receiver_index, int donor_index, const Trade& trade);

  WorkingPlan& plan_;
  bool applies_;
  Cost allowance_ = 0, unit_ = 0;
  Route first_, second_;
  std::vector<Node> reversed_;
  std::vector<Node> loose_ends_;
};

}  // namespace shiftroute
