#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>

namespace shiftroute::selection {

// Counts work instead of time, so that a selection repeats exactly.
class Budget {
 public:
  Budget(int64_t work, std::function<bool()> should_stop)
      : limit_(std::max<int64_t>(work, 0)), should_stop_(std::move(should_stop)) {}

  void spend(std::size_t work) {
    spent_ += static_cast<int64_t>(work);
    if (spent_ < next_poll_ || stopped_) return;
    next_poll_ = spent_ + kPollEvery;
    stopped_ = should_stop_ && should_stop_();
  }

  int64_t left() const { return stopped_ ? 0 : std::max<int64_t>(limit_ - spent_, 0); }
  bool exhausted() const { return left() == 0; }

  // Runs `step` with no more than `work` of what is left.
  template <class Step>
  void within(int64_t work, const Step& step) {
    const int64_t whole = std::exchange(limit_, spent_ + std::min(work, left()));
    step();
    limit_ = whole;
  }

 private:
  static constexpr int64_t kPollEvery = 100'000;

  int64_t limit_;
  int64_t spent_ = 0;
  int64_t next_poll_ = 0;
  bool stopped_ = false;
  std::function<bool()> should_stop_;
};

}  // namespace shiftroute::selection
