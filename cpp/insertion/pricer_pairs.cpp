// Places for two visits at once. These are filters, by the clock and the load: a trial has the last word.
#include <algorithm>
#include <utility>

#include "insertion/pricer.hpp"

namespace shiftroute {
namespace {

Cost distance_price(const Route& route, const Vehicle& vehicle, int gap, std::initializer_list<Node> nodes) {
  return vehicle.metered_cost([&](int meter) {
    const Travel& travel = *vehicle.metered[meter];
    Node last = route[gap];
    int64_t added = -route.before(kMeteredLeg + meter)[gap];
    for (const Node node : nodes) added += travel(std::exchange(last, node), node);
    return added + travel(last, route[gap + 1]);
  });
}

}  // namespace

void Pricer::list_shipment_gaps(int offer) {
  const Route& route = *offers_[offer].route;
  const Vehicle& vehicle = problem_.vehicle(offers_[offer].type);
  const ScanJob& job = jobs_[offer];
  const Node pickup = stop_, delivery = problem_.stop(pickup).next;
  if (route.stop_count() + 2 > vehicle.max_stops || !problem_.may_serve(offers_[offer].type, delivery))
    return;
  const Travel& travel = *vehicle.time;
  const Timing* timings = vehicle.timings;
  const Tick* legs = route.before(kLeg);
  const Tick* departs = route.before(kDepart);
  const Tick* arrive_bys = route.after(kArriveBy);
  const Tick service = timings[pickup].service + timings[delivery].service;
  const int64_t detour_limit =
      std::min<int64_t>(job.detour_limit, int64_t{vehicle.shift_limit} - route.busy() - service);
  // Waiting may absorb the added time, so it is left to the trial to price that.
  const bool waits = route.duration() > route.busy();
  const Cost per_time = vehicle.rates.duration * (waits ? 1 - pricing_.duration_weight : 1);
  const Cost base = offers_[offer].surcharge + (vehicle.rates.task + per_time) * service;
  const Cost per_detour = vehicle.rates.driving + per_time;

  const auto start_at = [&](Node node, Tick arrival) {
    return timings[node].is_loose() ? earliest_start(problem_.data().windows_of(node), arrival)
                                    : std::max(arrival, timings[node].opens);
  };
  const auto carries = [&](int gap) {
    for (int d = 0; d < problem_.dimensions(); ++d) {
      if (route.loads(d, kLoad)[gap] + problem_.carried(pickup)[d] > vehicle.capacity[d]) return false;
    }
    return true;
  };
  delivery_legs_.resize(3 * static_cast<size_t>(job.gaps) + 1);
  Tick* ins = delivery_legs_.data();
  Tick* outs = ins + job.gaps;
  Tick* least_detours = outs + job.gaps;  // that the delivery adds in this gap or a later one
  int last = kNone;                       // of the gaps that the delivery's window leaves it
  const Timing& due = timings[delivery];
  const bool stored = travel.stored();
  const TravelRows delivery_rows = stored ? travel.rows(delivery) : TravelRows{};
  for (int gap = job.first_gap; gap < job.gaps && departs[gap] <= due.closes; last = gap++) {
    ins[gap] = stored ? delivery_rows.to_it(route[gap]) : travel(route[gap], delivery);
    outs[gap] = stored ? delivery_rows.from_it(route[gap + 1]) : travel(delivery, route[gap + 1]);
    const bool in_time = due.opens + due.service + outs[gap] <= arrive_bys[gap];
    least_detours[gap] = in_time ? ins[gap] + outs[gap] - legs[gap] : kNoRoad;
  }
  least_detours[last + 1] = kNoRoad;
  for (int gap = last; gap >= job.first_gap; --gap)
    least_detours[gap] = std::min(least_detours[gap], least_detours[gap + 1]);
  if (last == kNone || least_detours[job.first_gap] == kNoRoad) return;
  const auto delivers = [&](int gap, Tick arrival) {
    const Tick start = start_at(delivery, arrival);
    return start <= timings[delivery].closes &&
           start + timings[delivery].service + outs[gap] <= arrive_bys[gap];
  };
  const bool list_all = route.size() <= kShortRoute;  // or else the best for each pickup
  // Where the filters cover every rule in force, a listed pair will pass its trial, and dearer ones can go.
  const bool sure = is_exact(Shortcut::kPairScan, rules_of(route, offers_[offer].type));
  const float unlimited = Placement::kNowhere;
  const float& bar = sure ? shortlist_.front() : (pricing_.thorough ? unlimited : shortlist_.back());
  const auto list = [&](const Candidate& candidate) {
    if (candidate.price >= bar) return;
    candidates_.push_back(candidate);
    float price = candidate.price;
    for (float& listed : shortlist_) listed = price < listed ? std::exchange(price, listed) : listed;
  };
  const auto distances = [&](int gap, std::initializer_list<Node> nodes) {
    return (vehicle.rules & kMeter) != 0 ? distance_price(route, vehicle, gap, nodes) : 0;
  };
  const Tick direct = travel(pickup, delivery);
  const TravelRows pickup_rows{job.time.to, job.time.from, job.time.narrow};

  for (int first = job.first_gap; first <= last && departs[first] <= timings[pickup].closes; ++first) {
    const Tick in = pickup_rows.to_it(route[first]), out = pickup_rows.from_it(route[first + 1]);
    const Tick start = start_at(pickup, departs[first] + in);
    if (start > timings[pickup].closes || (route[first] & kBlinkMask) == pricing_.blink || !carries(first))
      continue;
    const Tick loaded = start + timings[pickup].service;
    if (const Tick detour = in + direct + outs[first] - legs[first];
        detour <= detour_limit && delivers(first, loaded + direct)) {
      const Cost price = base + per_detour * detour + distances(first, {pickup, delivery});
      list({static_cast<float>(price), offer, first, first, pickup, delivery});
    }
    Tick arrival = loaded + out;
    if (arrival > arrive_bys[first]) continue;
    const Tick first_detour = in + out - legs[first];
    const Cost first_price = base + per_detour * first_detour + distances(first, {pickup});
    Candidate best{bar, offer, first, first, pickup, delivery};
    for (int second = first + 1; second <= last; ++second) {
      if (first_price + per_detour * least_detours[second] >= best.price || !carries(second)) break;
      const Tick depart = start_at(route[second], arrival) + timings[route[second]].service;
      if (depart > timings[delivery].closes) break;
      arrival = depart + legs[second];
      const Tick detour = ins[second] + outs[second] - legs[second];
      if (first_detour + detour > detour_limit || !delivers(second, depart + ins[second])) continue;
      const auto price =
          static_cast<float>(first_price + per_detour * detour + distances(second, {delivery}));
      if (list_all) {
        list({price, offer, first, second, pickup, delivery});
      } else if (price < best.price) {
        best.price = price;
        best.second_gap = second;
      }
    }
    if (best.second_gap > first) list(best);
  }
}

void Pricer::list_new_trips(int offer) {
  const Route& route = *offers_[offer].route;
  const Vehicle& vehicle = route.vehicle();
  if (route.stop_count() >= vehicle.max_stops || !problem_.may_serve(route.type(), stop_)) return;
  const Travel& travel = *vehicle.time;
  const Timing& timing = vehicle.timings[stop_];
  const Tick release = problem_.stop(stop_).release;
  const bool only_delivers = !problem_.has(kShipment) && !problem_.has(kPickup);
  const Cost per_time = vehicle.rates.duration * (1 - pricing_.duration_weight);

  // With deliveries alone, a reload leaves what is still on board to the later trip.
  const auto fits = [&](int gap, bool reload_first) {
    for (int d = 0; d < problem_.dimensions(); ++d) {
      const Load later = only_delivers ? route.loads(d, kLoad)[gap] : 0;
      const Load earlier = only_delivers ? route.loads(d, kPeakBefore)[gap] - later : 0;
      if ((reload_first ? later : earlier) + problem_.delivery(stop_)[d] > vehicle.capacity[d]) return false;
    }
    return true;
  };
  for (int gap = route.locked(); gap <= route.size(); ++gap) {
    // A trip of its own ahead of another does not wait for that one's goods.
    Tick leave = route.before(kDepart)[gap];
    if (!problem_.is_stop(route[gap])) {
      leave = gap == 0 ? vehicle.hours.opens
                       : route.before(kDepart)[gap - 1] + route.before(kLeg)[gap - 1] +
                             vehicle.timings[route[gap]].service;
    }
    if (leave > timing.closes) break;
    for (const bool reload_first : {true, false}) {
      const bool empty_trip = !problem_.is_stop(route[reload_first ? gap : gap + 1]);
      if (empty_trip || !fits(gap, reload_first)) continue;
      for (const Node reload : vehicle.reload_nodes) {
        const Node first = reload_first ? reload : stop_, second = reload_first ? stop_ : reload;
        const Tick in = travel(route[gap], first), middle = travel(first, second),
                   out = travel(second, route[gap + 1]);
        const Tick loading = vehicle.timings[reload].service;
        const Tick arrival =
            reload_first ? std::max(leave + in + loading, release) + middle : std::max(leave, release) + in;
        const int64_t start = std::max(arrival, timing.opens);
        const int64_t onward = start + timing.service + (reload_first ? 0 : middle + loading) + out;
        if (start > timing.closes || onward > route.after(kArriveBy)[gap]) continue;
        const Tick detour = in + middle + out - route.before(kLeg)[gap];
        const Cost price = vehicle.rates.driving * detour + per_time * (detour + loading + timing.service) +
                           vehicle.rates.task * timing.service +
                           distance_price(route, vehicle, gap, {first, second});
        candidates_.push_back({static_cast<float>(price), offer, gap, gap, first, second});
      }
    }
  }
}

}  // namespace shiftroute
