// The caches and checks of Level::kRich, which plain problems never pay for.
#include <algorithm>

#include "route/route.hpp"

namespace shiftroute {
namespace {

uint32_t hash_of(Node node) {
  const uint32_t spread = (static_cast<uint32_t>(node) + 1) * 0x9E3779B1U;
  return spread ^ (spread >> 15);
}

}  // namespace

void Route::erase_request(int position) {
  if (!problem_->is_stop(cells_[position])) return erase(position);
  for (const Node stop : problem_->request_of(cells_[position])) erase(position_of(stop));
}

bool Route::update_rich() {
  if (totals_.stops != size() && !reloads_are_its_own()) return false;
  if ((stop_rules() & kRequests) != 0 && !update_requests()) return false;
  if ((stop_rules() & (kSameRoute | kApart)) != 0 && !keeps_relations(*problem_, visits())) return false;
  if (problem_->has_leg_loads() && !update_loads()) return false;
  if (problem_->has(kRelease)) update_releases();
  totals_.setup = 0;
  for (int position = 1; position <= size() && (stop_rules() & kSharedSetup) != 0; ++position)
    totals_.setup += (vehicle_->timings[cells_[position]].rules & kSharedSetup) != 0 ? setup_at(position) : 0;
  for (int meter = 0; meter < kMeters; ++meter) update_meter(meter);
  return true;
}

bool Route::reloads_are_its_own() const {
  return std::ranges::all_of(visits(), [&](Node node) {
    return problem_->is_stop(node) || std::ranges::count(vehicle_->reload_nodes, node) > 0;
  });
}

// Returns whether they are whole, with their stops in order.
bool Route::update_requests() {
  // Where the stop before each was last seen, on any route. An entry counts only if this route bears it out.
  thread_local std::vector<int> positions;
  if (count_of(positions) < problem_->stop_count()) positions.resize(problem_->stop_count());
  int* const awaited_since = positions.data();
  int awaited = 0;
  int32_t* open = edit(before(kOpenRequests));
  uint32_t hash = 0;
  open[0] = 0;
  for (int position = 1; position <= size(); open[position++] = static_cast<int32_t>(hash)) {
    const Node node = cells_[position];
    if (!problem_->is_stop(node)) continue;
    const Stop& stop = problem_->stop(node);
    if (stop.in_request() && stop.first != node) {
      const int since = awaited_since[node];
      if (since >= position || !problem_->is_stop(cells_[since]) ||
          problem_->stop(cells_[since]).next != node)
        return false;
      --awaited;
      hash -= hash_of(node);
    }
    if (stop.next == kNone) continue;
    awaited_since[stop.next] = position;
    ++awaited;
    hash += hash_of(stop.next);
  }
  return awaited == 0;
}

bool Route::update_loads() {
  const Problem& problem = *problem_;
  const Node* nodes = cells_.data();
  const int visits = size();
  for (int d = 0; d < problem.dimensions(); ++d) {
    Load* on_board = edit(loads(d, kLoad));
    Load* peak_before = edit(loads(d, kPeakBefore));
    Load* peak_after = edit(loads(d, kPeakAfter));
    int64_t shipped = 0;
    peaks_[d] = 0;
    for (int first = 0, last = 0; first <= visits; first = last + 1) {  // the gaps of one trip
      int64_t load = shipped;
      for (last = first; last < visits && problem.is_stop(nodes[last + 1]); ++last) {
        load += problem.delivery(nodes[last + 1])[d];
      }
      int64_t peak = load;
      on_board[first] = peak_before[first] = static_cast<Load>(load);
      for (int gap = first + 1; gap <= last; ++gap) {
        const Load carried = problem.carried(nodes[gap])[d];
        shipped += carried;
        load += carried + problem.pickup(nodes[gap])[d] - problem.delivery(nodes[gap])[d];
        peak = std::max(peak, load);
        on_board[gap] = static_cast<Load>(load);
        peak_before[gap] = static_cast<Load>(peak);
      }
      if (peak > kMaxLoad) return false;
      peaks_[d] = std::max(peaks_[d], peak);
      Load later = 0;
      for (int gap = last; gap >= first; --gap) peak_after[gap] = later = std::max(later, on_board[gap]);
    }
  }
  return true;
}

void Route::update_releases() {
  Tick* ready = edit(before(kReady));
  Tick release = 0;
  for (int position = size(); position >= 0; --position) {
    const Node node = cells_[position];
    ready[position] = problem_->is_stop(node) ? 0 : release;
    release = problem_->is_stop(node) ? std::max(release, problem_->stop(node).release) : 0;
  }
}

void Route::update_trip_times() {
  Tick* elapseds = edit(before(kTripElapsed));
  Tick* leave_bys = edit(before(kTripLeaveBy));
  elapseds[0] = vehicle_->loading;
  leave_bys[0] = before(kLeaveBy)[0];
  for (int position = 1; position <= size(); ++position) {
    const Timing& timing = vehicle_->timings[cells_[position]];
    const Tick arrival = elapseds[position - 1] + before(kLeg)[position - 1];
    const bool goes_on = problem_->is_stop(cells_[position]);
    elapseds[position] = goes_on ? arrival + timing.service : 0;
    leave_bys[position] = goes_on ? std::min(leave_bys[position - 1], timing.closes - arrival) : kMaxTicks;
  }
}

void Route::update_lateness() {
  Tick* punctual_bys = edit(before(kPunctualBy));
  Tick punctual_by = punctual_bys[size()] = kMaxTicks;
  Cost cost = 0, rate = kInfeasible;
  for (int position = size(); position >= 1; --position) {
    const Timing& timing = vehicle_->timings[cells_[position]];
    punctual_by -= before(kLeg)[position] + timing.service;
    if ((timing.rules & kLateness) != 0) {
      const Stop& stop = problem_->stop(cells_[position]);
      const Tick due = std::max(stop.due, before(kDepart)[position] - timing.service);
      cost += stop.per_lateness * (due - stop.due);
      rate = std::min(rate, stop.per_lateness);
      punctual_by = std::min(punctual_by, due);
    }
    punctual_bys[position - 1] = punctual_by;
  }
  totals_.lateness_cost = cost;
  totals_.lateness_rate = rate < kInfeasible ? rate : 0;
}

int Route::ride_start(int position) const {
  const Node pickup = problem_->stop(cells_[position]).ride_from;
  while (--position > 0 && cells_[position] != pickup) {
  }
  return position;
}

// Returns whether each would be short enough with no waiting.
bool Route::update_rides() {
  Tick* slacks = edit(before(kRideSlack));
  const Tick* elapseds = before(kElapsed);
  std::fill_n(slacks, size() + 1, kMaxTicks);
  for (int position = 2; position <= size(); ++position) {
    const Timing& timing = vehicle_->timings[cells_[position]];
    const int pickup = (timing.rules & kRide) != 0 ? ride_start(position) : 0;
    if (pickup == 0) continue;
    const Tick slack =
        problem_->stop(cells_[position]).max_ride - (elapseds[position] - timing.service - elapseds[pickup]);
    if (slack < 0) return false;
    for (int gap = pickup; gap < position; ++gap) slacks[gap] = std::min(slacks[gap], slack);
  }
  return true;
}

int Route::last_trip() const {
  int gap = size();
  while (problem_->is_stop(cells_[gap])) --gap;
  return gap;
}

bool Route::ends_empty() const {
  return std::ranges::none_of(visits().subspan(last_trip()),
                              [&](Node stop) { return problem_->stop(stop).collects; });
}

Cost Route::surcharge_on(const Vehicle& vehicle, std::span<const Node> nodes) const {
  Cost total = 0;
  for (const Node node : nodes) total += problem_->is_stop(node) ? problem_->surcharge(vehicle, node) : 0;
  return total;
}

void Route::update_meter(int meter) {
  const Travel* travel = vehicle_->metered[meter];
  if (travel == nullptr) return;
  Tick* legs = edit(before(kMeteredLeg + meter));
  int64_t total = 0;
  for (int gap = 0; gap <= size(); ++gap)
    total += legs[gap] = empty() ? 0 : (*travel)(cells_[gap], cells_[gap + 1]);
  totals_.metered[meter] = total;
}

}  // namespace shiftroute
