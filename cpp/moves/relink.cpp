#include "moves/relink.hpp"

#include "model/tuning.hpp"
#include "moves/tail_exchange.hpp"

namespace shiftroute {

namespace {

bool is_understood(const Route& route) { return understands(Shortcut::kRelinking, route.rules()); }

// Whether the gap joins two depots, so that some reload serves no trip.
bool is_empty_trip(const Route& route, int gap) {
  return route.has_reloads() && !route.problem().is_stop(route[gap]) &&
         !route.problem().is_stop(route[gap + 1]);
}

// Makes `result` as splice() does, and returns whether it is a sound route.
bool splices(Route& result, const Route& own, Visits lost, const Route& other, Visits gained) {
  splice(result, own, lost, other, gained);
  return result.feasible() && !is_empty_trip(result, lost.gap) &&
         !is_empty_trip(result, lost.gap + gained.count);
}

bool may_have_understood_routes(const Problem& problem) {
  return std::ranges::any_of(problem.sampled_vehicles(), [&](const Vehicle* vehicle) {
    return std::ranges::any_of(std::span(vehicle->timings, problem.stop_count()), [&](const Timing& timing) {
      return understands(Shortcut::kRelinking, timing.rules | vehicle->rules);
    });
  });
}

}  // namespace

Relinker::Relinker(WorkingPlan& plan)
    : plan_(plan),
      applies_(may_have_understood_routes(plan.problem())),
      first_(plan.blank(0)),
      second_(first_) {
  first_.reserve(plan.problem().stop_count());
  second_.reserve(plan.problem().stop_count());
  reversed_.reserve(plan.problem().stop_count());
  loose_ends_.reserve(2);
}

bool Relinker::relink(Node stop, std::span<const Node> neighbours, Cost allowance, Cost unit) {
  loose_ends_.clear();
  const int index = plan_.route_of(stop);
  if (index < 0 || !is_understood(plan_.route(index))) return false;
  allowance_ = allowance;
  unit_ = unit;
  const Route& route = plan_.route(index);
  const int position = route.position_of(stop);
  const Travel& time = *route.vehicle().time;
  const Timing* timings = route.vehicle().timings;
  const Tick* legs = route.before(kLeg);
  const Cost per_tick = route.cost_per_tick_driven(), room = std::max<Cost>(0, allowance);
  const bool timed = plan_.problem().level() != Level::kUntimed;
  const Cost most_late = kTuning.trade_leeway * unit / plan_.penalties().time;
  for (const Node other : neighbours) {
    const int other_index = plan_.route_of(other);
    if (other_index < 0) continue;
    // A change that gains has some link shorter than the leg that it replaces. Other stops find the rest.
    const Tick out = time(stop, other), in = time.into(stop, other);
    bool onward = per_tick * (out - legs[position]) < room;
    bool inward = per_tick * (in - legs[position - 1]) < room;
    if (timed && other_index != index) {
      onward &= route.before(kDepart)[position] + out - timings[other].closes <= most_late;
      inward &= timings[other].opens + timings[other].service + in - timings[stop].closes <= most_late;
    }
    if ((!onward && !inward) || !is_understood(plan_.route(other_index))) continue;
    const int other_position = plan_.route(other_index).position_of(other);
    const auto [first, last] = std::minmax(position, other_position);
    if (other_index == index) {
      if ((onward && reverse(index, first, last)) || (inward && reverse(index, first - 1, last - 1)))
        return true;
    } else if ((onward && cross(index, position, other_index, other_position - 1)) ||
               (inward && cross(other_index, other_position, index, position - 1))) {
      return true;
    }
  }
  return false;
}

bool Relinker::reverse(int index, int first_gap, int last_gap) {
  constexpr int kShortest = 3;  // fewer stops are turned round by any ruin
  const Route& route = plan_.route(index);
  if (last_gap - first_gap < kShortest || first_gap < route.locked()) return false;
  const Vehicle& vehicle = route.vehicle();
  const Node first = route[first_gap + 1], last = route[last_gap];
  if (vehicle.timings[last].opens > vehicle.timings[first].closes) return false;
  const Tick added = (*vehicle.time)(route[first_gap], last) + (*vehicle.time)(first, route[last_gap + 1]) -
                     route.before(kLeg)[first_gap] - route.before(kLeg)[last_gap];
  if (route.cost_per_tick_driven() * added > allowance_) return false;
  reversed_.assign(route.visits().rend() - last_gap, route.visits().rend() - first_gap);
  first_.copy_from(route);
  first_.replace(first_gap + 1, last_gap + 1, reversed_);
  if (is_empty_trip(first_, first_gap) || is_empty_trip(first_, last_gap)) return false;
  if (first_.cost() - route.cost() + plan_.ledger().added({route.shift(), first_.shift()}) > allowance_)
    return false;
  plan_.adopt(index, first_);
  return true;
}

// Links the visit before a's gap to the one after b's.
bool Relinker::cross(int a_index, int a_gap, int b_index, int b_gap) {
  if (a_gap < plan_.route(a_index).locked() || b_gap < plan_.route(b_index).locked()) return false;
  return swap_tails(a_index, a_gap, b_index, b_gap) ||
         trade_stretches<kForward>(a_index, a_gap, b_index, b_gap) ||
         trade_stretches<kBackward>(b_index, b_gap, a_index, a_gap);
}

bool Relinker::swap_tails(int a_index, int a_gap, int b_index, int b_gap) {
  const Route& a = plan_.route(a_index);
  const Route& b = plan_.route(b_index);
  if (!tails_may_pay(a, a_gap, b, b_gap, allowance_)) return false;
  const auto bars = [&](const Route& head, const Route& tail, int gap) {
    return (plan_.problem().admitted_types(tail[gap + 1]) & type_bit(head.type())) == 0;
  };
  if (bars(a, b, b_gap) || bars(b, a, a_gap)) return false;
  return try_trade(a_index, b_index, {{a_gap, a.size() - a_gap}, {b_gap, b.size() - b_gap}});
}

template <Direction direction>
bool Relinker::trade_stretches(int receiver_index, int receiver_gap, int donor_index, int donor_gap) {
  const std::optional<Trade> trade = best_trade<direction>(
      plan_.route(receiver_index), receiver_gap, plan_.route(donor_index), donor_gap, allowance_, unit_);
  if (!trade || !try_trade(receiver_index, donor_index, *trade)) return false;
  const auto add_far_end = [&](int index, int gap, int count) {
    if (count > 0) loose_ends_.push_back(plan_.route(index)[gap + (direction == kForward ? count : 1)]);
  };
  add_far_end(receiver_index, trade->given.gap, trade->taken.count);
  add_far_end(donor_index, trade->taken.gap, trade->given.count);
  return true;
}

bool Relinker::try_trade(int receiver_index, int donor_index, const Trade& trade) {
  const Route& receiver = plan_.route(receiver_index);
  const Route& donor = plan_.route(donor_index);
  if (!splices(first_, receiver, trade.given, donor, trade.taken) ||
      !splices(second_, donor, trade.taken, receiver, trade.given))
    return false;
  const Cost shifts =
      plan_.ledger().added({receiver.shift(), first_.shift()}, {donor.shift(), second_.shift()});
  if (first_.cost() + second_.cost() - receiver.cost() - donor.cost() + shifts > allowance_) return false;
  plan_.adopt(donor_index, second_);
  plan_.adopt(receiver_index, first_);
  return true;
}

}  // namespace shiftroute
