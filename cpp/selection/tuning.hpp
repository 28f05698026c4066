#pragma once

#include <cstddef>
#include <cstdint>

namespace shiftroute::selection::tuning {

// Work after which a search with no other limit gives up on a proof: under a second, and more for pools
// so large that this would not price them a few hundred times.
inline constexpr int64_t kMostWork = 300'000'000;
inline constexpr int64_t kMostPasses = 300;

// On a small pool a proof is usually in reach, so it is worth a few seconds.
inline constexpr int kSmallPool = 1000;
inline constexpr int64_t kMostWorkOnSmallPool = 2'000'000'000;

// A subgradient step is a fraction of the way to the incumbent, or to kReach times the sum of the prices
// if that is nearer. Near-duplicate columns punish long steps, so it shrinks after only a few failures.
inline constexpr double kFirstStep = 0.1;
inline constexpr double kMinStep = 1e-5;
inline constexpr double kMaxStep = 2;
inline constexpr double kGrow = 1.3;
inline constexpr double kShrink = 0.75;
inline constexpr int kPatience = 2;
inline constexpr double kReach = 0.05;

// A new subgradient's weight in the running average, which has halved after kBlendHalving steps.
inline constexpr double kLeastBlend = 0.04;
inline constexpr double kBlendRange = 3;
inline constexpr double kBlendHalving = 100;

// Steps for each relaxation. All but the root start from prices that are nearly right.
inline constexpr int kRootSteps = 200;
inline constexpr int kRetightenSteps = 80;
inline constexpr int kFirstNodeSteps = 60;
inline constexpr int kNodeSteps = 30;
inline constexpr int kDiveSteps = 60;

// Choosing a core costs several passes, so it pays only with many columns. Counts are for each row.
inline constexpr std::size_t kCoreAbove = 12;
inline constexpr std::size_t kCoreColumns = 2;
inline constexpr int kRoundsInCore = 3;
inline constexpr int kFewestCoreSteps = 10;
inline constexpr int kMostCoreSteps = 40;

// A dive takes at least this part of the remaining routes at a time, to keep its relaxations few.
inline constexpr double kDiveFraction = 0.15;

// A tree that cannot afford kLeastTreePasses over its columns would get nowhere, and is not started.
inline constexpr int64_t kFirstTreeWork = 2'000'000;
inline constexpr int64_t kLeastTreePasses = 300;

// Most gains need only a few routes, so regions start small, and grow when a sweep finds nothing.
inline constexpr double kFirstRegion = 4;
inline constexpr double kRegionGrowth = 1.4;
inline constexpr double kLargestRegion = 0.6;     // Of the plan. More is the tree's job.
inline constexpr std::size_t kGuideColumns = 30;  // For each row, to draw regions from.
inline constexpr std::size_t kRegionColumns = 8;  // For each row of a region.
inline constexpr int64_t kRegionPasses = 600;

}  // namespace shiftroute::selection::tuning
