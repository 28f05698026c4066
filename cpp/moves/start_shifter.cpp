#include "moves/start_shifter.hpp"

#include "model/tuning.hpp"

namespace shiftroute {

Window StartShifter::room_of(Node stop, Lateness lateness) const {
  const Route& route = plan_.route(plan_.route_of(stop));
  const Vehicle& vehicle = route.vehicle();
  const Tick* legs = route.before(kLeg);
  const int position = route.position_of(stop);
  const auto own = [&](int at) {
    const Timing& timing = vehicle.timings[route[at]];
    return at == position ? problem_.hours_of(stop) : Window{timing.opens, timing.closes};
  };
  // No stop need start before its due time or, if that is later, before it can.
  int64_t now = int64_t{vehicle.hours.opens} + vehicle.loading, ahead = 0, opens = 0, closes = kMaxTicks;
  for (int at = 1; at <= route.size(); ++at) {
    const Window window = own(at);
    now = std::max<int64_t>(now + legs[at - 1], window.opens);
    if (at == position) opens = now;
    if (at >= position) {
      const bool minds = lateness == Lateness::kNoMore && problem_.is_stop(route[at]);
      const int64_t by = minds ? std::max<int64_t>(now, problem_.stop(route[at]).due) : kMaxTicks;
      closes = std::min(closes, std::min<int64_t>(by, window.closes) - ahead);
      ahead += int64_t{vehicle.timings[route[at]].service} + legs[at];
    }
    now += vehicle.timings[route[at]].service;
  }
  closes = std::min(closes, vehicle.hours.closes - ahead);
  return {static_cast<Tick>(std::min<int64_t>(opens, kMaxTicks)),
          static_cast<Tick>(std::max<int64_t>(closes, -1))};
}

void StartShifter::choose_group(Node stop) {
  chosen_.clear();
  for (const Node member : problem_.relations().group_of(stop)) {
    if (is_held(member) && plan_.route_of(member) >= 0) chosen_.push_back(member);
  }
}

Window StartShifter::room_of_chosen(Lateness lateness) const {
  Window shifts{-kMaxTicks, kMaxTicks};
  for (const Node stop : chosen_) {
    Window room = room_of(stop, lateness);
    if (chosen_.size() == 1)
      room = within_gaps(stop, room, [&](Node other) { return Window{start_of(other), start_of(other)}; });
    shifts = {std::max(shifts.opens, room.opens - start_of(stop)),
              std::min(shifts.closes, room.closes - start_of(stop))};
  }
  return {std::min(shifts.opens, 0), std::max(shifts.closes, 0)};
}

// Returns the plan's cost afterwards.
Cost StartShifter::shift(Tick by) {
  for (const Node stop : chosen_) plan_.hold(stop, {start_of(stop) + by, start_of(stop) + by});
  return plan_.feasible() ? plan_.score().cost : kInfeasible;
}

void StartShifter::make_room(std::span<const Cut> cuts, Random& random) {
  for (const auto [index, gap] : cuts) {
    if (!random.chance(kTuning.put_off_chance)) continue;
    const Route& route = plan_.route(index);
    for (int position = route.size(); position > gap; --position) {
      if (!is_held(route[position])) continue;
      choose_group(route[position]);
      const Tick by = room_of_chosen(Lateness::kNoMore).closes;
      if (by > 0 && by < kMaxTicks / 2 && shift(by) == kInfeasible) shift(-by);
    }
  }
}

// Where only lateness is paid for, the earliest start is the best. Otherwise the cost is about convex.
void StartShifter::descend() {
  Window room = room_of_chosen(Lateness::kAllowed);
  const bool pays_clock = std::ranges::any_of(chosen_, [&](Node stop) {
    const Vehicle& vehicle = plan_.route(plan_.route_of(stop)).vehicle();
    return vehicle.rates.duration + vehicle.rates.overtime > 0 || vehicle.traffic != kNone;
  });
  Cost cost = plan_.score().cost;
  const auto take = [&](Tick by, Cost most) {
    if (by == 0 || by < room.opens || by > room.closes) return false;
    const Cost shifted = shift(by);
    if (shifted > most) {
      shift(-by);
      return false;
    }
    cost = shifted;
    room = {room.opens - by, room.closes - by};
    return true;
  };
  const auto gains = [&](Tick by) { return take(by, cost - 1e-12 * cost - 1e-9); };
  if (!pays_clock && (room.opens == 0 || take(room.opens, cost + 1e-12 * cost))) return;
  const int sign = gains(-1) ? -1 : (gains(1) ? 1 : 0);
  // Steps grow while they gain, and then shrink.
  Tick step = 1;
  while (sign != 0 && step < kMaxTicks / kTuning.shift_growth && gains(sign * step * kTuning.shift_growth))
    step *= kTuning.shift_growth;
  for (step *= kTuning.shift_growth / 2; sign != 0 && step > 0; step /= 2) {
    while (gains(sign * step) || gains(-sign * step)) {
    }
  }
}

void StartShifter::settle(Node stop) {
  choose_group(stop);
  descend();
  for (const Node member : problem_.relations().group_of(stop)) {
    if (!is_held(member) || plan_.route_of(member) < 0) continue;
    chosen_.assign(1, member);
    descend();
  }
}

// A shift touches the route of a partner, which then has its turn too.
void StartShifter::settle_touched_routes() {
  settled_.clear();
  for (size_t done = 0; done < plan_.touched_routes().size() && plan_.feasible(); ++done) {
    const Route& route = plan_.route(plan_.touched_routes()[done]);
    for (int position = 1; position <= route.size() && (route.stop_rules() & kTimeGap) != 0; ++position) {
      if (!is_held(route[position])) continue;
      // Each of a group's routes may be what keeps it from starting sooner, so it gets a turn from two.
      const Node group = problem_.relations().group_of(route[position]).front();
      if (std::ranges::count(settled_, group) == 2 || count_of(settled_) >= kTuning.most_settled) continue;
      settled_.push_back(group);
      settle(route[position]);
    }
  }
}

}  // namespace shiftroute
