// Places a related stop, together with those that are served with it or not at all.
#pragma once

#include "moves/start_shifter.hpp"

namespace shiftroute {

class GroupInserter {
 public:
  enum class Result : uint8_t {
    kPlaced,
    kLeftOut,
    kStuck,  // the plan breaks a rule and must be undone, as where a locked stop lacks its partner
  };

  GroupInserter(WorkingPlan& plan, const Neighbours& neighbours);

  // Unless it goes in `at_any_price`, a group of optional stops must pay for itself.
  Result insert(Node stop, InsertionStyle style, int tries, bool at_any_price, Random& random);

 private:
  bool place_all(std::span<const Node> group, const InsertionStyle& style, Random& random);
  bool place_cluster(const InsertionStyle& style, Random& random);
  bool fill(Route& route, const InsertionStyle& style, Random& random);
  bool hold_all(std::span<const Node> group, Random& random);
  void list_routes(bool thorough, Random& random);
  Window starts_for(Node stop, Window starts) const;
  bool is_apart(Node stop, int route) const;

  WorkingPlan& plan_;
  const Problem& problem_;
  const Neighbours& neighbours_;
  Inserter inserter_;
  Pricer pricer_;
  Remover remover_;
  StartShifter shifter_;
  RouteList near_;
  Route trial_, best_;
  std::vector<int> routes_;
  std::vector<Node> cluster_;  // the stops being placed on one route
  bool explores_ = false;      // this try passes over some of the best places, which may suit no partner
  StartShifter::Lateness lateness_ = StartShifter::Lateness::kAllowed;
};

}  // namespace shiftroute
