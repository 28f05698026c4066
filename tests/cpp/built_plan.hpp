// A random problem with a plan that insertion alone has built, so that moves still have something to find.
#pragma once

#include <algorithm>

#include "construction/construction.hpp"
#include "random_problem.hpp"

namespace shiftroute::testing {

struct BuiltPlan {
  explicit BuiltPlan(uint64_t seed, int stops = 30, Problem::Tables tables = Problem::Tables::kStoredIfSmall)
      : problem(seed, shape_for(seed, stops), tables), neighbours(*problem), plan(*problem) {
    plan.load(problem.nothing_planned());
    construct(plan, neighbours, {}, {});
  }

  std::vector<Node> visits_without(int index, Node stop) const {
    std::vector<Node> visits(plan.route(index).visits().begin(), plan.route(index).visits().end());
    std::erase(visits, stop);
    return visits;
  }

  // The least that these visits cost with the stop among them, by trying every position.
  Cost cheapest_with(int type, const std::vector<Node>& visits, Node stop) const {
    Cost least = kInfeasible;
    for (ptrdiff_t gap = 0; gap <= std::ssize(visits); ++gap) {
      std::vector<Node> longer = visits;
      longer.push_back(stop);
      std::rotate(longer.begin() + gap, longer.end() - 1, longer.end());
      least = std::min(least, problem.judge(type, longer));
    }
    return least;
  }

  RandomProblem problem;
  Neighbours neighbours;
  WorkingPlan plan;
};

}  // namespace shiftroute::testing
