#include "timetable/label_search.hpp"

#include <utility>

namespace shiftroute {
namespace {

constexpr size_t kLenientLabels = 12;
constexpr double kMostRestsInLeg = 1000;

// Keeps those for which `change` returns true.
template <class Item, class Change>
void change_each(std::vector<Item>& items, Change change) {
  size_t kept = 0;
  for (size_t index = 0; index < items.size(); ++index) {
    if (!change(items[index])) continue;
    if (kept != index) items[kept] = std::move(items[index]);
    ++kept;
  }
  items.erase(items.begin() + static_cast<ptrdiff_t>(kept), items.end());
}

template <class Item>
void move_all(std::vector<Item>& from, std::vector<Item>& to) {
  if (to.empty()) return from.swap(to);
  std::ranges::move(from, std::back_inserter(to));
  from.clear();
}

}  // namespace

template <class N>
auto LabelSearch<N>::run(const Itinerary& route, const Bounds& bounds, N first, N last, SearchMode mode,
                         Comparer& compare) -> const Labels& {
  route_ = &route;
  bounds_ = &bounds;
  compare_ = &compare;
  mode_ = mode;
  dominance_.emplace(
      route,
      typename Dominance<N>::Options{!mode.scouts, !mode.traces && !mode.lenient,
                                     mode.lenient ? kLenientLabels : SIZE_MAX, mode.wanted_rest},
      compare);
  set_out(first, last);
  const int end = count_of(route.calls) - 1;
  for (int call = 0; call < end && !labels_.empty(); ++call) {
    const Call &here = route.calls[call], &next = route.calls[call + 1];
    drive(call);
    linger(call, std::max(route.windows[here.windows.last - 1].opens, here.starts.opens), here.work);
    serve(call);
    linger(call + 1, next.ready, longest_leg(next));
  }
  drive(end);
  finish();
  return labels_;
}

template <class N>
void LabelSearch<N>::set_out(N first, N last) {
  const Itinerary& route = *route_;
  steps_.clear();
  riding_.clear();
  begins_ride_.assign(route.calls.size(), false);
  for (const Call& call : route.calls) {
    if (call.ride_from != kNone) begins_ride_[call.ride_from] = true;
  }
  labels_.clear();
  if (!mode_.lenient && compare_->exceeds(N(route.calls.front().ready), last)) return;

  Label<N> label;
  label.earliest = first;
  label.shift.latest = last;
  for (size_t rule = 0; rule < route.rests.size(); ++rule) {
    const RestRule& rest = route.rests[rule];
    label.spells[rule] = {rest.elapsed, rest.counts_driving ? N(kNever) : last - rest.elapsed};
  }
  labels_.push_back(label);
  excuse_breaks(last);
  for (Label<N>& each : labels_) {
    each.earliest += route.shift.loading;
    elapse(each, route.shift.loading);
  }
}

// Adds the ways to do without breaks by beginning late, or by a promise to be back early. The last breaks
// need no promise, since the end will show.
template <class N>
void LabelSearch<N>::excuse_breaks(N last) {
  const Itinerary& route = *route_;
  for (const DueBreak& pause : route.breaks) {
    if (pause.excused_from == kNever || compare_->exceeds(N(pause.excused_from), last)) continue;
    Label<N> label = labels_.front();
    label.earliest = compare_->max(label.earliest, N(pause.excused_from));
    label.on_duty.opens = pause.excused_from;
    pass_excused(label);
    labels_.push_back(label);
  }
  const size_t beginnings = labels_.size();
  double all_later_close = kNever;  // a route that is back by then takes no later break
  for (int index = count_of(route.breaks); index-- > 0 && !mode_.lenient;) {
    const DueBreak& pause = route.breaks[index];
    const double closes = pause.excused_from < kNever ? route.last_close(pause) : -kNever;
    for (size_t each = 0; each < beginnings && closes > all_later_close; ++each) {
      Label<N> label = labels_[each];
      label.on_duty.closes = closes;
      pass_excused(label);
      labels_.push_back(label);
    }
    all_later_close = std::min(all_later_close, closes);
  }
}

template <class N>
void LabelSearch<N>::pass_excused(Label<N>& label) const {
  if (label.on_duty.opens == -kNever && label.on_duty.closes == kNever) return;
  const auto begins_after = [&](const DueBreak& pause) { return pause.excused_from <= label.on_duty.opens; };
  for (const DueBreak& pause : std::span(route_->breaks).subspan(label.breaks)) {
    if (pause.excused_from == kNever ||
        !(begins_after(pause) || route_->last_close(pause) >= label.on_duty.closes))
      break;
    ++label.breaks;
  }
  if (std::ranges::none_of(std::span(route_->breaks).subspan(label.breaks), begins_after))
    label.on_duty.opens = -kNever;
}

template <class N>
void LabelSearch<N>::drive(int call) {
  const double ready = route_->calls[call].ready;
  change_each(labels_, [&](Label<N>& label) {
    label.earliest = compare_->max(label.earliest, N(ready));
    record(label, {Kind::kSetOut, call, {ready}});
    return mode_.lenient || may_finish(label, call);
  });
  cover(labels_, Stretch(*route_, call, true));
}

template <class N>
void LabelSearch<N>::serve(int call) {
  const Call& here = route_->calls[call];
  const ptrdiff_t ride = std::ranges::find(riding_, here.ride_from) - riding_.begin();
  const std::span<const Interval> windows = here.windows.of(route_->windows);
  found_.clear();
  for (const Interval& window : windows) {
    if (&window == &windows.back()) {
      within_window_.swap(labels_);
    } else {
      within_window_ = labels_;
    }
    change_each(within_window_, [&](Label<N>& label) {
      const Interval starts{std::max(window.opens, here.starts.opens),
                            std::min(window.closes, here.starts.closes)};
      Step<N> step{Kind::kServe, call, {starts.opens, window.closes}};
      if (!keep(label, starts.opens, starts.closes)) return false;
      if (here.ride_from != kNone) {
        const double limit = route_->calls[here.ride_from].work + here.max_ride;
        if (!end_lag(label, label.rides[ride], limit, step)) return false;
        label.rides.erase(label.rides.begin() + ride);
      }
      if (begins_ride_[call]) label.rides.push_back({0, compare_->max(label.earliest, N(starts.closes))});
      if (here.due < kNever)
        label.lateness_cost += compare_->max(label.earliest - here.due, N(0)) * here.per_lateness;
      record(label, step);
      return true;
    });
    cover(within_window_, Stretch(*route_, call, false));
    if (here.finish_in_window)
      change_each(within_window_, [&](Label<N>& label) { return keep(label, -kNever, window.closes); });
    move_all(within_window_, found_);
  }
  labels_.swap(found_);
  if (windows.size() > 1) dominance_->prune(labels_);
  if (here.ride_from != kNone) riding_.erase(riding_.begin() + ride);
  if (begins_ride_[call]) riding_.push_back(call);
}

template <class N>
void LabelSearch<N>::finish() {
  const Itinerary& route = *route_;
  change_each(labels_, [&](Label<N>& label) {
    double back_by = label.on_duty.closes;
    for (const DueBreak& untaken : std::span(route.breaks).subspan(label.breaks)) {
      if (untaken.excused_from == kNever) return false;
      if (untaken.excused_from > label.on_duty.opens) back_by = std::min(back_by, route.last_close(untaken));
    }
    if (back_by < kNever && compare_->exceeds(label.earliest, N(back_by))) return false;
    Step<N> end{
        Kind::kServe, count_of(route.calls) - 1, {-kNever, std::min(back_by, route.shift.hours.closes)}};
    end.ends_spells = spells_ended_by(kNever, true);
    return pause(label, end, kNone);
  });
}

template <class N>
double LabelSearch<N>::longest_leg(const Call& call) const {
  double longest = call.leg;
  for (int period = 0; period < count_of(route_->periods) && !route_->rests.empty(); ++period)
    longest = std::max(longest, route_->leg_in(call, period));
  return longest;
}

// Adds the ways to rest and take breaks at an address, with the load of `leg` on board. Next comes so much
// work or driving, which may have to wait until `opens`.
template <class N>
void LabelSearch<N>::linger(int leg, double opens, double next) {
  const Itinerary& route = *route_;
  // Otherwise a break here is the same as one at either end of the road.
  const bool matters = mode_.tidy || route.calls[leg].ready > -kNever;
  if (route.rests.empty() && (route.breaks.empty() || !matters)) return;
  const size_t arrived = labels_.size();
  found_.clear();
  while (!labels_.empty()) {
    next_.clear();
    for (const Label<N>& label : labels_) {
      if (route.rests.empty() || !may_gain_by_rest(label, leg, opens, next)) continue;
      for (const RestRule& rest : route.rests) {
        const unsigned ended = spells_ended_by(rest.duration, true);
        if (!pause(next_.emplace_back(label), {Kind::kTakeRest, leg, {}, rest.duration, 0, ended}, leg))
          next_.pop_back();
      }
    }
    dominance_->prune(next_);
    move_all(next_, labels_);
    for (const Label<N>& label : labels_) {
      if (label.breaks == count_of(route.breaks)) continue;
      const DueBreak& due = route.breaks[label.breaks];
      const unsigned ended = spells_ended_by(due.duration, true);
      for (const Interval& window : due.windows.of(route.windows)) {
        if (!pause(next_.emplace_back(label),
                   {Kind::kFixedBreak, label.breaks, window, due.duration, 0, ended}, leg))
          next_.pop_back();
      }
    }
    dominance_->prune(next_);
    move_all(labels_, found_);
    labels_.swap(next_);
  }
  labels_.swap(found_);
  if (labels_.size() > arrived) dominance_->prune(labels_);
}

// Takes the labels through a leg or a service, with any pauses that may fall within it.
template <class N>
void LabelSearch<N>::cover(Labels& labels, const Stretch& stretch) {
  const Itinerary& route = *route_;
  const auto complete = [&](Label<N>& label, N takes) {
    progress(label, stretch, takes, 0);
    elapse(label, std::exchange(label.deferred, N(0)));
    record(label, {Kind::kFinish});
  };
  for (Label<N>& label : labels) label.left = stretch.whole();
  if (route.breaks.empty() && (route.rests.empty() || !stretch.drives())) {
    for (Label<N>& label : labels) complete(label, stretch.time_for(label.left, label.earliest, *compare_));
    return;
  }
  round_.clear();
  round_.swap(labels);
  while (!round_.empty()) {
    next_.clear();
    for (Label<N>& label : round_) {
      const N takes = stretch.time_for(label.left, label.earliest, *compare_);
      N room = kNever;  // until a rest from driving is due
      for (size_t rule = 0; rule < route.rests.size() && stretch.drives(); ++rule) {
        const RestRule& rest = route.rests[rule];
        if (!rest.counts_driving) continue;
        if (value_of(takes) > kMostRestsInLeg * rest.after) {
          label.fault += takes;
        } else {
          room = compare_->min(room, compare_->max(rest.after - label.spells[rule].elapsed, N(0)));
        }
      }
      if (!mode_.lenient && value_of(label.fault) > 0) continue;
      break_within(label, stretch, takes, room);
      if (compare_->exceeds(takes, room)) {
        rest_within(label, stretch, room);
      } else {
        complete(labels.emplace_back(std::move(label)), takes);
      }
    }
    dominance_->prune(next_);
    round_.swap(next_);
  }
  dominance_->prune(labels);
}

// Adds to `next_` the ways to take the next break within the stretch, which `takes` so long to finish.
template <class N>
void LabelSearch<N>::break_within(const Label<N>& label, const Stretch& stretch, N takes, N room) {
  const Itinerary& route = *route_;
  if (label.breaks == count_of(route.breaks)) return;
  const DueBreak& due = route.breaks[label.breaks];
  if (!stretch.drives() && (!due.interrupts || route.bars(due, stretch.call() + 1))) return;
  const unsigned ended = spells_ended_by(due.duration, !stretch.drives());
  const auto take_after = [&](N time, Step<N> step) {
    Label<N>& taken = next_.emplace_back(label);
    const bool finishes = !compare_->less(time, takes);
    progress(taken, stretch, time,
             finishes ? N(0) : label.left - stretch.amount_in(time, label.earliest, *compare_));
    if (step.kind == Kind::kFixedBreak) {
      elapse(taken, std::exchange(taken.deferred, N(0)));
      record(taken, {Kind::kProgress, 0, {}, 0, taken.left});
    }
    taken.awkwardness += mode_.tidy ? (stretch.call() > 0 && stretch.drives() ? 1 : 2) : 0;
    if (!pause(taken, step, stretch.call())) return next_.pop_back();
    if (!stretch.drives()) record(taken, {Kind::kResume});
  };
  const N most = compare_->min(takes, room);
  for (const Interval& window : due.windows.of(route.windows)) {
    if (!mode_.lenient && compare_->exceeds(label.earliest, N(window.closes))) continue;
    const N wait = compare_->max(window.opens - label.earliest, N(0));
    take_after(compare_->min(wait, most), {Kind::kFloatingBreak, label.breaks, window, due.duration});
    if (ended == 0 && (route.periods.empty() || !stretch.drives())) continue;
    const Step<N> fixed{Kind::kFixedBreak, label.breaks, window, due.duration, 0, ended};
    N latest = compare_->min(most, window.closes - label.earliest);
    // The slowest time is best spent in the break.
    if (stretch.drives() && !route.periods.empty()) {
      for (const N moment : changes_of_pace(label.earliest + wait, label.earliest + latest, due.duration))
        take_after(moment - label.earliest, fixed);
    }
    if (ended == 0) continue;
    // One that serves as a rest is best put off.
    for (size_t rule = 0; rule < route.rests.size(); ++rule) {
      const Lag<N>& spell = label.spells[rule];
      if ((ended >> rule & 1) == 0 || route.rests[rule].counts_driving) continue;
      const N on_duty = compare_->max(spell.elapsed + label.deferred, label.earliest - spell.latest);
      latest = compare_->min(latest, route.rests[rule].after - on_duty);
    }
    take_after(compare_->max(latest, N(0)), fixed);
  }
}

// The starts after `from` at which a pause begins or ends with a period, and `until` if the pace may change.
template <class N>
std::span<const N> LabelSearch<N>::changes_of_pace(N from, N until, double duration) {
  moments_.clear();
  if (!compare_->less(from, until)) return {};
  const std::span<const Period> periods = route_->periods;
  auto period = std::ranges::upper_bound(periods, value_of(from), {}, &Period::from);
  for (; period != periods.end() && compare_->less(N(period->from), until + duration); ++period) {
    if (moments_.empty()) moments_.push_back(until);
    for (const N start : {N(period->from), N(period->from - duration)}) {
      if (compare_->less(from, start) && compare_->less(start, until)) moments_.push_back(start);
    }
  }
  return moments_;
}

// Drives for as long as the rules allow, and adds to `next_` the ways to rest there.
template <class N>
void LabelSearch<N>::rest_within(Label<N>& label, const Stretch& stretch, N room) {
  const std::span<const RestRule> rests = route_->rests;
  progress(label, stretch, room, label.left - stretch.amount_in(room, label.earliest, *compare_));
  elapse(label, std::exchange(label.deferred, N(0)));
  record(label, {Kind::kProgress, 0, {}, 0, label.left});
  label.awkwardness += mode_.tidy ? 1 : 0;
  double needed = 0;
  for (size_t rule = 0; rule < rests.size(); ++rule) {
    if (rests[rule].counts_driving && !compare_->less(label.spells[rule].elapsed, N(rests[rule].after)))
      needed = std::max(needed, rests[rule].duration);
  }
  for (const RestRule& rest : rests) {
    if (!rest.counts_driving || rest.duration < needed) continue;
    const Step<N> step{
        Kind::kTakeRest, stretch.call(), {}, rest.duration, 0, spells_ended_by(rest.duration, false)};
    if (!pause(next_.emplace_back(label), step, stretch.call())) next_.pop_back();
  }
}

template <class N>
bool LabelSearch<N>::may_finish(const Label<N>& label, int leg) {
  const Itinerary& route = *route_;
  const Bounds::Ahead& ahead = bounds_->ahead(leg);
  const double noise = route.tolerance;  // the bounds were summed in another order
  if (compare_->exceeds(label.earliest, N(ahead.start_by + noise))) return false;
  if (route.breaks.empty() && route.rests.empty()) return true;
  if (label.breaks < count_of(route.breaks) &&
      compare_->exceeds(label.earliest, N(route.last_close(route.breaks[label.breaks]))))
    return false;
  double resting = 0;
  for (int rule = 0; rule < count_of(route.rests); ++rule) {
    const N elapsed = label.spells[rule].elapsed;
    if (compare_->exceeds(elapsed, N(route.rests[rule].after))) return false;
    if (route.periods.empty())
      resting = std::max(resting, bounds_->rest_time(rule, value_of(elapsed), leg, label.breaks));
  }
  const double busy = ahead.busy + bounds_->break_time(label.breaks) + resting;
  if (compare_->exceeds(label.earliest + busy, N(route.shift.hours.closes + noise))) return false;
  const double elapsed = value_of(label.shift.elapsed);
  const double leaves = std::min(value_of(label.shift.latest), ahead.start_by - elapsed);
  const double ends = std::max(value_of(label.earliest) + busy, ahead.finish);
  const auto& known = mode_.to_beat;
  for (const double lead : {known.duration - std::max(elapsed + busy, ends - leaves), known.end - ends,
                            known.elapsed - elapsed - busy}) {
    if (std::abs(lead) > 2 * noise) return lead > 0;
  }
  return false;
}

// A rest that is not due and fills no wait, for work or a break, is no worse for coming later, unless a
// ride begins. None is taken to sit out the traffic.
template <class N>
bool LabelSearch<N>::may_gain_by_rest(const Label<N>& label, int leg, double opens, double next) {
  const Itinerary& route = *route_;
  if (mode_.lenient || label.rested < mode_.wanted_rest || begins_ride_[leg] ||
      compare_->less(label.earliest, N(opens)))
    return true;
  for (const DueBreak& due : std::span(route.breaks).subspan(label.breaks)) {
    // Under traffic every departure is tried in turn, so only the wait that comes next is looked at.
    const bool works_on =
        !route.periods.empty() && leg + 1 < count_of(route.calls) &&
        due.barred_legs.first == due.barred_legs.last &&
        !compare_->exceeds(label.earliest + next, N(route.windows[due.windows.first].closes));
    if (!works_on && compare_->less(label.earliest, N(route.windows[due.windows.last - 1].opens)))
      return true;
  }
  for (size_t rule = 0; rule < route.rests.size(); ++rule) {
    if (compare_->exceeds(label.least(label.spells[rule], *compare_) + next, N(route.rests[rule].after)))
      return true;
  }
  return false;
}

// A spell on duty ends only at an address.
template <class N>
unsigned LabelSearch<N>::spells_ended_by(double duration, bool at_address) const {
  unsigned ended = 0;
  for (size_t rule = 0; rule < route_->rests.size(); ++rule) {
    const RestRule& rest = route_->rests[rule];
    if (duration >= rest.duration && (at_address || rest.counts_driving)) ended |= 1U << rule;
  }
  return ended;
}

// What comes next begins between these times.
template <class N>
bool LabelSearch<N>::keep(Label<N>& label, N opens, N closes) {
  label.earliest = compare_->max(label.earliest, opens);
  if (value_of(closes) == kNever) return true;
  if (compare_->exceeds(label.earliest, closes)) {
    if (!mode_.lenient) return false;
    label.fault += label.earliest - closes;
  }
  closes = compare_->max(closes, label.earliest);
  const auto cap = [&](Lag<N>& lag) { lag.latest = compare_->min(lag.latest, closes - lag.elapsed); };
  cap(label.shift);
  for (size_t rule = 0; rule < route_->rests.size(); ++rule) {
    if (!route_->rests[rule].counts_driving) cap(label.spells[rule]);
  }
  for (Lag<N>& ride : label.rides) cap(ride);
  return true;
}

template <class N>
bool LabelSearch<N>::end_lag(Label<N>& label, const Lag<N>& lag, N limit, Step<N>& step) {
  const N least = label.least(lag, *compare_);
  if (compare_->exceeds(least, limit)) {
    if (!mode_.lenient) return false;
    label.fault += least - limit;
    step.overrun = compare_->max(step.overrun, least - limit);
    limit = least;
  }
  return keep(label, -kNever, compare_->max(lag.latest + limit, label.earliest));
}

// Takes a break or a rest, or ends the route.
template <class N>
bool LabelSearch<N>::pause(Label<N>& label, Step<N> step, int leg) {
  const Itinerary& route = *route_;
  if (step.kind == Kind::kFixedBreak || step.kind == Kind::kFloatingBreak) {
    if (route.bars(route.breaks[label.breaks++], leg)) {
      if (!mode_.lenient) return false;
      label.fault += std::max(step.duration, 1.0);
    }
    pass_excused(label);
  }
  if (!keep(label, step.window.opens, step.window.closes)) return false;
  for (size_t rule = 0; rule < route.rests.size(); ++rule) {
    const RestRule& rest = route.rests[rule];
    const bool ends = (step.ends_spells >> rule & 1) != 0;
    if (ends && !rest.counts_driving && !end_lag(label, label.spells[rule], rest.after, step)) return false;
  }
  label.earliest += step.duration;
  if (step.kind == Kind::kTakeRest) label.rested += step.duration;
  elapse(label, step.duration);
  for (size_t rule = 0; rule < route.rests.size(); ++rule) {
    if ((step.ends_spells >> rule & 1) != 0) label.spells[rule] = {};
  }
  record(label, step);
  return true;
}

template <class N>
void LabelSearch<N>::progress(Label<N>& label, const Stretch& stretch, N time, N left) {
  label.earliest += time;
  label.deferred += time;
  label.left = left;
  if (!stretch.drives()) return;
  label.driving += time;
  for (size_t rule = 0; rule < route_->rests.size(); ++rule) {
    if (route_->rests[rule].counts_driving) label.spells[rule].elapsed += time;
  }
}

template <class N>
void LabelSearch<N>::elapse(Label<N>& label, N time) {
  label.shift.elapsed += time;
  for (size_t rule = 0; rule < route_->rests.size(); ++rule) {
    if (!route_->rests[rule].counts_driving) label.spells[rule].elapsed += time;
  }
  for (Lag<N>& ride : label.rides) ride.elapsed += time;
}

template <class N>
void LabelSearch<N>::record(Label<N>& label, Step<N> step) {
  if (!mode_.traces) return;
  step.previous = std::exchange(label.last_step, count_of(steps_));
  steps_.push_back(step);
}

template class LabelSearch<double>;
template class LabelSearch<Linear>;

}  // namespace shiftroute
