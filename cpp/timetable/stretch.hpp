// A leg or a service: what takes a route's time, and what a pause may fall within.
#pragma once

#include "timetable/linear.hpp"

namespace shiftroute {

class Stretch {
 public:
  Stretch(const Itinerary& route, int call, bool drives)
      : route_(&route), call_(call), drives_(drives), in_traffic_(drives && !route.periods.empty()) {}

  int call() const { return call_; }
  bool drives() const { return drives_; }
  // How much there is to do: a time or, under traffic, a share of the leg.
  double whole() const { return in_traffic_ ? 1 : (drives_ ? data().leg : data().work); }

  // The time that this much of it takes, from `now`. The pace changes with the period, in mid-leg too.
  template <class N>
  N time_for(N amount, N now, Comparer& compare) const {
    if (!in_traffic_) return amount;
    const N began = now;
    for (int period = period_at(now);; ++period) {
      const double leg = route_->leg_in(data(), period), ends = end_of(period);
      if (!precedes(now, N(ends), compare)) continue;
      if (!precedes(N(ends), now + amount * leg, compare)) return now + amount * leg - began;
      amount = amount - (ends - now) / leg;
      now = ends;
    }
  }

  // The reverse. The time must not be more than the stretch takes.
  template <class N>
  N amount_in(N time, N now, Comparer& compare) const {
    if (!in_traffic_) return time;
    const N until = now + time;
    N amount = 0;
    for (int period = period_at(now); precedes(now, until, compare); ++period) {
      const N ends = compare.min(N(end_of(period)), until);
      if (const double leg = route_->leg_in(data(), period); leg > 0 && precedes(now, ends, compare))
        amount += (ends - now) / leg;
      now = compare.max(now, ends);
    }
    return amount;
  }

 private:
  // Noise that was forgiven here would grow with the change of pace.
  static bool precedes(double a, double b, Comparer& /*compare*/) { return a < b; }
  static bool precedes(Linear a, Linear b, Comparer& compare) { return compare.less(a, b); }

  const Call& data() const { return route_->calls[call_]; }

  template <class N>
  int period_at(N now) const {
    const std::span<const Period> later = route_->periods.subspan(1);
    return static_cast<int>(std::ranges::upper_bound(later, value_of(now), {}, &Period::from) -
                            later.begin());
  }
  double end_of(int period) const {
    return period + 1 < count_of(route_->periods) ? route_->periods[period + 1].from : kNever;
  }

  const Itinerary* route_;
  int call_;
  bool drives_, in_traffic_;
};

}  // namespace shiftroute
