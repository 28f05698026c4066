// Under traffic the scan knows only the least that a leg takes. Its best places are timed in O(1) by the legs
// as they would be driven, and the best of those get a trial.
#include "insertion/pricer.hpp"
#include "model/tuning.hpp"
#include "route/traffic.hpp"

namespace shiftroute {

float Pricer::estimate_in_traffic(const Candidate& candidate) const {
  const Offer& offer = offers_[candidate.offer];
  const Route& route = *offer.route;
  const Vehicle& vehicle = problem_.vehicle(offer.type);
  const ScanRows& rows = jobs_[candidate.offer].time;
  const TravelRows least{rows.to, rows.from, rows.narrow};
  const Timing& timing = vehicle.timings[stop_];
  const int gap = candidate.gap;
  const TrafficClock::Leg in{route[gap], stop_, least.to_it(route[gap])},
      out{stop_, route[gap + 1], least.from_it(route[gap + 1])};
  TrafficClock clock(vehicle);
  const double earliest = route.before(kDepart)[gap];
  const double start = std::max<double>(clock.arrival(in, earliest), timing.opens);
  const double start_by =
      std::min<double>(clock.departure(out, route.after(kArriveBy)[gap]) - timing.service, timing.closes);
  if (start > start_by + 1e-6) return Placement::kNowhere;

  // The legs at the time now planned, or as near to it as the stop allows.
  const std::optional<Schedule>& planned = route.schedule();
  const Tick* elapsed = route.before(kPlannedElapsed);
  const double leaves = planned ? std::max(earliest, planned->departure + elapsed[gap]) : earliest;
  const double arrives = clock.arrival(in, leaves), starts = std::min(std::max(arrives, start), start_by);
  const double lead = arrives - leaves, onward = clock.arrival(out, starts + timing.service) - starts;
  const double old_leg =
      planned ? elapsed[gap + 1] - elapsed[gap] - vehicle.timings[route[gap + 1]].service : 0;
  const double added = lead + onward - old_leg;
  double waiting = 0;
  if (planned) {
    // The route ends no sooner, and can leave no later, than it could or than the stop lets it.
    const double busy = route.planned_busy() + added, before = elapsed[gap] + lead;
    const bool waits = planned->duration > route.planned_busy() + 1;
    const double ends = std::max<double>(
        start + busy - before, waits ? planned->departure + planned->duration : route.after(kFinish)[gap]);
    const double leaves_by =
        std::min(start_by - before, waits ? planned->departure : route.before(kLeaveBy)[gap]);
    waiting = std::max(0.0, ends - leaves_by - busy) - (planned->duration - route.planned_busy());
  }
  const Rates& rates = vehicle.rates;
  const double least_detour = in.least + out.least - route.before(kLeg)[gap];
  return static_cast<float>(candidate.price +
                            vehicle.per_tick_driven() * (added - timing.service - least_detour) +
                            rates.duration * pricing_.duration_weight * waiting);
}

void Pricer::refine_for_traffic() {
  std::ranges::make_heap(candidates_, std::greater(), &Candidate::price);
  auto refined = candidates_.end();  // they gather behind the heap
  for (int fitting = 0;
       refined != candidates_.begin() && (pricing_.thorough || fitting < kTuning.places_timed_in_traffic);) {
    std::ranges::pop_heap(candidates_.begin(), refined--, std::greater(), &Candidate::price);
    if (problem_.vehicle(offers_[refined->offer].type).traffic != kNone)
      refined->price = estimate_in_traffic(*refined);
    fitting += refined->price < Placement::kNowhere ? 1 : 0;
  }
  candidates_.erase(candidates_.begin(), refined);
  std::erase_if(candidates_,
                [](const Candidate& candidate) { return candidate.price == Placement::kNowhere; });
}

}  // namespace shiftroute
