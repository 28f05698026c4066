#include "with_rules.hpp"

namespace shiftroute::testing {
namespace {

void add_to_stops(ProblemData& data, Rules rules, Random& random) {
  const int stops = count_of(data.stops);
  const auto uses = [&](Rules any) { return (rules & any) != 0 && random.chance(0.4); };
  const std::vector<Window> windows = std::exchange(data.windows, {});
  data.pickup.assign(stops, 0);
  data.carried.assign(stops, 0);
  data.setup.assign(stops, 0);
  for (Node node = 0; node < stops; ++node) {
    Stop& stop = data.stops[node];
    const Window window = windows[node];
    data.windows.push_back(window);
    if (uses(kSeveralWindows)) data.windows.push_back({window.closes + 90, window.closes + 300});
    data.window_offsets[node + 1] = count_of(data.windows);
    if (uses(kPickup | kEndEmpty)) data.pickup[node] = random.between(1, 12);
    stop.collects = data.pickup[node] > 0;
    if (uses(kRelease)) stop.release = random.below(300);
    if (uses(kLateness)) stop.due = window.opens + random.below(100);
    stop.per_lateness = random.between(1, 3);
    stop.finish_in_window = uses(kFinishInWindow);
    if (uses(kSurcharge)) stop.surcharge = random.below(2);
    if (uses(kAccess)) stop.group = 1;
    if (uses(kPrize)) {
      stop.weight = 0;
      stop.prize = random.between(20, 200);
    }
    if (node % 2 == 0) continue;
    if (uses(kSharedSetup)) {
      stop.location = node - 1;
      data.setup[node] = data.setup[node - 1] = 15;
    }
    if (!uses(kShipment | kRide)) continue;
    const Node pickup = window.opens < windows[node - 1].opens ? node : node - 1, delivery = pickup ^ 1;
    data.stops[pickup].next = delivery;
    data.stops[pickup].first = data.stops[delivery].first = pickup;
    data.carried[delivery] = -(data.carried[pickup] = random.between(1, 9));
    if ((rules & kRide) != 0) data.stops[delivery].max_ride = random.between(100, 400);
    for (const Node end : {pickup, delivery}) {
      data.delivery[end] = data.pickup[end] = 0;
      data.stops[end].collects = false;
      data.stops[end].weight = 1;
      data.stops[end].prize = 0;
    }
  }
}

void add_relations(ProblemData& data, Rules rules, Random& random) {
  std::vector<Node> free;
  for (Node stop = 0; stop < count_of(data.stops); ++stop) {
    if (!data.stops[stop].in_request()) free.push_back(stop);
  }
  // Stops that open at like times, and some in two relations.
  std::ranges::sort(free, {}, [&](Node stop) { return std::pair(data.windows_of(stop)[0].opens, stop); });
  const std::pair<Rule, Relation::Kind> kinds[] = {
      {kSameRoute, Relation::kSameVehicle},     {kSameRoute, Relation::kInOrder},
      {kSameRoute, Relation::kDirectlyInOrder}, {kTimeGap, Relation::kTimeGap},
      {kApart, Relation::kDifferentVehicles},   {kAlternative, Relation::kOneOf}};
  for (const auto& [rule, kind] : kinds) {
    for (int first = random.below(6); (rules & rule) != 0 && first + 3 <= count_of(free);
         first += random.between(3, rule == kSameRoute ? 16 : 6)) {
      const Tick least = 30 * random.below(3);
      data.relations.push_back({kind,
                                {free.begin() + first, free.begin() + first + random.between(2, 3)},
                                least,
                                least + 50 * random.below(2)});
    }
  }
}

void add_to_vehicle(VehicleType& type, Rules rules, Random& random) {
  const auto uses = [&](Rules any) {
    return (rules & any) != 0 && (type.identity == 0 || random.chance(0.6));
  };
  if (uses(kAccess)) type.access = 1;
  if (uses(kOvertime)) {
    type.overtime_after = 300;
    type.rates.overtime = 2;
  }
  if (uses(kMeter)) type.meters[kDistance] = {.table = 0, .limit = random.between(300, 700), .rate = 1};
  if (uses(kReload | kReloadWindows | kEndEmpty)) {
    type.reloads = {{type.start, 20}};
    if ((rules & kReloadWindows) != 0) type.reloads[0].windows = {{200, 500}, {700, 1400}};
    type.end_empty = (rules & kEndEmpty) != 0;
    type.capacity[0] = random.between(15, 30);
  }
  if (uses(kBreak | kBreakLoad | kExcusedBreak | kInterruptingBreak)) {
    const Tick opens = random.between(300, 700), closes = opens + random.between(20, 300);
    type.breaks = {{random.between(20, 60),
                    {{opens, closes}},
                    {(rules & kBreakLoad) != 0 ? 25 : kMaxLoad},
                    (rules & kInterruptingBreak) != 0,
                    (rules & kExcusedBreak) != 0 ? closes + 1 : kNone}};
  }
  if (uses(kRest)) type.rests.push_back({random.between(200, 400), 40});
  if (uses(kOtherRest)) type.rests.push_back({random.between(100, 250), 50, true});
  if (uses(kMaxWork)) type.max_work = random.between(300, 700);
  if (uses(kMinPaid)) type.min_paid = random.between(200, 600);
  if (uses(kLoading)) type.loading = random.between(10, 60);
  if (uses(kLatestStart)) type.latest_start = random.between(0, 500);
  if (uses(kTraffic)) type.traffic = random.below(3);
  type.unknown_rule = uses(kUnknownRule);
}

}  // namespace

ProblemData with_rules(const RandomProblem& plain, Rules rules, Random& random) {
  ProblemData data = plain.data();
  add_to_stops(data, rules, random);
  add_relations(data, rules, random);
  for (int index = 0; index < count_of(data.types); ++index) {
    data.types[index].identity = index;
    add_to_vehicle(data.types[index], rules, random);
  }
  if ((rules & kAccess) != 0) {
    data.groups = 2;
    data.allowed = std::make_shared<const std::vector<uint8_t>>(std::vector<uint8_t>{1, 1, 1, 0});
  }
  Terms terms;
  terms.surcharges = {{30, {{0, 0}}}, {80, {{1, 0}, {2, 10}}}};
  terms.traffic = {{{{}, {300, 1.5}, {500, 1}, {900, 2}}, {{}, {}, {}, {}}},
                   {{{}, {250, 0.5}, {600, 1.75}}, {{}, {}, {}}},
                   {{{}, {400, 2}, {700, 1}}, {{}, {}, data.tables[0]}}};
  data.terms = std::make_shared<const Terms>(std::move(terms));
  validate(data);
  return data;
}

}  // namespace shiftroute::testing
