// A rough map of a problem, for telling what is near what without comparing every pair.
// It is drawn from travel alone (FastMap), so a bare matrix has one too.
#pragma once

#include <span>
#include <vector>

#include "model/problem.hpp"

namespace shiftroute {

struct Point {
  float x = 0;
  float y = 0;
};

inline float squared_distance(Point a, Point b) {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

class Layout {
 public:
  explicit Layout(const Problem& problem);

  Point operator[](Node node) const { return points_[node]; }

  // Puts the stops in the order of a k-d tree's leaves, so that near ones get near numbers.
  void sort_by_place(std::span<Node> stops) const;

 private:
  std::vector<Point> points_;
};

}  // namespace shiftroute
