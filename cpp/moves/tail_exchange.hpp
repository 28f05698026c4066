// Two routes swap what follows their cuts. An empty tail joins two routes, and an idle vehicle splits one.
#pragma once

#include "moves/removal.hpp"

namespace shiftroute {

// A test in O(1) of whether the new links, and the lateness that they cause, add at most `allowance`.
bool tails_may_pay(const Route& a, int a_gap, const Route& b, int b_gap, Cost allowance);

class TailExchanger {
 public:
  explicit TailExchanger(WorkingPlan& plan);

  // Tries one exchange at the cuts, and makes it if it keeps every rule and its links add at most
  // `allowance`.
  bool try_once(std::span<const Cut> cuts, Cost allowance, Random& random);

 private:
  bool fit_vehicle(Route& route, int taken) const;

  WorkingPlan& plan_;
  Route first_, second_;
};

}  // namespace shiftroute
