// The search of a large problem. Each round cuts the plan anew into regions, and each region is annealed
// as a small problem with a table of its own.
#pragma once

#include "annealing/cooling.hpp"
#include "model/layout.hpp"
#include "search/monitor.hpp"

namespace shiftroute {

void search_regions(const Problem& problem, const Layout& layout, Solution current, Cooling cooling,
                    const Budget& budget, Monitor& monitor);

}  // namespace shiftroute
