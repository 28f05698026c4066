#include "long_routes/long_routes.hpp"

#include <algorithm>
#include <cmath>

namespace shiftroute {
namespace {

constexpr int kProbes = 200;
constexpr int kProbeSpan = 64;
constexpr double kSetupsPaid = 0.5;      // of those at shared addresses, at most
constexpr double kLegOverNearest = 1.8;  // a route's mean leg, over the mean way to the nearest stop

double estimate_mean_leg(const Problem& problem, std::span<const Node> stops) {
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
  return kLegOverNearest * total / std::max(1.0, probes);
}

int32_t at_most(int32_t most, double value) { return static_cast<int32_t>(std::min<double>(most, value)); }

}  // namespace

Coarsening::Coarsening(const Problem& problem, const Layout& layout, const Solution& start)
    : problem_(problem), stops_(start.unserved), in_use_(problem.type_count()) {
  layout.sort_by_place(stops_);
  mean_leg_ = estimate_mean_leg(problem, stops_);
  for (const Tour& tour : start.tours) in_use_[tour.type] = true;
}

double Coarsening::longest_route() const {
  Window day{kMaxTicks, 0};
  for (const Node stop : stops_) {
    const Timing& timing = problem_.vehicle(0).timings[stop];
    day = {std::min(day.opens, timing.opens), std::max(day.closes, timing.closes)};
  }
  double longest = 0;
  for (const Vehicle* vehicle : problem_.sampled_vehicles()) {
    const auto type = static_cast<int>(vehicle - problem_.vehicles().data());
    double stops = 0, service = 1, bulk = 1;
    for (const Node stop : stops_) {
      if (!problem_.may_serve(type, stop)) continue;
      ++stops;
      service += vehicle->timings[stop].service;
      bulk += problem_.bulk(stop);
    }
    const double driving = 1 + stops * mean_leg_;
    const double capacity = problem_.dimensions() > 0 ? vehicle->capacity[0] : kMaxLoad;
    const Tick shift = std::min(
        {vehicle->shift_limit, vehicle->hours.closes - vehicle->hours.opens, day.closes - day.opens});
    const double share =
        std::min({1.0, shift / (driving + service), capacity / bulk, vehicle->max_driving / driving});
    longest = std::max(longest, std::min<double>(stops * share, vehicle->max_stops));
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
  const double root = std::sqrt(stride), unseen_driving = mean_leg_ * (stride - root);
  for (const size_t stop : stops_) {
    data.stops[stop].prize *= stride;
    for (std::vector<Load>* column : {&data.delivery, &data.pickup}) {
      if (column->empty()) continue;
      for (Load& load : std::span(*column).subspan(stop * data.dimensions, data.dimensions))
        load = std::max(load, at_most(kMaxLoad, 1.0 * load * stride));
    }
    for (size_t cell = stop; cell < data.service.size(); cell += data.stops.size()) {
      const double unseen_setups = data.setup.empty() ? 0 : kSetupsPaid * data.setup[cell] * (stride - 1);
      data.service[cell] =
          at_most(kMaxTicks, 1.0 * data.service[cell] * stride + unseen_driving + unseen_setups);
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
