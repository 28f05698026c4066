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

// Adds the tour to `stretches`, in pieces if it is long.
void cut(const Problem& problem, const Tour& tour, Random& random, std::vector<Tour>& stretches) {
  if (!is_long(tour)) return stretches.push_back(tour);
  const std::vector<Node>& visits = tour.visits;
  const int size = count_of(visits), usual = kTuning.piece_stops;
  const auto spares_setup = [&](int at) {
    return problem.has().shared_setups && problem.location(visits[at]) == problem.location(visits[at - 1]);
  };
  int begin = 0;
  for (int end = count_of(problem.vehicle(tour.type).locked); begin < size; begin = end) {
    end += random.between(usual / 2, usual + usual / 2);
    while (end < size && spares_setup(end)) ++end;
    if (end + usual / 4 > size) end = size;
    stretches.push_back({tour.type, {visits.begin() + begin, visits.begin() + end}});
  }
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

ProblemData Pieces::build(const Layout& layout, const Solution& solution, Random& random) {
  Solution stretches{{}, solution.unserved};
  std::vector<size_t> ends;
  for (const Tour& tour : solution.tours) {
    cut(whole_, tour, random, stretches.tours);
    ends.push_back(stretches.tours.size());
  }
  Guests guests = find_guests(whole_, layout, stretches);

  solution_.unserved = solution.unserved;
  ProblemData data = whole_.copy_data();
  const std::vector<int> two_way = separate_two_way_loads(data);
  for (size_t index = 0, first = 0; index < ends.size(); first = ends[index++]) {
    const std::span own = std::span(guests).subspan(first, ends[index] - first);
    double all_guests = 0;
    for (const std::vector<Node>& stops : own) all_guests += count_of(stops);
    const double idle_claim = all_guests == 0 ? 1 : kIdleClaim * all_guests / count_of(own);
    std::vector<Piece> pieces;
    for (int position = 1; pieces.size() < own.size();) {
      pieces.push_back({position, count_of(own[pieces.size()]) + idle_claim});
      position += count_of(stretches.tours[first + pieces.size() - 1].visits);
    }
    add(solution.tours[index], pieces, own, two_way, data);
  }
  return data;
}

void Pieces::add(const Tour& tour, std::span<const Piece> pieces, std::span<std::vector<Node>> guests,
                 std::span<const int> two_way, ProblemData& data) {
  std::optional<Handovers> handovers;
  if (pieces.size() > 1) {
    Route route(whole_, 0);
    route.assign(tour);
    Tick wanted_goods = 0;
    for (const std::vector<Node>& stops : guests) {
      for (const Node stop : stops) wanted_goods = std::max(wanted_goods, whole_.stop(stop).release);
    }
    handovers = set_handovers(route, pieces, wanted_goods);
    if (handovers) std::ranges::move(allot(route, *handovers, two_way), std::back_inserter(data.types));
  }
  if (!handovers) {
    solution_.tours.push_back(tour);
    guests_.emplace_back();
    for (const std::vector<Node>& stops : guests)
      std::ranges::copy(stops, std::back_inserter(guests_.back()));
    return;
  }
  const std::vector<Piece>& made = handovers->pieces;
  --data.types[tour.type].count;
  cut_tours_.push_back({tour.type, count_of(made)});
  for (size_t piece = 0, given = 0; piece < made.size(); ++piece) {
    const auto begin = tour.visits.begin() + made[piece].first - 1;
    const auto end =
        piece + 1 < made.size() ? tour.visits.begin() + made[piece + 1].first - 1 : tour.visits.end();
    solution_.tours.push_back({static_cast<int>(data.types.size() - made.size() + piece), {begin, end}});
    const bool was_given = given < pieces.size() && pieces[given].first == made[piece].first;
    guests_.push_back(was_given ? std::move(guests[given++]) : std::vector<Node>());
  }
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
