#include "long_routes/long_routes.hpp"

#include <algorithm>
#include <utility>

#include "long_routes/nearby_stops.hpp"
#include "long_routes/piece_hours.hpp"
#include "long_routes/piece_limits.hpp"
#include "long_routes/piece_loads.hpp"
#include "model/tuning.hpp"
#include "model/under_way.hpp"

namespace shiftroute {
namespace {

constexpr double kIdleClaim =
    0.2;  // a piece's claim besides its nearby stops, as a share of the usual number

// At each reload, and within each trip that is long.
std::vector<Piece> choose_cuts(const Route& route, Random& random) {
  const Problem& problem = route.problem();
  const int usual = kTuning.piece_stops;
  const auto spares_setup = [&](int at) {
    return problem.has(kSharedSetup) && problem.location(route[at]) == problem.location(route[at - 1]);
  };
  std::vector<Piece> pieces;
  for (int origin = 0, end = 1; origin <= route.size(); origin = end++) {
    while (problem.is_stop(route[end])) ++end;
    pieces.push_back({.first = origin});
    if (end - origin <= kTuning.uncut_trip && route.stop_count() < route.size()) continue;
    for (int cut = std::max(origin, route.locked()) + 1;;) {
      cut += random.between(usual / 2, usual + usual / 2);
      while (cut < end && spares_setup(cut)) ++cut;
      if (cut + usual / 4 > end) break;
      pieces.push_back({.first = cut});
    }
  }
  return pieces;
}

// Pieces claim what the route has to spare by their nearby stops, and a trip of several waits for their
// goods.
CutRoute with_claims(const Route& route, std::vector<Piece> pieces, std::span<const NearbyStop> nearby) {
  const CutRoute cut(route, pieces);
  for (Piece& piece : pieces) piece.claim = nearby.empty() ? 1 : kIdleClaim * count_of(nearby) / cut.count();
  for (const auto [stop, position, later_position] : nearby) {
    Piece& anchor = pieces[cut.piece_at(position)];
    ++anchor.claim;
    anchor.wanted_goods = std::max(anchor.wanted_goods, route.problem().stop(stop).release);
    if (route.problem().stop(stop).in_request()) ++pieces[cut.piece_at(later_position)].claim;
  }
  for (int piece = cut.count() - 1; piece >= 0; --piece) {
    if (!cut.leads_trip(piece)) {
      pieces[piece - 1].wanted_goods = std::max(pieces[piece - 1].wanted_goods, pieces[piece].wanted_goods);
    } else if (cut.ends_trip(piece)) {
      pieces[piece].wanted_goods = 0;  // it can wait by itself
    }
  }
  return {route, std::move(pieces)};
}

// In a piece that cannot reload, the lone end of a shipment is a load from the start, or to the end. Those
// are scanned exactly, and taking one out never overloads the rest.
void bind_as_plain_load(Node stop, int type, ProblemData& data) {
  bind_to_vehicle(stop, type, data);
  data.types[type].reloads.clear();
  const size_t row = static_cast<size_t>(stop) * data.dimensions;
  for (size_t cell = row; cell < row + data.dimensions && !data.carried.empty(); ++cell) {
    if (const Load amount = std::exchange(data.carried[cell], 0); amount != 0)
      (amount > 0 ? data.pickup : data.delivery)[cell] += std::abs(amount);
  }
}

// Leaves out each reload that loads for no stop, or at the start, where the vehicle loads anyway.
std::vector<int> without_idle_reloads(const Vehicle& vehicle, const std::vector<int>& visits) {
  std::vector<int> kept;
  for (size_t at = 0; at < visits.size(); ++at) {
    if (visits[at] < 0 && at >= vehicle.locked.size()) {
      const bool at_start = kept.empty() && !vehicle.fixed_start &&
                            vehicle.reloads[reload_code(visits[at])].location == vehicle.start;
      if (at_start || at + 1 == visits.size() || visits[at + 1] < 0) continue;
    }
    kept.push_back(visits[at]);
  }
  return kept;
}

}  // namespace

int uncut_limit(const Problem& problem) {
  if (!understands(Shortcut::kPieces, problem.rules())) return INT32_MAX;
  const bool slow = !is_exact(Shortcut::kCaches, problem.rules()) || problem.has(kReload | kRequests);
  return slow ? kTuning.slow_uncut_limit : kTuning.uncut_limit;
}

bool is_long(const Tour& tour) { return count_of(tour.visits) >= 3 * kTuning.piece_stops; }

Pieces::Pieces(const Problem& whole, const Layout& layout, const Solution& solution, Options options,
               Random& random)
    : whole_(whole),
      options_(options),
      positions_(positions_in(whole, solution)),
      problem_(build(layout, solution, random), Problem::Tables::kComputed) {
  Route route(problem_, 0);
  for (Tour& tour : solution_.tours) {
    if (tour.type < whole.type_count()) continue;
    route.assign(tour);
    tour.cost = route.cost();
  }
}

Pieces::~Pieces() = default;

ProblemData Pieces::build(const Layout& layout, const Solution& solution, Random& random) {
  const std::vector<std::vector<NearbyStop>> nearby =
      find_nearby_stops(whole_, layout, solution, positions_, options_.deadline);
  solution_.unserved = solution.unserved;
  ProblemData data = whole_.copy_data();
  load_limits_ = separate_load_limits(data);
  Route route(whole_, 0);
  for (size_t index = 0; index < solution.tours.size(); ++index) {
    const Tour& tour = solution.tours[index];
    if (is_long(tour)) {
      route.assign(tour);
      if (const auto cut = set_piece_hours(with_claims(route, choose_cuts(route, random), nearby[index]))) {
        add_pieces(tour, *cut, nearby[index], data);
        continue;
      }
    }
    add_whole(tour, nearby[index]);
  }
  return data;
}

void Pieces::add_whole(const Tour& tour, std::span<const NearbyStop> nearby) {
  solution_.tours.push_back(tour);
  nearby_.emplace_back();
  for (const NearbyStop& unserved : nearby) whole_.request_of(unserved.stop).append_to(nearby_.back());
}

void Pieces::add_pieces(const Tour& tour, const CutRoute& cut, std::span<const NearbyStop> nearby,
                        ProblemData& data) {
  const int first_type = count_of(data.types);
  --data.types[tour.type].count;
  std::ranges::move(piece_vehicles(cut, data.types[tour.type]), std::back_inserter(data.types));
  for (int piece = 0; piece < cut.count(); ++piece) {
    // A reload within a long trip would stay for good, since no one piece could make the trip whole again.
    if (!options_.new_trips || !(cut.ends_trip(piece) || options_.serve_first))
      data.types[first_type + piece].reloads.clear();
  }
  bind_split_shipments(cut, data);

  std::vector<SplitShipment> shipments;
  for (const auto [stop, position, later_position] : nearby) {
    const SplitShipment shipment{stop, cut.piece_at(position), cut.piece_at(later_position)};
    if (!options_.serve_first && shipment.from < shipment.to) shipments.push_back(shipment);
  }
  PieceLoads loads(cut);
  UnservedByTour offered(cut.count());
  for (const auto [pickup, from, to] : loads.admit(std::move(shipments))) {
    for (const auto& [end, piece] : {std::pair(pickup, from), std::pair(whole_.partner(pickup), to)}) {
      bind_as_plain_load(end, first_type + piece, data);
      data.stops[end].prize = whole_.joint_prize(pickup) / 2;
      offered[piece].push_back(end);
    }
  }
  for (const NearbyStop& unserved : nearby) {
    if (data.stops[unserved.stop].bound_type == kNone)
      whole_.request_of(unserved.stop).append_to(offered[cut.piece_at(unserved.position)]);
  }
  loads.share(load_limits_, data);

  for (int piece = 0; piece < cut.count(); ++piece) {
    const bool follows_reload = piece > 0 && cut.leads_trip(piece);
    origins_.push_back(
        {piece == 0 ? tour.type : kNone, follows_reload ? tour.visits[cut[piece].first - 1] : 0});
    const std::span<const Node> stops = cut.stops_of(piece);
    if (stops.empty()) continue;
    solution_.tours.push_back({first_type + piece, {stops.begin(), stops.end()}});
    nearby_.push_back(std::move(offered[piece]));
  }
}

void Pieces::bind_split_shipments(const CutRoute& cut, ProblemData& data) const {
  for (int piece = 0; piece < cut.count(); ++piece) {
    const int type = count_of(data.types) - cut.count() + piece;
    const int first_free = cut.begin_of(piece) + count_of(data.types[type].locked);
    const auto bind_lone_end = data.types[type].reloads.empty() ? bind_as_plain_load : bind_to_vehicle;
    for (const Node stop : cut.stops_of(piece)) {
      const Stop& end = whole_.stop(stop);
      if (!end.in_request()) {
        if (end.bound_type != kNone) bind_lone_end(stop, type, data);
      } else if (cut.piece_at(positions_[whole_.partner(stop)].position) != piece) {
        bind_lone_end(stop, type, data);
      } else if (positions_[whole_.leader(stop)].position < first_free) {
        bind_to_vehicle(stop, type, data);
      }
    }
  }
}

std::optional<Solution> Pieces::join(Solution solution) const {
  Solution joined{{}, std::move(solution.unserved)};
  std::vector<std::vector<int>> pieces(origins_.size());
  for (Tour& tour : solution.tours) {
    if (tour.type < whole_.type_count()) {
      joined.tours.push_back(std::move(tour));
    } else {
      pieces[tour.type - whole_.type_count()] = std::move(tour.visits);
    }
  }
  std::vector<bool> is_unserved(whole_.stop_count());
  for (const Node stop : joined.unserved) is_unserved[stop] = true;
  Route route(whole_, 0);
  for (size_t piece = 0; piece < pieces.size();) {
    Tour tour{.type = origins_[piece].type, .visits = {}};
    do {
      if (origins_[piece].reload < 0) tour.visits.push_back(origins_[piece].reload);
      for (const int visit : pieces[piece]) {
        const Node partner = visit < 0 ? kNone : whole_.partner(visit);
        (partner != kNone && is_unserved[partner] ? joined.unserved : tour.visits).push_back(visit);
      }
    } while (++piece < pieces.size() && origins_[piece].type == kNone);
    route.assign({tour.type, without_idle_reloads(whole_.vehicle(tour.type), tour.visits)});
    if (!route.feasible()) route.assign(tour);
    if (!route.feasible()) return std::nullopt;
    if (!route.empty()) route.write_to(joined.tours.emplace_back());
  }
  return joined;
}

}  // namespace shiftroute
