// What lies ahead on a route at best, to drop labels that cannot finish or cannot win.
#pragma once

#include <array>
#include <cmath>

#include "timetable/itinerary.hpp"

namespace shiftroute {

class Bounds {
 public:
  // From the moment of setting out on a leg.
  struct Ahead {
    double busy = 0;
    double driving = 0;
    double start_by = kNever;
    double finish = -kNever;  // the earliest end that the windows allow
  };

  // `closes` may be earlier than the route's own hours end.
  void reset(const Itinerary& route, double closes) {
    route_ = &route;
    ahead_.resize(route.calls.size());
    Ahead ahead{.start_by = closes};
    for (size_t index = ahead_.size(); index-- > 0;) {
      const Call& call = route.calls[index];
      const std::span<const Interval> windows = call.windows.of(route.windows);
      const double leg = route.least_leg(call), busy = ahead.busy + call.work;
      ahead_[index] =
          ahead = {busy + leg, ahead.driving + leg,
                   std::min({ahead.start_by - call.work, windows.back().closes, call.starts.closes}) - leg,
                   std::max(ahead.finish, std::max(windows.front().opens, call.starts.opens) + busy)};
    }
    breaks_from_.assign(route.breaks.size() + 1, {});
    for (size_t index = route.breaks.size(); index-- > 0;) {
      Breaks& breaks = breaks_from_[index] = breaks_from_[index + 1];
      const DueBreak& pause = route.breaks[index];
      if (pause.excused_from < kNever) continue;
      breaks.time += pause.duration;
      for (size_t rule = 0; rule < route.rests.size(); ++rule)
        breaks.rests[rule] += pause.duration >= route.rests[rule].duration ? 1 : 0;
    }
  }

  const Ahead& ahead(int leg) const { return ahead_[leg]; }
  double break_time(int breaks_behind) const { return breaks_from_[breaks_behind].time; }

  // The least that one rule adds to the breaks, where so much counts against it already.
  double rest_time(int rule, double elapsed, int leg, int breaks_behind) const {
    const RestRule& rest = route_->rests[rule];
    const double to_count = elapsed + (rest.counts_driving ? ahead_[leg].driving : ahead_[leg].busy);
    const double pauses = std::ceil(to_count / (rest.after + route_->tolerance)) - 1;
    return rest.duration * std::max(0.0, pauses - breaks_from_[breaks_behind].rests[rule]);
  }

 private:
  struct Breaks {
    double time = 0;
    std::array<int, kMaxRests> rests{};  // those that are long enough for each rule
  };

  const Itinerary* route_ = nullptr;
  std::vector<Ahead> ahead_;
  std::vector<Breaks> breaks_from_;
};

}  // namespace shiftroute
