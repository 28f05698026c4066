#include "moves/crossing.hpp"

#include <doctest/doctest.h>

#include "built_plan.hpp"

namespace shiftroute::testing {
namespace {

// What the trade adds to the cost, by the judge.
Cost judged(const BuiltPlan& built, const Route& host, const Route& guest, const Trade& trade) {
  const auto added = [&](const Route& own, Visits lost, const Route& other, Visits gained) {
    std::vector<Node> visits(own.visits().begin(), own.visits().end());
    const auto hole = visits.erase(visits.begin() + lost.gap, visits.begin() + lost.gap + lost.count);
    const std::span<const Node> stretch = other.visits().subspan(gained.gap, gained.count);
    visits.insert(hole, stretch.begin(), stretch.end());
    return built.problem.judge(own.type(), visits) - own.cost();
  };
  return added(host, trade.given, guest, trade.taken) + added(guest, trade.taken, host, trade.given);
}

// Returns whether there was a trade to compare.
template <Direction direction>
bool compare_with_every_trade(const BuiltPlan& built, const Route& host, const Route& guest, Random& random) {
  constexpr Cost kAmple = 1e6;  // so that nothing is skipped on a hunch
  const int host_gap = random.below(host.size() + 1), guest_gap = random.below(guest.size() + 1);
  const auto most = [](const Route& route, int gap) {
    return std::min(kLongestTraded, direction == kForward ? route.size() - gap : gap);
  };
  const auto first = [](int gap, int count) {
    return Visits{direction == kForward ? gap : gap - count, count};
  };
  // The estimate does not know that an emptied route costs nothing.
  if (most(guest, guest_gap) == guest.size()) return false;
  Cost least = kInfeasible;
  for (int given = 0; given <= most(host, host_gap); ++given) {
    for (int taken = 1; taken <= most(guest, guest_gap); ++taken)
      least = std::min(least, judged(built, host, guest, {first(host_gap, given), first(guest_gap, taken)}));
  }
  const std::optional<Trade> trade = best_trade<direction>(host, host_gap, guest, guest_gap, kAmple, kAmple);
  REQUIRE((trade ? judged(built, host, guest, *trade) : kInfeasible) == least);
  return trade.has_value();
}

}  // namespace

TEST_CASE("between like vehicles, the trade that the caches choose is the best of all") {
  int forward = 0, backward = 0;
  for (uint64_t seed = 0; seed < 84; ++seed) {
    const BuiltPlan built(seed, 60);
    if (built.problem->level() == Level::kRich) continue;
    Random random(seed);
    for (int draw = 0; draw < 300; ++draw) {
      const Route& host = built.plan.route(random.pick(built.plan.used_routes()));
      const Route& guest = built.plan.route(random.pick(built.plan.used_routes()));
      if (&host == &guest || host.type() != guest.type()) continue;
      forward += static_cast<int>(compare_with_every_trade<kForward>(built, host, guest, random));
      backward += static_cast<int>(compare_with_every_trade<kBackward>(built, host, guest, random));
    }
  }
  CHECK(std::min(forward, backward) > 100);
}

}  // namespace shiftroute::testing
