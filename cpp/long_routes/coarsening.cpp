#include "long_routes/long_routes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace shiftroute {
namespace {

constexpr int kProbes = 200;
constexpr int kProbeSpan = 64;
constexpr double kSetupsPaid = 0.5;     // of those at shared addresses, at most
constexpr double kMisjudged = 1.2;      // a smaller error is not worth planning the sample again
constexpr double kHopsToNearest = 1.8;  // a route's mean leg, over the mean way to the nearest stop

double usual_hop(const Problem& problem, std::span<const Node> stops) {
  const Travel& time = *problem.vehicle(0).time;
  double total = 0, probes = 0;
  for (int at = 0; at < count_of(stops); at += 1 + count_of(stops) / kProbes) {
    Tick nearest = kNoRoad;
    for (int other = std::max(0, at - kProbeSpan); other < std::min(count_of(stops), at + kProbeSpan);
         ++other) {
      if (other != at && problem.share_hours(stops[at], stops[other]))
        nearest = std::min(nearest, time(stops[at], stops[other]));
    }
    if (nearest >= kNoRoad) continue;
    total += nearest;
    ++probes;
  }
  return kHopsToNearest * total / std::max(1.0, probes);
}

int32_t at_most(int32_t most, double value) { return static_cast<int32_t>(std::min<double>(most, value)); }

}  // namespace

Coarsening::Coarsening(const Problem& problem, const Layout& layout, const Solution& start)
    : problem_(problem),
      vehicles_(problem.sampled_vehicles()),
      stops_(start.unserved),
      in_use_(problem.type_count()) {
  layout.sort_by_place(stops_);
  hop_ = usual_hop(problem, stops_);
  std::erase_if(stops_, [&](Node stop) { return problem.leader(stop) != stop; });
  for (const Tour& tour : start.tours) in_use_[tour.type] = true;
}

// The time to fetch one more full load, for a shipment or from a reload. kNoRoad if there is no way to.
Tick Coarsening::round_trip(const Vehicle& vehicle, Node stop) const {
  const Travel& time = *vehicle.time;
  if (const Node partner = problem_.partner(stop); partner != kNone)
    return std::min(time(stop, partner), kMaxTicks);  // the way back is taken to carry another
  int64_t least = kNoRoad;
  for (const Node reload : vehicle.reload_nodes)
    least =
        std::min(least, int64_t{time(stop, reload)} + vehicle.timings[reload].service + time(reload, stop));
  return static_cast<Tick>(least);
}

double Coarsening::longest_route() const {
  Window day{kMaxTicks, 0};
  for (const Node stop : stops_) {
    const Timing& timing = problem_.vehicle(0).timings[stop];
    day = {std::min(day.opens, timing.opens),
           std::max(day.closes, problem_.vehicle(0).timings[problem_.request_of(stop).back()].closes)};
  }
  double longest = 0;
  for (const Vehicle* vehicle : vehicles_) {
    const double capacity = problem_.dimensions() > 0 ? vehicle->capacity[0] : kMaxLoad;
    double driving = 1e-9, service = 1, bulk = 1, probes = 0;
    for (int at = 0; at < count_of(stops_); at += 1 + count_of(stops_) / kProbes) {
      for (const Node end : problem_.request_of(stops_[at])) {
        driving += hop_;
        service += vehicle->timings[end].service;
        ++probes;
      }
      if (const Tick trip = round_trip(*vehicle, stops_[at]); trip < kNoRoad) {
        driving += trip * (problem_.bulk(stops_[at]) / std::max(1.0, capacity));
      } else {
        bulk += problem_.bulk(stops_[at]);
      }
    }
    const Tick shift = std::min(
        {vehicle->shift_limit, vehicle->hours.closes - vehicle->hours.opens, day.closes - day.opens});
    const double fits =
        std::min({shift / (driving + service), capacity / bulk, vehicle->max_driving / driving});
    longest = std::max(longest, std::min<double>(probes * fits, vehicle->max_stops));
  }
  return longest;
}

bool Coarsening::learn_from(int stride, const Solution& solution) {
  double driving = 0, legs = 1;
  for (const Tour& tour : solution.tours) {
    for (size_t at = 1; at < tour.visits.size() && !in_use_[tour.type]; ++at) {
      if (tour.visits[at - 1] < 0 || tour.visits[at] < 0) continue;
      driving += (*problem_.vehicle(tour.type).time)(tour.visits[at - 1], tour.visits[at]);
      ++legs;
    }
  }
  const double hop = driving / legs / std::sqrt(stride);
  if (hop <= kMisjudged * hop_) return false;
  hop_ = hop;
  return true;
}

std::vector<Node> Coarsening::unserved_at(int stride, const Solution& solution) const {
  const std::vector<bool> served = solution.served(problem_);
  std::vector<Node> unserved;
  for (int at = 0; at < count_of(stops_); at += stride) {
    if (!served[stops_[at]]) problem_.request_of(stops_[at]).append_to(unserved);
  }
  return unserved;
}

std::vector<Node> Coarsening::expected_at(int stride, const Solution& solution) const {
  const std::vector<bool> served = solution.served(problem_);
  std::vector<Node> expected;
  for (int at = stride; at < count_of(stops_); at += 2 * stride) {
    if (served[stops_[at - stride]]) problem_.request_of(stops_[at]).append_to(expected);
  }
  return expected;
}

// A sample that outgrows the smallest vehicle that can fetch more stands for one full load of that vehicle.
// Returns the time that fetching the rest would take.
double Coarsening::scale_loads(Node stop, int stride, ProblemData& data) const {
  Tick trip = kNoRoad;
  for (const Vehicle* vehicle : vehicles_) trip = std::min(trip, round_trip(*vehicle, stop));
  const Node partner = problem_.partner(stop);
  double loads = 1;
  for (std::vector<Load>* column : {&data.delivery, &data.pickup, &data.carried}) {
    for (int d = 0; d < data.dimensions && !column->empty(); ++d) {
      Load& load = (*column)[static_cast<size_t>(stop) * data.dimensions + d];
      if (load == 0) continue;
      Load most = kMaxLoad;
      for (const Vehicle* vehicle : vehicles_) {
        const bool fetches = partner != kNone || !vehicle->reloads.empty();
        if (fetches && vehicle->capacity[d] >= load) most = std::min(most, vehicle->capacity[d]);
      }
      loads = std::max(loads, 1.0 * load * stride / most);
      load = std::max(load, at_most(most, 1.0 * load * stride));
      if (column == &data.carried) data.carried[static_cast<size_t>(partner) * data.dimensions + d] = -load;
    }
  }
  return trip < kNoRoad ? (loads - 1) * trip : 0;
}

ProblemData Coarsening::data_at(int stride) const {
  ProblemData data = problem_.copy_data();
  // Among a k-th of the stops, the legs are longer by the root of k. Service stands in for the other driving.
  const double root = std::sqrt(stride), unseen_driving = hop_ * (stride - root);
  for (const Node leader : stops_) {
    double unseen_trips = scale_loads(leader, stride, data);
    for (const size_t stop : problem_.request_of(leader)) {
      data.stops[stop].prize *= stride;
      const double unseen = unseen_driving + std::exchange(unseen_trips, 0);
      for (size_t cell = stop; cell < data.service.size(); cell += data.stops.size()) {
        const double unseen_setups = data.setup.empty() ? 0 : kSetupsPaid * data.setup[cell] * (stride - 1);
        data.service[cell] = at_most(kMaxTicks, 1.0 * data.service[cell] * stride + unseen + unseen_setups);
      }
    }
  }
  for (int index = 0; index < count_of(data.types); ++index) {
    if (in_use_[index]) continue;  // its route as it stands must still hold
    VehicleType& type = data.types[index];
    type.max_stops /= stride;
    for (Tick* limit : {&type.max_driving, &type.meters[kDistance].limit})
      *limit = at_most(*limit, *limit / root);
  }
  return data;
}

}  // namespace shiftroute
