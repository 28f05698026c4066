// Cuts a plan into groups of nearby routes, each with its share of the unserved stops and idle vehicles.
#pragma once

#include "model/layout.hpp"
#include "model/random.hpp"
#include "model/solution.hpp"
#include "model/ties.hpp"

namespace shiftroute {

struct Part {
  std::vector<int> tours;  // indices into the solution's
  std::vector<Node> unserved;
  std::vector<Vehicles> idle;
  int stops = 0;
};

// Into at most `count` parts of about equal size, along lines that are drawn anew at each call.
// The problem's own ties always hold. An unserved stop gets a part with a vehicle that may serve it.
std::vector<Part> partition(const Problem& problem, const Layout& layout, const Solution& solution, int count,
                            Random& random, std::span<const Tie> further_ties = {});

Region region_of(const Solution& solution, const Part& part);

}  // namespace shiftroute
