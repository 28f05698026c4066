// Stops that a time gap ties together are held at fixed starts, so that each route can be changed by itself.
// This moves those starts: out of the way of a ruin, and afterwards to where they cost least.
#pragma once

#include "moves/removal.hpp"

namespace shiftroute {

class StartShifter {
 public:
  explicit StartShifter(WorkingPlan& plan) : plan_(plan), problem_(plan.problem()) {}

  enum class Lateness : uint8_t { kAllowed, kNoMore };

  // When a served stop could start, as far as the legs and windows of its route tell, were it not held.
  Window room_of(Node stop, Lateness lateness) const;

  // Narrows `starts` to what the stop's gaps allow, where `starts_of` gives those of a served stop.
  template <class StartsOf>
  Window within_gaps(Node stop, Window starts, StartsOf starts_of) const;

  void make_room(std::span<const Cut> cuts, Random& random);  // puts off what follows them
  void settle(Node stop);                                     // its whole group
  void settle_touched_routes();

 private:
  bool is_held(Node node) const {
    return problem_.is_stop(node) && (problem_.timing(0, node).rules & kTimeGap) != 0;
  }
  Tick start_of(Node stop) const { return problem_.timing(0, stop).opens; }
  void choose_group(Node stop);
  Window room_of_chosen(Lateness lateness) const;  // as shifts
  Cost shift(Tick by);
  void descend();

  WorkingPlan& plan_;
  const Problem& problem_;
  std::vector<Node> chosen_;  // held stops that move as one
  std::vector<Node> settled_;
};

template <class StartsOf>
Window StartShifter::within_gaps(Node stop, Window starts, StartsOf starts_of) const {
  for (const int index : problem_.relations().of(stop)) {
    const Relation& relation = problem_.data().relations[index];
    if (relation.kind != Relation::kTimeGap) continue;
    const auto at = std::ranges::find(relation.stops, stop);
    const auto narrow = [&](Node other, Tick least, Tick most) {
      if (plan_.route_of(other) < 0) return;
      const Window others = starts_of(other);
      starts = {std::max(starts.opens, others.opens + least), std::min(starts.closes, others.closes + most)};
    };
    if (at != relation.stops.begin()) narrow(at[-1], relation.min, relation.max);
    if (at + 1 != relation.stops.end()) narrow(at[1], -relation.max, -relation.min);
  }
  return starts;
}

}  // namespace shiftroute
