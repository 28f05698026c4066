#include "construction/swap.hpp"

#include <algorithm>

namespace shiftroute {
namespace {

// Pairs of a stop of one route and a gap of the other. With more, only the promising swaps are tried.
constexpr int64_t kMostPairs = 4096;
constexpr int64_t kMostScheduledPairs = 64;

}  // namespace

Exchanger::Exchanger(WorkingPlan& plan, const Neighbours& neighbours, Inserter& inserter,
                     const Deadline& deadline)
    : plan_(plan),
      neighbours_(neighbours),
      inserter_(inserter),
      deadline_(deadline),
      home_(plan.blank(0)),
      target_(home_),
      new_home_(home_),
      new_target_(home_) {}

void Exchanger::copy_without(Node stop, Route& copy) const {
  copy.copy_from(plan_.route(plan_.route_of(stop)));
  copy.erase(copy.position_of(stop));
}

// Returns the cost of `result`, which is `route` with the stop at its best place.
Cost Exchanger::insert_best(Node stop, const Route& route, Route& result) {
  Placement placement{.type = route.type(), .node = stop};
  if (route.feasible()) {
    placement = inserter_.cheapest_in(stop, route, kNone, {.thorough = true});
  } else {  // the stop that left was a short cut; without caches, each gap takes a trial
    Cost least = kInfeasible;
    for (int gap = route.locked(); gap <= route.size(); ++gap) {
      result.copy_from(route);
      result.insert(gap, stop);
      if (result.cost() >= least) continue;
      least = result.cost();
      placement.price = 0;
      placement.gap = gap;
    }
  }
  if (!placement.found()) return kInfeasible;
  result.copy_from(route);
  apply(placement, result);
  return result.cost();
}

Tick Exchanger::least_detour(Node stop, const Route& route) const {
  const Travel& travel = *route.vehicle().time;
  Tick least = kNoRoad;
  for (int gap = 0; gap <= route.size(); ++gap) {
    least =
        std::min(least, travel(route[gap], stop) + travel(stop, route[gap + 1]) - route.before(kLeg)[gap]);
  }
  return least;
}

std::optional<Move> Exchanger::best_swap(Node candidate, std::span<const int> routes, Cost bar) {
  const Problem& problem = plan_.problem();
  const int home_index = plan_.route_of(candidate);
  const Route& home = plan_.route(home_index);
  const auto is_at_home = [&](Node stop) { return plan_.route_of(stop) == home_index; };
  copy_without(candidate, home_);
  std::optional<Move> best;
  for (const int index : routes) {
    const Route& target = plan_.route(index);
    if (&target == &home || target.empty() || !problem.may_serve(target.type(), candidate)) continue;
    const Travel& travel = *target.vehicle().time;
    const Timing* timings = target.vehicle().timings;
    const Tick detour = least_detour(candidate, target);
    const bool are_long =
        int64_t{home.size()} * target.size() >
        (is_exact(Shortcut::kCaches, home.rules() | target.rules()) ? kMostPairs : kMostScheduledPairs);
    const Cost overhead = are_long ? target.cost() - target.cost_floor(0, 0) : 0;  // taken to stay as it is
    for (int position = target.locked() + 1; position <= target.size(); ++position) {
      const Node other = target[position];
      if (!problem.is_stop(other) || problem.stop(other).in_request() || problem.is_related(other)) continue;
      if (are_long && std::ranges::none_of(neighbours_.of(other), is_at_home)) continue;
      if (are_long && deadline_.passed()) return best;

      // Bounds that hold for any matrix spare most of the trials.
      const Tick* legs = target.before(kLeg);
      const Tick in_place = travel(target[position - 1], candidate) +
                            travel(candidate, target[position + 1]) - legs[position - 1] - legs[position];
      const Cost target_floor =
          overhead + target.cost_floor(std::min(in_place, detour - target.detour_of(position)),
                                       timings[candidate].service - timings[other].service);
      const Cost allowance = bar + home.cost() + target.cost();
      if (home_.feasible()) {
        const auto ceiling = static_cast<float>(allowance - home_.cost() - target_floor);
        const Placement placement =
            inserter_.cheapest_in(other, home_, kNone, {.thorough = true, .ceiling = ceiling});
        const Cost rounding = 1e-6 * std::abs(placement.price);
        if (!placement.found() || home_.cost() + placement.price - rounding + target_floor >= allowance)
          continue;
      }
      copy_without(other, target_);
      const Cost target_cost = insert_best(candidate, target_, new_target_);
      if (target_cost == kInfeasible) continue;
      const Cost cost = (target_cost - target.cost()) + (insert_best(other, home_, new_home_) - home.cost());
      if (cost < bar) best = Move{candidate, other, index, bar = cost};
    }
  }
  return best;
}

std::optional<Move> Exchanger::best_reinsertion(Node candidate, std::span<const int> routes, Cost bar) {
  const Route& home = plan_.route(plan_.route_of(candidate));
  copy_without(candidate, home_);
  std::optional<Move> best;
  for (const int index : routes) {
    const Route& target = plan_.route(index);
    if (&target == &home || target.empty()) continue;
    const Cost cost =
        (insert_best(candidate, target, new_target_) - target.cost()) + (home_.cost() - home.cost());
    if (cost < bar) best = Move{candidate, kNone, index, bar = cost};
  }
  return best;
}

void Exchanger::make(const Move& move) {
  const int home = plan_.route_of(move.candidate);
  copy_without(move.candidate, home_);
  if (move.pushed_out == kNone) {
    insert_best(move.candidate, plan_.route(move.target), new_target_);
    plan_.adopt(home, home_);
  } else {
    copy_without(move.pushed_out, target_);
    insert_best(move.candidate, target_, new_target_);
    insert_best(move.pushed_out, home_, new_home_);
    plan_.adopt(home, new_home_);
  }
  plan_.adopt(move.target, new_target_);
}

}  // namespace shiftroute
