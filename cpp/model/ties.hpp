// What must be searched together, because a rule spans several routes.
#pragma once

#include <vector>

#include "model/problem.hpp"

namespace shiftroute {

// These stops, the routes that serve them, and every vehicle of these types are kept in one region.
struct Tie {
  std::vector<Node> stops{};
  std::vector<int> types{};
};

inline std::vector<Tie> ties_of(const Problem& problem) {
  std::vector<Tie> ties(problem.terms().driver_limits.size());
  for (int type = 0; type < problem.type_count(); ++type) {
    if (const int driver = problem.vehicle(type).driver; driver != kNone) ties[driver].types.push_back(type);
  }
  for (const Relation& relation : problem.data().relations) ties.push_back({.stops = relation.stops});
  return ties;
}

}  // namespace shiftroute
