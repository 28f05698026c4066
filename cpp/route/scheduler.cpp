#include "route/scheduler.hpp"

#include <algorithm>
#include <array>

#include "route/route.hpp"
#include "route/scheduler_labels.hpp"

namespace shiftroute {
namespace {

// Visits. With both breaks and rests, proving a longer route's timetable the best takes too many labels.
constexpr int kProvenRoute = 64;

// A step takes time in the square of the labels, so a long route can afford few.
size_t crowd_for(const Route& route) {
  constexpr int kLabelSteps = 1024, kFewest = 6;
  return std::max(kFewest, kLabelSteps / route.size());
}

// Labels walk only the part of the route where there is something to choose. The caches sum up what comes
// before it, bound what lies ahead, and finish a label that has no choice left.
class Scheduler {
 public:
  Scheduler(const Route& route, const Vehicle& vehicle)
      : route_(route),
        vehicle_(vehicle),
        rests_(vehicle.must_rest()),
        shortest_(vehicle.shift_limit + 1),
        fronts_{Front(rests_, crowd_for(route)), Front(rests_, crowd_for(route))} {}

  Tick run() {
    if (route_.work() > vehicle_.most_work) return kNoRoad;
    const int first = find_choices();
    // A hasty sweep nearly always finds the best, and its result then cuts the full one short.
    if (rests_) {
      const int skipped = std::min(first, first_gap_to_rest());
      hasty_ = true;
      if (skipped > 0 || !vehicle_.breaks.empty()) sweep(skipped);
      hasty_ = false;
    }
    const bool suffices =
        shortest_ <= vehicle_.shift_limit && !vehicle_.breaks.empty() && route_.size() > kProvenRoute;
    if (!suffices) sweep(rests_ ? 0 : first);
    return shortest_ <= vehicle_.shift_limit ? shortest_ : kNoRoad;
  }

 private:
  const Timing& timing_at(int position) const { return vehicle_.timings[route_[position]]; }
  Tick work_at(int position) const {
    const Timing& timing = timing_at(position);
    const bool sets_up = (timing.rules & kSharedSetup) != 0;
    return timing.service + (sets_up ? route_.setup_at(position) : 0);
  }
  Tick last_opening(int position) const {
    const Timing& timing = timing_at(position);
    return timing.is_loose() ? route_.problem().data().windows_of(route_[position]).back().opens
                             : timing.opens;
  }

  // Returns the first gap with a choice other than a rest.
  int find_choices() {
    int first = route_.size();
    if (route_.has_loose_stops()) {
      for (first = 0; !timing_at(first + 1).is_loose();) ++first;
      for (last_loose_ = route_.size(); !timing_at(last_loose_).is_loose();) --last_loose_;
    }
    if (vehicle_.breaks.empty()) return first;
    // A break can fill the wait for a trip's goods, which the caches have spent already.
    if (route_.problem().has(kRelease) && route_.stop_count() < route_.size()) return 0;
    const Break& pause = vehicle_.breaks.front();
    const Tick* arrive_bys = route_.after(kArriveBy);
    return static_cast<int>(
        std::lower_bound(arrive_bys, arrive_bys + first, pause.windows.front().opens + pause.duration) -
        arrive_bys);
  }

  int first_gap_to_rest() const {
    if (route_.duration() > route_.busy()) return 0;
    const Tick* elapseds = route_.before(kElapsed);
    return static_cast<int>(
        std::upper_bound(elapseds + 1, elapseds + route_.size() + 1, vehicle_.rest_after) - (elapseds + 1));
  }

  void sweep(int gap) {
    const Tick elapsed = route_.before(kElapsed)[gap], leave_by = route_.before(kLeaveBy)[gap];
    next_->clear();
    next_->add({route_.before(kDepart)[gap], elapsed, leave_by, elapsed, leave_by, 0});
    work_left_ = static_cast<Tick>(route_.work() - elapsed);
    for (;; ++gap) {
      // Until there is a result to beat, the bounds would seldom stop it.
      if (next_->labels().size() == 1 && shortest_ > vehicle_.shift_limit) gap = coast(gap);
      const Tick leg = route_.before(kLeg)[gap];
      const Tick ready = route_.before(kReady)[gap];  // a pause can fill the wait for a trip's goods
      if (gap > 0 && (rests_ || ready > 0)) offer_pauses(gap, ready, leg);
      work_left_ -= leg;
      step([&](Label label) {
        label.earliest = std::max(label.earliest, ready);
        drive(label, label.earliest, gap);
      });
      if (gap == route_.size() || next_->empty()) return;
      const Tick work = work_at(gap + 1);
      if (rests_) offer_pauses(gap, last_opening(gap + 1), work);
      work_left_ -= work;
      step([&](const Label& label) { serve(label, gap + 1, work); });
    }
  }

  // Takes a lone label on for as long as it has no choice and cannot be finished. Returns the gap reached.
  int coast(int gap) {
    Label label = next_->labels().front();
    const Tick *legs = route_.before(kLeg), *arrive_bys = route_.after(kArriveBy);
    const bool owes_break = label.breaks < count_of(vehicle_.breaks);
    const bool owes_rest = rests_ && label.on_duty + work_left_ > vehicle_.rest_after;
    const int last = owes_break || owes_rest ? route_.size() : last_loose_;
    for (; gap < last && route_.before(kReady)[gap] == 0 && !(owes_break && has_room_for_break(label, gap));
         ++gap) {
      const Timing& timing = timing_at(gap + 1);
      const Tick work = work_at(gap + 1);
      Label served = label;
      served.advance(legs[gap]);
      Window window{timing.opens, timing.closes};
      if (timing.is_loose()) {
        const std::span<const Window> windows = route_.problem().data().windows_of(route_[gap + 1]);
        auto first = windows.begin();
        while (first + 1 != windows.end() && first->closes < served.earliest) ++first;
        if (first + 1 != windows.end() && first[1].opens <= arrive_bys[gap]) break;
        window = *first;
      }
      if ((rests_ && may_gain_by_pause(served, gap, window.opens, work)) || !served.keep(window)) break;
      served.advance(work);
      work_left_ -= legs[gap] + work;
      label = served;
    }
    next_->clear();
    next_->add(label);
    return gap;
  }

  // At an end of the gap, before some work that may have to wait until `opens`.
  void offer_pauses(int gap, Tick opens, Tick work) {
    const auto may_gain = [&](const Label& label) { return may_gain_by_pause(label, gap, opens, work); };
    if (std::ranges::none_of(next_->labels(), may_gain)) return;
    step([&](const Label& label) {
      if (may_gain(label)) {
        pause_at_stop(label, gap);
      } else {
        next_->add(label);
      }
    });
  }

  // A rest that is not due and fills no wait is no worse for coming after the work. That does not hold
  // while a break can be taken, but a hasty sweep puts the break off all the same, until its last chance.
  bool may_gain_by_pause(const Label& label, int gap, Tick opens, Tick work) const {
    if (label.earliest < opens) return true;
    if (rests_ && std::max(label.on_duty, label.earliest - label.rested_by) + work > vehicle_.rest_after)
      return true;
    if (label.breaks == count_of(vehicle_.breaks)) return false;
    return hasty_ ? label.earliest + work > vehicle_.breaks[label.breaks].windows.back().closes
                  : has_room_for_break(label, gap);
  }

  bool has_room_for_break(const Label& label, int gap) const {
    const Break& pause = vehicle_.breaks[label.breaks];
    return pause.windows.front().opens + pause.duration <= route_.after(kArriveBy)[gap];
  }

  template <class Extend>
  void step(Extend extend) {
    const Front* current = next_;
    next_ = &fronts_[next_ == fronts_.data() ? 1 : 0];
    next_->clear();
    for (const Label& label : current->labels()) extend(label);
  }

  bool end_duty(Label& label) const {
    if (!rests_) return true;
    return label.on_duty <= vehicle_.rest_after && label.keep({0, label.rested_by + vehicle_.rest_after});
  }

  // Calls take(label at the break's start, its duration) for each way to begin the break that is due next.
  template <class Take>
  void begin_next_break(const Label& label, int gap, Take take) const {
    if (label.breaks == count_of(vehicle_.breaks) || !has_room_for_break(label, gap)) return;
    const Break& pause = vehicle_.breaks[label.breaks];
    for (int d = 0; d < count_of(pause.max_load) && route_.problem().has(kBreakLoad); ++d) {
      if (route_.loads(d, kLoad)[gap] > pause.max_load[d]) return;
    }
    for (const Window& window : pause.windows) {
      Label taken = label;
      ++taken.breaks;
      if (taken.keep(window)) take(taken, pause.duration);
    }
  }

  // Goes on at once, or after a rest or a break; a break that is long enough is a rest too.
  void pause_at_stop(const Label& label, int gap) {
    if (label.earliest > vehicle_.hours.closes || !next_->add(label)) return;
    const auto rest = [&](Label rested, Tick duration) {
      if (!rests_ || !end_duty(rested)) return;
      rested.advance(duration);
      rested.on_duty = 0;
      rested.rested_by = kMaxTicks;
      pause_at_stop(rested, gap);
    };
    if (label.on_duty > 0 || label.rested_by < kMaxTicks) rest(label, vehicle_.rest_duration);
    begin_next_break(label, gap, [&](Label taken, Tick duration) {
      if (duration >= vehicle_.rest_duration) rest(taken, duration);
      taken.advance(duration);
      pause_at_stop(taken, gap);
    });
  }

  // Driving fills any wait for a break, so the breaks are placed first and the leg is added to `unhindered`,
  // the time that they would end with no waiting.
  void drive(const Label& label, Tick unhindered, int gap) {
    const Tick leg = route_.before(kLeg)[gap];
    Label arrived = label;
    arrived.advance(leg);
    arrived.earliest = std::max(label.earliest, unhindered + leg);
    if (!arrived.keep({0, route_.after(kArriveBy)[gap]})) return;
    if (may_improve(arrived, gap)) next_->add(arrived);
    begin_next_break(label, gap, [&](Label taken, Tick duration) {
      taken.advance(duration);
      drive(taken, unhindered + duration, gap);
    });
  }

  // Whether a label that has just driven the gap must go on. If the caches can finish it, they do.
  bool may_improve(Label label, int gap) {
    if (label.on_duty > vehicle_.rest_after) return false;
    const bool owes_break = label.breaks < count_of(vehicle_.breaks);
    if (owes_break && label.earliest > vehicle_.breaks[label.breaks].windows.back().closes) return false;
    label.advance(work_left_);
    const int64_t pausing = vehicle_.least_pause(label.on_duty, label.breaks);
    if (label.earliest + pausing > vehicle_.hours.closes) return false;
    label.advance(static_cast<Tick>(pausing));
    label.keep({route_.after(kFinish)[gap], vehicle_.hours.closes});
    const Tick least = label.duration();
    if (least < shortest_ && !owes_break && gap >= last_loose_ && end_duty(label))
      shortest_ = std::min(shortest_, label.duration());
    return least < shortest_;
  }

  void serve(Label label, int position, Tick work) {
    const auto serve_within = [&](Label served, Window window) {
      if (!served.keep(window)) return;
      served.advance(work);
      next_->add(served);
    };
    const Timing& timing = timing_at(position);
    if (!timing.is_loose()) return serve_within(label, {timing.opens, timing.closes});
    for (const Window& window : route_.problem().data().windows_of(route_[position]))
      serve_within(label, window);
  }

  const Route& route_;
  const Vehicle& vehicle_;
  bool rests_;
  bool hasty_ = false;
  int last_loose_ = 0;  // position
  Tick work_left_ = 0;
  Tick shortest_;
  std::array<Front, 2> fronts_;
  Front* next_ = fronts_.data();
};

}  // namespace

Tick shortest_duration(const Route& route, const Vehicle& vehicle) { return Scheduler(route, vehicle).run(); }

}  // namespace shiftroute
