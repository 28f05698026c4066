// Cuts a plan into groups of nearby routes, each with its share of the unserved stops and idle vehicles.
#pragma once

#include "model/layout.hpp"
#include "model/random.hpp"
#include "model/solution.hpp"

namespace shiftroute {

struct Part {
  std::vector<int> tours;  // indices into the solution's
  std::vector<Node> unserved;
  std::vector<Vehicles> idle;
  int stops = 0;
};

// Into at most `count` parts of about equal size, along lines that are drawn anew at each call.
std::vector<Part> partition(const Problem& problem, const Layout& layout, const Solution& solution, int count,
                            Random& random, const UnservedByTour& nearby = {});

Region region_of(const Solution& solution, const Part& part);

}  // namespace shiftroute
