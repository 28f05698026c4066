// A route whose windows and pauses are chosen is a chain of moments, each at least some time after the last.
// All that is left to choose is when to leave, and the cost is convex in that.
#pragma once

#include <algorithm>
#include <vector>

#include "route/quick_timetable.hpp"

namespace shiftroute {

// On leaving at d, it comes at max(time, d + elapsed). The first is the departure.
struct Moment {
  Tick time, elapsed, closes;
  Tick due = kMaxTicks;
  Cost per_lateness = 0;
};

// The longest time from one moment to a later one: a ride, a spell on duty, or the shift.
struct LagLimit {
  int from, to;
  Tick most;
};

class MomentChain {
 public:
  // `limits` are in order of their ends, and each allows for what elapses within it.
  QuickTimetable best(std::span<const Moment> moments, std::span<const LagLimit> limits, Tick leave_by,
                      const Vehicle& vehicle) {
    if (!put_off(moments, limits)) return {};
    const Tick end = times_.back(), last = std::min(leave_by, end - moments.back().elapsed);
    QuickTimetable found{end - last};
    hinges_.clear();
    for (size_t at = 0; at < moments.size(); ++at) {
      const Moment& moment = moments[at];
      if (moment.per_lateness == 0) continue;
      found.lateness_cost += moment.per_lateness * std::max(0, times_[at] - moment.due);
      if (const Tick from = std::max(times_[at], moment.due) - moment.elapsed; from < last)
        hinges_.push_back({from, moment.per_lateness, true});
    }
    if (hinges_.empty()) return found;
    const Tick departure = std::clamp(cheapest_departure(end, vehicle), times_[0], last);
    found.duration = end - departure;
    for (const Hinge& hinge : hinges_)
      found.lateness_cost += hinge.is_lateness ? hinge.rate * std::max(0, departure - hinge.from) : 0;
    return found;
  }

 private:
  // From this departure on, the cost's slope is so much higher.
  struct Hinge {
    Tick from;
    Cost rate;
    bool is_lateness;
  };

  // Putting off the start of a lag moves only the moments within it, so one pass from the back will do.
  bool put_off(std::span<const Moment> moments, std::span<const LagLimit> limits) {
    times_.resize(moments.size());
    std::ranges::transform(moments, times_.begin(), &Moment::time);
    for (auto limit = limits.rbegin(); limit != limits.rend(); ++limit) {
      const Tick origin = times_[limit->to] - limit->most - moments[limit->from].elapsed;
      for (int at = limit->from; times_[at] < origin + moments[at].elapsed; ++at) {
        times_[at] = origin + moments[at].elapsed;
        if (times_[at] > moments[at].closes) return false;
      }
    }
    return true;
  }

  // The last of equals, which is the shortest.
  Tick cheapest_departure(Tick end, const Vehicle& vehicle) {
    const Rates& rates = vehicle.rates;
    hinges_.push_back({end - vehicle.overtime_after, rates.overtime, false});
    hinges_.push_back({end - vehicle.min_paid, rates.duration, false});
    std::ranges::sort(hinges_, {}, &Hinge::from);
    Cost saved = (rates.duration + rates.overtime) * (1 + 1e-12);
    for (const Hinge& hinge : hinges_) {
      saved -= hinge.rate;
      if (saved < 0) return hinge.from;
    }
    return kMaxTicks;
  }

  std::vector<Tick> times_;
  std::vector<Hinge> hinges_;
};

}  // namespace shiftroute
