#include "moves/relink.hpp"

#include "moves/tail_exchange.hpp"

namespace shiftroute {

Relinker::Relinker(Plan& plan) : plan_(plan), first_(plan.blank(0)), second_(first_) {
  first_.reserve(plan.problem().stop_count());
  second_.reserve(plan.problem().stop_count());
  reversed_.reserve(plan.problem().stop_count());
}

bool Relinker::relink(Node stop, std::span<const Node> neighbours, Cost allowance) {
  const int index = plan_.route_of(stop);
  // Few such changes keep shipments whole and in order, and they could leave a reload with no trip.
  if (index < 0 || plan_.problem().has().shipments || plan_.problem().has().reloads) return false;
  const int position = plan_.route(index).position_of(stop);
  for (const Node other : neighbours) {
    const int other_index = plan_.route_of(other);
    if (other_index < 0) continue;
    const int other_position = plan_.route(other_index).position_of(other);
    const auto [first, last] = std::minmax(position, other_position);
    for (const int side : {0, 1}) {
      if (other_index == index
              ? reverse(index, first - side, last - side, allowance)
              : swap_tails(index, position - side, other_index, other_position - 1 + side, allowance))
        return true;
    }
  }
  return false;
}

bool Relinker::reverse(int index, int first_gap, int last_gap, Cost allowance) {
  constexpr int kShortest = 3;  // fewer stops are turned round by any ruin
  const Route& route = plan_.route(index);
  if (last_gap - first_gap < kShortest || first_gap < route.locked()) return false;
  const Vehicle& vehicle = route.vehicle();
  const Node first = route[first_gap + 1], last = route[last_gap];
  if (vehicle.timings[last].opens > vehicle.timings[first].closes) return false;
  const Tick added = (*vehicle.time)(route[first_gap], last) + (*vehicle.time)(first, route[last_gap + 1]) -
                     route.before(kLeg)[first_gap] - route.before(kLeg)[last_gap];
  if (vehicle.per_tick_driven() * added > allowance) return false;
  reversed_.assign(route.visits().rend() - last_gap, route.visits().rend() - first_gap);
  first_.copy_from(route);
  first_.replace(first_gap + 1, last_gap + 1, reversed_);
  if (first_.cost() - route.cost() > allowance) return false;
  plan_.adopt(index, first_);
  return true;
}

bool Relinker::swap_tails(int a_index, int a_gap, int b_index, int b_gap, Cost allowance) {
  const Route& a = plan_.route(a_index);
  const Route& b = plan_.route(b_index);
  if (a_gap < a.locked() || b_gap < b.locked() || !tails_may_pay(a, a_gap, b, b_gap, allowance)) return false;
  const auto bars = [&](const Route& head, const Route& tail, int gap) {
    return (plan_.problem().admitted_types(tail[gap + 1]) & type_bit(head.type())) == 0;
  };
  if (bars(a, b, b_gap) || bars(b, a, a_gap)) return false;
  first_.copy_from(a);
  first_.replace(a_gap + 1, a.size() + 1, b.visits().subspan(b_gap));
  if (!first_.feasible()) return false;
  second_.copy_from(b);
  second_.replace(b_gap + 1, b.size() + 1, a.visits().subspan(a_gap));
  if (first_.cost() + second_.cost() - a.cost() - b.cost() > allowance) return false;
  plan_.adopt(b_index, second_);
  plan_.adopt(a_index, first_);
  return true;
}

}  // namespace shiftroute
