// All that bears on when one route does what. The numbers are ticks for the search, and the user's own for
// the timetable that a plan reports.
#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "model/units.hpp"

namespace shiftroute {

inline constexpr double kNever = std::numeric_limits<double>::infinity();

struct Interval {
  double opens = -kNever;
  double closes = kNever;
};

// Some consecutive items of one of the itinerary's lists.
struct Slice {
  int first = 0;
  int last = 0;

  template <class Item>
  std::span<const Item> of(const std::vector<Item>& items) const {
    return {items.data() + first, items.data() + last};
  }
};

// A stop, a reload or the route's end, with the leg that leads to it.
struct Call {
  double leg = 0;
  double work = 0;         // set-up and service
  Slice windows{};         // at least one; sorted and disjoint
  double ready = -kNever;  // the leg begins no earlier, for the goods of a trip
  double due = kNever;
  double per_lateness = 0;
  bool finish_in_window = false;
  int ride_from = kNone;  // an earlier call, which ends at most `max_ride` before this one starts
  double max_ride = kNever;
  Slice period_legs{};  // under traffic, the leg in each period; none where the periods' factors say that
  Interval starts{};    // beside its windows, where a time gap ties it to another call
};

struct DueBreak {
  double duration = 0;
  Slice windows{};
  Slice barred_legs{};  // ascending: the load on them is too much
  bool interrupts = false;
  // If finite, a route that begins then or later does without it, as does one that is back as it closes.
  double excused_from = kNever;
};

struct RestRule {
  double after = kNever;
  double duration = 0;
  bool counts_driving = false;  // alone; the pause may then fall in mid-leg
  double elapsed = 0;           // as the route begins
};

struct Itinerary {
  // The rates that a timetable bears on.
  struct Pay {
    double per_duration = 0;
    double min_paid = 0;
    double per_overtime = 0;
    double overtime_after = kNever;
    double per_driving = 0;
  };
  struct Shift {
    Interval hours{0, kNever};
    double latest_start = kNever;
    double loading = 0;
    double shift_limit = kNever;
    double max_driving = kNever;
    double max_work = kNever;
    Pay pay;
  };

  Shift shift;
  std::vector<Call> calls;  // the last is the end
  std::vector<DueBreak> breaks;
  std::vector<RestRule> rests;
  std::span<const Period> periods;  // none, or the first is from the beginning of time
  double tolerance = 1e-6;          // an excess of this much is noise

  std::vector<Interval> windows;
  std::vector<int> barred_legs;
  std::vector<double> period_legs;

  void clear() {
    shift = {};
    periods = {};
    calls.clear();
    breaks.clear();
    rests.clear();
    windows.clear();
    barred_legs.clear();
    period_legs.clear();
  }

  // Adds these, which need `opens` and `closes`, to `windows`.
  template <class Windows>
  Slice add_windows(const Windows& added) {
    const int first = count_of(windows);
    for (const auto& window : added) windows.push_back({1.0 * window.opens, 1.0 * window.closes});
    return {first, count_of(windows)};
  }

  double last_close(const DueBreak& pause) const { return windows[pause.windows.last - 1].closes; }
  bool bars(const DueBreak& pause, int leg) const {
    return std::ranges::binary_search(pause.barred_legs.of(barred_legs), leg);
  }
  double leg_in(const Call& call, int period) const {
    return call.period_legs.last > call.period_legs.first ? period_legs[call.period_legs.first + period]
                                                          : call.leg * periods[period].factor;
  }
  double least_leg(const Call& call) const {
    double least = periods.empty() ? call.leg : kNever;
    for (int period = 0; period < count_of(periods); ++period) least = std::min(least, leg_in(call, period));
    return least;
  }

  // A fixed start does not wait for its goods.
  Interval departures() const {
    const double last = std::max(shift.hours.opens, shift.latest_start);
    return {std::min(std::max(shift.hours.opens, calls.front().ready), last), last};
  }
};

// One line of a timetable.
struct Event {
  enum Kind : uint8_t { kStart, kCall, kOnBreak, kResting, kEnd };
  static constexpr double kArrived = std::numeric_limits<double>::quiet_NaN();

  Kind kind;
  int number;     // of the call or the break
  int leg;        // that leads to a call; for a pause, the one whose load is on board
  double driven;  // on that leg; kArrived at the address where it ends
  double arrival, start, departure;
};

}  // namespace shiftroute
