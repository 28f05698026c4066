// The scheduler's labels: each sums up a set of ways to drive a route so far, and few are worth keeping.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "model/problem.hpp"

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

  // The latest that it can be here without more waiting than it must have.
  Tick latest() const { return std::max(earliest, leave_by + elapsed); }

  bool dominates(const Label& other, bool rests) const {
    return breaks == other.breaks && earliest <= other.earliest && elapsed <= other.elapsed &&
           leave_by >= other.leave_by &&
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

// Labels of which none dominates another. Of those with the same breaks behind them it keeps only so many,
// which can only make a schedule look longer than it need be.
class Front {
 public:
  static constexpr int kMostLabels = 96;

  explicit Front(const Vehicle& vehicle) : vehicle_(vehicle), rests_(vehicle.must_rest()) {}

  void set_width(int width) { width_ = width; }
  std::span<const Label> labels() const { return {labels_.data(), size_}; }
  std::span<Label> labels() { return {labels_.data(), size_}; }
  bool empty() const { return size_ == 0; }
  void clear() { size_ = 0; }

  bool add(Label label) {
    // Waiting that no departure avoids is as good as work. Counting it so lets more labels be compared.
    label.elapsed = label.duration();
    label.on_duty = std::max(label.on_duty, label.earliest - label.rested_by);
    int peers = 0;
    size_t kept = 0;
    for (size_t i = 0; i < size_; ++i) {
      const Label other = labels_[i];
      if (kept == i && other.dominates(label, rests_)) return false;
      if (other.runs_into(label, rests_)) {
        label.earliest = other.earliest;
      } else if (label.runs_into(other, rests_)) {
        label.leave_by = other.leave_by;
        label.rested_by = other.rested_by;
      } else if (!label.dominates(other, rests_)) {
        peers += static_cast<int>(other.breaks == label.breaks);
        labels_[kept++] = other;
      }
    }
    size_ = kept;
    if (size_ == labels_.size()) return false;
    labels_[size_++] = label;
    if (peers >= width_) drop_one(label.breaks);
    return true;
  }

 private:
  // The longest goes, but never the earliest. Each is charged its share of the next rest.
  void drop_one(int breaks) {
    const auto charged = [&](const Label& label, Tick time) {
      return int64_t{time} * std::max(1, vehicle_.rest_after) +
             int64_t{label.on_duty} * vehicle_.rest_duration;
    };
    const std::span<Label> all(labels_.data(), size_);
    Label *earliest = nullptr, *longest = nullptr;
    for (Label& label : all) {
      if (label.breaks == breaks &&
          (earliest == nullptr || charged(label, label.earliest) < charged(*earliest, earliest->earliest)))
        earliest = &label;
    }
    for (Label& label : all) {
      if (label.breaks == breaks && &label != earliest &&
          (longest == nullptr || charged(label, label.elapsed) > charged(*longest, longest->elapsed)))
        longest = &label;
    }
    if (longest != nullptr) *longest = labels_[--size_];
  }

  const Vehicle& vehicle_;
  std::array<Label, kMostLabels> labels_;
  size_t size_ = 0;
  int width_ = kMostLabels;
  bool rests_;
};

}  // namespace shiftroute
