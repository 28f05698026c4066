// The scheduler's labels: each sums up a set of ways to drive a route so far, and few are worth keeping.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "model/units.hpp"

namespace shiftroute {

// One choice of windows and pauses so far, with all the timetables that it allows. At any time t from
// `earliest` on, the vehicle can have left as late as min(leave_by, t - elapsed), and have ended its last
// pause as late as min(rested_by, t - on_duty).
struct Label {
  Tick earliest;
  Tick elapsed;
  Tick leave_by;
  Tick on_duty;
  Tick rested_by;
  int breaks;  // taken

  void advance(Tick time) {
    earliest += time;
    elapsed += time;
    on_duty += time;
  }

  bool keep(Window window) {
    earliest = std::max(earliest, window.opens);
    leave_by = std::min(leave_by, window.closes - elapsed);
    rested_by = std::min(rested_by, window.closes - on_duty);
    return earliest <= window.closes;
  }

  Tick duration() const { return std::max(elapsed, earliest - leave_by); }

  // Were it not for how late they can leave.
  bool outdoes(const Label& other, bool rests) const {
    return breaks == other.breaks && earliest <= other.earliest && elapsed <= other.elapsed &&
           (!rests || (on_duty <= other.on_duty && rested_by >= other.rested_by));
  }

  // A break can be taken at many points, each suiting a range of departures. Where this label's range runs
  // on into the other's, one label says all that the two do.
  bool runs_into(const Label& later, bool rests) const {
    return breaks == later.breaks && elapsed == later.elapsed && earliest <= later.earliest &&
           later.earliest - elapsed <= leave_by && leave_by <= later.leave_by &&
           (!rests || (on_duty == later.on_duty && later.earliest - on_duty <= rested_by &&
                       rested_by <= later.rested_by));
  }
};

// Labels of which none dominates another. Once it is crowded, how late they can leave no longer counts, and
// those past its size are dropped. Either can only make a schedule look longer than it need be.
class Front {
 public:
  Front(bool rests, size_t crowd) : crowd_(crowd), rests_(rests) {}

  std::span<const Label> labels() const { return {labels_.data(), size_}; }
  bool empty() const { return size_ == 0; }
  void clear() { size_ = 0; }

  bool add(Label label) {
    const auto beats = [&, crowded = size_ >= crowd_](const Label& one, const Label& other) {
      return (crowded || one.leave_by >= other.leave_by) && one.outdoes(other, rests_);
    };
    size_t kept = 0;
    for (size_t i = 0; i < size_; ++i) {
      const Label other = labels_[i];
      if (kept == i && beats(other, label)) return false;
      if (other.runs_into(label, rests_)) {
        label.earliest = other.earliest;
      } else if (label.runs_into(other, rests_)) {
        label.leave_by = other.leave_by;
        label.rested_by = other.rested_by;
      } else if (!beats(label, other)) {
        labels_[kept++] = other;
      }
    }
    size_ = kept;
    if (size_ == labels_.size()) return false;
    labels_[size_++] = label;
    return true;
  }

 private:
  std::array<Label, 96> labels_;
  size_t size_ = 0;
  size_t crowd_;
  bool rests_;
};

}  // namespace shiftroute
