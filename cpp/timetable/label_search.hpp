// The search over which windows to use, and where to take breaks and rests.
#pragma once

#include <optional>

#include "timetable/bounds.hpp"
#include "timetable/label.hpp"
#include "timetable/stretch.hpp"

namespace shiftroute {

struct SearchMode {
  // A route that cannot keep its rules needs a sensible timetable, not a proven least bad one.
  bool lenient = false;
  bool scouts = false;     // finds a timetable quickly if there is one, though it may leave too early
  bool traces = false;     // keeps the steps
  bool tidy = false;       // and prefers the pauses that a driver would
  double wanted_rest = 0;  // up to this much, rests are taken in place of waiting, which is work
  // Labels that cannot be shorter than this, or else end earlier, or else rest less, are dropped.
  struct {
    double duration = kNever, end = kNever, elapsed = kNever;
  } to_beat{};
};

template <class N>
class LabelSearch {
 public:
  using Labels = std::vector<Label<N>>;

  // The labels that reach the end, for departures from `first` to `last`.
  const Labels& run(const Itinerary& route, const Bounds& bounds, N first, N last, SearchMode mode,
                    Comparer& compare);
  std::span<const Step<N>> steps() const { return steps_; }

 private:
  using Kind = typename Step<N>::Kind;

  void set_out(N first, N last);
  void excuse_breaks(N last);
  void pass_excused(Label<N>& label) const;
  void drive(int call);
  void serve(int call);
  void finish();
  void linger(int leg, double opens, double next);
  double longest_leg(const Call& call) const;
  void cover(Labels& labels, const Stretch& stretch);
  void break_within(const Label<N>& label, const Stretch& stretch, N takes, N room);
  std::span<const N> changes_of_pace(N from, N until, double duration);
  void rest_within(Label<N>& label, const Stretch& stretch, N room);

  bool may_finish(const Label<N>& label, int leg);
  bool may_gain_by_rest(const Label<N>& label, int leg, double opens, double next);
  unsigned spells_ended_by(double duration, bool at_address) const;

  bool keep(Label<N>& label, N opens, N closes);
  bool end_lag(Label<N>& label, const Lag<N>& lag, N limit, Step<N>& step);
  bool pause(Label<N>& label, Step<N> step, int leg);
  void progress(Label<N>& label, const Stretch& stretch, N time, N left);
  void elapse(Label<N>& label, N time);
  void record(Label<N>& label, Step<N> step);

  const Itinerary* route_ = nullptr;
  const Bounds* bounds_ = nullptr;
  Comparer* compare_ = nullptr;
  SearchMode mode_;
  std::optional<Dominance<N>> dominance_;
  Labels labels_, within_window_, found_, next_, round_;
  std::vector<Step<N>> steps_;
  std::vector<N> moments_;
  std::vector<int> riding_;        // the calls at which the rides under way began
  std::vector<bool> begins_ride_;  // by call
};

extern template class LabelSearch<double>;
extern template class LabelSearch<Linear>;

}  // namespace shiftroute
