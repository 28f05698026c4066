#include "long_routes/long_routes.hpp"

#include <algorithm>

#include "long_routes/slack.hpp"
#include "model/tuning.hpp"

namespace shiftroute {
namespace {

constexpr int kNearSpan =
    24;  // stops to either side, in the order of place, among which the nearest is sought
constexpr int kMostNearby = 4;  // unserved stops for each of a piece's own; more would make a region large
constexpr double kBaseWeight = 0.2;  // of a piece besides its nearby stops, as a share of their usual number

// For each served stop, the unserved ones that could best go next to it.
std::vector<std::vector<Node>> unserved_nearby(const Problem& problem, const Layout& layout,
                                               const Solution& solution) {
  std::vector<std::vector<Node>> nearby(problem.stop_count());
  if (solution.unserved.empty()) return nearby;
  const std::vector<int> tour_of = solution.tours_by_stop(problem);
  std::vector<Node> stops = solution.unserved;
  for (const Tour& tour : solution.tours) stops.insert(stops.end(), tour.visits.begin(), tour.visits.end());
  layout.sort_by_place(stops);
  for (int rank = 0; rank < count_of(stops); ++rank) {
    const Node stop = stops[rank];
    if (tour_of[stop] != kNone) continue;
    std::pair nearest(std::numeric_limits<float>::max(), kNone);
    for (int at = std::max(0, rank - kNearSpan); at < std::min(count_of(stops), rank + kNearSpan); ++at) {
      const Node other = stops[at];
      const std::pair candidate(squared_distance(layout[stop], layout[other]), other);
      if (tour_of[other] != kNone && candidate < nearest && problem.share_hours(stop, other) &&
          problem.may_serve(solution.tours[tour_of[other]].type, stop))
        nearest = candidate;
    }
    if (nearest.second != kNone) nearby[nearest.second].push_back(stop);
  }
  return nearby;
}

// Never between two stops at one address, since a piece's first stop pays its set-up.
std::vector<Piece> choose_cuts(const Route& route, Random& random) {
  const Problem& problem = route.problem();
  const int usual = kTuning.piece_stops, end = route.size() + 1;
  std::vector<Piece> pieces{{.end = end}};
  for (int cut = route.locked() + 1;;) {
    cut += random.between(usual / 2, usual + usual / 2);
    while (cut < end && problem.has(kSharedSetup) &&
           problem.location(route[cut]) == problem.location(route[cut - 1]))
      ++cut;
    if (cut + usual / 4 > end) return pieces;
    pieces.back().end = cut;
    pieces.push_back({cut, end});
  }
}

std::span<const Node> stops_of(const Route& route, const Piece& piece) {
  return route.visits().first(piece.end - 1).subspan(std::max(0, piece.first - 1));
}

Tie tie_to(std::span<const Node> served, std::span<const std::vector<Node>> nearby) {
  Tie tie{.stops = {served.front()}};
  for (const Node stop : served) tie.stops.insert(tie.stops.end(), nearby[stop].begin(), nearby[stop].end());
  tie.stops.resize(std::min(tie.stops.size(), kMostNearby * served.size()));
  return tie;
}

}  // namespace

int uncut_limit(const Problem& problem) {
  if (problem.weighs_shifts() || !understands(Shortcut::kPieces, problem.rules())) return INT32_MAX;
  return is_exact(Shortcut::kCaches, problem.rules()) ? kTuning.uncut_limit : kTuning.slow_uncut_limit;
}

bool is_long(const Tour& tour) { return count_of(tour.visits) >= 3 * kTuning.piece_stops; }

Pieces::Pieces(const Problem& whole, const Layout& layout, const Solution& solution, Random& random)
    : whole_(whole), problem_(cut(layout, solution, random), Problem::Tables::kComputed) {
  Route route(problem_, 0);
  for (Tour& tour : solution_.tours) {
    if (tour.type < whole.type_count()) continue;
    route.assign(tour);
    tour.cost = route.cost();
  }
}

ProblemData Pieces::cut(const Layout& layout, const Solution& solution, Random& random) {
  const std::vector<std::vector<Node>> nearby = unserved_nearby(whole_, layout, solution);
  const auto is_on_board = [&](Node stop) { return whole_.stop(stop).bound_type != kNone; };
  solution_.unserved = solution.unserved;
  ProblemData data = whole_.copy_data();
  Terms terms = whole_.terms();
  terms.goal = Goal::kCost;  // a piece is no vehicle
  data.terms = std::make_shared<const Terms>(std::move(terms));
  Route route(whole_, 0);
  for (const Tour& tour : solution.tours) {
    route.assign(tour);
    std::vector<Piece> pieces = choose_cuts(route, random);
    double total = 0;
    for (Piece& piece : pieces) {
      const Tie& tie = ties_.emplace_back(tie_to(stops_of(route, piece), nearby));
      total += piece.weight = count_of(tie.stops) - 1;
    }
    for (Piece& piece : pieces) piece.weight += total > 0 ? kBaseWeight * total / count_of(pieces) : 1;
    std::vector<VehicleType> types;
    if (is_long(tour) && std::ranges::none_of(tour.visits, is_on_board)) types = vehicles_for(route, pieces);
    if (types.empty()) {
      solution_.tours.push_back(tour);
      continue;
    }
    --data.types[tour.type].count;
    for (size_t index = 0; index < pieces.size(); ++index) {
      const std::span<const Node> stops = stops_of(route, pieces[index]);
      solution_.tours.push_back({count_of(data.types), {stops.begin(), stops.end()}});
      data.types.push_back(std::move(types[index]));
      route_types_.push_back(index == 0 ? tour.type : kNone);
    }
  }
  return data;
}

std::optional<Solution> Pieces::join(Solution solution) const {
  Solution joined{{}, std::move(solution.unserved)};
  std::vector<std::vector<int>> pieces(route_types_.size());
  for (Tour& tour : solution.tours) {
    if (tour.type < whole_.type_count()) {
      joined.tours.push_back(std::move(tour));
    } else {
      pieces[tour.type - whole_.type_count()] = std::move(tour.visits);
    }
  }
  Route route(whole_, 0);
  for (size_t piece = 0; piece < pieces.size();) {
    Tour tour{.type = route_types_[piece], .visits = {}};
    do {
      tour.visits.insert(tour.visits.end(), pieces[piece].begin(), pieces[piece].end());
    } while (++piece < pieces.size() && route_types_[piece] == kNone);
    route.assign(tour);
    if (!route.feasible()) return std::nullopt;
    if (!route.empty()) route.write_to(joined.tours.emplace_back());
  }
  return joined;
}

}  // namespace shiftroute
