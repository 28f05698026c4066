// A label is one choice of windows and pauses so far, and sums up all the timetables that it allows.
#pragma once

#include <array>
#include <tuple>

#include "timetable/linear.hpp"

namespace shiftroute {

// The time since an earlier moment: the departure, a pause or a pickup. At any time t from the label's
// `earliest` on, that moment can have been as late as min(latest, t - elapsed).
template <class N>
struct Lag {
  N elapsed = 0;
  N latest = kNever;
};

template <class N>
struct Label {
  int breaks = 0;  // that are behind it
  // It does without the breaks that excuse a route which begins and ends within these times. They are open
  // unless such a break is listed among others that are taken.
  Interval on_duty{};
  N fault = 0;  // by how much it breaks the rules; 0 unless the search is lenient
  N earliest = 0;
  N lateness_cost = 0;
  N driving = 0;
  double rested = 0;
  N left = 0;      // of the stretch under way
  N deferred = 0;  // its time that is done at the earliest, but that the lags may yet put after a break
  Lag<N> shift;
  std::array<Lag<N>, kMaxRests> spells;  // by rest rule. One that counts driving has no `latest`
  std::vector<Lag<N>> rides;             // that are under way
  int awkwardness = 0;                   // settles ties: a driver would rather pause at an address
  int last_step = kNone;

  N least(const Lag<N>& lag, Comparer& compare) const {
    return compare.max(lag.elapsed, earliest - lag.latest);
  }
};

// A label's choices, linked to those before them.
template <class N>
struct Step {
  enum Kind : uint8_t {
    kSetOut,    // on the leg to call `number`
    kServe,     // call `number`
    kResume,    // a service, after a pause within it
    kProgress,  // with the leg or the service, until `left` remains
    kFinish,    // it
    kFixedBreak,
    kFloatingBreak,  // the leg or the service goes on until it can begin
    kTakeRest,
  };

  Kind kind;
  int number = 0;
  Interval window{};
  double duration = 0;       // of a pause
  N left = 0;                // of the stretch
  unsigned ends_spells = 0;  // a bit for each rest rule
  N overrun = 0;             // of the lags that end here, where the search is lenient
  int previous = kNone;
};

// Keeps the labels that no other with as many breaks equals or beats in every respect.
template <class N>
class Dominance {
 public:
  struct Options {
    bool by_departure = true;  // how late a label can leave counts for it
    // A break can be taken at many points, each suiting a range of departures. Labels that differ only in
    // such ranges become one where the ranges touch; that is exact, but loses their steps.
    bool merges = false;
    size_t most = SIZE_MAX;  // for each number of breaks
    double wanted_rest = 0;  // up to this much, more time in rests counts for it
  };

  Dominance(const Itinerary& route, Options options, Comparer& compare)
      : rests_(count_of(route.rests)),
        in_traffic_(!route.periods.empty()),
        by_driving_(in_traffic_ &&
                    (route.shift.pay.per_driving > 0 ||
                     route.shift.max_driving < route.shift.hours.closes - route.shift.hours.opens)),
        options_(options),
        compare_(compare) {}

  void prune(std::vector<Label<N>>& labels) {
    if (labels.size() < 2) return;
    std::ranges::sort(labels, {}, [&](const Label<N>& label) {
      return std::tuple(label.breaks, value_of(label.fault), value_of(label.earliest),
                        value_of(label.shift.elapsed),
                        options_.by_departure ? -value_of(label.shift.latest) : 0,
                        value_of(label.spells[0].elapsed), -value_of(label.spells[0].latest),
                        value_of(label.lateness_cost), label.awkwardness, label.last_step);
    });
    size_t kept = 0, first_peer = 0;
    double latest_of_peers = -kNever;
    for (size_t index = 0; index < labels.size(); ++index) {
      Label<N>& label = labels[index];
      if (kept > first_peer && labels[first_peer].breaks != label.breaks) {
        first_peer = kept;
        latest_of_peers = -kNever;
      }
      // Any stop may be the first to use a later window, and none of those many ways beats another.
      // A label that is kept does no harm, so only the comparisons that drop one limit the next departure.
      const Comparer undisturbed = compare_;
      const double leaves = value_of(compare_.min(label.shift.latest, label.earliest - label.shift.elapsed));
      const bool stands_apart = options_.by_departure && compare_.less(latest_of_peers, leaves);
      latest_of_peers = std::max(latest_of_peers, value_of(label.shift.latest));
      const auto absorbs = [&](Label<N>& peer) {
        compare_ = undisturbed;
        return this->absorb(peer, label);
      };
      if (kept - first_peer == options_.most ||
          (!stands_apart && std::ranges::any_of(std::span(labels).first(kept).subspan(first_peer), absorbs)))
        continue;
      compare_ = undisturbed;
      if (kept != index) labels[kept] = std::move(label);
      ++kept;
    }
    labels.resize(kept);
  }

 private:
  bool at_most(N a, N b) { return !compare_.less(b, a); }

  template <class Holds>
  bool all_but_shift(Label<N>& one, const Label<N>& other, Holds holds) {
    for (int rule = 0; rule < rests_; ++rule) {
      if (!holds(one.spells[rule], other.spells[rule])) return false;
    }
    for (size_t ride = 0; ride < one.rides.size(); ++ride) {
      if (!holds(one.rides[ride], other.rides[ride])) return false;
    }
    return true;
  }

  // Whether `peer` says all that `label` does, or can be made to.
  bool absorb(Label<N>& peer, const Label<N>& label) {
    const auto shorter = [&](const Lag<N>& a, const Lag<N>& b) { return at_most(a.elapsed, b.elapsed); };
    const auto later = [&](const Lag<N>& a, const Lag<N>& b) { return at_most(b.latest, a.latest); };
    // Under traffic the departure is given, so `earliest` says how long the shift is.
    if (peer.on_duty.opens != label.on_duty.opens || peer.on_duty.closes != label.on_duty.closes ||
        (in_traffic_ ? peer.rested > label.rested : !shorter(peer.shift, label.shift)) ||
        !at_most(peer.earliest, label.earliest) || !all_but_shift(peer, label, shorter) ||
        peer.awkwardness > label.awkwardness || !at_most(peer.left, label.left) ||
        !at_most(peer.lateness_cost, label.lateness_cost) || !at_most(peer.fault, label.fault) ||
        (by_driving_ && !at_most(peer.driving, label.driving)) ||
        peer.rested < std::min(label.rested, options_.wanted_rest))
      return false;
    if ((!options_.by_departure || later(peer.shift, label.shift)) && all_but_shift(peer, label, later))
      return true;

    const auto runs_into = [&](const Lag<N>& a, const Lag<N>& b) {
      return shorter(b, a) && at_most(label.earliest - a.elapsed, a.latest) && later(b, a);
    };
    if (!options_.merges || in_traffic_ || !at_most(label.left, peer.left) ||
        !runs_into(peer.shift, label.shift) || !all_but_shift(peer, label, runs_into))
      return false;
    peer.shift = label.shift;
    peer.spells = label.spells;
    peer.rides = label.rides;
    return true;
  }

  int rests_;
  bool in_traffic_, by_driving_;
  Options options_;
  Comparer& compare_;
};

}  // namespace shiftroute
