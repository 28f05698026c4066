#include "search/allotment.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace shiftroute {
namespace {

class Allotment {
 public:
  Allotment(const Route& route, const Handovers& handovers)
      : route_(route), problem_(route.problem()), vehicle_(route.vehicle()), pieces_(handovers.pieces) {
    for (const Piece& piece : pieces_) claims_before_.push_back(claims_before_.back() + piece.claim);
    for (int piece = 0; piece < count(); ++piece) types_.push_back(vehicle_for(piece));
    types_.back().breaks.assign(vehicle_.breaks.begin() + handovers.breaks_taken, vehicle_.breaks.end());
  }

  std::vector<VehicleType> run(std::span<const int> two_way) {
    share_sums();
    for (int d = 0; d < problem_.dimensions(); ++d) {
      if (std::ranges::find(two_way, d) == two_way.end()) share_one_way_load(d);
    }
    for (const int d : two_way) share_two_way_load(d);
    return std::move(types_);
  }

 private:
  int count() const { return count_of(pieces_); }
  int end_of(int piece) const { return piece + 1 < count() ? pieces_[piece + 1].first : route_.size() + 1; }

  VehicleType vehicle_for(int piece) const {
    VehicleType type = vehicle_;
    type.count = 1;
    type.hours = pieces_[piece].hours;
    type.shift_limit = type.rest_after = kMaxTicks;
    type.breaks.clear();
    type.overtime_after = route_.duration() > vehicle_.overtime_after ? 0 : kMaxTicks;
    if (piece + 1 < count()) type.end = problem_.location(route_[end_of(piece)]);
    if (piece > 0) {
      type.start = kNone;
      type.locked = {route_[pieces_[piece].first]};
      type.fixed_start = true;
      type.rates.fixed = 0;
      if (problem_.has().releases) type.loaded_at = pieces_.front().hours.opens;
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
  }

  void share_one_way_load(int d) {
    const auto capacity = [d](VehicleType& type) -> Load& { return type.capacity[d]; };
    share(vehicle_.capacity[d], capacity, [&](int position) {
      if (position == 0) return 0;
      const Node stop = route_[position];
      return problem_.delivery(stop)[d] + (problem_.has().pickups ? problem_.pickup(stop)[d] : 0);
    });
  }

  // What a piece delivers rides through all before it, and what it collects through all after it.
  void share_two_way_load(int d) {
    const Load* on_board = route_.loads(d, kLoad);
    std::vector<Load> room_before(count()), room_after(count());
    for (int piece = 0; piece < count(); ++piece) {
      const int first = pieces_[piece].first;
      Load delivered = 0, collected = 0;
      for (int position = first; position < end_of(piece); ++position) {
        delivered += problem_.delivery(route_[position])[d];
        collected += problem_.pickup(route_[position])[d];
      }
      const Load peak = *std::max_element(on_board + first - 1, on_board + end_of(piece));
      room_before[piece] = room_after[piece] = vehicle_.capacity[d] - peak;
      std::vector<Load>& capacity = types_[piece].capacity;
      capacity[d] = peak - on_board[first - 1] + delivered + share_of(room_before[piece], piece);
      capacity.insert(capacity.end(), {delivered, collected});
    }
    const auto least = [](Load one, Load other) { return std::min(one, other); };
    std::partial_sum(room_before.begin(), room_before.end(), room_before.begin(), least);
    std::partial_sum(room_after.rbegin(), room_after.rend(), room_after.rbegin(), least);
    for (int piece = 0; piece < count(); ++piece) {
      const std::span added = std::span(types_[piece].capacity).last(2);
      added[0] += share_of(room_before[piece], piece);
      added[1] += share_of(room_after[piece], piece);
    }
  }

  Load share_of(Load room, int piece) const {
    return static_cast<Load>(room * (pieces_[piece].claim / claims_before_.back()));
  }

  const Route& route_;
  const Problem& problem_;
  const Vehicle& vehicle_;
  std::span<const Piece> pieces_;
  std::vector<double> claims_before_{0};
  std::vector<VehicleType> types_;
};

}  // namespace

bool can_allot(const Problem& problem) {
  const ProblemData& data = problem.data();
  return !problem.has().reloads && !problem.has().shipments && !problem.has().break_loads &&
         std::ranges::all_of(data.carried, [](Load load) { return load == 0; }) &&
         std::ranges::none_of(data.stops, [](const Stop& stop) { return stop.bound_type != kNone; });
}

std::vector<int> separate_two_way_loads(ProblemData& data) {
  const size_t old = data.dimensions;
  std::vector<int> two_way;
  for (size_t d = 0; d < old && !data.pickup.empty(); ++d) {
    bool delivered = false, collected = false;
    for (size_t cell = d; cell < data.delivery.size(); cell += old) {
      delivered |= data.delivery[cell] > 0;
      collected |= data.pickup[cell] > 0;
    }
    if (delivered && collected) two_way.push_back(static_cast<int>(d));
  }
  if (two_way.empty()) return two_way;
  std::vector<Load> delivery, pickup;
  for (size_t row = 0; row < data.delivery.size(); row += old) {
    std::copy_n(&data.delivery[row], old, std::back_inserter(delivery));
    std::copy_n(&data.pickup[row], old, std::back_inserter(pickup));
    for (const int d : two_way) {
      delivery.insert(delivery.end(), {data.delivery[row + d], 0});
      pickup.insert(pickup.end(), {0, data.pickup[row + d]});
    }
  }
  data.delivery = std::move(delivery);
  data.pickup = std::move(pickup);
  data.carried.clear();
  data.dimensions += 2 * count_of(two_way);
  for (VehicleType& type : data.types) type.capacity.resize(data.dimensions, kMaxLoad);
  return two_way;
}

std::vector<VehicleType> allot(const Route& route, const Handovers& handovers, std::span<const int> two_way) {
  return Allotment(route, handovers).run(two_way);
}

}  // namespace shiftroute
