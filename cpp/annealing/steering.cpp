#include "annealing/steering.hpp"

#include <cmath>

#include "model/tuning.hpp"

namespace shiftroute {

namespace {

// It begins so far below the top, and has this slope there.
Excess excess_within(double band, double top, Cost slope) { return {slope / (2 * band), top - band}; }

}  // namespace

Cost Steering::steer(const Aim& aim, double stage, Cost unit) {
  const bool shortens = plan_.problem().terms().goal == Goal::kMinMaxShift && !aim.caps_shifts();
  if ((!shortens && !aim.evens_out()) || plan_.used_routes().empty()) return unit;
  const Ledger& ledger = plan_.ledger();
  double driving = 1, hours = 1, longest = 1;
  Cost cost = 0;
  for (const int index : plan_.used_routes()) {
    const Route& route = plan_.route(index);
    const Shift shift = route.shift();
    driving += route.driving();
    hours += shift.length;
    longest = std::max<double>(longest, shift.length);
    cost += route.cost() - route.penalty();
  }
  const double arc =
      driving / (count_of(plan_.stops()) - plan_.unserved_count() + count_of(plan_.used_routes()));
  const Cost per_tick = std::max({cost / hours, unit / longest, 1e-9});
  Incentives incentives = ledger.incentives();
  double heat = 0;
  if (shortens) {
    // Shifts near the longest pay ever more for a tick, and the longest pays many times its cost.
    const double band = std::max(1.0, arc * kTuning.longest_band * std::pow(kTuning.band_narrowing, stage));
    const double late =
        std::max(0.0, stage - kTuning.longest_growth_from) / (1 - kTuning.longest_growth_from);
    heat = kTuning.longest_weight;
    incentives.shift =
        excess_within(std::min(band, longest), longest,
                      kTuning.longest_weight * std::pow(kTuning.longest_weight_growth, late) * per_tick);
  } else {
    const double step = 1 + kTuning.evenness_step;
    evenness_weight_ *= plan_.cost() > aim.allowance ? 1 / step : step;
    evenness_weight_ = std::clamp(evenness_weight_, 1e-3, kTuning.most_evenness_weight);
    const Workloads all = ledger.workloads(plan_.routes());
    if (all.count == 0) return unit;
    heat = kTuning.evening_heat * evenness_weight_;
    const Cost rate = evenness_weight_ * per_tick * hours / (2 * all.squares);
    incentives.workload = {rate};
    const double band = std::max(all.highest - all.sum / all.count, kTuning.high_workload_band * all.highest);
    const double boost = std::pow(kTuning.high_workload_boost, 1 - stage);
    incentives.high_workload = excess_within(
        band, all.highest, boost * rate * kTuning.highest_workload_weight * all.count * 2 * all.highest);
  }
  plan_.set_incentives(incentives);
  return unit + heat * per_tick * arc;
}

}  // namespace shiftroute
