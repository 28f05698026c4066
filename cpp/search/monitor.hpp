// What another thread sees of a running search, and how it ends one.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "construction/construction.hpp"
#include "model/solution.hpp"

namespace shiftroute {

struct Outcome {
  std::shared_ptr<const Solution> solution;  // it keeps every rule
  Score score;
  int64_t iterations = 0;
  double fraction = 0;    // of the budget
  bool timed_out = true;  // not every stop has been tried yet
  std::vector<MoveMade> moves;
};

class Monitor {
 public:
  void cancel() { cancelled_ = true; }
  const std::atomic<bool>* cancelled() const { return &cancelled_; }

  Outcome latest() const {
    const std::scoped_lock lock(mutex_);
    return outcome_;
  }

  template <class Change>
  void update(Change change) {
    const std::scoped_lock lock(mutex_);
    change(outcome_);
  }

  // Keeps the solution if it is the best so far, or `regardless`.
  void offer(const Problem& problem, Solution solution, bool regardless = false) {
    const Score score = solution.score(problem);
    const std::scoped_lock lock(mutex_);
    if (outcome_.solution && !(score < outcome_.score) && !regardless) return;
    outcome_.solution = std::make_shared<const Solution>(std::move(solution));
    outcome_.score = score;
  }

 private:
  std::atomic<bool> cancelled_ = false;
  mutable std::mutex mutex_;
  Outcome outcome_;
};

}  // namespace shiftroute
