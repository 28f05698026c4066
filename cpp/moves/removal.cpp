#include "moves/removal.hpp"

#include <algorithm>
#include <utility>

#include "model/tuning.hpp"

namespace shiftroute {

Remover::Remover(WorkingPlan& plan, const Neighbours& neighbours)
    : plan_(plan),
      problem_(plan.problem()),
      neighbours_(neighbours),
      ruined_(plan),
      leaving_(problem_.stop_count()) {
  removed_.reserve(problem_.stop_count());
  kept_.reserve(2 * static_cast<size_t>(problem_.stop_count()));
  cuts_.reserve(plan.route_limit());
}

void Remover::clear() {
  ruined_.clear();
  removed_.clear();
  cuts_.clear();
}

void Remover::remove_strings(Node seed, Random& random, bool makes_room) {
  clear();
  const int routes = count_of(plan_.used_routes());
  if (routes == 0) return;
  int trips = routes;
  for (const int index : problem_.has(kReload) ? plan_.used_routes() : std::span<const int>())
    trips += plan_.route(index).size() - plan_.route(index).stop_count();
  const double mean_length = static_cast<double>(count_of(plan_.stops()) - plan_.unserved_count()) / trips;
  const bool short_strings = problem_.has(kShipment) || random.chance(kTuning.short_string_chance);
  const double longest =
      std::clamp(mean_length, 1.0, short_strings ? kTuning.short_string : kTuning.longest_string);
  double wanted = kTuning.mean_removed;
  if (!makes_room && !problem_.has(kRequests | kRelated))  // those go back in only where much has left
    wanted = std::min(wanted, kTuning.least_removed + kTuning.removed_per_visit * mean_length);
  const auto strings = static_cast<size_t>(1 + random.unit() * (4 * wanted / (1 + longest) - 1));
  if (!ruined_.contains(plan_.route_of(seed))) remove_string_at(seed, longest, random);
  const bool compatible_only = problem_.has(kAccess) && random.chance(kTuning.compatible_ruin_chance);
  for (const Node stop : neighbours_.of(seed)) {
    if (cuts_.size() >= strings) break;
    const int index = plan_.route_of(stop);
    if (ruined_.contains(index) || (compatible_only && !problem_.may_serve(plan_.route(index).type(), seed)))
      continue;
    remove_string_at(stop, longest, random);
  }
}

void Remover::remove_string_at(Node stop, double longest, Random& random) {
  const int index = plan_.route_of(stop);
  const Route& route = plan_.route(index);
  const int position = route.position_of(stop);
  const int movable = route.size() - route.locked();
  if (position <= route.locked()) return;
  ruined_.add(index);
  const int length =
      std::min(movable, static_cast<int>(1 + random.unit() * std::min<double>(movable, longest + 0.5)));
  int kept = 0;
  if (length > 1 && length < movable && random.chance(kTuning.split_chance)) {
    for (kept = 1; length + kept < movable && random.chance(kTuning.keep_more_chance);) ++kept;
  }
  const int span = length + kept;
  const int first = random.between(std::max(route.locked() + 1, position - span + 1),
                                   std::min(position, route.size() - span + 1));
  const int keep_first = kept == 0 ? first : first + random.between(1, length - 1);
  remove(index, first, first + span, keep_first, keep_first + kept,
         problem_.has(kReload) && random.chance(kTuning.merge_trips_chance));
  cuts_.push_back({index, std::min(first - 1, route.size())});
}

// If what is kept ends with something collected, the reload that is least out of the way follows.
void Remover::add_last_reload(const Route& route) {
  const auto trip = std::find_if_not(kept_.rbegin(), kept_.rend(), [&](Node node) {
                      return problem_.is_stop(node);
                    }).base();
  const auto collects = [&](Node node) { return problem_.is_stop(node) && problem_.stop(node).collects; };
  const bool locked_collects =
      trip == kept_.begin() && std::ranges::any_of(route.visits().first(route.locked()), collects);
  const Vehicle& vehicle = route.vehicle();
  if (vehicle.reloads.empty() || !(locked_collects || std::any_of(trip, kept_.end(), collects))) return;
  const Node last = kept_.empty() ? route[route.locked()] : kept_.back();
  if (!problem_.is_stop(last)) return;
  kept_.push_back(std::ranges::min(vehicle.reload_nodes, {}, [&](Node reload) {
    return int64_t{(*vehicle.time)(last, reload)} + vehicle.timings[reload].service +
           (*vehicle.time)(reload, vehicle.end_node);
  }));
}

void Remover::remove(Node stop) {
  const int index = plan_.route_of(stop);
  const int position = plan_.route(index).position_of(stop);
  remove(index, position, position + 1, 0, 0, false);
}

void Remover::remove_group(Node related) {
  for (const Node stop : problem_.relations().group_of(related)) {
    const int index = plan_.route_of(stop);
    const int position = index < 0 ? 0 : plan_.route(index).position_of(stop);
    if (index >= 0 && position > plan_.route(index).locked())
      remove_from_route(index, position, position + 1, 0, 0, false);
  }
  for (Cut& cut : cuts_) cut.gap = std::min(cut.gap, plan_.route(cut.route).size());
}

void Remover::remove(int index, int first, int last, int keep_first, int keep_last, bool with_reloads) {
  const size_t removed_before = removed_.size();
  remove_from_route(index, first, last, keep_first, keep_last, with_reloads);
  for (size_t at = removed_.size(); problem_.has(kRelated) && at-- > removed_before;) {
    if (problem_.is_related(removed_[at])) remove_group(removed_[at]);
  }
}

void Remover::remove_from_route(int index, int first, int last, int keep_first, int keep_last,
                                bool with_reloads) {
  const Route& route = plan_.route(index);
  const auto in_string = [&](int position) {
    return position >= first && position < last && (position < keep_first || position >= keep_last);
  };
  kept_.clear();
  if (!problem_.has(kRequests | kReload)) {
    for (int position = first; position < last; ++position) {
      (in_string(position) ? removed_ : kept_).push_back(route[position]);
    }
    return plan_.replace(index, first, last, kept_);
  }

  // A request leaves whole, and a trip that is left empty loses its reload.
  const size_t removed_before = removed_.size();
  for (int position = first; position < last; ++position) {
    if (!in_string(position) || !problem_.is_stop(route[position])) continue;
    const Node leader = problem_.leader(route[position]);
    if (std::exchange(leaving_[leader], 1) == 0) removed_.push_back(leader);
  }
  const auto at_depot = [&](Node node) {
    const Node previous = kept_.empty() ? route[route.locked()] : kept_.back();
    return !problem_.is_stop(previous) && problem_.location(previous) == problem_.location(node);
  };
  int stops_left = route.locked();
  for (int position = route.locked() + 1; position <= route.size(); ++position) {
    const Node node = route[position];
    const bool stays = problem_.is_stop(node) ? leaving_[problem_.leader(node)] == 0
                                              : !(with_reloads && in_string(position)) &&
                                                    (route.vehicle().fixed_start ||
                                                     (route.rules() & kLatestStart) != 0 || !at_depot(node));
    if (stays) kept_.push_back(node);
    stops_left += stays && problem_.is_stop(node) ? 1 : 0;
  }
  while (!kept_.empty() && !problem_.is_stop(kept_.back()) &&
         (stops_left == 0 || problem_.location(kept_.back()) == route.vehicle().end)) {
    kept_.pop_back();
  }
  if (route.vehicle().end_empty) add_last_reload(route);
  for (const Node stop : std::span(removed_).subspan(removed_before)) leaving_[stop] = 0;
  const auto [head, tail] = shared_ends(route.visits().subspan(route.locked()), kept_);
  plan_.replace(index, route.locked() + 1 + head, route.size() + 1 - tail,
                std::span(kept_).subspan(head, kept_.size() - head - tail));
}

}  // namespace shiftroute
