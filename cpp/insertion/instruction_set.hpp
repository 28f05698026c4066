// Which build of the scan runs.
#pragma once

#include <string_view>
#include <vector>

#include "insertion/scan.hpp"

namespace shiftroute {

struct InstructionSet {
  std::string_view name;
  ScanFunction (*scan_for_level)(int level);
};

// Those that this CPU can run, fastest first.
std::vector<InstructionSet> instruction_sets();

// The fastest, or the one that SHIFTROUTE_SIMD names. Throws std::invalid_argument if that cannot run.
InstructionSet chosen_instruction_set();

}  // namespace shiftroute
