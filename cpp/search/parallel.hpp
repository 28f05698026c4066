// Runs numbered tasks on several threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <future>
#include <system_error>
#include <vector>

namespace shiftroute {

// Returns when all have ended, and passes on an exception from any of them.
template <class Task>
void run_in_parallel(int threads, int tasks, Task task) {
  std::atomic<int> next = 0;
  const auto work = [&] {
    for (int index = next++; index < tasks; index = next++) task(index);
  };
  std::vector<std::future<void>> others;
  for (int thread = 1; thread < std::min(threads, tasks); ++thread) {
    try {
      others.push_back(std::async(std::launch::async, work));
    } catch (const std::system_error&) {
      break;  // the system allows no more threads, so those that run share the tasks
    }
  }
  work();
  for (std::future<void>& other : others) other.get();
}

}  // namespace shiftroute
