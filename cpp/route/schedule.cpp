#include "route/schedule.hpp"

#include <algorithm>
#include <array>

#include "route/route.hpp"

namespace shiftroute {
namespace {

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

  bool dominates(const Label& other, bool rests) const {
    return breaks == other.breaks && earliest <= other.earliest && elapsed <= other.elapsed &&
           leave_by >= other.leave_by &&
           (!rests || (on_duty <= other.on_duty && rested_by >= other.rested_by));
  }
};

// Labels of which none dominates another. Those past its size are dropped, which can only make a schedule
// look longer than it need be.
class Front {
 public:
  explicit Front(bool rests) : rests_(rests) {}

  std::span<const Label> labels() const { return {labels_.data(), size_}; }
  void clear() { size_ = 0; }

  bool add(const Label& label) {
    size_t kept = 0;
    for (size_t i = 0; i < size_; ++i) {
      if (labels_[i].dominates(label, rests_)) return false;
      if (!label.dominates(labels_[i], rests_)) labels_[kept++] = labels_[i];
    }
    size_ = kept;
    if (size_ == labels_.size()) return false;
    labels_[size_++] = label;
    return true;
  }

 private:
  std::array<Label, 96> labels_;
  size_t size_ = 0;
  bool rests_;
};

class Scheduler {
 public:
  Scheduler(const Route& route, const Vehicle& vehicle)
      : route_(route),
        vehicle_(vehicle),
        rests_(vehicle.rest_after < kMaxTicks),
        fronts_{Front(rests_), Front(rests_)} {}

  Schedule run() {
    const Problem& problem = route_.problem();
    const Tick leave_by = route_.before(kLeaveBy)[0];
    next_->add({route_.before(kDepart)[0], 0, leave_by, 0, leave_by, 0});
    int64_t setups = 0;
    for (int gap = 0;; ++gap) {
      const Tick ready = route_.before(kReady)[gap];  // a pause can fill the wait for a trip's goods
      if (gap > 0 && (rests_ || ready > 0)) step([&](const Label& label) { pause_at_stop(label, gap); });
      step([&](Label label) {
        label.earliest = std::max(label.earliest, ready);
        drive(label, label.earliest, gap);
      });
      if (gap == route_.size()) break;
      if (next_->labels().empty()) return {kNoRoad, 0};
      if (rests_) step([&](const Label& label) { pause_at_stop(label, gap); });
      const Node node = route_[gap + 1];
      const bool moved = problem.location(node) != problem.location(route_[gap]);
      const Tick setup = problem.is_stop(node) && moved ? problem.setup(vehicle_, node) : 0;
      setups += setup;
      step([&](const Label& label) { serve(label, gap + 1, setup); });
    }
    Tick shortest = kNoRoad;
    for (Label label : next_->labels()) {
      if (label.breaks == count_of(vehicle_.breaks) && label.keep(vehicle_.hours) && end_duty(label)) {
        shortest = std::min(shortest, label.duration());
      }
    }
    return {shortest, static_cast<Tick>(std::min<int64_t>(setups, kNoRoad))};
  }

 private:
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
    if (label.breaks == count_of(vehicle_.breaks)) return;
    const Break& pause = vehicle_.breaks[label.breaks];
    for (int d = 0; d < count_of(pause.max_load) && route_.problem().has().leg_loads; ++d) {
      if (route_.loads(d, kLoad)[gap] > pause.max_load[d]) return;
    }
    for (const Window& window : pause.windows) {
      Label taken = label;
      ++taken.breaks;
      if (taken.keep(window)) take(taken, pause.duration);
    }
  }

  bool hopeless(const Label& label) const {
    return label.earliest > vehicle_.hours.closes || label.duration() > vehicle_.shift_limit ||
           (label.breaks < count_of(vehicle_.breaks) &&
            label.earliest > vehicle_.breaks[label.breaks].windows.back().closes);
  }

  // Goes on at once, or after a rest or a break; a break that is long enough is a rest too.
  void pause_at_stop(const Label& label, int gap) {
    if (hopeless(label) || !next_->add(label)) return;
    const auto rest = [&](Label rested, Tick duration) {
      if (!rests_ || !end_duty(rested)) return;
      rested.advance(duration);
      rested.on_duty = 0;
      rested.rested_by = kMaxTicks;
      pause_at_stop(rested, gap);
    };
    rest(label, vehicle_.rest_duration);
    begin_next_break(label, gap, [&](Label taken, Tick duration) {
      if (duration >= vehicle_.rest_duration) rest(taken, duration);
      taken.advance(duration);
      pause_at_stop(taken, gap);
    });
  }

  // Driving fills any wait for a break, so the breaks are placed first and the leg is added to `unhindered`,
  // the time that they would end with no waiting.
  void drive(const Label& label, Tick unhindered, int gap) {
    if (hopeless(label)) return;
    const Tick leg = route_.before(kLeg)[gap];
    Label arrived = label;
    arrived.advance(leg);
    arrived.earliest = std::max(label.earliest, unhindered + leg);
    if (arrived.earliest > route_.after(kArriveBy)[gap]) return;
    if (!hopeless(arrived)) next_->add(arrived);
    begin_next_break(label, gap, [&](Label taken, Tick duration) {
      taken.advance(duration);
      drive(taken, unhindered + duration, gap);
    });
  }

  void serve(const Label& label, int position, Tick setup) {
    const Node node = route_[position];
    const Tick work = setup + vehicle_.timings[node].service;
    if (!route_.problem().is_stop(node)) {
      Label loaded = label;
      loaded.advance(work);
      next_->add(loaded);
      return;
    }
    for (const Window& window : route_.problem().data().windows_of(node)) {
      Label served = label;
      if (!served.keep(window)) continue;
      served.advance(work);
      if (!hopeless(served)) next_->add(served);
    }
  }

  const Route& route_;
  const Vehicle& vehicle_;
  bool rests_;
  std::array<Front, 2> fronts_;
  Front* next_ = fronts_.data();
};

}  // namespace

Schedule shortest_schedule(const Route& route, const Vehicle& vehicle) {
  return Scheduler(route, vehicle).run();
}

}  // namespace shiftroute
