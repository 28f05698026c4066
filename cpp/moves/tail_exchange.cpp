#include "moves/tail_exchange.hpp"

#include "moves/crossing.hpp"
#include "moves/vehicle_change.hpp"

namespace shiftroute {

bool tails_may_pay(const Route& a, int a_gap, const Route& b, int b_gap, Cost allowance) {
  if (!understands(Shortcut::kCaches, a.rules() | b.rules())) return true;
  if (!a.is_self_contained(0, a_gap) || !b.is_self_contained(0, b_gap)) return false;
  const auto link = [](const Route& head, int gap, const Route& tail, int tail_gap) {
    const Node next = tail_gap == tail.size() ? head.vehicle().end_node : tail[tail_gap + 1];
    return gap == 0 && tail_gap == tail.size() ? 0 : (*head.vehicle().time)(head[gap], next);
  };
  const Tick a_link = link(a, a_gap, b, b_gap), b_link = link(b, b_gap, a, a_gap);
  allowance -= a.cost_per_tick_driven() * (a_link - a.before(kLeg)[a_gap] + b_link - b.before(kLeg)[b_gap]);
  if (allowance + a.penalty() + b.penalty() < 0) return false;
  const Tick late = a.join_lateness(a_gap, a_link, b, b_gap) + b.join_lateness(b_gap, b_link, a, a_gap);
  return late == 0 || late * a.penalties().time <= allowance + a.penalty() + b.penalty();
}

TailExchanger::TailExchanger(WorkingPlan& plan) : plan_(plan), first_(plan.blank(0)), second_(first_) {
  first_.reserve(plan.problem().stop_count());
  second_.reserve(plan.problem().stop_count());
}

// A route that has outgrown its vehicle takes the cheapest idle substitute, other than `taken`.
bool TailExchanger::fit_vehicle(Route& route, int taken) const {
  if (route.feasible() && !route.penalised()) return true;
  const int type = cheapest_idle_substitute(plan_, route, taken);
  if (type != route.type()) route.change_vehicle(type);
  return route.feasible();
}

bool TailExchanger::try_once(std::span<const Cut> cuts, Cost allowance, Random& random) {
  if (cuts.empty()) return false;
  Cut cut = random.pick(cuts);
  Cut other = random.pick(cuts);
  const bool splits = other.route == cut.route;
  if (splits && plan_.idle_types().empty()) return false;
  if (splits) other.gap = 0;
  const Route& a = plan_.route(cut.route);
  const Route& b = splits ? plan_.blank(random.pick(plan_.idle_types())) : plan_.route(other.route);
  while (!a.is_self_contained(0, cut.gap)) --cut.gap;
  while (!b.is_self_contained(0, other.gap)) --other.gap;
  if (a.empty() || (!splits && b.empty()) || cut.gap < a.locked() || other.gap < b.locked()) return false;
  if (cut.gap == a.size() && other.gap == b.size()) return false;
  if (!tails_may_pay(a, cut.gap, b, other.gap, allowance)) return false;

  const Visits a_tail{cut.gap, a.size() - cut.gap}, b_tail{other.gap, b.size() - other.gap};
  splice(first_, a, a_tail, b, b_tail);
  if (!first_.feasible() && !plan_.problem().has_substitutes()) return false;
  splice(second_, b, b_tail, a, a_tail);
  if (!(first_.feasible() && second_.feasible()) && a.vehicle().family == b.vehicle().family &&
      first_.cost_as(b.type()) + second_.cost_as(a.type()) < kInfeasible) {
    first_.change_vehicle(b.type());  // the vehicles follow the tails
    second_.change_vehicle(a.type());
  }
  if (!fit_vehicle(first_, second_.type()) || !fit_vehicle(second_, first_.type())) return false;

  const int index = splits ? plan_.open(b.type()) : other.route;
  plan_.adopt(index, second_);
  plan_.adopt(cut.route, first_);
  return true;
}

}  // namespace shiftroute
