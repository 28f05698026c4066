#include "long_routes/long_routes.hpp"

#include <doctest/doctest.h>

#include "annealing/annealing.hpp"
#include "construction/repair.hpp"
#include "random_problem.hpp"
#include "search/first_plan.hpp"

namespace shiftroute::testing {

namespace {

Solution first_plan(const RandomProblem& problem) {
  return fill(*problem, Neighbours(*problem), problem.nothing_planned(), {}, {}).solution;
}

// So hot that the pieces press against their limits.
Solution shaken(const Pieces& pieces, int iterations) {
  const Phase stretch{.unit = 10,
                      .first_temperature = 500,
                      .last_temperature = 500,
                      .iterations = iterations,
                      .deadline = {},
                      .penalties = {}};
  const Neighbours neighbours(pieces.problem());
  const Region region{pieces.solution(), idle_vehicles(pieces.problem(), pieces.solution())};
  return Annealer(pieces.problem(), neighbours).run(region, stretch).current;
}

ProblemData with_a_working_day(ProblemData data, Random& random) {
  constexpr Tick kLongDay = 18'000;
  const int stops = count_of(data.stops);
  const auto one_in = [&](int odds) { return random.below(odds) == 0; };
  if (one_in(2)) {
    for (int stop = 0; stop < stops; ++stop) data.pickup.push_back(random.below(12));
  }
  if (one_in(3)) {
    for (Stop& stop : data.stops) stop.release = one_in(150) ? random.below(kLongDay / 8) : 0;
  }
  if (one_in(3)) {
    data.setup.assign(stops, 15);
    for (int stop = 1; stop < stops; stop += 3) data.stops[stop].location = stop - 1;
  }
  if (one_in(3)) {
    data.windows.clear();
    for (int stop = 0; stop < stops; ++stop) {
      const Tick gap = random.between(kLongDay / 8, kLongDay / 2);
      data.windows.insert(data.windows.end(), {{0, gap}, {gap + kLongDay / 8, kLongDay}});
      data.window_offsets[stop + 1] = 2 * stop + 2;
    }
  }
  for (VehicleType& type : data.types) {
    for (int taken = 0, count = random.below(3); taken < count; ++taken) {
      const Tick opens = kLongDay / 32 * (1 + 2 * taken) + random.below(kLongDay / 32);
      type.breaks.push_back(
          {random.between(100, 400), {{opens, opens + random.between(50, kLongDay / 32)}}, {}});
    }
    if (one_in(2)) type.rests = {{random.between(kLongDay / 16, kLongDay / 4), random.between(100, 400)}};
  }
  return data;
}

// Reloads, shipments and a break that limits the load, in the mixes that the bits of `rules` name.
ProblemData with_cargo_rules(ProblemData data, unsigned rules, Random& random) {
  const int stops = count_of(data.stops);
  data.carried.resize(stops);
  data.pickup.resize(stops);
  for (int stop = 0; stop < stops; ++stop) {
    if ((rules & 1) != 0 && random.chance(0.4)) std::swap(data.delivery[stop], data.pickup[stop]);
    if ((rules & 2) == 0 || stop % 3 != 1) continue;
    data.stops[stop - 1].next = stop;
    data.stops[stop - 1].first = data.stops[stop].first = stop - 1;
    data.carried[stop] = -(data.carried[stop - 1] = random.between(1, 9));
    for (const int end : {stop - 1, stop}) data.delivery[end] = data.pickup[end] = 0;
  }
  data.types.resize(1);
  VehicleType& type = data.types[0];
  type.capacity = {(rules & 2) != 0 ? 550 : 1400};
  if ((rules & 4) != 0) {
    type.reloads = {{stops, 30}, {stops + 1, 10}};
    type.capacity[0] /= random.between(2, 6);
    for (Stop& stop : data.stops)
      stop.release = !stop.in_request() && random.chance(0.02) ? random.below(2000) : 0;
  }
  if ((rules & 8) != 0) {
    type.breaks = {{100, {{1000, 3000}}, {type.capacity[0] * 4 / 5}},
                   {100, {{4000, 90'000}}, {type.capacity[0] / 2}}};
  }
  return data;
}

}  // namespace

TEST_CASE("whatever keeps the limits of the pieces keeps those of the route") {
  int cut = 0, changed = 0;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    Shape shape = shape_for(seed, 400);
    shape.rich = shape.releases = false;
    shape.room = 12;
    const RandomProblem problem(seed, shape);
    const Solution start = first_plan(problem);
    Random random(seed);
    const Pieces pieces(*problem, Layout(*problem), start, {}, random);
    cut += pieces.solution().tours.size() > start.tours.size() ? 1 : 0;
    REQUIRE(pieces.solution().score(pieces.problem()).cost < kInfeasible);
    CHECK(problem.judge(pieces.join(pieces.solution()).value()) == start.score(*problem).cost);
    const Solution joined = pieces.join(shaken(pieces, 300)).value();
    CHECK(problem.judge(joined) == joined.score(*problem).cost);
    changed += joined.score(*problem) != start.score(*problem) ? 1 : 0;
  }
  CHECK(cut >= 8);
  CHECK(changed == 12);
}

TEST_CASE("pieces keep pauses, several windows, set-ups, releases and two-way loads") {
  constexpr uint64_t kDraws = 12;
  uint64_t cut = 0;
  for (uint64_t seed = 0; seed < kDraws; ++seed) {
    CAPTURE(seed);
    const RandomProblem plain(seed, {.stops = 330, .matrix = false, .windows = seed % 3 == 0, .room = 12});
    Random random(seed);
    const Problem problem(with_a_working_day(plain->copy_data(), random), Problem::Tables::kStoredIfSmall);
    const Solution start = repair(problem, first_plan(plain).tours, {});
    const Pieces pieces(problem, Layout(problem), start, {}, random);
    if (std::ranges::any_of(pieces.solution().tours, is_long)) continue;
    cut += pieces.solution().tours.size() > start.tours.size() ? 1 : 0;
    REQUIRE(pieces.solution().score(pieces.problem()).cost < kInfeasible);
    CHECK(pieces.join(pieces.solution()).value().score(problem) == start.score(problem));
    CHECK(pieces.join(shaken(pieces, 40)).has_value());
  }
  CHECK(cut >= kDraws / 2);  // a route with no time to spare stays whole
}

TEST_CASE("pieces keep the loads of trips, shipments and breaks, while they take on more") {
  int cut = 0, grown = 0, with_passages = 0;
  for (unsigned rules = 1; rules < 16; ++rules) {
    CAPTURE(rules);
    const RandomProblem plain(
        rules, {.stops = 330, .matrix = false, .windows = false, .duration = false, .room = 2});
    Random random(rules);
    const Problem problem(with_cargo_rules(plain->copy_data(), rules, random),
                          Problem::Tables::kStoredIfSmall);
    Region half = plain.nothing_planned();
    half.solution.unserved.resize(180);
    half.idle = idle_vehicles(problem, {});
    Solution solution = fill(problem, Neighbours(problem), half, {}, {}).solution;
    solution.list_unserved(problem);
    const Score start = solution.score(problem);
    for (int round = 0; round < 2; ++round) {
      const Pieces pieces(problem, Layout(problem), solution, {.serve_first = round == 1}, random);
      REQUIRE(pieces.holds());
      cut += pieces.solution().tours.size() > solution.tours.size() ? 1 : 0;
      const auto is_bound = [&](Node stop) { return pieces.problem().stop(stop).bound_type != kNone; };
      with_passages += std::ranges::any_of(solution.unserved, is_bound) ? 1 : 0;
      CHECK(pieces.join(pieces.solution()).value().score(problem) <= solution.score(problem));
      const Region region{pieces.solution(), idle_vehicles(pieces.problem(), pieces.solution())};
      const Constructed filled = fill(pieces.problem(), Neighbours(pieces.problem()), region, {}, {});
      CHECK(pieces.join(shaken(pieces, 30)).has_value());
      solution = pieces.join(filled.solution).value();
      CHECK(std::ranges::count(solution.served(problem), false) == count_of(solution.unserved));
    }
    grown += solution.score(problem).missed < start.missed * 3 / 4 ? 1 : 0;
  }
  CHECK(cut >= 28);
  CHECK(grown >= 14);
  CHECK(with_passages >= 4);
}

TEST_CASE("a route is cut though a break and a reload fall among its locked visits") {
  const RandomProblem plain(1,
                            {.stops = 200, .matrix = false, .windows = false, .duration = false, .room = 50});
  ProblemData data = plain->copy_data();
  data.types.resize(1);
  VehicleType& type = data.types[0];
  type.fixed_start = true;
  type.breaks = {{100, {{300, 400}}, {}}};
  type.reloads = {{type.start, 30}};
  for (int visit = 0; visit < 40; ++visit) type.locked.push_back(visit == 20 ? reload_code(0) : visit);
  const Problem problem(data, Problem::Tables::kStoredIfSmall);
  const Solution start = fill(problem, Neighbours(problem), {repair(problem, {}, {}), {}}, {}, {}).solution;
  Random random(1);
  const Pieces pieces(problem, Layout(problem), start, {}, random);
  REQUIRE(pieces.problem().type_count() >= 4);
  const std::vector<int> visits = pieces.join(shaken(pieces, 100)).value().tours.at(0).visits;
  CHECK(visits != start.tours[0].visits);
  CHECK(std::ranges::equal(std::span(visits).first(type.locked.size()), type.locked));
}

}  // namespace shiftroute::testing
