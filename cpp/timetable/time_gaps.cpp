#include "timetable/time_gaps.hpp"

#include <cmath>
#include <functional>
#include <map>

#include "model/disjoint_sets.hpp"
#include "timetable/delays.hpp"
#include "timetable/timetable.hpp"

namespace shiftroute {
namespace {

// A gap that is broken again by its own knock-on effects is in a circle, unless pauses or traffic shift.
constexpr int kMostRounds = 20;
constexpr double kShortnessWeight =
    1e-7;  // of the least rate: the shorter of two timetables that cost the same

// A route at its earliest, for the bounds that its calls have so far.
struct Earliest {
  Itinerary route;
  std::vector<Event> events{};
  std::vector<double> starts{};

  explicit Earliest(Itinerary given) : route(std::move(given)) {
    route.shift.pay = {};
    for (Call& call : route.calls) {
      call.due = route.shift.hours.opens;
      call.per_lateness = 1;
    }
  }

  bool retime() {
    events.clear();
    starts.clear();
    const bool holds = append_timetable(route, events);
    for (const Event& event : events) {
      if (event.kind == Event::kCall) starts.push_back(event.start);
    }
    return holds;
  }
};

double close_around(const Itinerary& route, Slice windows, double start) {
  for (const Interval& window : windows.of(route.windows)) {
    if (start <= window.closes + route.tolerance) return window.closes;
  }
  return start;
}

// Adds a route's events and costs, in the order and the windows that they have. Returns its calls' moments.
std::vector<int> add_route(const Itinerary& route, std::span<const Event> events, double shortness,
                           Delays& delays) {
  const Itinerary::Shift& shift = route.shift;
  const int departure = delays.add(events[0].start, -shortness, route.departures().closes);
  std::vector<int> calls;
  int last = departure;
  for (const Event& event : events.subspan(1)) {
    double latest = event.kind == Event::kEnd ? shift.hours.closes : kNever;
    if (event.kind == Event::kOnBreak)
      latest = close_around(route, route.breaks[event.number].windows, event.start);
    const Call* call = event.kind == Event::kCall ? &route.calls[event.number] : nullptr;
    if (call != nullptr)
      latest = close_around(route, call->windows, event.start) - (call->finish_in_window ? call->work : 0);
    const int moment = delays.add(event.start, 0, latest);
    delays.link(last, moment, event.arrival - delays.time(last));
    last = moment;
    if (call == nullptr) continue;
    calls.push_back(moment);
    if (call->ride_from != kNone)
      delays.link(moment, calls[call->ride_from], -call->max_ride - route.calls[call->ride_from].work);
    if (call->due < kNever)
      delays.link(moment, delays.add(std::max(event.start, call->due), call->per_lateness), 0);
  }
  delays.add_rate(last, shortness);
  if (shift.shift_limit < kNever) delays.link(last, departure, -shift.shift_limit);
  for (const auto& [rate, at_least] : {std::pair(shift.pay.per_duration, shift.pay.min_paid),
                                       {shift.pay.per_overtime, shift.pay.overtime_after}}) {
    if (rate == 0 || at_least == kNever) continue;
    const int paid_until = delays.add(std::max(delays.time(last), delays.time(departure) + at_least), rate);
    delays.link(last, paid_until, 0);
    delays.link(departure, paid_until, at_least);
    delays.add_rate(departure, -rate);
  }
  return calls;
}

// Gaps that tie the same routes together.
class TiedRoutes {
 public:
  TiedRoutes(std::span<Itinerary> routes, std::vector<TimeGap> gaps, bool on_whole_ticks)
      : routes_(routes), gaps_(std::move(gaps)), kept_(gaps_.size()), on_whole_ticks_(on_whole_ticks) {
    for (int index = 0; index < count_of(gaps_); ++index) {
      for (const int route : {gaps_[index].first.route, gaps_[index].second.route}) {
        gaps_on_[route].push_back(index);
        if (const auto [entry, is_new] = earliest_.try_emplace(route, routes[route]);
            is_new && !entry->second.retime())
          broken_.push_back(route);
      }
    }
  }

  // Returns which gaps are kept.
  std::vector<bool> run() {
    // Taken in order of time, a gap seldom moves those before it.
    std::vector<int> order(gaps_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int gap) { return start(gaps_[gap].first); });
    for (const int gap : order) add(gap);

    Choice best = choose(kept_, [&](const TimeGap::End& end) { return start(end); });
    Delays delays;
    const std::map<int, std::vector<int>> moments = describe(delays);
    delays.solve();
    for (Choice other :
         {choose(kept_,
                 [&](const TimeGap::End& end) { return delays.time(moments.at(end.route)[end.call]); }),
          choose(std::vector(gaps_.size(), true), std::mem_fn(&TimeGap::End::hint))}) {
      if (is_better(other, best)) best = std::move(other);
    }
    fix(best);
    return best.kept;
  }

 private:
  struct Choice {
    std::vector<bool> kept;
    std::vector<std::pair<double, double>> starts{};  // by gap
    Cost cost = 0;
    double duration = 0;
  };

  double tolerance() const { return routes_.front().tolerance; }
  double start(const TimeGap::End& end) const {
    const double time = earliest_.at(end.route).starts[end.call];
    return on_whole_ticks_ ? std::ceil(time - tolerance()) : time;
  }
  bool is_broken(int route) const { return std::ranges::count(broken_, route) > 0; }

  // Keeps the gap, if putting calls off can mend it and all that this disturbs.
  void add(int added) {
    if (is_broken(gaps_[added].first.route) || is_broken(gaps_[added].second.route)) return;
    kept_[added] = true;
    std::map<int, Earliest> before;
    std::vector<int> to_check{added};
    std::map<int, int> rounds;
    for (size_t done = 0; done < to_check.size(); ++done) {
      const TimeGap& gap = gaps_[to_check[done]];
      const double first = start(gap.first), second = start(gap.second);
      for (const auto& [end, at_least] : {std::pair(gap.first, std::max(first, second - gap.max)),
                                          {gap.second, std::max(second, first + gap.min)}}) {
        Earliest& route = earliest_.at(end.route);
        if (!kept_[to_check[done]] || route.starts[end.call] >= at_least - tolerance()) continue;
        before.try_emplace(end.route, route);
        route.route.calls[end.call].starts.opens = at_least;
        if (++rounds[to_check[done]] > kMostRounds || !route.retime()) {
          for (auto& [index, state] : before) earliest_.at(index) = std::move(state);
          kept_[added] = false;
          return;
        }
        std::ranges::copy(gaps_on_[end.route], std::back_inserter(to_check));
      }
    }
  }

  std::map<int, std::vector<int>> describe(Delays& delays) const {
    double least_rate = kNever;
    const auto note = [&](double rate) { least_rate = rate > 0 ? std::min(least_rate, rate) : least_rate; };
    for (const auto& [index, route] : earliest_) {
      note(routes_[index].shift.pay.per_duration);
      note(routes_[index].shift.pay.per_overtime);
      for (const Call& call : routes_[index].calls) note(call.per_lateness);
    }
    const double shortness = least_rate < kNever ? kShortnessWeight * least_rate : 1;
    std::map<int, std::vector<int>> moments;
    for (const auto& [index, route] : earliest_)
      moments[index] = add_route(routes_[index], route.events, shortness, delays);
    for (size_t index = 0; index < gaps_.size(); ++index) {
      const auto& [first, second, min, max] = gaps_[index];
      if (!kept_[index]) continue;
      delays.link(moments[first.route][first.call], moments[second.route][second.call], min);
      if (max < kNever)
        delays.link(moments[second.route][second.call], moments[first.route][first.call], -max);
    }
    return moments;
  }

  // What these starts come to. The cost is infinite if they break a gap or a route.
  template <class StartOf>
  Choice choose(std::vector<bool> kept, StartOf start_of) {
    Choice choice{std::move(kept)};
    for (size_t index = 0; index < gaps_.size(); ++index) {
      const TimeGap& gap = gaps_[index];
      auto& [first, second] = choice.starts.emplace_back(start_of(gap.first), start_of(gap.second));
      for (double* time : {&first, &second}) *time = on_whole_ticks_ ? std::ceil(*time - tolerance()) : *time;
      if (choice.kept[index] &&
          !(second - first >= gap.min - tolerance() && second - first <= gap.max + tolerance()))
        choice.cost = kInfeasible;
    }
    if (choice.cost == kInfeasible) return choice;
    fix(choice);
    for (const auto& [index, route] : earliest_) {
      const std::optional<Schedule> schedule = best_schedule(routes_[index]);
      choice.cost += schedule ? schedule->cost : (is_broken(index) ? 0 : kInfeasible);
      choice.duration += schedule ? schedule->duration : 0;
    }
    return choice;
  }

  bool is_better(const Choice& one, const Choice& other) const {
    if (one.cost == kInfeasible || one.kept != other.kept) return one.cost < kInfeasible;
    if (std::abs(one.cost - other.cost) > 1e-9 * one.cost) return one.cost < other.cost;
    return one.duration < other.duration - tolerance();
  }

  void fix(const Choice& choice) {
    for (const auto& [index, route] : earliest_) {
      for (Call& call : routes_[index].calls) call.starts = {};
    }
    for (size_t index = 0; index < gaps_.size(); ++index) {
      if (!choice.kept[index]) continue;
      const auto [first, second] = choice.starts[index];
      routes_[gaps_[index].first.route].calls[gaps_[index].first.call].starts = {first, first};
      routes_[gaps_[index].second.route].calls[gaps_[index].second.call].starts = {second, second};
    }
  }

  std::span<Itinerary> routes_;
  std::vector<TimeGap> gaps_;
  std::vector<bool> kept_;
  bool on_whole_ticks_;
  std::map<int, Earliest> earliest_;  // by route, as is the next
  std::map<int, std::vector<int>> gaps_on_;
  std::vector<int> broken_;  // routes that have no timetable even alone
};

}  // namespace

std::vector<int> fix_starts(std::span<Itinerary> routes, std::span<const TimeGap> gaps, bool on_whole_ticks) {
  DisjointSets tied(count_of(routes));
  for (const TimeGap& gap : gaps) tied.join(gap.first.route, gap.second.route);
  std::map<int, std::vector<int>> sets;
  for (int index = 0; index < count_of(gaps); ++index)
    sets[tied.find(gaps[index].first.route)].push_back(index);
  std::vector<int> broken;
  for (const auto& [route, indices] : sets) {
    std::vector<TimeGap> own;
    for (const int index : indices) own.push_back(gaps[index]);
    const std::vector<bool> kept = TiedRoutes(routes, std::move(own), on_whole_ticks).run();
    for (size_t at = 0; at < kept.size(); ++at) {
      if (!kept[at]) broken.push_back(indices[at]);
    }
  }
  return broken;
}

}  // namespace shiftroute
