// Cheapest insertion with push-out, and improvement of the partial routes as they grow (after Russell 1995).
#pragma once

#include "construction/candidates.hpp"
#include "construction/swap.hpp"

namespace shiftroute {

struct ConstructionOptions {
  int every = 0;  // insertions between passes of improvement; a last pass follows unless this is 0
  int candidates = 2;
  Criterion criterion = Criterion::kSavings;
  bool swap = true;
  bool reinsert = true;
  bool savings = false;            // fill() first joins stops by savings, where no clock matters
  std::optional<uint64_t> seed{};  // varies the order of insertion
  bool by_full_loads = false;      // a route opens with the vehicle that costs least a stop when full
};

struct MoveMade {
  int insertions = 0;  // before it
  Move move;
  int from = kNone, to = kNone;  // the routes that the candidate left and entered, among the log's
};

struct ConstructionLog {
  std::vector<MoveMade> moves;
  bool finished = true;        // every stop was tried before the deadline
  std::vector<Tour> routes{};  // as they stood at the end, emptied ones too

  void append(const ConstructionLog& later) {
    for (MoveMade made : later.moves) {
      made.from += count_of(routes);
      made.to += count_of(routes);
      moves.push_back(made);
    }
    routes.insert(routes.end(), later.routes.begin(), later.routes.end());
    finished &= later.finished;
  }
};

// Places the plan's unserved stops, as far as they fit and pay.
ConstructionLog construct(WorkingPlan& plan, const Neighbours& neighbours, const ConstructionOptions& options,
                          const Deadline& deadline);

}  // namespace shiftroute
