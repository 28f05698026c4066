// Where a stop goes: into a route as it is, into one that takes a larger vehicle or a new trip for it,
// or into a vehicle that is idle.
#pragma once

#include <functional>

#include "model/neighbours.hpp"
#include "model/random.hpp"
#include "moves/working_plan.hpp"

namespace shiftroute {

// Routes without repeats, quick to empty.
class RouteList {
 public:
  explicit RouteList(const WorkingPlan& plan)
      : marks_(plan.route_limit() + kOffset), routes_(plan.route_limit() + 1) {}

  void clear() {
    size_ = 0;
    ++mark_;
    marks_[WorkingPlan::kUnserved + kOffset] = marks_[WorkingPlan::kElsewhere + kOffset] = mark_;
  }
  // Takes whatever WorkingPlan::route_of() gives. It has no branch, for none could be predicted.
  template <class Items, class RouteOf>
  void add_all(const Items& items, RouteOf route_of) {
    uint64_t* marks = marks_.data() + kOffset;
    int* end = routes_.data() + size_;
    const uint64_t mark = mark_;
    for (const auto item : items) {
      const int route = *end = route_of(item);
      end += static_cast<ptrdiff_t>(marks[route] != mark);
      marks[route] = mark;
    }
    size_ = end - routes_.data();
  }
  void add(int route) { add_all(std::array{route}, std::identity()); }
  bool contains(int route) const { return marks_[route + kOffset] == mark_; }
  std::span<const int> routes() const { return {routes_.data(), size_}; }

 private:
  static constexpr int kOffset = -WorkingPlan::kElsewhere;
  std::vector<uint64_t> marks_;
  std::vector<int> routes_;
  size_t size_ = 0;
  uint64_t mark_ = 0;
};

struct InsertionStyle {
  Pricing pricing;
  double fixed_cost_share = 1;  // of opening a route or taking a dearer vehicle
  Cost leeway = 0;              // the most that may be added in penalties
};

class Inserter {
 public:
  explicit Inserter(const WorkingPlan& plan);

  // The placement's route is kNone where it opens one.
  Placement cheapest(Node stop, std::span<const int> routes, const InsertionStyle& style, Random& random);
  // The same, among these routes and those of the last call, which must have been for this stop.
  Placement look_further(Node stop, std::span<const int> routes, const InsertionStyle& style);
  // No route but this one, which need not be in the plan, and no change of vehicle.
  Placement cheapest_in(Node stop, const Route& route, int id, const Pricing& pricing);

  // Whether any vehicle, idle or not, could serve the stop and nothing else. With very many types, yes.
  bool fits_alone(Node stop) { return price_alone(stop) < Placement::kNowhere; }

 private:
  struct Upgrade {
    int route;
    uint64_t types;
    bool has_room;
  };

  float offer_routes(Node stop, std::span<const int> routes, const InsertionStyle& style);  // the best price
  void offer_larger_vehicle(Node stop, const Upgrade& upgrade, const InsertionStyle& style, float bound);
  void offer_new_trips(Node stop, std::span<const int> routes, float best);
  void offer_idle_vehicles(Node stop, const InsertionStyle& style, Random& random);
  float price_alone(Node stop) { return alone_[stop] == kNotYetKnown ? scan_alone(stop) : alone_[stop]; }
  float scan_alone(Node stop);
  // A related stop has no place but those that GroupInserter asks for.
  bool awaits_group(Node stop) const { return problem_.is_related(stop) && !problem_.is_being_placed(stop); }

  static constexpr float kNotYetKnown = -1;

  const WorkingPlan& plan_;
  const Problem& problem_;
  Pricer pricer_;
  std::vector<std::pair<int, Cost>> full_;  // routes without room, and the least penalty that each would add
  std::vector<Upgrade> upgrades_;
  Cost least_fixed_cost_ = kInfeasible;
  std::vector<float> alone_;  // by stop: the least that a route of its own costs, fixed cost aside
};

}  // namespace shiftroute
