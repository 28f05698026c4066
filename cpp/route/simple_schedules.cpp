#include "route/simple_schedules.hpp"

#include <algorithm>

#include "route/scheduler_labels.hpp"

namespace shiftroute {
namespace {

struct Drive {
  Tick back;      // kNoRoad if it misses a window
  Tick duration;  // on leaving as late as the same windows allow
};

// Each stop takes the first window that it can. Once the waiting reaches `most_waiting`, the rest of the
// route is taken to have none.
Drive drive_from(Tick time, const Route& route, Tick most_waiting) {
  const Vehicle& vehicle = route.vehicle();
  const Tick *legs = route.before(kLeg), *ready = route.before(kReady);
  const auto work = static_cast<Tick>(route.work());
  Tick elapsed = vehicle.loading;
  time += elapsed;
  Tick leave_by = std::min(route.last_departure(), vehicle.hours.closes - work);
  for (int position = 1; position <= route.size() && time - elapsed - leave_by < most_waiting; ++position) {
    const Timing& timing = vehicle.timings[route[position]];
    time += legs[position - 1];
    elapsed += legs[position - 1];
    Window window{timing.opens, timing.closes};
    if (timing.is_loose()) {
      const std::span<const Window> windows = route.problem().windows_of(route[position]);
      size_t missed = 0;
      for (const Window& each : windows.first(windows.size() - 1))
        missed += static_cast<size_t>(time > each.closes);
      window = windows[missed];
    }
    if (time > window.closes) return {kNoRoad, kNoRoad};
    leave_by = std::min(leave_by, window.closes - elapsed);
    const Tick service = route.work_at(position);
    time = std::max(std::max(time, window.opens) + service, ready[position]);
    elapsed += service;
  }
  const Tick back = time + work - elapsed;
  return back > vehicle.hours.closes ? Drive{kNoRoad, kNoRoad} : Drive{back, std::max(work, back - leave_by)};
}

}  // namespace

// A departure leaves nothing to choose, and a later one is never back sooner. So each drive says how much
// later the next must leave to do better.
Tick shortest_without_pauses(const Route& route, const Vehicle& vehicle) {
  const Tick *legs = route.before(kLeg), *departs = route.before(kDepart);
  const auto work = static_cast<Tick>(route.work());
  const Tick last_departure = route.last_departure();
  Tick shortest = vehicle.longest_shift + 1;
  shortest =
      std::min(shortest, drive_from(last_departure, route, shortest - work).duration);  // often the best
  for (Tick back = departs[route.size()] + legs[route.size()]; shortest > work && back < kNoRoad;) {
    const Tick departure = std::max(departs[0] - vehicle.loading, back - shortest + 1);
    if (departure >= last_departure) break;
    const Drive drive = drive_from(departure, route, shortest - work);
    back = std::max(back, drive.back);
    shortest = std::min(shortest, drive.duration);
  }
  return shortest;
}

bool has_only_one_break(const Route& route, const Vehicle& vehicle) {
  return vehicle.breaks.size() == 1 && !vehicle.must_rest() && !route.has_loose_stops() &&
         ((route.stop_rules() | vehicle.rules) & (kRelease | kBreakLoad)) == 0;
}

// The caches sum up both sides of each gap, so the break is tried in one in O(1).
Tick shortest_with_one_break(const Route& route, const Vehicle& vehicle) {
  const Break& pause = vehicle.breaks.front();
  const Tick *departs = route.before(kDepart), *arrive_bys = route.after(kArriveBy);
  if (pause.excused_from != kNone &&
      (pause.excused_from <= route.last_departure() ||
       departs[route.size()] + route.before(kLeg)[route.size()] <= pause.windows.back().closes))
    return route.duration();
  const Tick least = std::max(route.duration(), route.busy() + pause.duration);
  Tick shortest = kNoRoad;
  const auto finish = [&](Label label, int gap) {  // from its end
    if (!label.keep({0, arrive_bys[gap]})) return;
    label.advance(route.busy() - route.before(kElapsed)[gap] - route.before(kLeg)[gap]);
    label.keep({route.after(kFinish)[gap], vehicle.hours.closes});
    shortest = std::min(shortest, label.duration());
  };
  const auto take_within = [&](Label label, Tick time, Window window) {  // which fills the wait for it
    label.keep({0, window.closes});
    label.advance(time + pause.duration);
    label.keep({window.opens + pause.duration, kMaxTicks});
    return label;
  };
  for (const Window& window : pause.windows) {
    int gap = 0;
    while (gap <= route.size() && arrive_bys[gap] < window.opens + pause.duration) ++gap;
    for (gap = std::max(0, gap - (pause.interrupts ? 1 : 0));
         gap <= route.size() && departs[gap] <= window.closes && shortest > least; ++gap) {
      const Tick elapsed = route.before(kElapsed)[gap], leg = route.before(kLeg)[gap];
      Label label{departs[gap], elapsed, route.before(kLeaveBy)[gap], 0, 0, 0};
      finish(take_within(label, leg, window), gap);
      if (!pause.interrupts || gap == route.size()) continue;
      const Timing& timing = vehicle.timings[route[gap + 1]];
      label.advance(leg);
      if (!label.keep({timing.opens, std::min(timing.closes, window.closes)})) continue;
      label = take_within(label, timing.service, window);
      label.advance(route.before(kLeg)[gap + 1]);
      finish(label, gap + 1);
    }
  }
  return shortest;
}

}  // namespace shiftroute
