// The search of a problem that fits one table. Threads share the table and work on separate routes, or,
// where there are too few, search apart and meet after each round and in the pool.
#pragma once

#include "annealing/cooling.hpp"
#include "model/subproblem.hpp"
#include "search/monitor.hpp"

namespace shiftroute {

void search_whole(const Problem& problem, const Layout& layout, Solution start, const Budget& budget,
                  const Deadline& deadline, Monitor& monitor);

}  // namespace shiftroute
