// When to stop: at a moment on the clock, or when another thread says so.
#pragma once

#include <atomic>
#include <chrono>
#include <limits>

namespace shiftroute {

inline double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

struct Deadline {
  double at = std::numeric_limits<double>::infinity();  // on the clock of seconds_now()
  const std::atomic<bool>* cancelled = nullptr;

  bool passed(double now = seconds_now()) const {
    return now >= at || (cancelled != nullptr && cancelled->load(std::memory_order_relaxed));
  }
};

}  // namespace shiftroute
