// The problems that the benchmark binary runs on.
#pragma once

#include <string>

#include "model/problem_data.hpp"

namespace shiftroute::bench {

struct Instance {
  std::vector<double> cells;  // of an explicit matrix; `data` points into them
  ProblemData data;
};

// Stops in a few towns, with windows of two to six hours, and three sizes of vehicle with shift limits.
Instance seeded_instance(int stops, uint64_t seed);

// A VRPLIB file with one depot: coordinates or a full matrix, demands, windows, service times, capacities
// and shift limits. Any other section is an error. The objective is duration.
Instance read_instance(const std::string& path);

}  // namespace shiftroute::bench
