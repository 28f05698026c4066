#include "search/division.hpp"

#include <algorithm>

#include "model/tuning.hpp"

namespace shiftroute {
namespace {

int region_count(const Problem& problem, const Solution& solution) {
  const int stops = solution.visit_count() + count_of(solution.unserved);
  if (stops <= kTuning.whole_limit) return 1;
  int64_t vehicles = count_of(solution.tours);
  if (!solution.is_mostly_planned()) {
    for (const Vehicles& idle : idle_vehicles(problem, solution)) vehicles += idle.count;
  }
  const int by_size = (stops + kTuning.region_stops / 2) / kTuning.region_stops;
  return static_cast<int>(std::clamp<int64_t>(vehicles / kTuning.region_routes, 1, by_size));
}

bool needs_pieces(const Problem& problem, const Solution& solution) {
  if (problem.stop_count() <= uncut_limit(problem) || std::ranges::none_of(solution.tours, is_long))
    return false;
  const auto fills_region = [](const Tour& tour) { return count_of(tour.visits) > kTuning.region_stops; };
  return problem.stop_count() / region_count(problem, solution) > kTuning.largest_region ||
         std::ranges::any_of(solution.tours, fills_region);
}

// Pieces hold their ends in place, so only whole routes can merge, or move their stops far in time.
bool spares_routes(const Problem& problem, const Solution& solution, Random& random) {
  const auto is_affordable = [&](const Tour& tour) { return count_of(tour.visits) <= uncut_limit(problem); };
  return std::ranges::all_of(solution.tours, is_affordable) && random.chance(kTuning.uncut_chance);
}

}  // namespace

bool is_divisible(const Problem& problem, const Solution& solution) {
  return region_count(problem, solution) > 1 || needs_pieces(problem, solution);
}

Division::Division(const Problem& problem, const Layout& layout, Solution solution, Options options,
                   Random& random)
    : whole_(problem), undivided_(std::move(solution)) {
  if (options.in_pieces ||
      (needs_pieces(problem, undivided_) && !spares_routes(problem, undivided_, random))) {
    pieces_.emplace(problem, layout, undivided_, random);
  }
  int count = region_count(this->problem(), this->solution());
  if (count > 1) count += (options.multiple_of - count % options.multiple_of) % options.multiple_of;
  parts_ = partition(this->problem(), layout, this->solution(), count, random,
                     pieces_ ? pieces_->ties() : std::span<const Tie>());
}

Solution Division::join(Solution regions) const {
  if (!pieces_) return regions;
  return pieces_->join(std::move(regions)).value_or(undivided_);
}

}  // namespace shiftroute
