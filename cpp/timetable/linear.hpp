// Where lateness or traffic make the departure a real choice, a route is timed for one departure at a time,
// in numbers that also say how they change as it moves later. Between two departures at which some
// comparison flips, the cost is linear, so only those need to be tried.
#pragma once

#include <cmath>

#include "timetable/itinerary.hpp"

namespace shiftroute {

struct Linear {
  Linear(double at = 0, double rate = 0) : value(at), slope(rate) {}  // NOLINT: a constant converts

  friend Linear operator+(Linear a, Linear b) { return {a.value + b.value, a.slope + b.slope}; }
  friend Linear operator-(Linear a, Linear b) { return {a.value - b.value, a.slope - b.slope}; }
  friend Linear operator*(Linear a, double factor) { return {a.value * factor, a.slope * factor}; }
  friend Linear operator/(Linear a, double divisor) { return {a.value / divisor, a.slope / divisor}; }
  Linear& operator+=(Linear other) { return *this = *this + other; }

  double value, slope;
};

inline double value_of(double number) { return number; }
inline double value_of(Linear number) { return number.value; }

// Compares times through their noise, and notes how much later a departure would flip an answer.
class Comparer {
 public:
  explicit Comparer(double tolerance = 0) : tolerance_(tolerance) {}

  double next_flip() const { return next_flip_; }

  // For a choice whose two sides meet at a tie.
  bool less(double a, double b) { return a < b - tolerance_; }
  bool less(Linear a, Linear b) {
    const Linear gap = b - a;
    if (std::abs(gap.value) <= tolerance_) return gap.slope > kFlat;
    watch(gap);
    return gap.value > 0;
  }

  // For a limit, which a tie keeps though the next moment may break it.
  bool exceeds(double a, double limit) { return a > limit + tolerance_; }
  bool exceeds(Linear a, Linear limit) {
    const Linear excess = a - limit;
    watch(std::abs(excess.value) <= tolerance_ ? excess - 2 * tolerance_ : excess);
    return excess.value > tolerance_;
  }

  static double max(double a, double b) { return a < b ? b : a; }
  static double min(double a, double b) { return b < a ? b : a; }
  Linear max(Linear a, Linear b) { return less(a, b) ? b : a; }
  Linear min(Linear a, Linear b) { return less(b, a) ? b : a; }

 private:
  static constexpr double kFlat = 1e-12;

  void watch(Linear gap) {
    if (std::abs(gap.slope) <= kFlat) return;
    if (const double flip = -gap.value / gap.slope; flip > 0 && flip < next_flip_) next_flip_ = flip;
  }

  double tolerance_;
  double next_flip_ = kNever;
};

}  // namespace shiftroute
