// The authority on what keeps the rules and what it costs, for a route and for a plan. It has no caches and
// takes no short cuts, so a new rule is right once it is here.
#pragma once

#include <cmath>

#include "model/solution.hpp"
#include "timetable/timetable.hpp"

namespace shiftroute {

struct Evaluation {
  Cost cost = kInfeasible;
  double duration = 0;

  Tick ticks() const { return static_cast<Tick>(std::ceil(duration)); }
};

enum class Overload : uint8_t { kRefused, kIgnored };  // of the capacity, or the limit on stops

// With `departures`, it tries only those.
Evaluation evaluate(const Problem& problem, int type, std::span<const Node> visits,
                    Overload overload = Overload::kRefused, std::span<const double> departures = {});

// As far as one route can tell: those that share a route are all here and in order, and none that must not
// be.
bool keeps_relations(const Problem& problem, std::span<const Node> visits);

// Gives the tours `starts` that keep the time gaps between their stops, and returns the ends of those that
// cannot be kept.
std::vector<Node> hold_starts(const Problem& problem, std::span<Tour> tours);

// Also has the rules that no route breaks alone. The cost is kInfeasible if any rule is broken.
Score evaluate(const Problem& problem, const Solution& solution);

}  // namespace shiftroute
