#include "timetable/timetable.hpp"

#include <stdexcept>

#include "timetable/label_search.hpp"
#include "timetable/replay.hpp"

namespace shiftroute {
namespace {

// A label that has reached the end, with what ranks it, in that order.
struct Candidate {
  double fault, over_limits, cost, duration, end, elapsed, awkwardness;
  double driving, lateness_cost;
  int last_step;
  double wanted_rest;  // in all, if that would bring it within `max_work`; otherwise 0

  double departure() const { return end - duration; }
};

// Kept by each thread, so that timing a route seldom allocates.
template <class N>
struct Workspace {
  LabelSearch<N> search;
  Replay<N> replay;

  static Workspace& own() {
    thread_local Workspace workspace;
    return workspace;
  }
};

class Timetabler {
 public:
  Timetabler(const Itinerary& route, bool lenient) : route_(route), shift_(route.shift), lenient_(lenient) {
    bounds_.reset(route, shift_.hours.closes);
    rates_ = shift_.pay.per_duration + shift_.pay.per_overtime + shift_.pay.per_driving;
    for (const RestRule& rest : route.rests) puts_off_ |= !rest.counts_driving;
    for (const Call& call : route.calls) {
      puts_off_ |= call.ride_from != kNone;
      may_be_late_ |= call.due < kNever && call.per_lateness > 0;
      rates_ += call.due < kNever ? call.per_lateness : 0;
    }
  }

  std::optional<Candidate> best(bool to_append) {
    traced_ = to_append && !needs_sweep() && route_.breaks.empty() && route_.rests.empty() &&
              route_.windows.size() == route_.calls.size();
    const std::optional<Candidate> found = needs_sweep() ? sweep() : best_of_all_departures();
    if (!overworked_ || (found && !beats(*overworked_, *found))) return found;
    // Waiting is work, so rests that are not due may save the better timetable.
    wanted_rest_ = overworked_->wanted_rest;
    const std::optional<Candidate> rested =
        needs_sweep() ? best_among(std::array{overworked_->departure()}) : best_of_all_departures();
    if (rested && (!found || beats(*rested, *found))) return rested;
    wanted_rest_ = 0;
    return found;
  }

  std::optional<Candidate> best_among(std::span<const double> departures) {
    const auto [first, last] = route_.departures();
    Comparer compare(route_.tolerance);
    std::optional<Candidate> best;
    double tried = kNever;
    for (const double wanted : departures) {
      const double departure = std::clamp(wanted, first, last);
      if (std::exchange(tried, departure) == departure) continue;
      const std::optional<Candidate> found =
          best_between(departure, departure, {.traces = puts_off_}, compare);
      if (found && (!best || beats(*found, *best))) best = found;
    }
    if (!best || route_.breaks.empty() || best->duration <= best->elapsed + route_.tolerance) return best;
    // A wait for a break may be saved by leaving later.
    const double later = std::min(best->departure() + best->duration - best->elapsed, last);
    const std::optional<Candidate> found = best_between(later, later, {.traces = puts_off_}, compare);
    return found && beats(*found, *best) ? found : best;
  }

  // Where there were choices, it runs the search again from that departure alone, so as to keep its steps.
  bool append(const Candidate& chosen, std::vector<Event>& events) {
    const double departure = std::max(chosen.departure(), route_.departures().opens);
    const SearchMode mode{
        .traces = true, .tidy = true, .to_beat = {needs_sweep() ? kNever : chosen.duration}};
    Comparer compare(route_.tolerance);
    const std::optional<Candidate> found =
        traced_ ? chosen : best_between(departure, departure, mode, compare);
    if (!found) return false;
    auto& [search, replay] = Workspace<double>::own();
    replay.run(route_, departure, search.steps(), found->last_step, compare);
    events.insert(events.end(), replay.events().begin(), replay.events().end());
    return true;
  }

 private:
  // Labels sum up all departures at once, unless the cost, the pace or the place of a rest turns on it.
  bool needs_sweep() const {
    return may_be_late_ || !route_.periods.empty() ||
           std::ranges::any_of(route_.rests, [&](const RestRule& rest) {
             return std::ranges::any_of(route_.breaks, [&](const DueBreak& pause) {
               return pause.duration >= rest.duration && (rest.counts_driving || pause.interrupts);
             });
           });
  }

  std::optional<Candidate> best_of_all_departures() {
    const auto [first, last] = route_.departures();
    Comparer compare(route_.tolerance);
    SearchMode mode{.traces = traced_, .to_beat = {shift_.shift_limit}};
    if (lenient_ || route_.rests.empty() || route_.breaks.empty())
      return best_between(first, last, mode, compare);
    // Each place where a break can serve as a rest has a label of its own, unless a bound drops it.
    mode.scouts = true;
    const std::optional<Candidate> known = best_between(first, last, mode, compare);
    mode.scouts = false;
    if (known) mode.to_beat = {known->duration, known->end, known->elapsed};
    const std::optional<Candidate> found = best_between(first, last, mode, compare);
    return !known || (found && beats(*found, *known)) ? found : known;
  }

  // Tries each departure at which the cost changes its slope.
  std::optional<Candidate> sweep() {
    auto [departure, last] = route_.departures();
    if (!lenient_) last = std::min(last, std::max(departure, bounds_.ahead(0).start_by - shift_.loading));
    std::optional<Candidate> best;
    // Far more than a route has, unless its numbers are too large for their sums to tell departures apart.
    for (size_t tries_left = 500 + 40 * route_.calls.size() * (2 + route_.periods.size());; --tries_left) {
      Comparer compare(route_.tolerance);
      const std::optional<Candidate> found =
          best_between(Linear(departure, 1), Linear(departure, 1), {.traces = puts_off_}, compare);
      if (found && (!best || beats(*found, *best))) best = found;
      const double next = std::max(departure + compare.next_flip(), std::nextafter(departure, kNever));
      if (departure >= last || tries_left == 0 || std::min(next, last) == kNever ||
          (found && is_final(*best, *found, departure)))
        return best;
      departure = std::min(next, last);
    }
  }

  // A later departure is never less late, unless it escapes a break, nor shorter than the route's work.
  bool is_final(const Candidate& best, const Candidate& latest, double departure) const {
    for (const DueBreak& pause : route_.breaks) {
      if (pause.excused_from < kNever && pause.excused_from > departure) return false;
    }
    if (latest.fault > best.fault + route_.tolerance && !puts_off_) return true;
    Comparer compare(route_.tolerance);
    Candidate ideal = best;
    ideal.over_limits = 0;
    ideal.duration = shift_.loading + bounds_.ahead(0).busy + bounds_.break_time(0);
    ideal.cost = pay(ideal.duration, bounds_.ahead(0).driving, compare) + least_lateness_cost_;
    return !beats(ideal, best) && !(puts_off_ && best.fault > 0);
  }

  template <class N>
  N pay(N duration, N driving, Comparer& compare) const {
    const Itinerary::Pay& rates = shift_.pay;
    N cost = compare.max(duration, N(rates.min_paid)) * rates.per_duration + driving * rates.per_driving;
    if (rates.per_overtime > 0)
      cost += compare.max(duration - rates.overtime_after, N(0)) * rates.per_overtime;
    return cost;
  }

  template <class N>
  std::optional<Candidate> best_between(N first, N last, SearchMode mode, Comparer& compare) {
    auto& [search, replay] = Workspace<N>::own();
    mode.lenient = lenient_;
    mode.wanted_rest = wanted_rest_;
    least_lateness_cost_ = kNever;
    std::optional<Candidate> best;
    for (const Label<N>& label : search.run(route_, bounds_, first, last, mode, compare)) {
      least_lateness_cost_ = std::min(least_lateness_cost_, value_of(label.lateness_cost));
      Outturn<N> outturn{label.fault,         label.earliest, label.least(label.shift, compare),
                         label.shift.elapsed, label.driving,  label.lateness_cost};
      // What is put off may be later than the label says, and meet other traffic.
      if (mode.traces && puts_off_ && needs_sweep()) {
        outturn = replay.run(route_, first, search.steps(), label.last_step, compare);
        outturn.fault = compare.max(outturn.fault, label.fault);
      }
      const Candidate candidate = rate(label, outturn, compare);
      if (!lenient_ && candidate.fault == 0 && candidate.wanted_rest > 0) {
        Candidate mended = candidate;
        mended.over_limits = 0;
        if (!overworked_ || beats(mended, *overworked_)) overworked_ = mended;
      }
      if (!lenient_ && candidate.fault + candidate.over_limits > 0) continue;
      if (!best || beats(candidate, *best)) best = candidate;
    }
    return best;
  }

  template <class N>
  Candidate rate(const Label<N>& label, const Outturn<N>& outturn, Comparer& compare) const {
    const N waiting = outturn.duration - outturn.elapsed;
    const N work =
        shift_.loading + outturn.driving + (bounds_.ahead(0).busy - bounds_.ahead(0).driving) + waiting;
    double over_limits = 0;
    for (const auto& [used, limit] : {std::pair(outturn.duration, shift_.shift_limit),
                                      {outturn.driving, shift_.max_driving},
                                      {work, shift_.max_work}}) {
      if (compare.exceeds(used, N(limit))) over_limits += value_of(used) - limit;
    }
    const double overwork = value_of(work) - shift_.max_work;
    const bool rests_may_mend = !route_.rests.empty() && over_limits > 0 && over_limits == overwork &&
                                overwork <= value_of(waiting) + route_.tolerance;
    const N cost = pay(outturn.duration, outturn.driving, compare) + outturn.lateness_cost;
    return {value_of(outturn.fault),
            over_limits,
            value_of(cost),
            value_of(outturn.duration),
            value_of(outturn.end),
            value_of(outturn.elapsed),
            1.0 * label.awkwardness,
            value_of(outturn.driving),
            value_of(outturn.lateness_cost),
            label.last_step,
            rests_may_mend ? label.rested + overwork : 0};
  }

  // `elapsed` grows with each rest, so its least value means that none is needless.
  bool beats(const Candidate& one, const Candidate& other) const {
    for (const auto measure :
         {&Candidate::fault, &Candidate::over_limits, &Candidate::cost, &Candidate::duration, &Candidate::end,
          &Candidate::elapsed, &Candidate::awkwardness}) {
      const double noise = 4 * route_.tolerance * (measure == &Candidate::cost ? rates_ : 1);
      if (std::abs(one.*measure - other.*measure) > noise + 1e-15 * std::abs(other.*measure))
        return one.*measure < other.*measure;
    }
    return false;
  }

  static inline thread_local Bounds bounds_;
  const Itinerary& route_;
  const Itinerary::Shift& shift_;
  bool lenient_;
  bool puts_off_ = false;  // some lag has a limit, which an earlier step may have to wait for
  bool may_be_late_ = false;
  bool traced_ = false;                  // the last search had no choices, and kept its steps
  std::optional<Candidate> overworked_;  // the best that only its waiting takes past `max_work`
  double wanted_rest_ = 0;
  double rates_ = 0;
  double least_lateness_cost_ = 0;  // of the last search's labels
};

}  // namespace

std::optional<Schedule> best_schedule(const Itinerary& route, std::span<const double> departures) {
  Timetabler timetabler(route, false);
  const std::optional<Candidate> best =
      departures.empty() ? timetabler.best(false) : timetabler.best_among(departures);
  if (!best) return std::nullopt;
  return Schedule{best->departure(), best->duration, best->driving, best->cost};
}

bool append_timetable(const Itinerary& route, std::vector<Event>& events) {
  Timetabler strict(route, false);
  const std::optional<Candidate> best = strict.best(true);
  if (best && strict.append(*best, events)) return true;
  Timetabler lenient(route, true);
  const std::optional<Candidate> least_bad = best ? best : lenient.best(true);
  if (!least_bad || !lenient.append(*least_bad, events)) throw std::invalid_argument("times out of range");
  return best.has_value();
}

}  // namespace shiftroute
