// Places for two visits at once: both ends of a shipment, or a stop and the reload that starts a new trip.
#include <algorithm>
#include <utility>

#include "insertion/pricer.hpp"

namespace shiftroute {
namespace {

constexpr int kShortlist = 6;  // pairs of gaps that may get a trial, where the scan is only a filter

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

void Pricer::add_delivery(ScanJob& job, const Route& route, const Vehicle& vehicle) {
  const Node node = problem_.stop(stop_).next;
  ScanDelivery& delivery = deliveries_[&job - jobs_.data()];
  delivery.time = rows(*vehicle.time, node, route);
  delivery.direct = (*vehicle.time)(stop_, node);
  delivery.service = vehicle.timings[node].service;
  for (int index = 0; index < kMeters; ++index) {
    if (vehicle.metered[index] == nullptr) continue;
    delivery.metrics[index] = rows(*vehicle.metered[index], node, route);
    delivery.direct_metrics[index] = (*vehicle.metered[index])(stop_, node);
  }
  const Cost per_service = vehicle.rates.task + vehicle.rates.duration * (1 - pricing_.duration_weight);
  job.base += static_cast<float>(per_service * delivery.service + problem_.surcharge(vehicle, node));
  job.busy += delivery.service;
  const size_t column = job.gaps + kMaxLanes;
  if (2 * column > prices_.size()) prices_.resize(4 * column);
  if (kPairColumns * column > pair_scratch_.size()) pair_scratch_.resize(2 * column * kPairColumns);
}

void Pricer::list_shipment_gaps() {
  const Node delivery = problem_.stop(stop_).next;
  describe_windows(delivery, pair_.delivery);
  pair_.carried = problem_.carried(stop_);
  const Tick max_ride = problem_.stop(delivery).max_ride;
  const Tick setup = problem_.has(kSharedSetup) ? kMaxTicks : 0;  // the scan would count it as riding
  pair_.max_ride = max_ride + setup < kMaxTicks ? max_ride : kAnyRide;
  pair_.scratch = pair_scratch_.data();
  pair_.float_scratch = prices_.data();
  query_.pair = &pair_;
  const auto list = [&](int first, int count, int wanted, float ceiling) {
    pair_.deliveries = &deliveries_[first];
    pair_.wanted = wanted;
    pair_.ceiling = ceiling;
    pair_scan_(query_, &jobs_[first], count);
    for (const ScanPlace& place : std::span(pair_.places, pair_.found))
      candidates_.push_back({place.price, first + place.job, place.gap, place.second_gap, stop_, delivery});
  };
  if (is_exact(Shortcut::kPairScan, offered_rules_)) return list(0, offer_count_, 1, bar());
  if (!pricing_.thorough) return list(0, offer_count_, kShortlist, bar());
  for (int offer = 0; offer < offer_count_; ++offer) {
    const bool all = is_exhaustive(*offers_[offer].route);
    list(offer, 1, all ? kMaxPlaces : kShortlist, all ? Placement::kNowhere : bar());
  }
}

// A filter, by the clock and the load: a trial has the last word.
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
    if (std::max(release, timing.opens) + timing.service > route.after(kArriveBy)[gap]) continue;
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
                           vehicle.rates.task * timing.service + problem_.surcharge(vehicle, stop_) +
                           distance_price(route, vehicle, gap, {first, second});
        if (static_cast<float>(price) < bar() || is_exhaustive(route))
          candidates_.push_back({static_cast<float>(price), offer, gap, gap, first, second});
      }
    }
  }
}

}  // namespace shiftroute
