#include <doctest/doctest.h>

#include "search/solve.hpp"
#include "with_rules.hpp"

namespace shiftroute::testing {
namespace {

// Every other vehicle type is a day of the one driver.
ProblemData with_terms(ProblemData data, Goal goal, double balance, Tick driver_limit) {
  Terms terms = *data.terms;
  terms.goal = goal;
  terms.balance = balance;
  terms.driver_limits = {driver_limit};
  data.terms = std::make_shared<const Terms>(std::move(terms));
  for (size_t type = 0; type < data.types.size(); type += 2) data.types[type].driver = 0;
  return data;
}

Outcome searched(const Problem& problem, std::vector<Tour> start, int threads) {
  Monitor monitor;
  solve(problem, std::move(start), {.iterations = 200, .threads = threads}, monitor);
  return monitor.latest();
}

}  // namespace

TEST_CASE("the authority agrees with the search on goals and a driver's total, under any rules") {
  for (uint64_t seed = 0; seed < 36; ++seed) {
    CAPTURE(seed);
    const RandomProblem plain(seed, {.stops = 14});
    Random random(seed);
    const ProblemData data = with_rules(plain, rules_for(seed), random);
    const auto goal = static_cast<Goal>(seed % 3);
    const Problem unlimited(with_terms(data, Goal::kCost, 0, kMaxTicks), Problem::Tables::kComputed);
    const Solution free = *searched(unlimited, {}, 1).solution;
    const auto hours = static_cast<Tick>(free.ledger(unlimited).total({0}));

    const Problem problem(with_terms(data, goal, seed % 2 == 0 ? 0.1 : 0, hours / 2),
                          Problem::Tables::kComputed);
    CHECK((hours == 0 || evaluate(problem, free).cost == kInfeasible));
    const Outcome outcome = searched(problem, free.tours, seed % 4 == 0 ? 2 : 1);
    const Score judged = evaluate(problem, *outcome.solution);
    CHECK(judged.cost == doctest::Approx(outcome.score.cost));
    CHECK(judged.goal == outcome.score.goal);
    CHECK(outcome.score.cost <= 1.1 * outcome.cheapest + 1e-6);
  }
}

TEST_CASE("the ledger foretells what changing two shifts does to its price") {
  const RandomProblem plain(1, {.stops = 14});
  const Problem problem(with_terms(plain->copy_data(), Goal::kCost, 0.1, 150), Problem::Tables::kComputed);
  Random random(1);
  const auto any_shift = [&](int longest) {
    return Shift{random.below(problem.type_count()), random.below(longest)};
  };
  int refused = 0;
  for (int draw = 0; draw < 300; ++draw) {
    Ledger ledger(problem);
    ledger.clear({.shift = {2, 30}, .workload = {5}, .high_workload = {7, 0.01}, .longest = 110});
    const Ledger::Change first{any_shift(50), any_shift(120)}, second{any_shift(50), any_shift(120)};
    for (const Shift shift : {first.from, second.from, any_shift(50)}) ledger.enter(shift, 1);
    const Cost foretold = ledger.price() + ledger.added(first, second);
    for (const Ledger::Change& change : {first, second}) {
      ledger.enter(change.from, -1);
      ledger.enter(change.to, 1);
    }
    refused += ledger.holds() ? 0 : 1;
    CHECK((ledger.holds() ? foretold == doctest::Approx(ledger.price()) : foretold == kInfeasible));
  }
  CHECK(refused > 30);
  CHECK(refused < 270);
}

}  // namespace shiftroute::testing
