#include "long_routes/nearby_stops.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "model/tuning.hpp"

namespace shiftroute {
namespace {

constexpr int kAnchorSpan = 24;   // stops to either side, in the order of place, where a anchor is looked for
constexpr int kWidestSpan = 384;  // for two anchors on one route
constexpr int kNearbyForEachStop = 4;  // in a piece's length of route; more would make a region large
constexpr float kFarShipment =
    0.25;  // two anchors must be nearer than one by all but this share of its length

struct Anchor {
  float distance;
  RoutePosition visit;

  auto operator<=>(const Anchor&) const = default;
};

class Anchors {
 public:
  Anchors(const Problem& problem, const Layout& layout, const Solution& solution,
          std::span<const RoutePosition> positions)
      : problem_(problem),
        layout_(layout),
        positions_(positions),
        stops_(solution.unserved),
        ranks_(positions.size()) {
    for (Node stop = 0; stop < count_of(positions); ++stop) {
      if (positions[stop].tour != kNone) stops_.push_back(stop);
    }
    layout.sort_by_place(stops_);
    for (int rank = 0; rank < count_of(stops_); ++rank) ranks_[stops_[rank]] = rank;
  }

  std::span<const Node> stops() const { return stops_; }

  // Where the stop would best go; and for a shipment, its delivery.
  std::optional<std::pair<RoutePosition, RoutePosition>> positions_for(Node stop) {
    list(stop, kAnchorSpan, firsts_);
    if (firsts_.empty()) return {};
    std::pair best(firsts_[0].visit, firsts_[0].visit);
    const Node delivery = problem_.partner(stop);
    if (delivery == kNone) return best;
    float least = firsts_[0].distance + kFarShipment * distance(stop, delivery);
    for (int span = kAnchorSpan;; list(stop, span *= 2, firsts_)) {
      list(delivery, span, seconds_);
      for (const Anchor& first : firsts_) {
        for (const Anchor& second : seconds_) {
          if (first.distance + second.distance >= least) break;
          if (first.visit.tour != second.visit.tour || first.visit.position > second.visit.position) continue;
          least = first.distance + second.distance;
          best = {first.visit, second.visit};
        }
      }
      if (least <= firsts_.back().distance || span >= kWidestSpan) return best;
    }
  }

 private:
  float distance(Node one, Node other) const {
    return std::sqrt(squared_distance(layout_[one], layout_[other]));
  }

  // Nearest first. A plain stop needs only that one.
  void list(Node stop, int span, std::vector<Anchor>& anchors) const {
    anchors.clear();
    const int end = std::min(count_of(stops_), ranks_[stop] + span);
    for (int rank = std::max(0, ranks_[stop] - span); rank < end; ++rank) {
      const Node other = stops_[rank];
      if (positions_[other].tour != kNone && problem_.share_hours(stop, other))
        anchors.push_back({distance(stop, other), positions_[other]});
    }
    if (problem_.stop(stop).in_request()) {
      std::ranges::sort(anchors);
    } else if (!anchors.empty()) {
      anchors = {*std::ranges::min_element(anchors)};
    }
  }

  const Problem& problem_;
  const Layout& layout_;
  std::span<const RoutePosition> positions_;
  std::vector<Node> stops_;  // by place
  std::vector<int> ranks_;
  std::vector<Anchor> firsts_, seconds_;
};

}  // namespace

std::vector<RoutePosition> positions_in(const Problem& problem, const Solution& solution) {
  std::vector<RoutePosition> positions(problem.stop_count());
  for (int tour = 0; tour < count_of(solution.tours); ++tour) {
    const std::vector<int>& visits = solution.tours[tour].visits;
    for (int position = 1; position <= count_of(visits); ++position) {
      if (visits[position - 1] >= 0) positions[visits[position - 1]] = {tour, position};
    }
  }
  return positions;
}

std::vector<std::vector<NearbyStop>> find_nearby_stops(const Problem& problem, const Layout& layout,
                                                       const Solution& solution,
                                                       std::span<const RoutePosition> positions,
                                                       const Deadline& deadline) {
  std::vector<std::vector<NearbyStop>> nearby(solution.tours.size());
  if (solution.unserved.empty()) return nearby;
  Anchors anchors(problem, layout, solution, positions);
  std::vector<std::vector<int>> room;  // by tour, and by its stretches of a piece's length
  for (const Tour& tour : solution.tours) {
    std::vector<int>& stretches = room.emplace_back(1 + tour.visits.size() / kTuning.piece_stops);
    for (size_t at = 1; at <= tour.visits.size(); ++at)
      stretches[at / kTuning.piece_stops] += kNearbyForEachStop;
  }
  for (const Node stop : anchors.stops()) {
    if (positions[stop].tour != kNone || problem.leader(stop) != stop) continue;
    if (deadline.passed()) break;
    const auto found = anchors.positions_for(stop);
    if (!found) continue;
    const auto [visit, later] = *found;
    if (room[visit.tour][visit.position / kTuning.piece_stops]-- > 0)
      nearby[visit.tour].push_back({stop, visit.position, later.position});
  }
  return nearby;
}

}  // namespace shiftroute
