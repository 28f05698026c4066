#include "model/layout.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace shiftroute {
namespace {

constexpr double kUnknown = -1;

// Squared distances from `origin` that the axes drawn so far leave unexplained.
std::vector<double> residuals(const Problem& problem, const std::vector<Point>& points, Node origin) {
  const int nodes = problem.node_count();
  std::vector<Tick> from(nodes), to(nodes);
  problem.vehicle(0).time->fill_rows(origin, 0, nodes, from.data(), to.data());
  std::vector<double> squares(nodes, kUnknown);
  for (Node node = 0; node < nodes; ++node) {
    const double nearer = std::min(from[node], to[node]), farther = std::max(from[node], to[node]);
    if (nearer >= kNoRoad || problem.location(node) == kNone) continue;
    const double distance = farther >= kNoRoad ? nearer : (nearer + farther) / 2;
    squares[node] = std::max(0.0, distance * distance - squared_distance(points[origin], points[node]));
  }
  return squares;
}

Node farthest(const std::vector<double>& squares, int stops) {
  return static_cast<Node>(std::max_element(squares.begin(), squares.begin() + stops) - squares.begin());
}

// A stop that roads join to much of the problem, to measure from.
Node well_connected_stop(const Problem& problem) {
  constexpr int kSamples = 8;
  const auto sample = [&](int index) {
    return static_cast<Node>(int64_t{problem.stop_count()} * index / kSamples);
  };
  std::pair best{-1, 0};
  for (int a = 0; a < kSamples; ++a) {
    int roads = 0;
    for (int b = 0; b < kSamples; ++b)
      roads += (*problem.vehicle(0).time)(sample(a), sample(b)) < kNoRoad ? 1 : 0;
    best = std::max(best, {roads, sample(a)});
  }
  return best.second;
}

}  // namespace

Layout::Layout(const Problem& problem) : points_(problem.node_count()) {
  const int stops = problem.stop_count();
  if (stops == 0 || problem.type_count() == 0) return;
  Node pivot = well_connected_stop(problem);
  for (float Point::*axis : {&Point::x, &Point::y}) {
    pivot = farthest(residuals(problem, points_, pivot), stops);
    const std::vector<double> from_first = residuals(problem, points_, pivot);
    const Node second = farthest(from_first, stops);
    const std::vector<double> from_second = residuals(problem, points_, second);
    if (from_first[second] <= 0) return;
    const double length = std::sqrt(from_first[second]);
    for (Node node = 0; node < problem.node_count(); ++node) {
      const bool known = from_first[node] != kUnknown && from_second[node] != kUnknown;
      const double shift = known ? (from_first[node] - from_second[node]) / (2 * length) : 0;
      points_[node].*axis = static_cast<float>(shift);
    }
  }
}

void Layout::sort_by_place(std::span<Node> stops) const {
  constexpr size_t kLeaf = 8;
  if (stops.size() <= kLeaf) {
    std::ranges::sort(stops);  // leaves no trace of how the library partitions
    return;
  }
  Point low = points_[stops[0]], high = low;
  for (const Node stop : stops) {
    low = {std::min(low.x, points_[stop].x), std::min(low.y, points_[stop].y)};
    high = {std::max(high.x, points_[stop].x), std::max(high.y, points_[stop].y)};
  }
  const float Point::*axis = high.x - low.x > high.y - low.y ? &Point::x : &Point::y;
  const size_t half = stops.size() / 2;
  std::ranges::nth_element(stops, stops.begin() + static_cast<ptrdiff_t>(half), {},
                           [&](Node stop) { return std::pair(points_[stop].*axis, stop); });
  sort_by_place(stops.first(half));
  sort_by_place(stops.subspan(half));
}

}  // namespace shiftroute
