// Spends a budget of time or iterations in rounds, and says how hot each one is.
#pragma once

#include "annealing/annealing.hpp"

namespace shiftroute {

struct Budget {
  double seconds = std::numeric_limits<double>::infinity();
  int64_t iterations = kNone;  // if given, the clock only cuts the search short, and never steers it
  int threads = 1;
  uint64_t seed = 0;
  // For one round of a longer search: its part of the cooling, and the time that its stops get in all.
  double stage_from = 0;
  double stage_to = 1;
  double whole_seconds = 0;

  bool is_whole() const { return stage_from == 0 && stage_to == 1; }
};

struct Round {
  double from = 0;  // fractions of the budget
  double to = 0;
  int64_t iterations = kNone;  // of all threads together; or it lasts until its deadline
  Deadline deadline;
};

class Cooling {
 public:
  // Starts the clock. A search that is `given` a plan by its caller melts less of it.
  Cooling(const Budget& budget, const Deadline& deadline, int stops, bool given);

  const Deadline& deadline() const { return deadline_; }
  bool over() const;
  double fraction() const;
  int64_t iterations() const { return done_; }
  double expected_iterations() const { return expected_; }

  // Of about this many. A small budget has shorter rounds, though none of fewer than `fewest`.
  Round next_round(double iterations, double fewest = 0) const;
  void spend(const Round& round, int64_t iterations);
  std::pair<double, double> stages(const Round& round) const;  // from hot, 0, to cold, 1, at its two ends
  Phase phase(const Round& round, Cost unit) const;            // its temperatures and urgency

 private:
  Budget budget_;
  Deadline deadline_;
  double began_;
  double expected_;
  double hottest_;
  double coldest_;
  double cycles_ = 1;
  int64_t rounds_ = 0;
  int64_t done_ = 0;
  int64_t spent_ = 0;  // of the budget's iterations; a region with nothing to do spends without doing
};

}  // namespace shiftroute
