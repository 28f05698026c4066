#pragma once

#include <cstdint>

namespace shiftroute::selection {

// SplitMix64's output function. A sum of scrambled members is a set's hash, whatever their order.
inline uint64_t scramble(uint64_t value) {
  value = (value + 1) * 0x9e3779b97f4a7c15U;
  value = (value ^ (value >> 30U)) * 0xbf58476d1ce4e5b9U;
  value = (value ^ (value >> 27U)) * 0x94d049bb133111ebU;
  return value ^ (value >> 31U);
}

}  // namespace shiftroute::selection
