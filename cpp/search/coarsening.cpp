#include "search/coarsening.hpp"

#include <algorithm>
#include <cmath>

namespace shiftroute {
namespace {

constexpr int kProbes = 200;
constexpr int kProbeSpan = 64;
constexpr double kSetupsPaid = 0.5;     // of those at shared addresses, at most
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
    : problem_(problem), stops_(start.unserved), in_use_(problem.type_count()) {
  layout.sort_by_place(stops_);
  hop_ = usual_hop(problem, stops_);
  for (const Tour& tour : start.tours) in_use_[tour.type] = true;
}

double Coarsening::longest_route() const {
  double longest = 0;
  for (const Vehicle* vehicle : problem_.sampled_vehicles()) {
    double time = 1, bulk = 1, probes = 0;
    for (int at = 0; at < count_of(stops_); at += 1 + count_of(stops_) / kProbes, ++probes) {
      time += hop_ + vehicle->timings[stops_[at]].service;
      bulk += problem_.bulk(stops_[at]);
    }
    const Tick shift = std::min(vehicle->shift_limit, vehicle->hours.closes - vehicle->hours.opens);
    const Load capacity = problem_.dimensions() > 0 ? vehicle->capacity[0] : kMaxLoad;
    longest = std::max(longest, std::min({probes * shift / time, probes * capacity / bulk,
                                          vehicle->max_driving / (hop_ + 1e-9), 1.0 * vehicle->max_stops}));
  }
  return longest;
}

std::vector<Node> Coarsening::unserved_at(int stride, const Solution& solution) const {
  const std::vector<bool> served = solution.served(problem_);
  std::vector<Node> unserved;
  for (int at = 0; at < count_of(stops_); at += stride) {
    if (!served[stops_[at]]) unserved.push_back(stops_[at]);
  }
  return unserved;
}

std::vector<Node> Coarsening::expected_at(int stride, const Solution& solution) const {
  const std::vector<bool> served = solution.served(problem_);
  std::vector<Node> expected;
  for (int at = stride; at < count_of(stops_); at += 2 * stride) {
    if (served[stops_[at - stride]]) expected.push_back(stops_[at]);
  }
  return expected;
}

ProblemData Coarsening::data_at(int stride) const {
  ProblemData data = problem_.copy_data();
  // Among a k-th of the stops, the legs are longer by the root of k. Service stands in for the other driving.
  const double root = std::sqrt(stride), unseen_driving = hop_ * (stride - root);
  for (const size_t stop : stops_) {
    data.stops[stop].prize *= stride;
    for (size_t cell = stop; cell < data.service.size(); cell += data.stops.size()) {
      const double unseen_setups = data.setup.empty() ? 0 : kSetupsPaid * data.setup[cell] * (stride - 1);
      data.service[cell] =
          at_most(kMaxTicks, 1.0 * data.service[cell] * stride + unseen_driving + unseen_setups);
    }
    for (std::vector<Load>* loads : {&data.delivery, &data.pickup}) {
      if (loads->empty()) continue;
      for (Load& load : std::span(*loads).subspan(stop * data.dimensions, data.dimensions))
        load = at_most(kMaxLoad, 1.0 * load * stride);
    }
  }
  for (int index = 0; index < count_of(data.types); ++index) {
    if (in_use_[index]) continue;  // its route as it stands must still hold
    VehicleType& type = data.types[index];
    type.max_stops /= stride;
    for (Tick* limit : {&type.max_driving, &type.max_distance}) *limit = at_most(*limit, *limit / root);
  }
  return data;
}

}  // namespace shiftroute
