#include "moves/inserter.hpp"

#include <algorithm>
#include <cmath>

namespace shiftroute {
namespace {

constexpr int kFewTypes = 32;  // of more, a sample is offered, so that no step costs stops times vehicles

}  // namespace

Inserter::Inserter(const WorkingPlan& plan)
    : plan_(plan), problem_(plan.problem()), pricer_(problem_), alone_(problem_.stop_count(), kNotYetKnown) {
  full_.reserve(plan.route_limit());
  pricer_.consult(plan.ledger());
  upgrades_.reserve(problem_.has_substitutes() ? plan.route_limit() : 0);
  for (const Vehicle& vehicle : problem_.vehicles())
    least_fixed_cost_ = std::min(least_fixed_cost_, vehicle.rates.fixed);
}

float Inserter::scan_alone(Node stop) {
  if (problem_.type_count() > kFewTypes || problem_.is_related(stop)) return alone_[stop] = 0;
  pricer_.begin(stop, {.alone = true});
  for (int type = 0; type < problem_.type_count(); ++type) {
    if (plan_.blank(type).has_room(type, stop)) pricer_.offer(plan_.blank(type), kNone, type, 0);
  }
  return alone_[stop] = std::max(0.0F, pricer_.settle().price);
}

Placement Inserter::cheapest(Node stop, std::span<const int> routes, const InsertionStyle& style,
                             Random& random) {
  if (awaits_group(stop)) return {};
  const float alone = price_alone(stop);
  pricer_.begin(stop, style.pricing);
  const float best = offer_routes(stop, routes, style);
  const Ledger& ledger = plan_.ledger();
  if (best > alone + least_fixed_cost_ * style.fixed_cost_share + ledger.incentives().per_route &&
      ledger.may_open())
    offer_idle_vehicles(stop, style, random);
  offer_new_trips(stop, routes, best);
  return pricer_.settle();
}

Placement Inserter::look_further(Node stop, std::span<const int> routes, const InsertionStyle& style) {
  if (awaits_group(stop)) return {};
  offer_new_trips(stop, routes, offer_routes(stop, routes, style));
  return pricer_.settle();
}

float Inserter::offer_routes(Node stop, std::span<const int> routes, const InsertionStyle& style) {
  const Cost leeway = fits_alone(stop) ? style.leeway : 0;
  const uint64_t spare_types = plan_.idle_type_bits() & problem_.admitted_types(stop);
  full_.clear();
  upgrades_.clear();
  for (const int index : routes) {
    const Route& route = plan_.route(index);
    if (route.empty()) continue;
    const Vehicle& vehicle = route.vehicle();
    const Cost surcharge = route.load_surcharge(stop);
    // A stop that shortens the driving could fit a full shift all the same, but that is rare.
    const Tick overrun =
        route.busy() + vehicle.timings[stop].service - vehicle.longest_shift - route.overrun();
    const bool fits_shift = overrun <= 0 || style.pricing.thorough;
    const bool has_room = surcharge == 0 && fits_shift;
    if (has_room) {
      pricer_.offer(route, index, route.type(), 0, leeway);
    } else if (const Cost least = surcharge + (fits_shift ? 0 : overrun * route.penalties().time);
               least < leeway) {
      full_.emplace_back(index, least);
    }
    if (const uint64_t types = vehicle.larger_substitutes & route.admitted_types() & spare_types; types != 0)
      upgrades_.push_back({index, types, has_room});
  }
  float best = pricer_.settle().price;
  if (!full_.empty()) {
    const Cost bound = std::min<Cost>(leeway, best);
    for (const auto& [index, least] : full_) {
      if (least >= bound) continue;
      const Route& route = plan_.route(index);
      const Cost surcharge = route.load_surcharge(stop);
      pricer_.offer(route, index, route.type(), surcharge, bound - surcharge);
    }
    best = pricer_.settle().price;
  }
  if (upgrades_.empty()) return best;
  for (const Upgrade& upgrade : upgrades_) offer_larger_vehicle(stop, upgrade, style, best);
  return pricer_.settle().price;
}

void Inserter::offer_new_trips(Node stop, std::span<const int> routes, float best) {
  if (!problem_.has(kReload) || (best <= price_alone(stop) / 2 && std::isfinite(best))) return;
  for (const int index : routes) {
    if (!plan_.route(index).empty()) pricer_.offer_new_trip(plan_.route(index), index);
  }
}

Placement Inserter::cheapest_in(Node stop, const Route& route, int id, const Pricing& pricing) {
  if (!route.has_room(route.type(), stop) || awaits_group(stop)) return {};
  Pricing alone = pricing;
  alone.alone = true;
  pricer_.begin(stop, alone);
  pricer_.offer(route, id, route.type(), route.empty() ? route.vehicle().rates.fixed : 0);
  return pricer_.settle();
}

void Inserter::offer_larger_vehicle(Node stop, const Upgrade& upgrade, const InsertionStyle& style,
                                    float bound) {
  const auto [index, types, has_room] = upgrade;
  const Route& route = plan_.route(index);
  const Vehicle& own = route.vehicle();
  const Cost least =
      own.least_upgrade.fixed + own.least_upgrade.per_tick_driven * route.driving() - route.penalty();
  if (least > 0 && least * style.fixed_cost_share >= bound) return;
  // Loads kept for each gap are not judged by has_room(), and a long day may be at its limit.
  const bool near_capacity = problem_.has_leg_loads() && problem_.dimensions() > 0 &&
                             route.peak_load(0) + problem_.bulk(stop) > own.capacity[0];
  const bool near_limit =
      route.duration() + own.timings[stop].service > own.longest_shift - own.longest_shift / 16;
  if (has_room && !near_capacity && !near_limit) return;
  int best = kNone;
  Cost best_cost = kInfeasible;
  for (const int type : own.substitutes) {
    if ((types & type_bit(type)) == 0 || plan_.idle(type) == 0 || !route.has_room(type, stop)) continue;
    const Vehicle& other = problem_.vehicle(type);
    const bool helps = !has_room || (near_capacity ? other.capacity[0] > own.capacity[0]
                                                   : other.longest_shift > own.longest_shift);
    if (!helps) continue;
    if (const Cost cost = route.cost_as(type); cost < best_cost) {
      best = type;
      best_cost = cost;
    }
  }
  if (best == kNone) return;
  if (const Cost surcharge = (best_cost - route.cost()) * style.fixed_cost_share; surcharge < bound)
    pricer_.offer(route, index, best, surcharge);
}

void Inserter::offer_idle_vehicles(Node stop, const InsertionStyle& style, Random& random) {
  const std::span<const int> types = plan_.idle_types();
  const int count = count_of(types);
  const int first = count > 1 ? random.below(count) : 0;
  int wanted = style.pricing.thorough ? count : kFewTypes;
  const bool has_preference = problem_.stop(stop).surcharge != kNone;
  const int most = style.pricing.thorough || has_preference ? count : std::min(count, kFewTypes * kFewTypes);
  for (int i = 0; i < most && (wanted > 0 || has_preference); ++i) {
    const int type = types[(first + i) % count];
    const Route& blank = plan_.blank(type);
    if (blank.has_room(type, stop) && (wanted-- > 0 || problem_.prefers(stop, type)))
      pricer_.offer(
          blank, kNone, type,
          blank.vehicle().rates.fixed * style.fixed_cost_share + plan_.ledger().incentives().per_route);
  }
}

}  // namespace shiftroute
