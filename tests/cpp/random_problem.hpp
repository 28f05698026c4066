// Seeded problems for property tests, and a judge of their plans that shares no code with the evaluator.
#pragma once

#include <memory>

#include "model/random.hpp"
#include "model/solution.hpp"

namespace shiftroute::testing {

struct Shape {
  int stops = 30;
  bool matrix = true;  // asymmetric and breaking the triangle inequality; otherwise points in a plane
  bool windows = true;
  bool duration = true;
  bool rich = false;  // pickups, overtime and a distance of its own
  bool releases = false;
  int room = 1;            // multiplies the day, the windows and the limits, for one vehicle of each type
  bool few_stops = false;  // vehicles have a limit on stops
};

class RandomProblem {
 public:
  RandomProblem(uint64_t seed, Shape shape, Problem::Tables tables = Problem::Tables::kStoredIfSmall);

  const Problem& operator*() const { return *problem_; }
  const Problem* operator->() const { return problem_.get(); }

  // By driving the route, leaving as late as its windows allow. kInfeasible if it breaks a rule.
  Cost judge(int type, std::span<const Node> visits) const;
  // The plan's cost, or kInfeasible if a route or the count of a stop or a vehicle is wrong.
  Cost judge(const Solution& solution) const;

  Region nothing_planned() const;
  const ProblemData& data() const { return data_; }  // its tables point into this object

 private:
  std::vector<int32_t> times_, distances_;
  ProblemData data_;
  std::unique_ptr<Problem> problem_;
};

// Runs through every mix of travel, windows, objective and level.
inline Shape shape_for(uint64_t seed, int stops) {
  return {stops, seed % 2 == 0, seed % 7 != 0, seed % 3 != 0, seed % 5 < 2, seed % 5 == 0, 1, seed % 11 >= 8};
}

}  // namespace shiftroute::testing
