// The cheapest way to put off some moments that hang together by differences, such as "at least ten minutes
// after that one". It is the dual of a least-cost flow, and is solved by successive shortest paths.
#pragma once

#include <vector>

#include "timetable/itinerary.hpp"

namespace shiftroute {

class Delays {
 public:
  // A moment at its earliest. Each unit of time that it is put off costs `rate`, which may be negative.
  int add(double time, double rate = 0, double latest = kNever);
  void add_rate(int moment, double rate) { moments_[moment].rate += rate; }
  // `later` comes at least `least` after `earlier`, as it does now.
  void link(int earlier, int later, double least);

  // No moment is put off more than the least cost needs.
  void solve();
  double time(int moment) const { return moments_[moment].time; }

 private:
  struct Moment {
    double time, rate, latest;
    std::vector<int> links{};
    // In the search for a path:
    double distance = kNever;
    int reached_by = kNone;
  };
  struct Link {
    int earlier, later;
    double least, flow = 0;
  };

  bool push_from(int source);

  std::vector<Moment> moments_;
  std::vector<Link> links_;
};

}  // namespace shiftroute
