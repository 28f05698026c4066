// The two moves of the construction. Each is priced in the true objective, with every stop at its best place.
#pragma once

#include <optional>

#include "moves/inserter.hpp"

namespace shiftroute {

struct Move {
  Node candidate = kNone;
  Node pushed_out = kNone;  // takes the candidate's old route in a swap; kNone in a re-insertion
  int target = kNone;       // the route that the candidate enters
  Cost cost = kInfeasible;
};

class Exchanger {
 public:
  Exchanger(WorkingPlan& plan, const Neighbours& neighbours, Inserter& inserter,
            const Deadline& deadline = {});

  // The cheapest move of `candidate`, a stop that is no part of a shipment, into one of `routes`;
  // nothing unless it costs less than `bar`. Between long routes, a swap must promise to save driving.
  std::optional<Move> best_swap(Node candidate, std::span<const int> routes, Cost bar);
  std::optional<Move> best_reinsertion(Node candidate, std::span<const int> routes, Cost bar);
  void make(const Move& move);

 private:
  void copy_without(Node stop, Route& copy) const;
  Cost insert_best(Node stop, const Route& route, Route& result);
  Tick least_detour(Node stop, const Route& route) const;

  WorkingPlan& plan_;
  const Neighbours& neighbours_;
  Inserter& inserter_;
  Deadline deadline_;
  Route home_, target_, new_home_, new_target_;
};

}  // namespace shiftroute
