// The Annealer's search for a plan that serves every stop, through plans that serve fewer.
#include <algorithm>

#include "annealing/annealing.hpp"

namespace shiftroute {

void Annealer::forget_claims(bool gentle) {
  std::ranges::fill(claims_, 0);
  gentle_ = gentle;
}

Annealed Annealer::press(const Region& region, int most_routes, const Phase& phase) {
  begin(region, phase);
  plan_.set_incentives({.most_routes = most_routes});
  unit_ = phase.unit > 0 ? phase.unit : 1;  // where nothing costs, claims still count
  const auto gentle_unit = [&](Node stop) {
    return unit_ * (problem_.stop(stop).in_request() ? kTuning.gentle_shipment : 1);
  };
  for (const Node stop : plan_.stops()) {
    const Cost first = gentle_ ? recreator_.sure_cost(stop) + kTuning.gentle_claim * gentle_unit(stop)
                               : kTuning.first_claim * unit_;
    if (problem_.stop(stop).weight > 0) claims_[stop] = std::max(claims_[stop], first);
  }
  const Cost temperature = (gentle_ ? kTuning.gentle_heat : kTuning.pressing_heat) * unit_;
  int64_t done = 0;
  for (; done != phase.iterations && !plan_.missed_stops().empty(); ++done) {
    if ((done & clock_mask()) == 0 && phase.deadline.passed()) break;
    const Node seed =
        random_.chance(kTuning.missed_seed_chance) ? random_.pick(plan_.missed_stops()) : next_in_sweep();
    relink(seed, temperature);
    settle(press_once(seed, temperature));
    if (plan_.missed_stops().empty()) continue;
    const Node waiting = problem_.leader(random_.pick(plan_.missed_stops()));
    claims_[waiting] += gentle_ ? kTuning.gentle_step * gentle_unit(waiting) : kTuning.claim_step * unit_;
  }
  return {.current = plan_.solution(), .best = best(), .iterations = done};
}

// The vehicles are paid for, so fixed costs do not count.
bool Annealer::press_once(Node seed, Cost temperature) {
  Cost bar = plan_.score().cost - plan_.fixed_cost() + draw(temperature);
  if (!ruin(seed, gentle_ && !problem_.has(kRequests) ? kTuning.unserved_nearby : kTuning.pressed_nearby))
    return false;
  for (const Node stop : retried_) bar += claims_[stop];
  if (!recreator_.recreate(remover_.removed(), {0, bar}, unit_, random_, claims_, gentle_)) return false;
  if (problem_.has(kTimeGap)) shifter_.settle_touched_routes();
  Cost value = plan_.score().cost - plan_.fixed_cost();
  for (const Node stop : remover_.removed()) {
    if (plan_.route_of(stop) == WorkingPlan::kUnserved && !plan_.is_spare(stop)) value += claims_[stop];
  }
  return value <= bar || plan_.score().missed == 0;
}

}  // namespace shiftroute
