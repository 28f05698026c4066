#include "moves/crossing.hpp"

#include <doctest/doctest.h>

#include "built_plan.hpp"

namespace shiftroute::testing {
namespace {

// What the trade adds to the cost, by the judge.
Cost judged(const BuiltPlan& built, const Route& receiver, const Route& donor, const Trade& trade) {
  const auto added = [&](const Route& own, Visits lost, const Route& other, Visits gained) {
    std::vector<Node> visits(own.visits().begin(), own.visits().end());
    const auto hole = visits.erase(visits.begin() + lost.gap, visits.begin() + lost.gap + lost.count);
    const std::span<const Node> stretch = other.visits().subspan(gained.gap, gained.count);
    visits.insert(hole, stretch.begin(), stretch.end());
    return built.problem.judge(own.type(), visits) - own.cost();
  };
  return added(receiver, trade.given, donor, trade.taken) + added(donor, trade.taken, receiver, trade.given);
}

// Returns whether there was a trade to compare.
template <Direction direction>
bool compare_with_every_trade(const BuiltPlan& built, const Route& receiver, const Route& donor,
                              Random& random) {
  constexpr Cost kAmple = 1e6;  // so that nothing is skipped on a hunch
  const int receiver_gap = random.below(receiver.size() + 1), donor_gap = random.below(donor.size() + 1);
  const auto most = [](const Route& route, int gap) {
    return std::min(kLongestTraded, direction == kForward ? route.size() - gap : gap);
  };
  const auto first = [](int gap, int count) {
    return Visits{direction == kForward ? gap : gap - count, count};
  };
  // The estimate does not know that an emptied route costs nothing.
  if (most(donor, donor_gap) == donor.size()) return false;
  Cost least = kInfeasible;
  for (int given = 0; given <= most(receiver, receiver_gap); ++given) {
    for (int taken = 1; taken <= most(donor, donor_gap); ++taken)
      least = std::min(least,
                       judged(built, receiver, donor, {first(receiver_gap, given), first(donor_gap, taken)}));
  }
  const std::optional<Trade> trade =
      best_trade<direction>(receiver, receiver_gap, donor, donor_gap, kAmple, kAmple);
  REQUIRE((trade ? judged(built, receiver, donor, *trade) : kInfeasible) == least);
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
      const Route& receiver = built.plan.route(random.pick(built.plan.used_routes()));
      const Route& donor = built.plan.route(random.pick(built.plan.used_routes()));
      if (&receiver == &donor || receiver.type() != donor.type()) continue;
      forward += static_cast<int>(compare_with_every_trade<kForward>(built, receiver, donor, random));
      backward += static_cast<int>(compare_with_every_trade<kBackward>(built, receiver, donor, random));
    }
  }
  CHECK(std::min(forward, backward) > 100);
}

}  // namespace shiftroute::testing
