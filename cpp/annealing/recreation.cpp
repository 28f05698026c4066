#include "annealing/recreation.hpp"

#include <algorithm>

#include "model/tuning.hpp"

namespace shiftroute {
namespace {

enum class Order : uint8_t {
  kRandom,
  kLargest,
  kSmallest,
  kFarthest,
  kNearest,
  kNarrowest,
  kOpensFirst,
  kClosesLast
};

constexpr std::array kUntimedOrders{Order::kRandom,   Order::kRandom,   Order::kRandom,  Order::kRandom,
                                    Order::kLargest,  Order::kLargest,  Order::kLargest, Order::kLargest,
                                    Order::kFarthest, Order::kFarthest, Order::kNearest};
constexpr std::array kTimedOrders{Order::kRandom,    Order::kRandom,     Order::kRandom,
                                  Order::kLargest,   Order::kLargest,    Order::kFarthest,
                                  Order::kFarthest,  Order::kNearest,    Order::kNarrowest,
                                  Order::kNarrowest, Order::kOpensFirst, Order::kClosesLast};
constexpr double kRecency = 0.002;  // the weight of the latest insertion in a running share
constexpr size_t kFarRoutes = 100;
constexpr size_t kUrgentRoutes = 40;  // fewer, since a full fleet is asked again at every iteration

void put_claims_first(std::vector<Node>& pending, std::span<const Cost> claims, Random& random) {
  const auto claim = [&](Node stop) { return claims[stop]; };
  if (random.chance(kTuning.by_claim_chance)) {
    std::ranges::stable_sort(pending, std::greater(), claim);
  } else if (random.chance(kTuning.greatest_claim_chance)) {
    std::iter_swap(pending.begin(), std::ranges::max_element(pending, {}, claim));
  }
}

}  // namespace

Recreator::Recreator(WorkingPlan& plan, const Neighbours& neighbours)
    : plan_(plan), problem_(plan.problem()), neighbours_(neighbours), inserter_(plan), routes_(plan) {
  const std::vector<const Vehicle*> vehicles = problem_.sampled_vehicles();
  keys_.reserve(problem_.stop_count());
  if (problem_.has(kRelated)) groups_.emplace(plan, neighbours);
  for (Node stop = 0; stop < problem_.stop_count(); ++stop) {
    Traits traits{problem_.stop(stop).weight, problem_.joint_prize(stop), kInfeasible, kNoRoad};
    for (const Vehicle* sampled : vehicles) {
      const Vehicle& vehicle = *sampled;
      traits.sure_cost = std::min(
          traits.sure_cost, (vehicle.rates.duration + vehicle.rates.task) * vehicle.timings[stop].service);
      traits.away = std::min(traits.away, (*vehicle.time)(vehicle.start_node, stop));
    }
    if (problem_.is_related(stop)) traits.sure_cost = 0;  // it may come in with another, or give way to one
    traits_.push_back(traits);
  }
  for (Node stop = 0; stop < problem_.stop_count(); ++stop) {
    if (problem_.leader(stop) == stop) continue;
    Traits& shipment = traits_[problem_.leader(stop)];
    shipment.weight += traits_[stop].weight;
    shipment.sure_cost += traits_[stop].sure_cost;
  }
  for (Traits& traits : traits_) {
    mixed_weights_ |= traits.weight != traits_[0].weight;
    if (traits.weight == 0) traits.sure_cost = std::min(traits.sure_cost, traits.prize);
  }
}

void Recreator::sort(std::vector<Node>& pending, Random& random) {
  const bool short_of_room = !plan_.missed_stops().empty();
  Order order = problem_.level() == Level::kUntimed ? random.pick(kUntimedOrders) : random.pick(kTimedOrders);
  if (short_of_room && random.chance(0.15)) order = Order::kSmallest;
  const bool by_weight = mixed_weights_ && random.chance(short_of_room ? 0.9 : 0.5);
  const Timing* timings = problem_.vehicle(0).timings;
  const auto key = [&](Node stop) -> int64_t {
    switch (order) {
      case Order::kLargest:
        return -problem_.bulk(stop);
      case Order::kSmallest:
        return problem_.bulk(stop);
      case Order::kFarthest:
        return -traits_[stop].away;
      case Order::kNearest:
        return traits_[stop].away;
      case Order::kNarrowest:
        return timings[stop].closes - timings[stop].opens;
      case Order::kOpensFirst:
        return timings[stop].opens;
      case Order::kClosesLast:
        return -timings[stop].closes;
      case Order::kRandom:
        break;
    }
    return 0;
  };
  random.shuffle(pending);
  if (order == Order::kRandom && !by_weight) return;
  // An insertion sort: there are few stops, and ties keep their random order.
  keys_.resize(pending.size());
  for (size_t sorted = 0; sorted < pending.size(); ++sorted) {
    const Node stop = pending[sorted];
    const std::pair<int64_t, uint64_t> own(by_weight ? -traits_[stop].weight : 0, key(stop) + kMaxLoad + 1);
    size_t place = sorted;
    for (; place > 0 && own < keys_[place - 1]; --place) {
      keys_[place] = keys_[place - 1];
      pending[place] = pending[place - 1];
    }
    keys_[place] = own;
    pending[place] = stop;
  }
}

Placement Recreator::find_place(Node stop, const InsertionStyle& style, Random& random) {
  routes_.clear();
  routes_.add_all(plan_.touched_routes(), std::identity());
  const auto add_routes_near = [&](Node end) {
    routes_.add_all(neighbours_.nearest(end, breadth_), [&](Node other) { return plan_.route_of(other); });
  };
  for (const Node each : problem_.request_of(stop)) add_routes_near(each);
  Placement placement = inserter_.cheapest(stop, routes_.routes(), style, random);
  if (problem_.has(kSurcharge) && problem_.stop(stop).surcharge != kNone &&
      !(placement.found() && problem_.prefers(stop, placement.type))) {
    const size_t near = routes_.routes().size();
    for (const int index : plan_.used_routes()) {
      if (problem_.prefers(stop, plan_.route(index).type())) routes_.add(index);
    }
    placement = inserter_.look_further(stop, routes_.routes().subspan(near), style);
  }
  const Traits& traits = traits_[stop];
  const bool is_shipment = problem_.has(kRequests) && problem_.stop(stop).in_request();
  const bool urgent = !placement.found() && !plan_.missed_stops().empty();
  const bool dear = !is_shipment && placement.price - traits.sure_cost > dear_detour_;
  dear_share_ += kRecency * (static_cast<double>(dear) - dear_share_);
  if (traits.weight == 0 || !(urgent || dear)) return placement;
  if (placement.found() && dear_share_ > kTuning.far_share && !random.chance(kTuning.far_share / dear_share_))
    return placement;

  // A route with no stop nearby may still pass by, on its way out or home, and have room.
  const size_t scanned = routes_.routes().size();
  const std::span<const int> used = plan_.used_routes();
  const size_t most = urgent ? kUrgentRoutes : kFarRoutes;
  for (size_t i = 0; i < std::min(used.size(), most); ++i) {
    routes_.add(used.size() <= most ? used[i] : random.pick(used));
  }
  return inserter_.look_further(stop, routes_.routes().subspan(scanned), style);
}

bool Recreator::recreate(std::vector<Node>& pending, Score bar, Cost unit, Random& random,
                         std::span<const Cost> claims, bool within_claims) {
  const bool presses = !claims.empty() && !pending.empty();
  sort(pending, random);
  if (presses) put_claims_first(pending, claims, random);
  const bool wide = problem_.has(kAccess) || random.chance(kTuning.wide_chance);
  breadth_ = wide ? SIZE_MAX : kTuning.scanned_neighbours;
  InsertionStyle style;
  style.pricing.duration_weight =
      static_cast<float>(kTuning.least_duration_weight + (1 - kTuning.least_duration_weight) * random.unit());
  if (random.chance(kTuning.free_vehicle_chance))
    style.fixed_cost_share = random.chance(0.5) ? 0 : random.unit();
  if (presses) style.fixed_cost_share = 0;
  const bool takes_unpaid = problem_.has(kPrize) && random.chance(kTuning.unpaid_stop_chance);
  int unpaid = takes_unpaid ? random.between(1, 3) : 0;  // optional stops that go in at any price

  // The best that is likely to come of it: all pending stops served, for little more than their service.
  Score hope{plan_.score().missed, 0};
  Cost absorbed = 0;
  const bool has_floor = understands(Shortcut::kCostFloor, problem_.rules());
  for (const Node stop : pending) {
    hope.missed -= traits_[stop].weight;
    hope.cost += traits_[stop].sure_cost - traits_[stop].prize;
  }
  const Cost expected = problem_.has(kPrize) ? 0 : kTuning.expected_detour * unit;
  hope.cost += expected * count_of(pending);
  for (const int index : plan_.touched_routes()) absorbed += plan_.route(index).slack_cost();

  const Travel& time = *problem_.vehicle(0).time;
  if (!pending.empty()) time.prefetch(pending[0]);
  for (size_t at = 0; at < pending.size(); ++at) {
    const Node stop = pending[at];
    if (at + 1 < pending.size()) time.prefetch(pending[at + 1]);
    const Cost likely = plan_.score().cost + hope.cost - absorbed - (presses ? plan_.fixed_cost() : 0);
    if (Score{presses ? bar.missed : hope.missed, has_floor ? likely : 0} > bar) return false;
    // A stop that was unserved must not come in by breaking a rule: no later change could leave it out again.
    style.leeway = hope.missed < bar.missed ? 0 : std::min(kTuning.leeway * unit, bar.cost - likely);
    const Traits& traits = traits_[stop];
    hope.cost -= traits.sure_cost - traits.prize + expected;
    style.pricing.blink = static_cast<int>(random.next() & kBlinkMask);
    if (problem_.is_related(stop)) {
      const auto result = groups_->insert(stop, style, 1, unpaid-- > 0, random);
      if (result == GroupInserter::Result::kStuck) return false;
      if (plan_.route_of(stop) < 0) hope.missed += traits.weight;
      absorbed = 0;
      for (const int index : plan_.touched_routes()) absorbed += plan_.route(index).slack_cost();
      continue;
    }
    const Placement placement = find_place(stop, style, random);
    const bool on_board = problem_.has(kAccess) && problem_.stop(stop).bound_type != kNone;
    if (on_board && !placement.found()) return false;
    const bool pays = traits.weight > 0 || on_board || placement.price < traits.prize ||
                      (placement.found() && unpaid-- > 0);
    if (!placement.found() || !pays || (within_claims && !on_board && placement.price > claims[stop])) {
      hope.missed += traits.weight;
      if (presses) hope.cost += claims[stop];
      continue;
    }
    if (placement.route != kNone) absorbed -= std::min(absorbed, plan_.route(placement.route).slack_cost());
    absorbed += plan_.route(plan_.place(placement)).slack_cost();
    if (!plan_.feasible()) return false;
  }
  return true;
}

}  // namespace shiftroute
