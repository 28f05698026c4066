#include "insertion/instruction_set.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string>

namespace shiftroute {

std::vector<InstructionSet> instruction_sets() {
  std::vector<InstructionSet> sets;
#ifdef SHIFTROUTE_X86
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
    sets.push_back({"avx512", avx512_scan});
  if (__builtin_cpu_supports("avx2")) sets.push_back({"avx2", avx2_scan});
#endif
  sets.push_back({"baseline", baseline_scan});
  sets.push_back({"scalar", scalar_scan});
  return sets;
}

InstructionSet chosen_instruction_set() {
  const std::vector<InstructionSet> sets = instruction_sets();
  const char* forced = std::getenv("SHIFTROUTE_SIMD");
  if (forced == nullptr || *forced == '\0') return sets.front();
  std::string names;
  for (const InstructionSet& set : sets) {
    if (set.name == forced) return set;
    names.append(names.empty() ? "" : ", ").append(set.name);
  }
  throw std::invalid_argument(std::string("SHIFTROUTE_SIMD is '") + forced + "', but this CPU runs " + names);
}

}  // namespace shiftroute
