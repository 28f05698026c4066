#include "model/ledger.hpp"

namespace shiftroute {

Cost route_premium(const Problem& problem, Cost plan_cost) {
  if (problem.terms().goal != Goal::kFewestVehicles) return 0;
  constexpr int kSampledStops = 64;
  Cost dearest = 0;  // of the routes to a single stop, which stand in for a plan that is not made yet
  for (const Vehicle* vehicle : problem.sampled_vehicles()) {
    for (Node stop = 0; stop < problem.stop_count(); stop += 1 + problem.stop_count() / kSampledStops) {
      const auto trip = [&](const Travel* travel) {
        const Tick length = (*travel)(vehicle->start_node, stop) + (*travel)(stop, vehicle->end_node);
        return length < kNoRoad ? length : 0;
      };
      dearest = std::max(dearest,
                         vehicle->rates.fixed + vehicle->per_tick_driven() * trip(vehicle->time) +
                             vehicle->metered_cost([&](int meter) { return trip(vehicle->metered[meter]); }));
    }
  }
  return 1 + 2 * plan_cost + 20 * dearest;
}

void Ledger::clear(const Incentives& incentives) {
  incentives_ = incentives;
  std::ranges::fill(totals_, 0);
  routes_ = breaches_ = 0;
  price_ = 0;
  idle_ = !weighs_shifts() && incentives.per_route == 0 && incentives.most_routes == INT32_MAX;
}

int64_t Ledger::total(Shift shift) const {
  return driver_of(shift) == kNone ? shift.length : totals_[driver_of(shift)];
}

Cost Ledger::price_of_workload(int type, int64_t length) const {
  const double workload = static_cast<double>(length) / problem_->vehicle(type).full_time;
  return incentives_.workload.price(workload) + incentives_.high_workload.price(workload);
}

Cost Ledger::price_alone(Shift shift) const {
  if (shift.type == kNone) return 0;
  return incentives_.shift.price(shift.length) +
         (driver_of(shift) == kNone ? price_of_workload(shift.type, shift.length) : 0);
}

void Ledger::enter(Shift shift, int sign) {
  if (shift.type == kNone) return;
  routes_ += sign;
  breaches_ += shift.length > incentives_.longest ? sign : 0;
  price_ += sign * price_alone(shift);
  const int driver = driver_of(shift);
  if (driver == kNone) return;
  const int64_t before = totals_[driver], after = totals_[driver] += int64_t{sign} * shift.length;
  breaches_ += static_cast<int>(exceeds(driver, after)) - static_cast<int>(exceeds(driver, before));
  price_ += price_of_workload(shift.type, after) - price_of_workload(shift.type, before);
}

Cost Ledger::added(Change first, Change second) const {
  if (!weighs_shifts()) return 0;
  if (std::max(first.to.length, second.to.length) > incentives_.longest) return kInfeasible;
  Cost price =
      price_alone(first.to) + price_alone(second.to) - price_alone(first.from) - price_alone(second.from);
  const std::array<Shift, 4> entries{first.to, second.to, Shift{first.from.type, -first.from.length},
                                     Shift{second.from.type, -second.from.length}};
  for (size_t i = 0; i < entries.size() && !totals_.empty(); ++i) {
    const int driver = driver_of(entries[i]);
    const auto is_theirs = [&](Shift shift) { return driver_of(shift) == driver; };
    if (driver == kNone || std::ranges::any_of(std::span(entries).first(i), is_theirs)) continue;
    int64_t after = totals_[driver];
    for (const Shift entry : entries) after += is_theirs(entry) ? entry.length : 0;
    if (exceeds(driver, after)) return kInfeasible;
    price += price_of_workload(entries[i].type, after) - price_of_workload(entries[i].type, totals_[driver]);
  }
  return price;
}

Tick Ledger::room(int type, Shift replaced) const {
  const int driver = driver_of({type});
  if (driver == kNone || limit_of(driver) >= kMaxTicks) return incentives_.longest;
  const int64_t others = totals_[driver] - (driver_of(replaced) == driver ? replaced.length : 0);
  return static_cast<Tick>(std::clamp<int64_t>(limit_of(driver) - others, 0, incentives_.longest));
}

}  // namespace shiftroute
