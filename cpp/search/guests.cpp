#include "search/guests.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "moves/tuning.hpp"

namespace shiftroute {
namespace {

constexpr int kHostSpan = 24;     // stops to either side, in the order of place, where a host is looked for
constexpr int kWidestSpan = 384;  // for two hosts on one route
constexpr int kGuestsForEachStop = 4;  // in a piece's length of route; more would make a region large
constexpr float kFarShipment = 0.25;  // two hosts must be nearer than one by all but this share of its length

struct Host {
  float distance;
  Seat seat;

  auto operator<=>(const Host&) const = default;
};

class Hosts {
 public:
  Hosts(const Problem& problem, const Layout& layout, const Solution& solution, std::span<const Seat> seats)
      : problem_(problem), layout_(layout), seats_(seats), stops_(solution.unserved), ranks_(seats.size()) {
    for (Node stop = 0; stop < count_of(seats); ++stop) {
      if (seats[stop].tour != kNone) stops_.push_back(stop);
    }
    layout.sort_by_place(stops_);
    for (int rank = 0; rank < count_of(stops_); ++rank) ranks_[stops_[rank]] = rank;
  }

  std::span<const Node> stops() const { return stops_; }

  // Where the stop would best go; and for a shipment, its delivery.
  std::optional<std::pair<Seat, Seat>> seats_for(Node stop) {
    list(stop, kHostSpan, firsts_);
    if (firsts_.empty()) return {};
    std::pair best(firsts_[0].seat, firsts_[0].seat);
    const Node delivery = problem_.stop(stop).partner;
    if (delivery == kNone) return best;
    float least = firsts_[0].distance + kFarShipment * distance(stop, delivery);
    for (int span = kHostSpan;; list(stop, span *= 2, firsts_)) {
      list(delivery, span, seconds_);
      for (const Host& first : firsts_) {
        for (const Host& second : seconds_) {
          if (first.distance + second.distance >= least) break;
          if (first.seat.tour != second.seat.tour || first.seat.position > second.seat.position) continue;
          least = first.distance + second.distance;
          best = {first.seat, second.seat};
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
  void list(Node stop, int span, std::vector<Host>& hosts) const {
    hosts.clear();
    const int end = std::min(count_of(stops_), ranks_[stop] + span);
    for (int rank = std::max(0, ranks_[stop] - span); rank < end; ++rank) {
      const Node other = stops_[rank];
      if (seats_[other].tour != kNone && problem_.share_hours(stop, other))
        hosts.push_back({distance(stop, other), seats_[other]});
    }
    if (problem_.stop(stop).partner != kNone) {
      std::ranges::sort(hosts);
    } else if (!hosts.empty()) {
      hosts = {*std::ranges::min_element(hosts)};
    }
  }

  const Problem& problem_;
  const Layout& layout_;
  std::span<const Seat> seats_;
  std::vector<Node> stops_;  // by place
  std::vector<int> ranks_;
  std::vector<Host> firsts_, seconds_;
};

}  // namespace

std::vector<Seat> seats_in(const Problem& problem, const Solution& solution) {
  std::vector<Seat> seats(problem.stop_count());
  for (int tour = 0; tour < count_of(solution.tours); ++tour) {
    const std::vector<int>& visits = solution.tours[tour].visits;
    for (int position = 1; position <= count_of(visits); ++position) {
      if (visits[position - 1] >= 0) seats[visits[position - 1]] = {tour, position};
    }
  }
  return seats;
}

std::vector<std::vector<Guest>> find_guests(const Problem& problem, const Layout& layout,
                                            const Solution& solution, std::span<const Seat> seats,
                                            const Deadline& deadline) {
  std::vector<std::vector<Guest>> guests(solution.tours.size());
  if (solution.unserved.empty()) return guests;
  Hosts hosts(problem, layout, solution, seats);
  std::vector<std::vector<int>> room;  // by tour, and by its stretches of a piece's length
  for (const Tour& tour : solution.tours) {
    std::vector<int>& stretches = room.emplace_back(1 + tour.visits.size() / kTuning.piece_stops);
    for (size_t at = 1; at <= tour.visits.size(); ++at)
      stretches[at / kTuning.piece_stops] += kGuestsForEachStop;
  }
  for (const Node stop : hosts.stops()) {
    if (seats[stop].tour != kNone || problem.leader(stop) != stop) continue;
    if (deadline.passed()) break;
    const auto found = hosts.seats_for(stop);
    if (!found) continue;
    const auto [seat, later] = *found;
    if (room[seat.tour][seat.position / kTuning.piece_stops]-- > 0)
      guests[seat.tour].push_back({stop, seat.position, later.position});
  }
  return guests;
}

}  // namespace shiftroute
