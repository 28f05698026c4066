// The routes, unserved stops and idle vehicles that go to a region as one.
#pragma once

#include "search/partition.hpp"

namespace shiftroute {

// Whether it matters which vehicles a stop shares a region with.
inline bool is_selective(const Problem& problem) { return problem.has(kAccess | kSurcharge); }

// Whether the type may serve the stop's request, and is among the vehicles that it prefers.
inline bool suits(const Problem& problem, int type, Node stop) {
  for (const Node each : problem.request_of(stop)) {
    if (!problem.may_serve(type, each) || problem.surcharge(problem.vehicle(type), each) > 0) return false;
  }
  return true;
}

// The same types suit all stops of a class.
inline uint64_t access_class(const Problem& problem, Node stop) {
  if (!is_selective(problem)) return 0;
  uint64_t hash = 0;
  for (const Node each : problem.request_of(stop)) {
    for (const int part : {problem.stop(each).group, problem.stop(each).surcharge})
      hash = Random(hash + part).next();
  }
  return hash;
}

// The nearest of a few that are drawn at random, so that the far ones get a turn too.
template <class PlaceOf>
int near_one(std::span<const int> choices, Point place, PlaceOf place_of, Random& random) {
  const std::array drawn{random.pick(choices), random.pick(choices), random.pick(choices)};
  return *std::ranges::min_element(drawn, {},
                                   [&](int choice) { return squared_distance(place_of(choice), place); });
}

// Each route, each type's idle vehicles and each unserved request starts as a bundle of its own.
class Bundles {
 public:
  Bundles(const Problem& problem, const Layout& layout, const Solution& solution);

  void tie(std::span<const Tie> ties);
  // Where few vehicles suit one of a route's stops, bundles the route with another of them, so that it can
  // hand the stop over. The bundles stay well below the size of one of so many parts.
  void join_scarce_vehicles(int parts, Random& random);

  std::vector<int> with_stops() const;
  int of_stop(Node unserved) const { return members_[first_stop_ + unserved].bundle; }
  int of_idle(int type) const { return members_[first_type_ + type].bundle; }
  bool is_alone(int bundle) const { return members_[bundle].next == bundle; }
  bool has_vehicle(int bundle) const { return members_[bundle].first < first_stop_; }
  Node first_stop(int bundle) const { return members_[bundle].first - first_stop_; }  // if it has no vehicle
  int stop_count(int bundle) const { return members_[bundle].stops; }
  Point centre(int bundle) const { return members_[bundle].centre; }

  int& part_of(int bundle) { return members_[bundle].part; }  // kNone until it has one
  void add_to(int bundle, int index, Part& part);             // its routes and unserved stops

 private:
  // The routes come first, then the types, then the stops. A bundle goes by the number of one of its members.
  struct Member {
    int bundle;
    int next;  // of its bundle, in a ring
    // These hold for the bundle of this number:
    int first;
    int stops = 0;
    Point centre{};
    int part = kNone;
  };

  static void add_stops(Member& member, int stops, Point centre);
  void join(int one, int other);
  int scarce_vehicle_for(Node stop, int bundle, int most, Random& random) const;

  const Problem& problem_;
  const Solution& solution_;
  int first_type_, first_stop_;
  std::vector<Member> members_;
  std::vector<std::vector<int>> tours_of_type_;
};

}  // namespace shiftroute
