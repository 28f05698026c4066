#include "route/scheduler.hpp"

#include <algorithm>
#include <array>

#include "route/route.hpp"
#include "route/scheduler_labels.hpp"
#include "route/simple_schedules.hpp"

namespace shiftroute {
namespace {

// Up to so many visits, a full sweep proves the timetable the best. Longer routes take too many labels.
constexpr int kAlwaysProven = 10;
constexpr int kProvenIfThorough = 64;
// A step takes time in the square of the labels. With fewer, tight days lose too many timetables.
constexpr int kHastyLabels = 6;
constexpr int kLabelSteps = 2048;  // a full sweep's labels, times the route's visits

// Labels walk only the part of the route where there is something to choose. The caches sum up what comes
// before it, bound what lies ahead, and finish a label that has no choice left.
class Scheduler {
 public:
  Scheduler(const Route& route, const Vehicle& vehicle)
      : route_(route),
        vehicle_(vehicle),
        rests_(vehicle.must_rest()),
        least_(std::max<int64_t>(route.duration(), route.work() + vehicle.least_pause(route.work()))),
        shortest_(vehicle.longest_shift + 1),
        fronts_{Front(vehicle), Front(vehicle)} {}

  // A hasty sweep puts each pause off for as long as it can, and keeps few labels. It nearly always finds
  // the best, and its result then cuts a full one short.
  Tick run(Effort effort) {
    const int first = find_choices();
    const bool proves = route_.size() <= (effort == Effort::kThorough ? kProvenIfThorough : kAlwaysProven);
    if (rests_ || !proves) sweep(rests_ ? std::min(first, first_gap_to_rest()) : first, true);
    if (proves || (effort == Effort::kThorough && shortest_ > vehicle_.longest_shift))
      sweep(rests_ ? 0 : first, false);
    return shortest_;
  }

 private:
  const Timing& timing_at(int position) const { return vehicle_.timings[route_[position]]; }

  // Those of a visit that have not closed on arriving; or else the last.
  std::span<const Window> windows_from(Tick arrival, int position) const {
    const std::span<const Window> windows = route_.problem().windows_of(route_[position]);
    size_t missed = 0;
    while (missed + 1 < windows.size() && windows[missed].closes < arrival) ++missed;
    return windows.subspan(missed);
  }
  Window window_for(Tick arrival, int position) const {
    const Timing& timing = timing_at(position);
    return timing.is_loose() ? windows_from(arrival, position).front() : Window{timing.opens, timing.closes};
  }

  // Of a loose visit that lies `leg` ahead of the label. A later window is of use only to a departure that
  // misses the one before, or if serving early and resting afterwards would take longer.
  std::span<const Window> windows_to_try(const Label& label, Tick leg, int position) const {
    const std::span<const Window> windows = windows_from(label.earliest + leg, position);
    size_t count = 1;
    for (; count < windows.size() && windows[count].opens <= route_.after(kArriveBy)[position - 1]; ++count) {
      const Tick closes = windows[count - 1].closes;
      if (label.latest() + leg <= closes &&
          (!rests_ || closes + vehicle_.rest_duration <= windows[count].opens))
        break;
    }
    return windows.first(count);
  }
  Tick last_opening(const Label& label, Tick leg, int position) const {
    const Timing& timing = timing_at(position);
    return timing.is_loose() ? windows_to_try(label, leg, position).back().opens : timing.opens;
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

  void sweep(int gap, bool hasty) {
    hasty_ = hasty;
    for (Front& front : fronts_)
      front.set_width(hasty ? kHastyLabels : std::max(2 * kHastyLabels, kLabelSteps / route_.size()));
    const Tick elapsed = route_.before(kElapsed)[gap], leave_by = route_.before(kLeaveBy)[gap];
    next_->clear();
    next_->add({route_.before(kDepart)[gap], elapsed, leave_by, elapsed, leave_by, 0});
    work_left_ = static_cast<Tick>(route_.work() - elapsed);
    for (; shortest_ > least_; ++gap) {
      gap = coast(gap);
      const Tick leg = route_.before(kLeg)[gap];
      const Tick ready = route_.before(kReady)[gap];  // a pause can fill the wait for a trip's goods
      if (gap > 0 && (rests_ || ready > 0)) offer_pauses(gap, leg, [&](const Label&) { return ready; });
      work_left_ -= leg;
      step([&](Label label) {
        label.earliest = std::max(label.earliest, ready);
        drive(label, label.earliest, gap, may_break_on_leg(label, gap));
      });
      if (gap == route_.size() || next_->empty()) return;
      const Tick work = route_.work_at(gap + 1);
      if (rests_)
        offer_pauses(gap, work, [&](const Label& label) { return last_opening(label, 0, gap + 1); });
      work_left_ -= work;
      step([&](const Label& label) { serve(label, gap + 1, work); });
    }
  }

  // Takes the labels on for as long as none has a choice or can be finished. Returns the gap reached.
  int coast(int gap) {
    const std::span<Label> labels = next_->labels();
    int last = route_.size();
    Tick break_due = kMaxTicks, break_ends = kMaxTicks;  // at the soonest
    for (const Label& label : labels) {
      if (label.breaks < count_of(vehicle_.breaks)) {
        const Break& pause = vehicle_.breaks[label.breaks];
        break_ends = std::min(break_ends, pause.windows.front().opens + pause.duration);
        break_due = std::min(break_due, next_deadline(label));
      } else if (!rests_ || label.on_duty + work_left_ <= vehicle_.rest_after) {
        last = last_loose_;
      }
    }
    const Tick *legs = route_.before(kLeg), *ready = route_.before(kReady),
               *arrive_bys = route_.after(kArriveBy);
    const Tick longest_duty = rests_ ? vehicle_.rest_after : INT32_MAX;
    for (; gap < last && ready[gap] == 0; ++gap) {
      const Tick leg = legs[gap], work = route_.work_at(gap + 1);
      const bool may_break = break_ends <= arrive_bys[gap];
      const Window window = window_for(labels.front().earliest + leg, gap + 1);
      const bool has_others = timing_at(gap + 1).closes > window.closes;
      const Tick safe_until = has_others ? window.closes : kMaxTicks;
      if (has_others && rests_ && windows_to_try(labels.front(), leg, gap + 1).size() > 1) break;
      bool goes_on = true;
      for (const Label& label : labels) {
        const Tick arrival = label.earliest + leg;
        goes_on &= arrival <= std::min(window.closes, arrive_bys[gap]) && label.latest() + leg <= safe_until;
        goes_on &= arrival >= window.opens || !(rests_ || may_break || labels.size() > 1);
        goes_on &= std::max(label.on_duty, label.earliest - label.rested_by) + leg + work <= longest_duty;
        goes_on &= !may_break || unhurried_time(label, gap, work_left_) + leg + work <= break_due;
      }
      if (!goes_on) break;
      for (Label& label : labels) {
        label.advance(leg);
        label.keep(window);
        label.advance(work);
      }
      work_left_ -= leg + work;
    }
    return gap;
  }

  // At an end of the gap, before some work that may have to wait until opens(label).
  template <class Opens>
  void offer_pauses(int gap, Tick work, Opens opens) {
    const auto may_gain = [&](const Label& label) {
      return may_gain_by_rest(label, opens(label), work) ||
             (has_room_for_break(label, gap) &&
              (work == work_left_ || unhurried_time(label, gap, work_left_) + work > next_deadline(label)));
    };
    if (std::ranges::none_of(next_->labels(), may_gain)) return;
    step([&](const Label& label) {
      if (may_gain(label)) {
        pause_at_stop(label, gap);
      } else {
        next_->add(label);
      }
    });
  }

  // A rest that is not due and fills no wait is no worse for coming after the work.
  bool may_gain_by_rest(const Label& label, Tick opens, Tick work) const {
    return label.earliest < opens ||
           (rests_ && std::max(label.on_duty, label.earliest - label.rested_by) + work > vehicle_.rest_after);
  }

  // The break that is due next is put off until this time is near. A full sweep puts nothing off.
  Tick next_deadline(const Label& label) const {
    if (!hasty_ || (vehicle_.rules & kBreakLoad) != 0) return kNone;
    int64_t deadline = kMaxTicks, before = 0;
    for (const Break& pause : std::span(vehicle_.breaks).subspan(label.breaks)) {
      for (const Window& window : pause.windows) {
        if (label.earliest <= window.closes) deadline = std::min(deadline, window.closes - before);
      }
      before += pause.duration;
    }
    return static_cast<Tick>(std::max<int64_t>(kNone, deadline));
  }

  // The label's time on the first departure that waits as little as any. Loose stops hide when that is.
  Tick unhurried_time(const Label& label, int gap, Tick work_left) const {
    const Tick waits_until = gap < last_loose_ ? kMaxTicks : route_.after(kFinish)[gap] - work_left;
    return std::max(label.earliest, std::min(label.latest(), waits_until));
  }

  // A break on the leg must serve for the visit that follows too, and may fill a wait for it.
  bool may_break_on_leg(const Label& label, int gap) const {
    if (!has_room_for_break(label, gap)) return false;
    if (gap == route_.size()) return true;
    const Tick leg = route_.before(kLeg)[gap];
    return unhurried_time(label, gap, work_left_ + leg) + leg + route_.work_at(gap + 1) >
               next_deadline(label) ||
           label.earliest + leg < last_opening(label, leg, gap + 1);
  }

  bool has_room_for_break(const Label& label, int gap) const {
    if (label.breaks == count_of(vehicle_.breaks)) return false;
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
    if (!has_room_for_break(label, gap)) return;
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
  void drive(const Label& label, Tick unhindered, int gap, bool may_break) {
    const Tick leg = route_.before(kLeg)[gap];
    Label arrived = label;
    arrived.advance(leg);
    arrived.earliest = std::max(label.earliest, unhindered + leg);
    if (!arrived.keep({0, route_.after(kArriveBy)[gap]})) return;
    if (may_improve(arrived, gap)) next_->add(arrived);
    if (!may_break) return;
    begin_next_break(label, gap, [&](Label taken, Tick duration) {
      taken.advance(duration);
      drive(taken, unhindered + duration, gap, true);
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

  void serve(const Label& label, int position, Tick work) {
    const auto serve_within = [&](Label served, Window window) {
      if (!served.keep(window)) return;
      served.advance(work);
      next_->add(served);
    };
    const Timing& timing = timing_at(position);
    if (!timing.is_loose()) return serve_within(label, {timing.opens, timing.closes});
    for (const Window& window : windows_to_try(label, 0, position)) serve_within(label, window);
  }

  const Route& route_;
  const Vehicle& vehicle_;
  bool rests_;
  bool hasty_ = false;
  int last_loose_ = 0;  // position
  Tick work_left_ = 0;
  int64_t least_;  // that any timetable takes
  Tick shortest_;
  std::array<Front, 2> fronts_;
  Front* next_ = fronts_.data();
};

}  // namespace

Tick shortest_duration(const Route& route, const Vehicle& vehicle, Effort effort) {
  if (route.work() > vehicle.most_work) return kNoRoad;
  Tick shortest = 0;
  if (!vehicle.pauses()) {
    shortest = shortest_without_pauses(route, vehicle);
  } else if (has_only_one_break(route, vehicle)) {
    shortest = shortest_with_one_break(route, vehicle);
  } else {
    shortest = Scheduler(route, vehicle).run(effort);
  }
  return shortest <= vehicle.longest_shift ? shortest : kNoRoad;
}

}  // namespace shiftroute
