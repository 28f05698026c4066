// Spends a budget of time or iterations in rounds, and says how hot each one is.
#pragma once

#include "annealing/annealing.hpp"
#include "construction/construction.hpp"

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
  Aim aim{};
  bool is_warm = false;                              // it starts from a good plan, and melts less of it
  ConstructionOptions construction{.every = kNone};  // kNone leaves `every` and `savings` to the search

  bool is_whole() const { return stage_from == 0 && stage_to == 1; }
};

struct Round {
  double from = 0;  // fractions of the budget
  double to = 0;
  int64_t iterations = kNone;  // of all threads together; or it lasts until its deadline
  Deadline deadline{};
};

class Cooling {
 public:
  // Starts the clock.
  Cooling(const Budget& budget, const Deadline& deadline, int stops);

  const Deadline& deadline() const { return deadline_; }
  bool over() const;
  double fraction() const;
  bool may_squeeze() const;  // whether it is early enough to spend more of the budget on that
  int64_t iterations() const { return done_; }
  double expected_iterations() const { return expected_; }

  // Of about this many. A small budget has shorter rounds, though none of fewer than `fewest`.
  Round next_round(double iterations, double fewest = 0) const;
  void cool_from_here();  // what has been spent so far went into something else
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
  bool penalises_;
  double cycles_ = 1;
  double cooling_from_ = 0;  // a fraction of the budget
  int64_t rounds_ = 0;
  int64_t done_ = 0;
  int64_t spent_ = 0;  // of the budget's iterations; a region with nothing to do spends without doing
};

}  // namespace shiftroute
