// For each route, the stops most worth moving. They follow the route's changes; a pass only reads them.
#pragma once

#include "moves/working_plan.hpp"

namespace shiftroute {

enum class Criterion : uint8_t { kSavings, kWaiting };

class Candidates {
 public:
  Candidates(const WorkingPlan& plan, int per_route, Criterion criterion);

  void route_changed(int index);
  std::span<const Node> of(int index) const { return lists_[index]; }  // best first, the earlier of equals

 private:
  // A stop's saving holds as long as its neighbours in the route do.
  struct Merit {
    Node before = kNone, after = kNone;
    const Travel* travel = nullptr;
    Tick value = 0;
  };

  const WorkingPlan& plan_;
  size_t per_route_;
  Criterion criterion_;
  std::vector<Merit> merits_;
  std::vector<std::vector<Node>> lists_;
};

}  // namespace shiftroute
