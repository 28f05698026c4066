#include "route/quick_timetable.hpp"

#include <memory>
#include <optional>

#include "route/moments.hpp"
#include "route/simple_schedules.hpp"

namespace shiftroute {
namespace {

constexpr int kStepsPerVisit = 24;  // a walk takes up to two
constexpr int kMostRestsInLeg = 1000;

bool may_pay_to_be_late(const Route& route, const Vehicle& vehicle) {
  return vehicle.rates.duration + vehicle.rates.overtime >= route.least_lateness_rate();
}

// The time that counts against a rest rule.
struct Spell {
  int began = 0;            // the moment, if it counts the time on duty
  Tick latest = kMaxTicks;  // that this moment can be
  Tick counted = 0;
};

// A route so far, with its choices made.
struct Walk {
  int gap = 0;
  bool arrived = false;  // at the gap's end
  bool rested = false;   // since the last leg or service
  int breaks = 0, moments = 0, limits = 0;
  Tick time = 0, elapsed = 0, leave_by = kMaxTicks;
  Tick punctual_by = kMaxTicks;  // leaving later adds lateness
  Tick work_left = 0, driving_left = 0;
  Cost lateness_cost = 0;
  std::array<Spell, kMaxRests> spells{};
};

struct Step {
  enum Kind : uint8_t { kOnward, kOnwardWithBreak, kBreak, kRest };  // onward: the leg or the service

  Kind kind = kOnward;
  Window window{};  // of a service
  Window pause{};   // of a break
  Tick rest = 0;
};

// A depth-first search that puts each pause off for as long as it can, and then tries the earlier places.
class TimetableSearch {
 public:
  QuickTimetable run(const Route& route, const Vehicle& vehicle) {
    route_ = &route;
    vehicle_ = &vehicle;
    rests_ = count_of(vehicle.rests);
    best_ = {};
    best_cost_ = kInfeasible;
    complete_ = vehicle.breaks.size() <= 1;  // two breaks may share a leg
    const size_t most = 8 * (route.size() + vehicle.breaks.size() + 2);
    if (moments_.size() < most) {
      moments_.resize(2 * most);
      limits_.resize(2 * most * kMaxRests);
      served_at_.resize(2 * most);
    }
    const Tick first = route.before(kDepart)[0] - vehicle.loading;
    if (route.has_loose_stops()) search_from(route.last_departure(), 0);  // far from the first's choices
    search_from(first, 0);
    Tick excused_from = first;
    for (int breaks = 0; breaks < count_of(vehicle.breaks) && vehicle.breaks[breaks].excused_from != kNone;) {
      excused_from = std::max(excused_from, vehicle.breaks[breaks].excused_from);
      search_from(excused_from, ++breaks);
    }
    best_.proven = complete_;
    return best_;
  }

 private:
  void search_from(Tick departure, int breaks) {
    if (departure > route_->last_departure()) return;
    Walk walk{.breaks = breaks,
              .time = departure,
              .work_left = static_cast<Tick>(route_->work()) - vehicle_->loading,
              .driving_left = route_->driving(),
              .lateness_cost = route_->least_lateness_cost()};
    for (int rule = 0; rule < rests_; ++rule) walk.spells[rule].counted = vehicle_->rests[rule].elapsed;
    reach(walk, {0, vehicle_->leave_by});
    advance(walk, vehicle_->loading);
    // Only the pauses that any timetable takes are taken off the work, so that no rest is added to hide a
    // wait.
    sure_pause_ = least_pause(walk);
    for (const Rest& rest : vehicle_->rests) {
      if (!rest.counts_driving && rest.after <= vehicle_->max_work)
        sure_pause_ = std::max<int64_t>(sure_pause_, rest.duration);
    }
    const std::pair<Cost, int64_t> ideal = bound(walk);
    untried_.clear();
    for (int steps = kStepsPerVisit * (route_->size() + 4); steps > 0; --steps) {
      if (may_improve(walk) && coast(walk) && take(walk, list_steps(walk))) continue;
      if (!is_better(ideal.first, ideal.second)) return;
      for (bool resumed = false; !resumed; untried_.pop_back(), --steps) {
        if (untried_.empty()) return;
        walk = untried_.back().first;
        resumed = take(walk, untried_.back().second);
      }
    }
    complete_ = false;
  }

  const Timing& next_timing(const Walk& walk) const { return vehicle_->timings[(*route_)[walk.gap + 1]]; }
  const Break* next_break(const Walk& walk) const {
    return walk.breaks < count_of(vehicle_->breaks) ? &vehicle_->breaks[walk.breaks] : nullptr;
  }
  Tick spell_length(const Walk& walk, int rule) const {
    const Spell& spell = walk.spells[rule];
    return vehicle_->rests[rule].counts_driving
               ? spell.counted
               : std::max(spell.counted, walk.time - spell.latest + carried_over(spell, rule));
  }
  Tick carried_over(const Spell& spell, int rule) const {
    return spell.began == 0 ? vehicle_->rests[rule].elapsed : 0;
  }

  int64_t least_pause(const Walk& walk) const {  // that lies ahead
    int64_t pausing = vehicle_->breaks_from[walk.breaks].time;
    for (int rule = 0; rule < rests_; ++rule) {
      const Rest& rest = vehicle_->rests[rule];
      const Tick to_count =
          walk.spells[rule].counted + (rest.counts_driving ? walk.driving_left : walk.work_left);
      if (to_count > rest.after)
        pausing = std::max(pausing, int64_t{(to_count - 1) / std::max(1, rest.after)} * rest.duration);
    }
    return pausing;
  }

  bool may_improve(const Walk& walk) {
    const Break* pause = next_break(walk);
    if (pause != nullptr && walk.time > pause->windows.back().closes) return false;
    if (walk.arrived || (rests_ == 0 && best_cost_ == kInfeasible)) return true;
    const auto [cost, duration] = bound(walk);
    return is_better(cost, duration);
  }

  // The least cost and duration that a walk which is about to drive can come to.
  std::pair<Cost, int64_t> bound(const Walk& walk) const {
    const int64_t left = walk.work_left + least_pause(walk);
    const int64_t end = std::max<int64_t>(walk.time + left, route_->after(kFinish)[walk.gap]);
    const Tick leg = route_->before(kLeg)[walk.gap];
    Tick leaves = std::min(walk.leave_by, route_->after(kArriveBy)[walk.gap] - leg - walk.elapsed);
    Cost lateness_cost = walk.lateness_cost;
    if (const Cost rate = route_->least_lateness_rate(); rate > 0) {
      const Tick punctual_by = route_->before(kPunctualBy)[walk.gap] - leg;
      lateness_cost += rate * std::max(0, walk.time - punctual_by);
      if (!may_pay_to_be_late(*route_, *vehicle_))
        leaves = std::min({leaves, walk.punctual_by, std::max(walk.time, punctual_by) - walk.elapsed});
    }
    const int64_t least = std::max(walk.elapsed + left, end - leaves);
    if (end > vehicle_->hours.closes || walk.elapsed + left > vehicle_->longest_shift)
      return {kInfeasible, kNoRoad};
    // A limit on the shift may force a later departure.
    const auto duration = static_cast<Tick>(std::min<int64_t>(least, vehicle_->longest_shift));
    return {vehicle_->pay_for(duration) + lateness_cost, duration};
  }
  bool is_better(Cost cost, int64_t duration) const {
    return cost < best_cost_ || (cost == best_cost_ && duration < best_.duration);
  }

  // Goes past the stops where there is nothing to choose. Returns false if the walk ends.
  bool coast(Walk& walk) {
    if (walk.arrived) return true;
    const Break* pause = next_break(walk);
    const Tick break_ends = pause == nullptr ? INT32_MAX : pause->windows.front().opens + pause->duration;
    Tick duty_by = INT32_MAX, least_driving_left = -1;  // beyond which a rest is due
    for (int rule = 0; rule < rests_; ++rule) {
      const Tick room = vehicle_->rests[rule].after - spell_length(walk, rule);
      if (vehicle_->rests[rule].counts_driving) {
        least_driving_left = std::max(least_driving_left, walk.driving_left - room);
      } else {
        duty_by = std::min(duty_by, walk.time + room);
      }
    }
    const Tick *legs = route_->before(kLeg), *ready = route_->before(kReady),
               *arrive_bys = route_->after(kArriveBy);
    Walk on = walk;
    Tick leave_by = kMaxTicks;
    for (const int last = route_->size(); on.gap < last; ++on.gap) {
      const Timing timing = next_timing(on);
      const Tick leg = legs[on.gap], arrival = on.time + leg;
      if (arrival > arrive_bys[on.gap]) return false;
      if ((timing.rules & (kLooseTiming | kFinishInWindow)) != 0 || break_ends <= arrive_bys[on.gap + 1] ||
          ready[on.gap] > on.time ||
          (rests_ > 0 && (arrival < timing.opens || arrival + timing.service > duty_by ||
                          on.driving_left - leg < least_driving_left)))
        break;
      on.time = std::max(arrival, timing.opens);
      on.elapsed += leg;
      on.driving_left -= leg;
      leave_by = std::min(leave_by, timing.closes - on.elapsed);
      moments_[on.moments++] = {on.time, on.elapsed, timing.closes};
      if (!mind_lateness_and_ride(on, on.gap + 1, timing)) return false;
      on.time += timing.service;
      on.elapsed += timing.service;
    }
    if (on.gap == walk.gap) return true;
    on.rested = false;
    on.work_left -= on.elapsed - walk.elapsed;
    on.leave_by = std::min(on.leave_by, leave_by);
    for (int rule = 0; rule < rests_; ++rule) {
      Spell& spell = on.spells[rule];
      spell.counted += vehicle_->rests[rule].counts_driving ? walk.driving_left - on.driving_left
                                                            : on.elapsed - walk.elapsed;
      spell.latest = std::min(spell.latest, leave_by + moments_[spell.began].elapsed);
    }
    walk = on;
    return true;
  }

  // Returns the step to take now, and keeps the others for later.
  Step list_steps(const Walk& walk) {
    const Tick ready = route_->before(kReady)[walk.gap];
    if (!walk.arrived) {
      if (walk.gap > 0 && vehicle_->has_pauses()) list_pauses(walk, ready, route_->before(kLeg)[walk.gap]);
      list_breaks(walk, {Step::kOnwardWithBreak}, walk.gap);
      return {};
    }
    const Timing& timing = next_timing(walk);
    const Window only;
    std::span<const Window> windows(&only, 1);
    if ((timing.rules & (kSeveralWindows | kFinishInWindow)) != 0)
      windows = route_->problem().windows_of((*route_)[walk.gap + 1]);
    while (windows.size() > 1 && windows.front().closes < std::max(walk.time, timing.opens))
      windows = windows.subspan(1);
    const Tick opens = std::max(timing.opens, windows.front().opens);
    if (rests_ > 0 && !walk.rested) {
      // A wait that no departure avoids is a rest for nothing.
      const Tick wait = opens - std::max(walk.time, walk.leave_by + walk.elapsed);
      const Tick longest = std::ranges::max(vehicle_->rests, {}, &Rest::duration).duration;
      if (wait >= longest && next_break(walk) == nullptr) return {.kind = Step::kRest, .rest = longest};
    }
    if (vehicle_->has_pauses()) list_pauses(walk, opens, route_->work_at(walk.gap + 1));
    const Break* pause = next_break(walk);
    const bool may_put_off = rests_ > 0 || (route_->stop_rules() & (kRide | kFinishInWindow)) != 0;
    for (size_t index = 0; index < windows.size(); ++index) {
      if (index > 0 && (windows[index].opens > route_->after(kArriveBy)[walk.gap] ||
                        (walk.leave_by + walk.elapsed <= windows[index - 1].closes && !may_put_off)))
        break;
      if (index > 0) untried_.emplace_back(walk, Step{Step::kOnward, windows[index]});
      if (pause != nullptr && pause->interrupts && is_light_enough(*pause, walk.gap + 1))
        list_breaks(walk, {Step::kOnwardWithBreak, windows[index]}, walk.gap + 1);
    }
    return {Step::kOnward, windows.front()};
  }

  // At an address, before so much work or driving, which may have to wait until `opens`.
  void list_pauses(const Walk& walk, Tick opens, Tick next) {
    const Tick wait = std::max(0, opens - walk.time);
    if (rests_ > 0 || vehicle_->breaks.size() > 1 || (wait > 0 && !walk.arrived))
      list_breaks(walk, {Step::kBreak}, walk.gap);
    bool may_gain = wait > 0;
    for (int rule = 0; rule < rests_; ++rule) {
      const Rest& rest = vehicle_->rests[rule];
      may_gain |= !(rest.counts_driving && walk.arrived) && spell_length(walk, rule) + next > rest.after;
    }
    for (int rule = 0; rule < rests_ && may_gain && !walk.rested; ++rule)
      untried_.emplace_back(walk, Step{.kind = Step::kRest, .rest = vehicle_->rests[rule].duration});
  }

  // For a break that ends within `last_gap`.
  void list_breaks(const Walk& walk, Step step, int last_gap) {
    const Break* pause = next_break(walk);
    if (pause == nullptr || !is_light_enough(*pause, walk.gap)) return;
    for (const Window& window : pause->windows) {
      step.pause = window;
      if (walk.time <= window.closes && window.opens + pause->duration <= route_->after(kArriveBy)[last_gap])
        untried_.emplace_back(walk, step);
    }
  }

  bool is_light_enough(const Break& pause, int gap) const {
    for (int d = 0; (vehicle_->rules & kBreakLoad) != 0 && d < count_of(pause.max_load); ++d) {
      if (route_->loads(d, kLoad)[gap] > pause.max_load[d]) return false;
    }
    return true;
  }

  // Returns whether the walk goes on.
  bool take(Walk& walk, const Step& step) {
    if (step.kind == Step::kRest) return pause(walk, {}, step.rest);
    if (step.kind == Step::kBreak) return pause(walk, step.pause, vehicle_->breaks[walk.breaks++].duration);
    if (!(walk.arrived ? serve(walk, step) : drive(walk, step))) return false;
    for (int rule = 0; rule < rests_; ++rule) {
      if (spell_length(walk, rule) > vehicle_->rests[rule].after) return false;
    }
    walk.rested = false;
    walk.gap += static_cast<int>(walk.arrived);
    walk.arrived = !walk.arrived;
    if (!walk.arrived || walk.gap < route_->size()) return true;
    finish(walk);
    return false;
  }

  bool pause(Walk& walk, Window window, Tick duration) {
    if (!reach(walk, window) || !end_spells(walk, duration)) return false;
    advance(walk, duration);
    if (!reach(walk, {0, route_->after(kArriveBy)[walk.gap]})) return false;
    for (int rule = 0; rule < rests_; ++rule) {
      if (duration >= vehicle_->rests[rule].duration) walk.spells[rule] = {.began = walk.moments - 1};
    }
    walk.rested = true;
    return true;
  }

  bool end_spells(Walk& walk, Tick pause) {
    for (int rule = 0; rule < rests_; ++rule) {
      const Rest& rest = vehicle_->rests[rule];
      const Spell& spell = walk.spells[rule];
      if (pause < rest.duration || rest.counts_driving) continue;
      if (spell_length(walk, rule) > rest.after ||
          !limit_lag(walk, spell.began, rest.after - carried_over(spell, rule)))
        return false;
    }
    return true;
  }

  // The leg or the service fills any wait for a break within it.
  bool spend(Walk& walk, Tick time, const Step& step, Tick ends_by) {
    walk.work_left -= time;
    if (step.kind == Step::kOnward) {
      advance(walk, time);
      return ends_by == kMaxTicks || reach(walk, {0, ends_by});
    }
    if (!reach(walk, {0, step.pause.closes})) return false;
    const Tick duration = vehicle_->breaks[walk.breaks++].duration;
    advance(walk, time + duration);
    return reach(walk, {step.pause.opens + duration, ends_by});
  }

  bool drive(Walk& walk, const Step& step) {
    const Tick ready = route_->before(kReady)[walk.gap], leg = route_->before(kLeg)[walk.gap];
    if (ready > walk.time && !reach(walk, {ready, kMaxTicks})) return false;
    walk.driving_left -= leg;
    if ((vehicle_->rules & kOtherRest) != 0 && !rest_on_leg(walk, leg, step)) return false;
    return spend(walk, leg, step, kMaxTicks) && walk.time <= route_->after(kArriveBy)[walk.gap];
  }

  // Counts the driving, with a rest wherever one falls due. A break on the same leg could run into it.
  bool rest_on_leg(Walk& walk, Tick leg, const Step& step) {
    for (int taken = 0; taken < kMostRestsInLeg - 1 && walk.time <= kMaxTicks; ++taken) {
      Tick room = leg, duration = 0;
      for (int rule = 0; rule < rests_; ++rule) {
        const Rest& rest = vehicle_->rests[rule];
        if (rest.counts_driving) room = std::min(room, std::max(0, rest.after - walk.spells[rule].counted));
      }
      for (int rule = 0; rule < rests_; ++rule) {
        const Rest& rest = vehicle_->rests[rule];
        if (rest.counts_driving && (walk.spells[rule].counted += room) >= rest.after)
          duration = std::max(duration, rest.duration);
      }
      leg -= room;
      if (leg == 0) return true;
      if (step.kind != Step::kOnward) return false;
      advance(walk, duration);
      for (int rule = 0; rule < rests_; ++rule) {
        const Rest& rest = vehicle_->rests[rule];
        if (rest.counts_driving && duration >= rest.duration) walk.spells[rule].counted = 0;
      }
    }
    return false;
  }

  bool serve(Walk& walk, const Step& step) {
    const int position = walk.gap + 1;
    const Timing& timing = next_timing(walk);
    if (!reach(walk,
               {std::max(timing.opens, step.window.opens), std::min(timing.closes, step.window.closes)}))
      return false;
    if (!mind_lateness_and_ride(walk, position, timing)) return false;
    const Tick ends_by = (timing.rules & kFinishInWindow) != 0 ? step.window.closes : kMaxTicks;
    return spend(walk, route_->work_at(position), step, ends_by);
  }

  // As service starts.
  [[gnu::always_inline]] bool mind_lateness_and_ride(Walk& walk, int position, const Timing& timing) {
    served_at_[position] = walk.moments - 1;
    if ((timing.rules & kLateness) != 0) {
      // The walk began with the lateness that the caches find.
      const Stop& stop = route_->problem().stop((*route_)[position]);
      Moment& moment = moments_[walk.moments - 1];
      moment.due = std::max(stop.due, route_->before(kDepart)[position] - timing.service);
      moment.per_lateness = stop.per_lateness;
      walk.lateness_cost += stop.per_lateness * std::max(0, walk.time - moment.due);
      walk.punctual_by = std::min(walk.punctual_by, std::max(walk.time, moment.due) - walk.elapsed);
    }
    if ((timing.rules & kRide) != 0) {
      const Stop& stop = route_->problem().stop((*route_)[position]);
      const int pickup = route_->ride_start(position);
      if (pickup > 0 && !limit_lag(walk, served_at_[pickup], route_->work_at(pickup) + stop.max_ride))
        return false;
    }
    return true;
  }

  void finish(Walk& walk) {
    Tick back_by = vehicle_->hours.closes;
    for (const Break& untaken : std::span(vehicle_->breaks).subspan(walk.breaks)) {
      if (untaken.excused_from == kNone) return;
      back_by = std::min(back_by, untaken.windows.back().closes);
    }
    const auto paused =
        static_cast<Tick>(std::min(walk.elapsed - route_->work(), rests_ > 0 ? sure_pause_ : kMaxTicks));
    if (!reach(walk, {0, back_by}) || !end_spells(walk, kNoRoad) ||
        !limit_lag(walk, 0, std::min(vehicle_->shift_limit, vehicle_->max_work + paused)))
      return;
    QuickTimetable found = chain_.best(std::span(moments_).first(walk.moments),
                                       std::span(limits_).first(walk.limits), walk.leave_by, *vehicle_);
    found.lateness_cost += route_->least_lateness_cost();
    const Cost cost = vehicle_->pay_for(found.duration) + found.lateness_cost;
    if (found.duration == kNoRoad || !is_better(cost, found.duration)) return;
    best_ = found;
    best_cost_ = cost;
  }

  // Adds a moment.
  bool reach(Walk& walk, Window window) {
    walk.time = std::max(walk.time, window.opens);
    if (walk.time > window.closes) return false;
    walk.leave_by = std::min(walk.leave_by, window.closes - walk.elapsed);
    moments_[walk.moments++] = {walk.time, walk.elapsed, window.closes};
    for (int rule = 0; rule < rests_; ++rule) {
      Spell& spell = walk.spells[rule];
      spell.latest = std::min(spell.latest, window.closes - (walk.elapsed - moments_[spell.began].elapsed));
    }
    return true;
  }

  void advance(Walk& walk, Tick time) const {
    walk.time += time;
    walk.elapsed += time;
    for (int rule = 0; rule < rests_; ++rule)
      walk.spells[rule].counted += vehicle_->rests[rule].counts_driving ? 0 : time;
  }

  // From that moment to the last.
  bool limit_lag(Walk& walk, int from, Tick most) {
    limits_[walk.limits++] = {from, walk.moments - 1, most};
    return walk.elapsed - moments_[from].elapsed <= most;
  }

  const Route* route_ = nullptr;
  const Vehicle* vehicle_ = nullptr;
  int rests_ = 0;
  int64_t sure_pause_ = 0;
  bool complete_ = true;  // every choice has been tried or ruled out
  QuickTimetable best_;
  Cost best_cost_ = kInfeasible;
  std::vector<Moment> moments_;  // of the walk under way
  std::vector<LagLimit> limits_;
  std::vector<int> served_at_;  // the moment, by position
  std::vector<std::pair<Walk, Step>> untried_;
  MomentChain chain_;
};

// The caches' own timetable, if it is the best and needs no pause. It leaves as late as adds no lateness.
std::optional<QuickTimetable> without_pauses(const Route& route, const Vehicle& vehicle) {
  if ((route.stop_rules() & (kLooseTiming | kRide | kFinishInWindow)) != 0) return std::nullopt;
  const Tick back = route.before(kDepart)[route.size()] + route.before(kLeg)[route.size()];
  Tick duration = route.duration();
  if (route.least_lateness_rate() > 0)
    duration =
        std::max(duration, back - (route.before(kPunctualBy)[0] - route.before(kLeg)[0] - vehicle.loading));
  const auto is_due = [&](const Rest& rest) {
    return rest.elapsed + (rest.counts_driving ? route.driving() : duration) > rest.after;
  };
  const auto is_owed = [&](const Break& pause) {
    return pause.excused_from == kNone || back > pause.windows.back().closes;
  };
  if (duration > std::min(vehicle.shift_limit, vehicle.max_work) ||
      std::ranges::any_of(vehicle.rests, is_due) || std::ranges::any_of(vehicle.breaks, is_owed) ||
      (duration > route.duration() && may_pay_to_be_late(route, vehicle)))
    return std::nullopt;
  return QuickTimetable{duration, route.least_lateness_cost(), true};
}

}  // namespace

QuickTimetable quick_timetable(const Route& route, const Vehicle& vehicle) {
  if (route.work() > vehicle.most_work) return {.proven = true};
  if (const std::optional<QuickTimetable> plain = without_pauses(route, vehicle)) return *plain;
  if (is_exact(Shortcut::kScheduler,
               (route.stop_rules() | vehicle.rules) & ~(kExcusedBreak | kInterruptingBreak)) &&
      has_only_one_break(route, vehicle))
    return {shortest_with_one_break(route, vehicle), 0, true};
  // Behind a pointer, or each use of a member would look up the thread's storage.
  thread_local const auto search = std::make_unique<TimetableSearch>();
  QuickTimetable found = search->run(route, vehicle);
  // Rests are not tried in every place, so only a timetable that loses nothing to them is sure to be best.
  if (!vehicle.rests.empty()) {
    found.proven = found.lateness_cost == route.least_lateness_cost() &&
                   found.duration <=
                       std::max<int64_t>(route.duration(), route.work() + vehicle.least_pause(route.work()));
  }
  return found;
}

}  // namespace shiftroute
