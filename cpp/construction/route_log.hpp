// Numbers a plan's routes for good, so that a move can say which it changed. The plan's own indices are
// reused.
#pragma once

#include <algorithm>
#include <utility>

#include "moves/working_plan.hpp"

namespace shiftroute {

class RouteLog {
 public:
  explicit RouteLog(const WorkingPlan& plan) : plan_(plan), numbers_(plan.route_limit(), kNone) {
    for (const int index : plan.used_routes()) route_changed(index);
  }

  int number_of(int index) const { return numbers_[index]; }

  // A new route takes the number of an emptied one of its type, as it takes its vehicle.
  void route_changed(int index) {
    const Route& route = plan_.route(index);
    int& number = numbers_[index];
    if (route.empty()) {
      if (number != kNone) emptied_.push_back(std::exchange(number, kNone));
    } else if (number == kNone) {
      const auto same = std::ranges::find(emptied_, route.type(), [&](int old) { return tours_[old].type; });
      if (same == emptied_.end()) {
        number = count_of(tours_);
        tours_.push_back({route.type(), {}});
      } else {
        number = *same;
        emptied_.erase(same);
      }
    } else {
      tours_[number].type = route.type();
    }
  }

  // By number, as they stand now. An emptied one has only its type.
  std::vector<Tour> tours() const {
    std::vector<Tour> tours = tours_;
    for (const int index : plan_.used_routes()) plan_.route(index).write_to(tours[numbers_[index]]);
    return tours;
  }

 private:
  const WorkingPlan& plan_;
  std::vector<int> numbers_;  // by the plan's index
  std::vector<int> emptied_;
  std::vector<Tour> tours_;
};

}  // namespace shiftroute
