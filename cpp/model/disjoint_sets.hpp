// Which of some numbered things have been joined, directly or through others.
#pragma once

#include <numeric>
#include <vector>

namespace shiftroute {

class DisjointSets {
 public:
  explicit DisjointSets(int count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  // The lowest number in its set.
  int find(int item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }

  void join(int one, int other) {
    one = find(one);
    other = find(other);
    parents_[one < other ? other : one] = one < other ? one : other;
  }

 private:
  std::vector<int> parents_;
};

}  // namespace shiftroute
