#include "search/allotment.hpp"

#include <algorithm>
#include <functional>

namespace shiftroute {
namespace {

class Allotment {
 public:
  Allotment(const Route& route, std::span<const Piece> pieces)
      : route_(route), problem_(route.problem()), vehicle_(route.vehicle()), pieces_(pieces) {
    for (const Piece& piece : pieces) claims_before_.push_back(claims_before_.back() + piece.claim);
  }

  std::vector<VehicleType> run() {
    for (int piece = 0; piece < count(); ++piece) types_.push_back(vehicle_for(piece));
    share_sums();
    if (problem_.level() > Level::kUntimed) share_hours();
    return std::move(types_);
  }

 private:
  int count() const { return count_of(pieces_); }
  int end_of(int piece) const { return piece + 1 < count() ? pieces_[piece + 1].first : route_.size() + 1; }
  const Timing& timing_at(int position) const { return vehicle_.timings[route_[position]]; }
  Tick step_from(int position) const { return timing_at(position).service + route_.before(kLeg)[position]; }

  VehicleType vehicle_for(int piece) const {
    VehicleType type = vehicle_;
    type.count = 1;
    type.shift_limit = kMaxTicks;
    type.overtime_after = route_.duration() > vehicle_.overtime_after ? 0 : kMaxTicks;
    if (piece + 1 < count()) type.end = problem_.location(route_[end_of(piece)]);
    if (piece > 0) {
      type.start = kNone;
      type.locked = {route_[pieces_[piece].first]};
      type.fixed_start = true;
      type.rates.fixed = 0;
    } else {
      // An empty route costs nothing, yet the vehicle must still get to the next piece.
      const auto direct = [&](const Travel* travel) {
        return travel == nullptr ? 0 : (*travel)(route_[0], route_[end_of(piece)]);
      };
      type.rates.fixed = -(vehicle_.per_tick_driven() * direct(vehicle_.time) +
                           vehicle_.rates.distance * direct(vehicle_.distance) +
                           vehicle_.rates.toll * direct(vehicle_.toll));
    }
    return type;
  }

  // Each piece may use what it does now, and its share of the rest. `use` is what a position adds.
  template <class Limit, class Use>
  void share(int64_t spare, Limit limit, Use use) {
    for (int piece = 0; piece < count(); ++piece) {
      int32_t used = 0;
      for (int position = piece == 0 ? 0 : pieces_[piece].first; position < end_of(piece); ++position)
        used += use(position);
      limit(types_[piece]) = used;
      spare -= used;
    }
    const auto spare_before = [&](int piece) {
      return static_cast<int32_t>(static_cast<double>(spare) *
                                  (claims_before_[piece] / claims_before_.back()));
    };
    for (int piece = 0; piece < count(); ++piece)
      limit(types_[piece]) += spare_before(piece + 1) - spare_before(piece);
  }

  void share_sums() {
    share(vehicle_.max_stops, std::mem_fn(&VehicleType::max_stops),
          [](int position) { return position > 0 ? 1 : 0; });
    share(vehicle_.max_driving, std::mem_fn(&VehicleType::max_driving),
          [&](int position) { return route_.before(kLeg)[position]; });
    if (vehicle_.distance != nullptr) {
      share(vehicle_.max_distance, std::mem_fn(&VehicleType::max_distance),
            [&](int position) { return (*vehicle_.distance)(route_[position], route_[position + 1]); });
    }
    for (int d = 0; d < problem_.dimensions(); ++d) {
      const auto capacity = [d](VehicleType& type) -> Load& { return type.capacity[d]; };
      share(vehicle_.capacity[d], capacity, [&](int position) {
        if (position == 0) return 0;
        const Node stop = route_[position];
        return problem_.delivery(stop)[d] + (problem_.has().pickups ? problem_.pickup(stop)[d] : 0);
      });
    }
  }

  // The hours, narrowed around the route until they are no longer than the shift limit.
  Window shift() const {
    Window hours = vehicle_.hours;
    if (vehicle_.shift_limit == kMaxTicks) return hours;
    if (!vehicle_.fixed_start) {
      const Tick back = route_.before(kDepart)[route_.size()] + route_.before(kLeg)[route_.size()];
      hours.opens = std::max(hours.opens, back - (vehicle_.shift_limit + route_.duration()) / 2);
    }
    hours.closes = std::min(hours.closes, hours.opens + vehicle_.shift_limit);
    return hours;
  }

  // Sets the time at which each piece hands over to the next. What could be put off there is shared by the
  // pieces up to the one whose window would be missed first.
  void share_hours() {
    const Window hours = shift();
    std::vector<std::pair<Tick, int>> latest(count());  // a piece's start, and the piece that binds it
    std::pair bound(hours.closes, count() - 1);
    for (int piece = count() - 1; piece > 0; --piece) {
      for (int position = end_of(piece) - 1; position >= pieces_[piece].first; --position) {
        bound.first -= step_from(position);
        if (timing_at(position).closes < bound.first) bound = {timing_at(position).closes, piece};
      }
      latest[piece] = bound;
    }
    types_.front().hours.opens = hours.opens;
    types_.back().hours.closes = hours.closes;
    Tick time = hours.opens + step_from(0);
    for (int piece = 0; piece + 1 < count(); ++piece) {
      for (int position = pieces_[piece].first; position < end_of(piece); ++position)
        time = std::max(time, timing_at(position).opens) + step_from(position);
      time = std::max(time, timing_at(end_of(piece)).opens);
      const auto [limit, binding] = latest[piece + 1];
      const double claims = claims_before_[binding + 1] - claims_before_[piece];
      time += static_cast<Tick>((limit - time) * (pieces_[piece].claim / claims));
      types_[piece].hours.closes = types_[piece + 1].hours.opens = time;
    }
  }

  const Route& route_;
  const Problem& problem_;
  const Vehicle& vehicle_;
  std::span<const Piece> pieces_;
  std::vector<double> claims_before_{0};
  std::vector<VehicleType> types_;
};

// Where a dimension is both delivered and collected, the peak load depends on the order within each piece.
bool loads_go_one_way(const Problem& problem) {
  for (int d = 0; d < problem.dimensions() && problem.has().leg_loads; ++d) {
    bool delivered = false, collected = false;
    for (Node stop = 0; stop < problem.stop_count(); ++stop) {
      if (problem.carried(stop)[d] != 0) return false;
      delivered |= problem.delivery(stop)[d] > 0;
      collected |= problem.pickup(stop)[d] > 0;
    }
    if (delivered && collected) return false;
  }
  return true;
}

}  // namespace

bool can_allot(const Problem& problem) {
  const Features& has = problem.has();
  return !has.irregular && !has.releases && !has.reloads && !has.shipments && loads_go_one_way(problem) &&
         std::ranges::none_of(problem.data().stops,
                              [](const Stop& stop) { return stop.bound_type != kNone; });
}

std::vector<VehicleType> allot(const Route& route, std::span<const Piece> pieces) {
  return Allotment(route, pieces).run();
}

}  // namespace shiftroute
