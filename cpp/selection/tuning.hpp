#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#define T(n,v) inline const auto n = getenv(#n) ? (decltype(v))atof(getenv(#n)) : v;
namespace shiftroute::selection::tuning {
T(kFirstStep,0.1) T(kGrow,1.3) T(kShrink,0.66) T(kPatience,5) T(kBlend,0.1) T(kReach,0.05) T(kMaxStep,2.0)
T(kRootSteps,500) T(kFirstNodeSteps,80) T(kNodeSteps,40) T(kDiveSteps,60) T(kStepsPerCore,30)
T(kCoreAbove,8UL) T(kCoreColumns,3UL) T(kGuideColumns,30UL) T(kRegionColumns,8UL)
T(kFirstRegion,4.0) T(kRegionGrowth,1.4) T(kRegionPasses,600L) T(kProofWork,2000000L) T(kMostWork,500000000L) T(kBranch,0) T(kDiveFraction,0.15) T(kDebug,0) T(kOver,0.0)
}
