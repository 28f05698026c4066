#include "moves/vehicle_change.hpp"

namespace shiftroute {

int cheapest_idle_substitute(const WorkingPlan& plan, const Route& route, int taken) {
  int best = route.type();
  Cost least = route.cost();
  for (const int type : route.vehicle().substitutes) {
    if (plan.idle(type) <= (type == taken ? 1 : 0)) continue;
    const Shift shift = route.shift();
    const Cost cost = route.cost_as(type) + plan.ledger().added({shift, {type, shift.length}});
    const bool smaller = cost == least && cost < kInfeasible &&
                         plan.problem().vehicle(type).rank < plan.problem().vehicle(best).rank;
    if (cost < least || smaller) {
      least = cost;
      best = type;
    }
  }
  return best;
}

VehicleChanger::VehicleChanger(WorkingPlan& plan) : plan_(plan), first_(plan.blank(0)), second_(first_) {
  first_.reserve(plan.problem().stop_count());
  second_.reserve(plan.problem().stop_count());
}

void VehicleChanger::downsize() {
  for (const int index : plan_.touched_routes()) {
    const Route& route = plan_.route(index);
    if (route.empty()) continue;
    if (const int type = cheapest_idle_substitute(plan_, route); type != route.type())
      plan_.change_vehicle(index, type);
  }
}

void VehicleChanger::copy_as(int index, int type, Route& copy) const {
  const Route& route = plan_.route(index);
  if (plan_.problem().vehicle(type).family != route.vehicle().family) {
    copy.set_penalties(route.penalties());
    return copy.assign(type, route.visits());
  }
  copy.copy_from(route);
  copy.change_vehicle(type);
}

bool VehicleChanger::trade(int index, Random& random) {
  constexpr int kTries = 4;
  const Route& route = plan_.route(index);
  if (route.empty() || route.locked() > 0) return false;
  for (int tries = 0; tries < kTries; ++tries) {
    const int other_index = random.pick(tries == 0 ? plan_.touched_routes() : plan_.used_routes());
    const Route& other = plan_.route(other_index);
    if (other.empty() || other.type() == route.type() || other.locked() > 0) continue;
    if (other.vehicle().family == route.vehicle().family &&
        other.cost_as(route.type()) + route.cost_as(other.type()) == kInfeasible) {
      continue;
    }
    copy_as(other_index, route.type(), second_);
    if (!second_.feasible()) continue;
    copy_as(index, other.type(), first_);
    if (!first_.feasible()) continue;
    plan_.adopt(index, first_);
    plan_.adopt(other_index, second_);
    return true;
  }
  return false;
}

void VehicleChanger::reassign(int index, Remover& remover, Random& random) {
  constexpr int kMostShed = 8;
  const Route& route = plan_.route(index);
  if (route.empty() || route.locked() > 0 || plan_.idle_types().empty()) return;
  const bool by_substitute = !route.vehicle().substitutes.empty() && random.chance(0.7);
  const int type = by_substitute ? random.pick(route.vehicle().substitutes) : random.pick(plan_.idle_types());
  if (type == route.type() || plan_.idle(type) == 0) return;
  copy_as(index, type, first_);
  plan_.adopt(index, first_);
  const bool from_front = random.chance(0.5);
  for (int shed = 0; shed < kMostShed && (!route.feasible() || route.penalised()); ++shed) {
    const int position = from_front ? 1 : route.size();
    remover.remove(index, position, position + 1, 0, 0, true);
  }
}

}  // namespace shiftroute
