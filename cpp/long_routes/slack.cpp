#include "long_routes/slack.hpp"

#include <algorithm>
#include <functional>

#include "model/under_way.hpp"

namespace shiftroute {
namespace {

class Slack {
 public:
  Slack(const Route& route, std::span<const Piece> pieces)
      : route_(route), problem_(route.problem()), vehicle_(route.vehicle()), pieces_(pieces) {
    for (const Piece& piece : pieces) {
      for (int position = piece.first; position < piece.end; ++position)
        weight_before_.push_back(weight_before_.back() + piece.weight / (piece.end - piece.first));
    }
  }

  std::vector<VehicleType> run() {
    VehicleType model = vehicle_;
    model.locked.clear();
    for (const Piece& piece : pieces_) types_.push_back(vehicle_for(piece, model));
    share(std::mem_fn(&VehicleType::max_stops),
          [](const Piece& piece) { return piece.end - std::max(1, piece.first); });
    share(std::mem_fn(&VehicleType::max_driving),
          [&](const Piece& piece) { return legs(piece, *vehicle_.time); });
    for (int meter = 0; meter < kMeters; ++meter) {
      if (vehicle_.metered[meter] == nullptr) continue;
      share([=](VehicleType& type) -> Tick& { return type.meters[meter].limit; },
            [&](const Piece& piece) { return legs(piece, *vehicle_.metered[meter]); });
    }
    for (int d = 0; d < problem_.dimensions(); ++d) {
      share([=](VehicleType& type) -> Load& { return type.capacity[d]; },
            [&](const Piece& piece) { return peak_load(piece, d); });
    }
    if (problem_.level() != Level::kUntimed) share_time(working_hours());
    return holds_ ? std::move(types_) : std::vector<VehicleType>();
  }

 private:
  VehicleType vehicle_for(const Piece& piece, const VehicleType& model) const {
    const bool is_first = piece.first == 0;
    VehicleType type =
        for_rest_of_shift(model, {.location = is_first ? model.start : kNone, .loaded_at = model.loaded_at});
    type.end = problem_.location(route_[piece.end]);
    type.shift_limit = kMaxTicks;
    type.overtime_after = route_.duration() > model.overtime_after ? 0 : kMaxTicks;
    type.locked = is_first ? vehicle_.locked : std::vector{route_[piece.first]};
    if (!is_first) return type;
    type.fixed_start = model.fixed_start;
    // An empty route costs nothing, yet the vehicle must still get to the next piece.
    const auto direct = [&](const Travel* travel) { return (*travel)(route_[0], route_[piece.end]); };
    type.rates.fixed = -vehicle_.per_tick_driven() * direct(vehicle_.time) -
                       vehicle_.metered_cost([&](int meter) { return direct(vehicle_.metered[meter]); });
    return type;
  }

  int64_t legs(const Piece& piece, const Travel& travel) const {
    int64_t total = 0;
    for (int at = piece.first; at < piece.end; ++at) total += travel(route_[at], route_[at + 1]);
    return total;
  }

  // Of its own stops' goods. No piece adds more than that to the load in another.
  int64_t peak_load(const Piece& piece, int d) const {
    int64_t delivered = 0, change = 0, rise = 0;
    for (int at = std::max(1, piece.first); at < piece.end; ++at) {
      delivered += problem_.delivery(route_[at])[d];
      change +=
          (problem_.has(kPickup) ? problem_.pickup(route_[at])[d] : 0) - problem_.delivery(route_[at])[d];
      rise = std::max(rise, change);
    }
    return delivered + rise;
  }

  // Each piece may use what it does now, and its share of the rest.
  template <class Limit, class Use>
  void share(Limit limit_of, Use use) {
    int64_t slack = limit_of(types_[0]);
    for (const Piece& piece : pieces_) slack -= use(piece);
    holds_ &= slack >= 0;
    const auto slack_before = [&](int position) {
      return static_cast<int64_t>(static_cast<double>(slack) *
                                  (weight_before_[position] / weight_before_.back()));
    };
    for (size_t index = 0; index < pieces_.size() && holds_; ++index) {
      const Piece& piece = pieces_[index];
      limit_of(types_[index]) =
          static_cast<int32_t>(use(piece) + slack_before(piece.end) - slack_before(piece.first));
    }
  }

  std::span<const Window> windows_at(int position) const {
    return problem_.data().windows_of(route_[position]);
  }
  Tick start_at(int position, Tick arrival) const {
    return position > 0 ? earliest_start(windows_at(position), arrival) : arrival;
  }
  Tick step_from(int position) const {  // from the start of service to the next arrival
    const Tick work =
        position > 0 ? vehicle_.timings[route_[position]].service + route_.setup_at(position) : 0;
    return work + (*vehicle_.time)(route_[position], route_[position + 1]);
  }

  struct Latest {
    Tick start;
    int binding;  // the position whose window would be missed first
  };

  std::vector<Latest> latest_starts(Tick back_by) const {  // by position
    std::vector<Latest> latest(route_.size() + 2, {back_by, route_.size() + 1});
    for (int position = route_.size(); position >= 0; --position) {
      const Tick start = std::max(-1, latest[position + 1].start - step_from(position));
      const Tick allowed = position > 0 ? latest_start(windows_at(position), start) : start;
      latest[position] = {allowed, allowed < start ? position : latest[position + 1].binding};
    }
    return latest;
  }

  // The vehicle's hours, narrowed around the route to the length of a shift.
  Window working_hours() const {
    Window hours = vehicle_.hours;
    if (vehicle_.shift_limit >= kMaxTicks) return hours;
    if (!vehicle_.fixed_start) {
      Tick back = hours.opens;
      for (int position = 0; position <= route_.size(); ++position)
        back = start_at(position, back) + step_from(position);
      const Tick duration = back - latest_starts(back)[0].start;
      hours.opens = std::max(hours.opens, back - (vehicle_.shift_limit + duration) / 2);
    }
    return {hours.opens, std::min(hours.closes, hours.opens + vehicle_.shift_limit)};
  }

  // The time by which a stop could be put off is shared by the stops up to the one that binds it.
  void share_time(Window hours) {
    const std::vector<Latest> latest = latest_starts(hours.closes);
    holds_ &= hours.opens <= latest[0].start;
    Tick now = hours.opens;
    double fraction = 0;  // of a tick, carried on
    for (size_t index = 0; index < pieces_.size() && holds_; ++index) {
      types_[index].hours.opens = now;
      for (int at = pieces_[index].first; at < pieces_[index].end; ++at) {
        now += step_from(at);
        const Tick slack = latest[at + 1].start - now;
        fraction += slack * (weight_before_[at + 1] - weight_before_[at]) /
                    (weight_before_[latest[at + 1].binding] - weight_before_[at]);
        const Tick delay = std::min(slack, static_cast<Tick>(fraction));
        fraction -= delay;
        now = at < route_.size() ? start_at(at + 1, now + delay) : hours.closes;
      }
      types_[index].hours.closes = now;
    }
  }

  const Route& route_;
  const Problem& problem_;
  const Vehicle& vehicle_;
  std::span<const Piece> pieces_;
  std::vector<double> weight_before_{0};  // by position
  std::vector<VehicleType> types_;
  bool holds_ = true;
};

}  // namespace

std::vector<VehicleType> vehicles_for(const Route& route, std::span<const Piece> pieces) {
  return Slack(route, pieces).run();
}

}  // namespace shiftroute
