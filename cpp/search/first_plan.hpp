// Construction on plain solutions: in one region, or in many side by side for a large problem.
#pragma once

#include "model/layout.hpp"
#include "search/construction.hpp"

namespace shiftroute {

struct Constructed {
  Solution solution;
  ConstructionLog log;
};

ConstructionOptions options_for_search(int stops);

bool is_mostly_planned(const Solution& solution);

// How many regions of about `stops` stops the plan makes, each with enough vehicles to search among.
int region_count(const Problem& problem, const Solution& solution, int stops);

// Places the region's unserved stops.
Constructed fill(const Problem& problem, const Neighbours& neighbours, const Region& region,
                 const ConstructionOptions& options, const Deadline& deadline);

// The same for a whole plan of any size. `options.every` counts for the whole.
Constructed fill_by_regions(const Problem& problem, const Layout& layout, Solution start,
                            const ConstructionOptions& options, int threads, const Deadline& deadline);

}  // namespace shiftroute
