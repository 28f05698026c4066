// The core's entry points. Each leaves its result in the monitor, which another thread may watch or cancel.
// Build the problem with Problem::Tables::kComputed: they store the tables that they need.
#pragma once

#include "annealing/cooling.hpp"
#include "construction/repair.hpp"
#include "search/monitor.hpp"

namespace shiftroute {

// `start` is repaired, and the result is never worse than what is left of it.
void solve(const Problem& problem, std::vector<Tour> start, const Budget& budget, Monitor& monitor);

// Construction alone.
void construct(const Problem& problem, std::vector<Tour> start, const ConstructionOptions& options,
               double seconds, Monitor& monitor);

// The best plan that can be made of these tours; stops that it leaves out are inserted where they fit.
void select(const Problem& problem, const std::vector<Tour>& tours, double seconds, Monitor& monitor);

}  // namespace shiftroute
