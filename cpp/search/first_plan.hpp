// Construction on plain solutions: in one region, or in many side by side for a large problem.
#pragma once

#include "construction/construction.hpp"
#include "model/layout.hpp"

namespace shiftroute {

struct Constructed {
  Solution solution;
  ConstructionLog log;
};

ConstructionOptions options_for_search(int stops, ConstructionOptions options = {.every = kNone});

// Whether so many stops are to go on such long routes that the plan is best built from samples of them.
bool is_built_in_stages(const Problem& problem, const Layout& layout, const Solution& start);

// Places the region's unserved stops.
Constructed fill(const Problem& problem, const Neighbours& neighbours, const Region& region,
                 const ConstructionOptions& options, const Deadline& deadline);

// The same for a whole plan of any size. `options.every` counts for the whole.
Constructed fill_by_regions(const Problem& problem, const Layout& layout, Solution start,
                            const ConstructionOptions& options, int threads, const Deadline& deadline);

}  // namespace shiftroute
