// The second half of an iteration: greedy insertion of the removed stops, in an order drawn anew each time.
#pragma once

#include <optional>
#include "moves/group_inserter.hpp"
#include "moves/inserter.hpp"

namespace shiftroute {

class Recreator {
 public:
  Recreator(WorkingPlan& plan, const Neighbours& neighbours);

  // Gives up, returning false, once the plan can no longer come out at `bar` or better.
  // With `claims`, leaving a stop out costs its claim and no more, and vehicles cost nothing to use.
  // With `within_claims`, a stop that would cost more than its claim stays out.
  bool recreate(std::vector<Node>& pending, Score bar, Cost unit, Random& random,
                std::span<const Cost> claims = {}, bool within_claims = false);
  Cost sure_cost(Node stop) const { return traits_[stop].sure_cost; }

  // Where the nearby routes ask more than this for a stop, far ones are scanned too.
  void set_dear_detour(Cost detour) { dear_detour_ = detour; }

  bool fits_alone(Node stop) { return inserter_.fits_alone(stop); }

 private:
  void sort(std::vector<Node>& pending, Random& random);
  Placement find_place(Node stop, const InsertionStyle& style, Random& random);

  // A shipment's are those of both its ends.
  struct Traits {
    int64_t weight;
    Cost prize;
    Cost sure_cost;  // what its service costs on any vehicle, unless waiting absorbs it
    Tick away;       // from the nearest depot
  };

  WorkingPlan& plan_;
  const Problem& problem_;
  const Neighbours& neighbours_;
  Inserter inserter_;
  std::optional<GroupInserter> groups_;  // where there are relations
  RouteList routes_;
  std::vector<Traits> traits_;
  std::vector<std::pair<int64_t, uint64_t>> keys_;
  size_t breadth_ = 0;  // how many neighbours' routes this iteration scans
  Cost dear_detour_ = 0;
  double dear_share_ = 0;  // of recent insertions
  bool mixed_weights_ = false;
};

}  // namespace shiftroute
