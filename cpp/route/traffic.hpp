// Legs whose time depends on the clock, and the best time to leave on a route of them.
#pragma once

#include <optional>

#include "model/problem.hpp"
#include "timetable/timetable.hpp"

namespace shiftroute {

class Route;

// Drives one vehicle's legs. It remembers the last period, since the next is seldom far from it.
class TrafficClock {
 public:
  struct Leg {
    Node from, to;
    Tick least;  // by the vehicle's `time`
  };

  explicit TrafficClock(const Vehicle& vehicle) : vehicle_(vehicle), periods_(vehicle.periods) {}

  double arrival(const Leg& leg, double now) {
    seek(now);
    for (double left = 1;; ++period_) {
      const double whole = time_of(leg), ends = next_change();
      if (now + left * whole <= ends) return now + left * whole;
      left -= (ends - now) / whole;
      now = ends;
    }
  }

  // The latest that arrives by then.
  double departure(const Leg& leg, double by) {
    seek(by);
    for (double left = 1;; --period_) {
      const double whole = time_of(leg), began = periods_[period_].from;
      if (by - left * whole >= began) return by - left * whole;
      left -= (by - began) / whole;
      by = began;
    }
  }

  void seek(double now) {
    while (now < periods_[period_].from) --period_;
    while (now >= next_change()) ++period_;
  }
  // Of the period that was last sought, or arrived in:
  double next_change() const { return period_ + 1 < periods_.size() ? periods_[period_ + 1].from : kNever; }
  double time_of(const Leg& leg) const {
    const Travel* travel = vehicle_.period_travel[period_];
    return (travel == vehicle_.time ? leg.least : (*travel)(leg.from, leg.to)) * periods_[period_].factor;
  }

 private:
  const Vehicle& vehicle_;
  std::span<const Period> periods_;
  size_t period_ = 0;
};

// The cheapest departure up to `latest`, by the route's single windows and without its pauses. Past
// `most_tried` departures it takes a sample of them. The cost is that of the duration and the driving.
std::optional<Schedule> schedule_in_traffic(const Route& route, const Vehicle& vehicle, double latest,
                                            size_t most_tried);

}  // namespace shiftroute
