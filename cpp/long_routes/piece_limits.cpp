#include "long_routes/piece_limits.hpp"
#include <functional>
#include "model/under_way.hpp"

namespace shiftroute {
namespace {

// An empty route costs nothing, yet the vehicle must still get to the next piece. Only a reload is saved.
Cost cost_of_use(const CutRoute& cut, int piece) {
  const Vehicle& vehicle = cut.route().vehicle();
  const Node origin = cut.route()[cut[piece].first], next = cut.route()[cut.end_of(piece)];
  const auto direct = [&](const Travel* travel) { return (*travel)(origin, next); };
  const Tick loading = cut.ends_trip(piece) ? vehicle.timings[origin].service : 0;
  return vehicle.rates.duration * loading - vehicle.per_tick_driven() * direct(vehicle.time) -
         vehicle.metered_cost([&](int meter) { return direct(vehicle.metered[meter]); });
}

// `trip` is the piece that leads its trip.
VehicleType vehicle_for(const CutRoute& cut, int piece, int trip, const VehicleType& whole) {
  const Route& route = cut.route();
  const Problem& problem = route.problem();
  const bool leads = piece == trip;
  // Pauses fall between pieces, but for the breaks that are left to the last.
  VehicleType type = for_rest_of_shift(
      whole, {.location = leads ? problem.location(route[cut[piece].first]) : kNone,
              .time = cut[piece].hours.opens,
              .breaks_taken = piece + 1 == cut.count() ? cut[piece].breaks_taken : count_of(whole.breaks),
              .loaded_at = !leads && problem.has(kRelease) ? cut[trip].hours.opens : whole.loaded_at});
  type.hours.closes = cut[piece].hours.closes;
  type.shift_limit = kMaxTicks;
  type.rests.clear();
  type.overtime_after = route.duration() > whole.overtime_after ? 0 : kMaxTicks;
  type.end = problem.location(route[cut.end_of(piece)]);
  type.rates.fixed = leads ? cost_of_use(cut, piece) : 0;
  type.fixed_start = piece == 0 ? whole.fixed_start : !(leads && problem.has(kRelease));
  const std::span<const Node> stops = cut.stops_of(piece);
  const int locked = std::max(leads ? 0 : 1, route.locked() + 1 - cut.begin_of(piece));
  type.locked.assign(stops.begin(), stops.begin() + std::min(locked, count_of(stops)));
  if (cut.end_of(piece) <= route.locked()) type.reloads.clear();
  return type;
}

// Each piece may use what it does now, and its share of the rest. `use` is what a position adds.
template <class Limit, class Use>
void share_sum(const CutRoute& cut, Limit limit_of, Use use, std::span<VehicleType> types) {
  int64_t spare = limit_of(types[0]);
  for (int piece = 0; piece < cut.count(); ++piece) {
    int32_t& limit = limit_of(types[piece]) = 0;
    for (int position = cut[piece].first; position < cut.end_of(piece); ++position) limit += use(position);
    spare -= limit;
  }
  const int first_open = cut.piece_at(cut.route().locked());  // those before it must stay as they are
  const auto spare_before = [&](int piece) {
    return static_cast<int32_t>(static_cast<double>(spare) *
                                (cut.claims(first_open, piece) / cut.claims(first_open, cut.count())));
  };
  for (int piece = first_open; piece < cut.count(); ++piece)
    limit_of(types[piece]) += spare_before(piece + 1) - spare_before(piece);
}

}  // namespace

std::vector<VehicleType> piece_vehicles(const CutRoute& cut, const VehicleType& whole) {
  const Route& route = cut.route();
  VehicleType model = whole;
  model.locked.clear();
  std::vector<VehicleType> types;
  for (int piece = 0, trip = 0; piece < cut.count(); ++piece) {
    if (cut.leads_trip(piece)) trip = piece;
    types.push_back(vehicle_for(cut, piece, trip, model));
  }
  const auto is_stop = [&](int position) { return route.problem().is_stop(route[position]) ? 1 : 0; };
  const auto legs = [&](int field) {
    return [cells = route.before(field)](int position) { return cells[position]; };
  };
  share_sum(cut, std::mem_fn(&VehicleType::max_stops), is_stop, types);
  share_sum(cut, std::mem_fn(&VehicleType::max_driving), legs(kLeg), types);
  for (int meter = 0; meter < kMeters; ++meter) {
    const auto limit = [=](VehicleType& type) -> Tick& { return type.meters[meter].limit; };
    if (route.vehicle().metered[meter] != nullptr) share_sum(cut, limit, legs(kMeteredLeg + meter), types);
  }
  return types;
}

}  // namespace shiftroute
