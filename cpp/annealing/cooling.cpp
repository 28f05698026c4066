#include "annealing/cooling.hpp"

#include <cmath>

#include "model/tuning.hpp"

namespace shiftroute {
namespace {

constexpr double kUsualRate =
    50'000;  // iterations a second on one thread; only its order of magnitude matters
constexpr double kLongestRound = 0.25;  // of the budget
constexpr double kMostGrowth = 3;       // a round's length, over that of all before it
constexpr double kWarmHeat = 0.3;

}  // namespace

Cooling::Cooling(const Budget& budget, const Deadline& deadline, int stops)
    : budget_(budget), deadline_(deadline), began_(seconds_now()) {
  expected_ = budget.iterations != kNone ? static_cast<double>(budget.iterations)
                                         : kUsualRate * budget.threads * (deadline.at - began_);
  const double whole = budget.whole_seconds > 0
                           ? kUsualRate * budget.threads * budget.whole_seconds
                           : expected_ / std::max(1e-9, budget.stage_to - budget.stage_from);
  const double per_stop = whole / std::max(1, stops);
  // With few iterations for each stop, there is no time to recover from much heat.
  const double plenty = std::min(1.0, per_stop / kTuning.full_heat_iterations);
  const double slowness = std::clamp(
      (per_stop - kTuning.brisk_iterations) / (kTuning.slow_iterations - kTuning.brisk_iterations), 0.0, 1.0);
  const double full_heat = std::lerp(kTuning.hottest, kTuning.slow_hottest, slowness);
  coldest_ = std::lerp(kTuning.coldest, kTuning.slow_coldest, slowness);
  hottest_ = std::max(coldest_, full_heat * plenty * (budget.is_warm && budget.is_whole() ? kWarmHeat : 1));
  penalises_ = per_stop >= kTuning.penalty_iterations;
  if (budget.is_whole() && stops <= kTuning.whole_limit) {
    const double each = kTuning.cycle_iterations * std::max(1.0, stops / kTuning.cycle_stops);
    cycles_ = std::clamp(std::floor(per_stop / each), 1.0, kTuning.most_cycles);
  }
}

bool Cooling::over() const {
  return deadline_.passed() || (budget_.iterations != kNone && spent_ >= budget_.iterations);
}

double Cooling::fraction() const {
  if (over()) return 1;
  if (budget_.iterations != kNone)
    return static_cast<double>(spent_) / static_cast<double>(budget_.iterations);
  return std::min(1.0, (seconds_now() - began_) / (deadline_.at - began_));
}

bool Cooling::may_squeeze() const {
  return !over() && budget_.aim.is_first() &&
         std::lerp(budget_.stage_from, budget_.stage_to, fraction()) < kTuning.squeeze_until;
}

Round Cooling::next_round(double iterations, double fewest) const {
  Round round{fraction(), 1, kNone, deadline_};
  if (budget_.iterations != kNone) {
    round.iterations =
        std::min(budget_.iterations - spent_,
                 static_cast<int64_t>(std::min(iterations, std::max(fewest, kLongestRound * expected_))) + 1);
    round.to = static_cast<double>(spent_ + round.iterations) / expected_;
    return round;
  }
  const double now = seconds_now(), span = deadline_.at - began_;
  const double rate = rounds_ == 0 ? kUsualRate * budget_.threads
                                   : static_cast<double>(std::max<int64_t>(done_, 1)) / (now - began_);
  double length = std::min(iterations / rate, std::max(fewest / rate, kLongestRound * span));
  // Rounds that went mostly into building their regions show far too low a rate.
  if (rounds_ > 0) length = std::min(length, kMostGrowth * (now - began_));
  if (now + 1.5 * length < deadline_.at) {  // or the last round would be a stub
    round.deadline.at = now + length;
    round.to = (round.deadline.at - began_) / span;
  }
  return round;
}

void Cooling::spend(const Round& round, int64_t iterations) {
  ++rounds_;
  done_ += iterations;
  spent_ += round.iterations;
}

void Cooling::cool_from_here() {
  if (over()) return;
  cooling_from_ = fraction();
  cycles_ = std::max(1.0, std::floor(cycles_ * (1 - cooling_from_)));
}

std::pair<double, double> Cooling::stages(const Round& round) const {
  const auto cooled = [&](double fraction) {
    return (fraction - cooling_from_) / (1 - cooling_from_) * cycles_;
  };
  const double cycle = std::min(std::floor(cooled(round.from)), cycles_ - 1);
  const auto stage = [&](double fraction) {
    return budget_.stage_from +
           std::min(1.0, cooled(fraction) - cycle) * (budget_.stage_to - budget_.stage_from);
  };
  return {stage(round.from), stage(round.to)};
}

Phase Cooling::phase(const Round& round, Cost unit) const {
  const auto temperature = [&](double stage) {
    const double quenched = std::max(0.0, stage - kTuning.quench_from) / (1 - kTuning.quench_from);
    return unit * hottest_ * std::pow(coldest_ / hottest_, stage) * std::pow(kTuning.quench, quenched);
  };
  const auto [first, last] = stages(round);
  Phase phase;
  phase.unit = unit;
  phase.aim = budget_.aim;
  phase.first_stage = first;
  phase.last_stage = last;
  phase.first_temperature = temperature(first);
  phase.last_temperature = temperature(last);
  if (penalises_) {
    phase.first_tolerance = 1 - first / kTuning.penalties_until;
    phase.last_tolerance = 1 - last / kTuning.penalties_until;
  }
  phase.deadline = round.deadline;
  phase.urgency = first < kTuning.urgent_until ? 1 : 0;
  return phase;
}

}  // namespace shiftroute
