// Random numbers that are the same with every standard library (SplitMix64).
#pragma once

#include <cstdint>
#include <utility>

#include "model/units.hpp"

namespace shiftroute {

class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t next() {
    uint64_t bits = state_ += 0x9e3779b97f4a7c15ULL;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9ULL;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebULL;
    return bits ^ (bits >> 31);
  }

  int below(int bound) { return static_cast<int>(((next() >> 32) * static_cast<uint64_t>(bound)) >> 32); }
  int between(int low, int high) { return low + below(high - low + 1); }  // both ends included
  double unit() { return static_cast<double>(static_cast<int64_t>(next() >> 11)) * 0x1p-53; }  // [0, 1)
  bool chance(double probability) { return unit() < probability; }

  template <class Container>
  auto pick(const Container& items) {
    return items[below(count_of(items))];
  }

  template <class Container>
  void shuffle(Container& items) {
    for (int size = count_of(items); size > 1; --size) std::swap(items[size - 1], items[below(size)]);
  }

 private:
  uint64_t state_;
};

}  // namespace shiftroute
