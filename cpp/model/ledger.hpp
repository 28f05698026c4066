// The accounts of a plan's shifts, for what no route settles alone: drivers' totals, the goal and the
// balance.
#pragma once

#include <algorithm>
#include <vector>

#include "model/objective.hpp"
#include "model/problem.hpp"
#include "model/tuning.hpp"

namespace shiftroute {

struct Shift {
  int type = kNone;  // none: the route is empty
  Tick length = 0;
};

// A price on the square of what lies beyond a threshold.
struct Excess {
  Cost rate = 0;
  double threshold = 0;

  Cost price(double amount) const {
    return amount > threshold ? rate * (amount - threshold) * (amount - threshold) : 0;
  }
};

// A workload is a driver's total, or a shift that has no driver, as a share of Vehicle::full_time.
struct Workloads {
  double count = 0, sum = 0, squares = 0, highest = 0;

  // Of plans whose squares nearly tie, one may be far more even than the rest. The highest workload finds it.
  double unevenness() const { return squares + kTuning.highest_workload_weight * count * highest * highest; }
};

// What the search adds to the cost and to the rules, to steer towards the goal or the balance.
struct Incentives {
  Cost per_route = 0;
  Excess shift{};  // of each shift
  Excess workload{}, high_workload{};
  Tick longest = kMaxTicks;
  int most_routes = INT32_MAX;
};

// Where the goal is the fewest vehicles: more than one could ever save, in a plan that now costs this much.
Cost route_premium(const Problem& problem, Cost plan_cost);

class Ledger {
 public:
  struct Change {
    Shift from, to;
  };

  explicit Ledger(const Problem& problem)
      : problem_(&problem), totals_(problem.terms().driver_limits.size()) {}

  void clear(const Incentives& incentives);
  void enter(Shift shift, int sign);

  const Incentives& incentives() const { return incentives_; }
  bool limits_shifts() const { return !totals_.empty() || incentives_.longest < kMaxTicks; }
  bool weighs_shifts() const {
    return limits_shifts() || incentives_.shift.rate > 0 || incentives_.workload.rate > 0;
  }
  bool is_idle() const { return idle_; }  // it neither prices nor forbids anything, so entries may be skipped
  bool holds() const { return breaches_ == 0 && routes_ <= incentives_.most_routes; }
  bool may_open() const { return routes_ < incentives_.most_routes; }
  Cost price() const { return price_ + incentives_.per_route * routes_; }

  // What the price of the shifts would rise by; infinite if one would be too long, or a driver's total.
  Cost added(Change first, Change second = {}) const;
  Tick room(int type, Shift replaced) const;  // the longest shift that this type may have in its place
  int64_t total(Shift shift) const;           // of its driver, or its own length

  // These take the routes or tours that have been entered.
  template <class Routes>
  Workloads workloads(const Routes& routes) const;
  template <class Routes>
  Score rank(Score score, const Aim& aim, const Routes& routes) const;  // adds the goal and the balance

 private:
  Cost price_alone(Shift shift) const;
  Cost price_of_workload(int type, int64_t length) const;
  int driver_of(Shift shift) const {
    return shift.type == kNone ? kNone : problem_->vehicle(shift.type).driver;
  }
  Tick limit_of(int driver) const { return problem_->terms().driver_limits[driver]; }
  bool exceeds(int driver, int64_t total) const {
    return total > limit_of(driver) && limit_of(driver) < kMaxTicks;
  }

  const Problem* problem_;
  Incentives incentives_;
  std::vector<int64_t> totals_;  // by driver
  bool idle_ = false;
  int routes_ = 0;
  int breaches_ = 0;
  Cost price_ = 0;
};

template <class Routes>
Workloads Ledger::workloads(const Routes& routes) const {
  Workloads all;
  for (const auto& route : routes) {
    const Shift shift = route.shift();
    if (shift.length == 0) continue;
    const auto whole = static_cast<double>(total(shift));
    const double workload = whole / problem_->vehicle(shift.type).full_time, part = shift.length / whole;
    all.count += part;
    all.sum += part * workload;
    all.squares += part * workload * workload;
    all.highest = std::max(all.highest, workload);
  }
  return all;
}

template <class Routes>
Score Ledger::rank(Score score, const Aim& aim, const Routes& routes) const {
  const Goal goal = problem_->terms().goal;
  score.goal = goal == Goal::kMinMaxShift && aim.caps_shifts() ? aim.longest : 0;
  for (const auto& route : routes) {
    if (goal == Goal::kFewestVehicles) score.goal += route.shift().type == kNone ? 0 : 1;
    if (goal == Goal::kMinMaxShift) score.goal = std::max<int64_t>(score.goal, route.shift().length);
  }
  if (aim.evens_out()) {
    score.overspent = std::max<Cost>(0, score.cost - aim.allowance);
    score.unevenness = static_cast<float>(workloads(routes).unevenness());
  }
  return score;
}

}  // namespace shiftroute
