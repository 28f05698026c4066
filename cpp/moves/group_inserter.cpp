#include "moves/group_inserter.hpp"

#include "model/tuning.hpp"

namespace shiftroute {
namespace {

constexpr int kIdleTypesTried = 4;

}  // namespace

GroupInserter::GroupInserter(WorkingPlan& plan, const Neighbours& neighbours)
    : plan_(plan),
      problem_(plan.problem()),
      neighbours_(neighbours),
      inserter_(plan),
      pricer_(problem_),
      remover_(plan, neighbours),
      shifter_(plan),
      near_(plan),
      trial_(plan.blank(0)),
      best_(trial_) {}

auto GroupInserter::insert(Node stop, InsertionStyle style, int tries, bool at_any_price, Random& random)
    -> Result {
  if (plan_.route_of(stop) >= 0) return Result::kPlaced;
  const std::span<const Node> group = problem_.relations().group_of(stop);
  const auto is_served = [&](Node member) { return plan_.route_of(member) >= 0; };
  const bool is_owed = std::ranges::any_of(group, is_served);
  const auto is_spare = [&](Node member) { return plan_.is_spare(member); };
  const Score before = plan_.score();
  style.leeway = 0;
  for (int tried = 0; tried < tries && std::ranges::none_of(group, is_spare); ++tried) {
    explores_ =
        group.size() > 1 && random.chance(tried == 0 ? (tries > 1 ? 0 : kTuning.group_explore_chance) : 0.7);
    lateness_ = tried == 0 && random.chance(kTuning.punctual_group_chance) ? StartShifter::Lateness::kNoMore
                                                                           : StartShifter::Lateness::kAllowed;
    plan_.set_placing(group);
    const bool placed =
        place_all(group, style, random) && std::ranges::none_of(group, is_spare) && hold_all(group, random);
    plan_.set_placing({});
    if (placed && plan_.feasible()) {
      if (problem_.has(kTimeGap)) shifter_.settle(stop);
      if (is_owed || at_any_price || plan_.score() < before) return Result::kPlaced;
    }
    remover_.clear();
    remover_.remove_group(stop);
    if (!plan_.feasible() && !is_owed) return Result::kStuck;
  }
  return is_owed ? Result::kStuck : Result::kLeftOut;
}

bool GroupInserter::place_all(std::span<const Node> group, const InsertionStyle& style, Random& random) {
  for (const Node stop : group) plan_.hold(stop, {});
  const size_t first = random.below(count_of(group));
  for (size_t done = 0; done < group.size(); ++done) {
    cluster_.clear();
    for (const Node stop : problem_.relations().cluster_of(group[(first + done) % group.size()])) {
      if (plan_.route_of(stop) >= 0) continue;
      Window starts = starts_for(stop, problem_.hours_of(stop));
      if (starts.opens > starts.closes) return false;
      plan_.hold(stop, starts);
      cluster_.push_back(stop);
    }
    if (!cluster_.empty() && (!place_cluster(style, random) || !plan_.feasible())) return false;
    explores_ &= cluster_.empty() || random.chance(0.3);
  }
  return true;
}

// Those of `starts` that suit its partners that are placed.
Window GroupInserter::starts_for(Node stop, Window starts) const {
  return shifter_.within_gaps(stop, starts, [&](Node other) {
    const Timing& held = problem_.timing(0, other);
    const Window room = shifter_.room_of(other, lateness_);
    return held.opens == held.closes
               ? Window{held.opens, held.closes}
               : Window{std::max(room.opens, held.opens), std::min(room.closes, held.closes)};
  });
}

bool GroupInserter::is_apart(Node stop, int route) const {
  return std::ranges::any_of(problem_.relations().of(stop), [&](int index) {
    const Relation& relation = problem_.data().relations[index];
    return relation.kind == Relation::kDifferentVehicles &&
           std::ranges::any_of(relation.stops, [&](Node other) { return plan_.route_of(other) == route; });
  });
}

void GroupInserter::list_routes(bool thorough, Random& random) {
  near_.clear();
  const bool few = thorough || count_of(plan_.used_routes()) <= kTuning.few_routes_for_groups;
  near_.add_all(few ? plan_.used_routes() : plan_.touched_routes(), std::identity());
  for (const Node stop : cluster_) {
    near_.add_all(neighbours_.of(stop), [&](Node other) { return plan_.route_of(other); });
    for (const Node other : problem_.relations().cluster_of(stop)) near_.add(plan_.route_of(other));
  }
  routes_.clear();
  for (const int index : near_.routes()) {
    const Route& route = plan_.route(index);
    const auto suits = [&](Node stop) {
      return problem_.may_serve(route.type(), stop) && !is_apart(stop, index);
    };
    if (!route.empty() && std::ranges::all_of(cluster_, suits) && !(explores_ && random.chance(0.4)))
      routes_.push_back(index);
  }
}

bool GroupInserter::place_cluster(const InsertionStyle& style, Random& random) {
  list_routes(style.pricing.thorough, random);
  const bool is_lone = problem_.relations().cluster_of(cluster_[0]).size() == 1;
  if (is_lone && !(explores_ && random.chance(0.3))) {
    const Placement placement = inserter_.cheapest(cluster_[0], routes_, style, random);
    if (placement.found()) plan_.place(placement);
    return placement.found();
  }
  if (random.chance(0.5)) random.shuffle(cluster_);
  Cost least = kInfeasible;
  int best = kNone;
  const auto try_on = [&](const Route& route, int index) {
    trial_.copy_from(route);
    if (!fill(trial_, style, random)) return;
    const Cost discount = route.empty() ? (1 - style.fixed_cost_share) * route.vehicle().rates.fixed : 0;
    const Ledger& ledger = plan_.ledger();
    const Cost shifts =
        ledger.added({route.shift(), trial_.shift()}) + (route.empty() ? ledger.incentives().per_route : 0);
    if (const Cost price = trial_.cost() - route.cost() - discount + shifts; price < least) {
      least = price;
      best = index;
      best_.copy_from(trial_);
    }
  };
  for (const int index : routes_) try_on(plan_.route(index), index);
  const std::span<const int> idle = plan_.idle_types();
  for (int done = 0, tried = 0, first = random.below(count_of(idle)); done < count_of(idle); ++done) {
    const int type = idle[(first + done) % idle.size()];
    if (!std::ranges::all_of(cluster_, [&](Node stop) { return problem_.may_serve(type, stop); })) continue;
    if (tried++ < kIdleTypesTried || style.pricing.thorough) try_on(plan_.blank(type), kNone);
  }
  if (least == kInfeasible) return false;
  plan_.adopt(best == kNone ? plan_.open(best_.type()) : best, best_);
  return true;
}

// One stop after another, each at its best place.
bool GroupInserter::fill(Route& route, const InsertionStyle& style, Random& random) {
  for (const Node stop : cluster_) {
    if (explores_ && random.chance(0.5)) {
      route.insert(random.between(std::min(route.locked(), route.size()), route.size()), stop);
    } else {
      pricer_.begin(stop, style.pricing);
      if (route.has_room(route.type(), stop))
        pricer_.offer(route, 0, route.type(), route.empty() ? route.vehicle().rates.fixed : 0);
      if (!route.empty() && !route.vehicle().reloads.empty()) pricer_.offer_new_trip(route, 0);
      const Placement placement = pricer_.settle();
      if (!placement.found()) return false;
      apply(placement, route);
    }
    if (!route.feasible()) return false;
  }
  return true;
}

// The room that a route shows may hold a break or a slow leg, so other starts are tried if the first fails.
bool GroupInserter::hold_all(std::span<const Node> group, Random& random) {
  constexpr int kStartsTried = 5;
  lateness_ = StartShifter::Lateness::kAllowed;
  for (const Node stop : group) {
    if ((problem_.relations().rules_of(stop) & kTimeGap) == 0) continue;
    const auto [first, last] = starts_for(stop, shifter_.room_of(stop, lateness_));
    if (first > last) return false;
    const Tick span = std::min(last - first, plan_.route(plan_.route_of(stop)).busy());
    int tried = explores_ || random.chance(0.05) ? 1 : 0;
    for (; tried < kStartsTried; ++tried) {
      const Tick reach = tried % 2 == 1 || last > kMaxTicks / 2 ? span : last - first;
      const Tick start = tried == 0 ? first : (tried == 2 ? first + reach : first + random.between(0, reach));
      plan_.hold(stop, {start, start});
      if (plan_.feasible()) break;
    }
    if (tried == kStartsTried) return false;
  }
  return true;
}

}  // namespace shiftroute
