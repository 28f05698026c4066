#pragma once

#include <cstdint>
#include <span>

#include "selection/cover.hpp"

namespace shiftroute::selection {

// Row-weighting local search from `best`, over the columns `ids` and its own, until the budget is out.
// It keeps a selection that is cheaper than `best` but leaves rows open, and those rows gain weight until
// they are covered. It needs no bound, so it works where the relaxation is too weak to guide a tree.
void search_by_weighting(const Cover& whole, Indices ids, std::span<const double> prices, uint64_t seed,
                         Incumbent& best, Budget& budget);

}  // namespace shiftroute::selection
