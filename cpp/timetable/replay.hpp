// Turns a label's steps into clock times. Everything happens as early as the departure allows, but a pause
// lasts longer, or a pickup waits, where the spell or the ride that follows would be too long.
#pragma once

#include <optional>
#include <utility>

#include "timetable/label.hpp"
#include "timetable/stretch.hpp"

namespace shiftroute {

// What a timetable comes to.
template <class N>
struct Outturn {
  N fault = 0;
  N end = 0;
  N duration = 0;
  N elapsed = 0;  // without waiting
  N driving = 0;
  N lateness_cost = 0;
};

template <class N>
class Replay {
 public:
  // `steps` are linked, and end at `last_step`.
  Outturn<N> run(const Itinerary& route, N departure, std::span<const Step<N>> steps, int last_step,
                 Comparer& compare) {
    route_ = &route;
    compare_ = &compare;
    steps_.clear();
    for (int index = last_step; index != kNone; index = steps[index].previous) steps_.push_back(steps[index]);
    std::ranges::reverse(steps_);
    not_before_.clear();
    for (const Step<N>& step : steps_) not_before_.push_back(step.window.opens);
    starts_.resize(steps_.size());
    step_of_call_.resize(route.calls.size());
    // Each pass settles one more lag of a chain. Under traffic it only comes closer.
    constexpr size_t kSparePasses = 60;
    for (size_t passes = route.calls.size() + kSparePasses; passes > 0; --passes) {
      if (walk(departure)) break;
    }
    return outturn_;
  }

  // Of the last run.
  std::span<const Event> events() const { return events_; }

 private:
  using Kind = typename Step<N>::Kind;
  static constexpr int kDeparture = -1, kPausing = -2;  // in place of the step at which a spell began

  // Returns whether nothing had to be put off.
  bool walk(N departure) {
    const Itinerary& route = *route_;
    outturn_ = {.elapsed = route.shift.loading};
    departure_ = departure;
    now_ = departure + route.shift.loading;
    settled_ = true;
    events_ = {{Event::kStart, 0, 0, 0, value_of(departure), value_of(departure), value_of(now_)}};
    spell_began_.fill(kDeparture);
    for (size_t rule = 0; rule < route.rests.size(); ++rule) driven_since_[rule] = route.rests[rule].elapsed;
    for (int index = 0; index < count_of(steps_); ++index) take(index);
    outturn_.end = now_;
    outturn_.duration = now_ - departure;
    return settled_;
  }

  void take(int index) {
    const Step<N>& step = steps_[index];
    if (step.kind == Kind::kProgress || step.kind == Kind::kFinish) {
      work_for(stretch_->time_for(left_ - step.left, now_, *compare_), step.left);
      if (step.kind == Kind::kFinish && stretch_->drives()) driven_ = Event::kArrived;
      return;
    }
    const N start = starts_[index] = compare_->max(now_, not_before_[index]);
    std::ranges::replace(spell_began_, kPausing, index);
    if (compare_->exceeds(start, N(step.window.closes))) outturn_.fault += start - step.window.closes;
    end_spells(step, start);
    if (step.kind == Kind::kSetOut || step.kind == Kind::kResume) {
      if (compare_->less(now_, start)) hold(value_of(start));
      now_ = start;
      if (step.kind == Kind::kSetOut) begin(step.number, true);
    } else if (step.kind == Kind::kServe) {
      serve(index, start);
    } else {
      if (step.kind == Kind::kFloatingBreak) work_until(start, index);
      const bool rests = step.kind == Kind::kTakeRest;
      add_event(rests ? Event::kResting : Event::kOnBreak, step.number, start, start + step.duration);
      outturn_.elapsed += step.duration;
    }
  }

  void begin(int call, bool drives) {
    stretch_.emplace(*route_, call, drives);
    left_ = stretch_->whole();
    leg_ = drives ? call : call + 1;
    driven_ = 0;
  }

  void serve(int index, N start) {
    const Step<N>& step = steps_[index];
    const Call& call = route_->calls[step.number];
    step_of_call_[step.number] = index;
    if (compare_->exceeds(start, N(call.starts.closes))) outturn_.fault += start - call.starts.closes;
    if (call.ride_from != kNone) {
      const double limit = route_->calls[call.ride_from].work + call.max_ride;
      limit_lag(step_of_call_[call.ride_from], start, limit + step.overrun);
    }
    if (call.due < kNever)
      outturn_.lateness_cost += compare_->max(start - call.due, N(0)) * call.per_lateness;
    serving_ = events_.size();
    serving_closes_ = step.window.closes;
    const bool ends = step.number + 1 == count_of(route_->calls);
    add_event(ends ? Event::kEnd : Event::kCall, step.number, start, start);
    begin(step.number, false);
  }

  // The stretch fills the wait for a floating break, though not past the next place that is fixed.
  void work_until(N start, int index) {
    while (steps_[index].kind != Kind::kProgress && steps_[index].kind != Kind::kFinish) ++index;
    const N takes = stretch_->time_for(left_ - steps_[index].left, now_, *compare_);
    N wait = start - now_;
    for (size_t rule = 0; rule < route_->rests.size() && stretch_->drives(); ++rule) {
      if (route_->rests[rule].counts_driving)
        wait = compare_->min(wait, compare_->max(route_->rests[rule].after - driven_since_[rule], N(0)));
    }
    if (compare_->less(wait, takes)) {
      work_for(wait, left_ - stretch_->amount_in(wait, now_, *compare_));
    } else {
      work_for(takes, steps_[index].left);
    }
  }

  void work_for(N time, N left) {
    now_ += time;
    left_ = left;
    outturn_.elapsed += time;
    if (stretch_->drives()) {
      outturn_.driving += time;
      driven_ += value_of(time);
      for (size_t rule = 0; rule < route_->rests.size(); ++rule) driven_since_[rule] += time;
    } else if (value_of(time) > 0) {
      events_[serving_].departure = value_of(now_);
      if (route_->calls[stretch_->call()].finish_in_window && compare_->exceeds(now_, N(serving_closes_)))
        outturn_.fault += now_ - serving_closes_;
    }
  }

  void end_spells(const Step<N>& step, N start) {
    for (size_t rule = 0; rule < route_->rests.size(); ++rule) {
      if ((step.ends_spells >> rule & 1) == 0) continue;
      const RestRule& rest = route_->rests[rule];
      const int began = std::exchange(spell_began_[rule], kPausing);
      const N driven = std::exchange(driven_since_[rule], N(0));
      if (!rest.counts_driving) {
        limit_lag(began, start, rest.after + step.overrun - (began == kDeparture ? rest.elapsed : 0));
      } else if (compare_->exceeds(driven, N(rest.after))) {
        outturn_.fault += driven - rest.after;
      }
    }
  }

  // Puts off the earlier step, if `now` is too long after it.
  void limit_lag(int earlier, N now, N limit) {
    const N excess = now - (earlier == kDeparture ? departure_ : starts_[earlier]) - limit;
    if (!compare_->exceeds(excess, N(0))) return;
    outturn_.fault += excess;
    if (earlier == kDeparture) return;
    not_before_[earlier] = compare_->max(not_before_[earlier], now - limit);
    settled_ = false;
  }

  // Standing at an address when all there is done: for goods, or to lengthen a pause.
  void hold(double until) {
    Event& last = events_.back();
    const double wait = until - value_of(now_);
    if (last.kind == Event::kResting || (last.kind == Event::kCall && last.start + wait <= serving_closes_)) {
      last.start += wait;
      last.departure = until;
    } else if (last.kind != Event::kStart) {
      events_.push_back({Event::kResting, leg_, leg_, driven_, value_of(now_), until, until});
    }
  }

  void add_event(Event::Kind kind, int number, N start, N departure) {
    events_.push_back({kind, number, leg_, driven_, value_of(now_), value_of(start), value_of(departure)});
    now_ = departure;
  }

  const Itinerary* route_ = nullptr;
  Comparer* compare_ = nullptr;
  std::vector<Step<N>> steps_;
  std::vector<N> not_before_, starts_;  // by step
  std::vector<int> step_of_call_;
  std::vector<Event> events_;

  // Where the walk stands:
  Outturn<N> outturn_;
  N departure_ = 0, now_ = 0, left_ = 0;
  std::optional<Stretch> stretch_;
  int leg_ = 0;
  double driven_ = 0;
  size_t serving_ = 0;  // the last call's event
  double serving_closes_ = 0;
  std::array<int, kMaxRests> spell_began_{};
  std::array<N, kMaxRests> driven_since_{};
  bool settled_ = true;
};

}  // namespace shiftroute
