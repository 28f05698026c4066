// The scheduler's two everyday cases, which need no search among labels. Both are exact.
// Each gives the shortest duration, or some time past the shift limit if none is within it.
#pragma once

#include "route/route.hpp"

namespace shiftroute {

Tick shortest_without_pauses(const Route& route, const Vehicle& vehicle);

bool has_only_one_break(const Route& route, const Vehicle& vehicle);  // to choose a time for
Tick shortest_with_one_break(const Route& route, const Vehicle& vehicle);

}  // namespace shiftroute
