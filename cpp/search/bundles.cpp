#include "search/bundles.hpp"

#include <numeric>

#include "model/tuning.hpp"

namespace shiftroute {

Bundles::Bundles(const Problem& problem, const Layout& layout, const Solution& solution)
    : problem_(problem),
      solution_(solution),
      first_type_(count_of(solution.tours)),
      first_stop_(first_type_ + problem.type_count()),
      tours_of_type_(problem.type_count()) {
  members_.reserve(first_stop_ + problem.stop_count());
  for (int index = 0; index < first_stop_ + problem.stop_count(); ++index)
    members_.push_back({index, index, index});
  for (int index = 0; index < first_type_; ++index) {
    const Tour& tour = solution.tours[index];
    tours_of_type_[tour.type].push_back(index);
    for (const int visit : tour.visits) {
      if (visit >= 0) add_stops(members_[index], 1, layout[visit]);
    }
    members_[index].stops = std::max(1, members_[index].stops);
  }
  for (const Node stop : solution.unserved) add_stops(members_[first_stop_ + stop], 1, layout[stop]);
  for (const Node stop : solution.unserved) join(first_stop_ + problem.leader(stop), first_stop_ + stop);
}

void Bundles::add_stops(Member& member, int stops, Point centre) {
  member.stops += stops;
  const float share = static_cast<float>(stops) / static_cast<float>(std::max(1, member.stops));
  member.centre.x += (centre.x - member.centre.x) * share;
  member.centre.y += (centre.y - member.centre.y) * share;
}

void Bundles::join(int one, int other) {
  int larger = members_[one].bundle, smaller = members_[other].bundle;
  if (larger == smaller) return;
  if (stop_count(larger) < stop_count(smaller)) std::swap(larger, smaller);
  for (int at = smaller; members_[at].bundle != larger; at = members_[at].next) members_[at].bundle = larger;
  std::swap(members_[larger].next, members_[smaller].next);
  members_[larger].first = std::min(members_[larger].first, members_[smaller].first);
  add_stops(members_[larger], stop_count(smaller), centre(smaller));
}

void Bundles::tie(std::span<const Tie> ties) {
  if (ties.empty()) return;
  const std::vector<int> tour_of = solution_.tours_by_stop(problem_);
  std::vector<int> tied;
  for (const auto& [stops, types] : ties) {
    tied.clear();
    for (const Node stop : stops) tied.push_back(tour_of[stop] == kNone ? first_stop_ + stop : tour_of[stop]);
    for (const int type : types) {
      tied.push_back(first_type_ + type);
      tied.insert(tied.end(), tours_of_type_[type].begin(), tours_of_type_[type].end());
    }
    for (const int member : tied) join(tied[0], member);
  }
}

// A route or idle type outside the bundle that suits the stop; kNone if more than `most` do.
int Bundles::scarce_vehicle_for(Node stop, int bundle, int most, Random& random) const {
  std::vector<int> suited;
  for (int type = 0; type < problem_.type_count(); ++type) {
    if (!suits(problem_, type, stop)) continue;
    const std::vector<int>& tours = tours_of_type_[type];
    if (count_of(suited) + count_of(tours) > most) return kNone;
    suited.insert(suited.end(), tours.begin(), tours.end());
    if (tours.empty() && problem_.vehicle(type).count <= most) suited.push_back(first_type_ + type);
  }
  std::erase_if(suited, [&](int member) { return members_[member].bundle == bundle; });
  if (suited.empty()) return kNone;
  const auto place_of = [&](int member) { return centre(member < first_type_ ? member : bundle); };
  return members_[near_one(suited, centre(bundle), place_of, random)].bundle;
}

void Bundles::join_scarce_vehicles(int parts, Random& random) {
  const int scarce = kTuning.scarce_vehicles * parts;
  // Related stops may each need another vehicle, so they cannot simply follow one.
  for (const Node stop : solution_.unserved) {
    if (!problem_.is_related(stop)) continue;
    if (const int other = scarce_vehicle_for(stop, of_stop(stop), scarce, random); other != kNone)
      join(of_stop(stop), other);
  }
  const double most_stops = kTuning.bundle_share * solution_.visit_count() / parts;
  std::vector<int> order(first_type_);
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  for (const int index : order) {
    const std::vector<int>& visits = solution_.tours[index].visits;
    const Node stop = visits.empty() ? kNone : random.pick(visits);
    if (stop < 0) continue;
    const int own = members_[index].bundle;
    const int other = scarce_vehicle_for(stop, own, std::min(scarce, first_type_ / 2), random);
    if (other != kNone && stop_count(own) + stop_count(other) <= most_stops) join(own, other);
  }
}

std::vector<int> Bundles::with_stops() const {
  std::vector<int> bundles;
  for (int index = 0; index < count_of(members_); ++index) {
    if (members_[index].bundle == index && stop_count(index) > 0) bundles.push_back(index);
  }
  return bundles;
}

void Bundles::add_to(int bundle, int index, Part& part) {
  part_of(bundle) = index;
  part.stops += stop_count(bundle);
  int at = bundle;
  do {
    if (at < first_type_) part.tours.push_back(at);
    // A tie may name a stop that the solution does not cover.
    if (at >= first_stop_ && members_[at].stops > 0) part.unserved.push_back(at - first_stop_);
    at = members_[at].next;
  } while (at != bundle);
}

}  // namespace shiftroute
