#include "search/pieces.hpp"

#include <algorithm>

#include "moves/tuning.hpp"
#include "search/allotment.hpp"

namespace shiftroute {
namespace {

constexpr int kHostSpan = 24;  // stops to either side, in the order of place, where a host is looked for
constexpr size_t kGuestsForEachStop = 4;  // more would make a region large
constexpr double kIdleClaim = 0.2;  // a piece's claim besides its guests, as a share of the usual number

Guests find_guests(const Problem& problem, const Layout& layout, const Solution& solution) {
  Guests guests(solution.tours.size());
  if (solution.unserved.empty()) return guests;
  std::vector<Node> stops = solution.unserved;
  std::vector<int> tour_of(problem.stop_count(), kNone);
  for (int index = 0; index < count_of(solution.tours); ++index) {
    for (const Node stop : solution.tours[index].visits) {
      tour_of[stop] = index;
      stops.push_back(stop);
    }
  }
  layout.sort_by_place(stops);
  for (int at = 0; at < count_of(stops); ++at) {
    if (tour_of[stops[at]] != kNone) continue;
    std::pair nearest(std::numeric_limits<float>::max(), kNone);
    for (int other = std::max(0, at - kHostSpan); other < std::min(count_of(stops), at + kHostSpan);
         ++other) {
      if (const int tour = tour_of[stops[other]];
          tour != kNone && problem.share_hours(stops[at], stops[other]))
        nearest = std::min(nearest, {squared_distance(layout[stops[at]], layout[stops[other]]), tour});
    }
    const int host = nearest.second;
    if (host != kNone && guests[host].size() < kGuestsForEachStop * solution.tours[host].visits.size())
      guests[host].push_back(stops[at]);
  }
  return guests;
}

}  // namespace

bool is_long(const Tour& tour) { return count_of(tour.visits) >= 3 * kTuning.piece_stops; }

Pieces::Pieces(const Problem& whole, const Layout& layout, const Solution& solution, Random& random)
    : whole_(whole), problem_(build(layout, solution, random), Problem::Tables::kComputed) {
  Route route(problem_, 0);
  for (Tour& tour : solution_.tours) {
    if (tour.type < whole.type_count()) continue;
    route.assign(tour);
    tour.cost = route.cost();
  }
}

void Pieces::cut(const Tour& tour, Random& random) {
  const int first = count_of(solution_.tours), size = count_of(tour.visits), usual = kTuning.piece_stops;
  int begin = 0;
  for (int end = count_of(whole_.vehicle(tour.type).locked); begin < size; begin = end) {
    end += random.between(usual / 2, usual + usual / 2);
    if (end + usual / 4 > size) end = size;
    solution_.tours.push_back(
        {tour.type, {tour.visits.begin() + begin, tour.visits.begin() + end}, tour.cost});
  }
  const int pieces = count_of(solution_.tours) - first;
  if (pieces > 1) cut_tours_.push_back({tour.type, first, pieces});
}

ProblemData Pieces::build(const Layout& layout, const Solution& solution, Random& random) {
  solution_.unserved = solution.unserved;
  for (const Tour& tour : solution.tours) {
    if (is_long(tour)) {
      cut(tour, random);
    } else {
      solution_.tours.push_back(tour);
    }
  }
  guests_ = find_guests(whole_, layout, solution_);

  ProblemData data = whole_.copy_data();
  Route route(whole_, 0);
  for (const auto [type, first, count] : cut_tours_) {
    double all_guests = 0;
    for (int index = first; index < first + count; ++index) all_guests += count_of(guests_[index]);
    const double idle_claim = all_guests == 0 ? 1 : kIdleClaim * all_guests / count;
    std::vector<Node> visits;
    std::vector<Piece> pieces;
    for (int index = first; index < first + count; ++index) {
      Tour& piece = solution_.tours[index];
      pieces.push_back({count_of(visits) + 1, count_of(guests_[index]) + idle_claim});
      visits.insert(visits.end(), piece.visits.begin(), piece.visits.end());
      piece.type = count_of(data.types) + index - first;
    }
    route.assign(type, visits);
    --data.types[type].count;
    std::ranges::move(allot(route, pieces), std::back_inserter(data.types));
  }
  return data;
}

std::optional<Solution> Pieces::join(Solution solution) const {
  Solution joined{{}, std::move(solution.unserved)};
  std::vector<std::vector<Node>> pieces(problem_.type_count() - whole_.type_count());
  for (Tour& tour : solution.tours) {
    if (tour.type < whole_.type_count()) {
      joined.tours.push_back(std::move(tour));
    } else {
      pieces[tour.type - whole_.type_count()] = std::move(tour.visits);
    }
  }
  Route route(whole_, 0);
  auto piece = pieces.begin();
  for (const CutTour& tour : cut_tours_) {
    std::vector<Node> visits;
    for (const auto end = piece + tour.pieces; piece != end; ++piece)
      visits.insert(visits.end(), piece->begin(), piece->end());
    route.assign(tour.type, visits);
    if (!route.feasible()) return std::nullopt;
    route.write_to(joined.tours.emplace_back());
  }
  return joined;
}

}  // namespace shiftroute
