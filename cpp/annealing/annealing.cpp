#include "annealing/annealing.hpp"

#include <algorithm>
#include <cmath>

namespace shiftroute {

Cost temperature_unit(const Problem& problem, const Neighbours& neighbours) {
  constexpr size_t kRank = 4;
  Cost total = 0, fallback = 0;
  int arcs = 0;
  for (const Vehicle* sampled : problem.sampled_vehicles()) {
    const Vehicle& vehicle = *sampled;
    const Rates& rates = vehicle.rates;
    fallback = std::max({fallback, rates.fixed / 1000,
                         vehicle.per_tick_driven() + vehicle.metered_cost([](int) { return 1; })});
    for (Node stop = 0; stop < problem.stop_count(); ++stop) {
      const std::span<const Node> near = neighbours.of(stop);
      // Past those at the same address, or many orders at few addresses would leave no heat at all.
      size_t rank = std::min(kRank, near.size() - 1);
      while (rank + 1 < near.size() && problem.location(near[rank]) == problem.location(stop)) ++rank;
      const auto arc = [&](const Travel* travel) {
        return travel == nullptr ? 0 : std::min((*travel)(stop, near[rank]), (*travel)(near[rank], stop));
      };
      if (near.empty() || std::max({arc(vehicle.time), arc(vehicle.metered[kDistance]),
                                    arc(vehicle.metered[kToll])}) >= kNoRoad)
        continue;
      total += vehicle.per_tick_driven() * arc(vehicle.time) +
               vehicle.metered_cost([&](int meter) { return arc(vehicle.metered[meter]); });
      ++arcs;
    }
  }
  return total > 0 ? total / arcs : fallback;
}

Annealer::Annealer(const Problem& problem, const Neighbours& neighbours)
    : problem_(problem),
      neighbours_(neighbours),
      plan_(problem),
      remover_(plan_, neighbours),
      penalty_manager_(plan_, remover_),
      steering_(plan_),
      relinker_(plan_),
      polisher_(plan_, neighbours, relinker_),
      tails_(plan_),
      vehicles_(plan_),
      chains_(plan_),
      optional_routes_(plan_, neighbours),
      recreator_(plan_, neighbours),
      absences_(problem.stop_count()),
      claims_(problem.stop_count()) {
  retried_.reserve(problem.stop_count());
  pooled_.visits.reserve(2 * static_cast<size_t>(problem.stop_count()));
}

void Annealer::begin(const Region& region, const Phase& phase) {
  phase_ = &phase;
  random_ = Random(phase.seed);
  plan_.load(region, phase.penalties);
  Incentives incentives = plan_.ledger().incentives();
  incentives.longest = phase.aim.longest;
  plan_.set_incentives(incentives);
  unit_ = phase.unit;
  recreator_.set_dear_detour(phase.dear_detour * unit_);
  changed_since_best_.reset(plan_.route_limit());
  best_routes_.resize(plan_.routes().size(), plan_.blank(0));
  for (size_t index = 0; index < best_routes_.size(); ++index) best_routes_[index] = plan_.routes()[index];
  best_score_ = plan_.rank(phase.aim);
  if (problem_.has(kTimeGap)) best_held_ = plan_.solution();
  if (!plan_.penalised_routes().empty()) best_score_.missed = INT64_MAX;
  sweep_ = random_.below(count_of(plan_.stops()));
}

Annealed Annealer::result() {
  Annealed result{.relaxed = plan_.solution(), .penalties = plan_.penalties(), .iterations = iterations_};
  restore_feasibility();
  result.current = plan_.solution();
  result.best = best();
  return result;
}

// Makes every rule hard again. Stops that then fit nowhere are left out for now.
void Annealer::restore_feasibility() {
  penalty_manager_.shed();
  commit();
  plan_.set_penalties({});
  if (remover_.removed().empty()) return;
  if (!recreator_.recreate(remover_.removed(), {INT64_MAX, 0}, unit_, random_)) plan_.undo();
  commit();
}

void Annealer::anneal() {
  constexpr int kSteerEvery = 64;
  const Phase& phase = *phase_;
  const double began = seconds_now();
  const double cooling =
      phase.first_temperature > 0 ? std::log(phase.last_temperature / phase.first_temperature) : 0;
  Cost temperature = phase.first_temperature;
  int64_t done = 0;
  for (; done != phase.iterations && !plan_.stops().empty(); ++done) {
    if ((done & clock_mask()) == 0) {
      const double now = seconds_now();
      if (phase.deadline.passed(now)) break;
      const double share = phase.iterations == kNone
                               ? (now - began) / (phase.deadline.at - began)
                               : static_cast<double>(done) / static_cast<double>(phase.iterations);
      if (done % kSteerEvery == 0) {
        unit_ = steering_.steer(phase.aim, std::lerp(phase.first_stage, phase.last_stage, share), phase.unit);
        recreator_.set_dear_detour(phase.dear_detour * unit_);
        const double tolerance = std::lerp(phase.first_tolerance, phase.last_tolerance, share);
        if (tolerance > 0 && phase.unit > 0 && penalty_manager_.applies()) {
          penalty_manager_.steer(tolerance, unit_);
        } else if (plan_.penalties().load < kInfeasible) {
          restore_feasibility();
        }
      }
      temperature =
          phase.first_temperature * std::exp(cooling * share) * (phase.unit > 0 ? unit_ / phase.unit : 1);
    }
    const Node seed = choose_seed();
    if (open_or_close_route(seed, temperature)) settle(true);
    relink(seed, temperature);
    settle(iterate(seed, temperature));
  }
  iterations_ = done;
}

void Annealer::relink(Node seed, Cost temperature) {
  if (relinker_.relink(seed, neighbours_.nearest(seed, kTuning.relinked_neighbours),
                       draw(kTuning.relink_heat * temperature), unit_))
    settle(true);
}

// Returns whether what is left keeps every rule.
bool Annealer::ruin(Node seed, int unserved_nearby) {
  remover_.remove_strings(seed, random_, !plan_.missed_stops().empty());
  add_unserved(seed, unserved_nearby);
  reshape();
  if (!plan_.feasible()) return false;
  if (problem_.has(kRelated)) add_related();
  if (problem_.has(kTimeGap)) shifter_.make_room(remover_.cuts(), random_);
  return true;
}

bool Annealer::iterate(Node seed, Cost temperature) {
  const Cost before = plan_.score().cost, unit = unit_;
  // The bar is drawn first, so that a hopeless iteration can be cut short.
  Score bar = plan_.score();
  bar.cost += draw(temperature);

  const bool holds = ruin(seed, kTuning.unserved_nearby);
  for (const Node stop : retried_) absences_[stop] += static_cast<float>(kTuning.absence_weight);
  if (!holds) return false;

  Score hope = bar;
  if (relinker_.applies()) hope.cost += kTuning.recreate_margin * unit;
  for (const Node stop : retried_) hope.cost += absences_[stop] * phase_->urgency * temperature;
  if (!recreator_.recreate(remover_.removed(), hope, unit, random_)) return false;
  if (problem_.has_substitutes()) vehicles_.downsize();
  if (problem_.has(kTimeGap)) shifter_.settle_touched_routes();

  // A stop that is left out time and again comes to outweigh the cost of leaving out another instead.
  if (!retried_.empty()) {
    Cost pressure = 0;
    for (const Node stop : retried_) pressure += absences_[stop];
    for (const Node stop : remover_.removed()) {
      if (plan_.route_of(stop) == WorkingPlan::kUnserved && !plan_.is_spare(stop))
        pressure -= absences_[stop];
    }
    bar.cost += pressure * phase_->urgency * temperature;
  }
  const bool changed = std::abs(plan_.score().cost - before) > kTuning.least_gain * unit;
  if (relinker_.applies() && changed &&
      plan_.score() < Score{bar.missed, bar.cost + kTuning.polish_margin * unit})
    polisher_.polish(remover_.removed(), unit);
  return plan_.score() <= bar;
}

// A new route is rough, so it gets credit while there is heat left to polish it.
bool Annealer::open_or_close_route(Node seed, Cost temperature) {
  if (!problem_.has(kPrize) || !random_.chance(kTuning.optional_route_chance)) return false;
  const double heat = unit_ > 0 ? temperature / unit_ : 0;
  const double credit = std::min(kTuning.most_credit, kTuning.credit_per_heat * heat);
  const int index = plan_.route_of(seed);
  if (index == WorkingPlan::kUnserved && problem_.terms().goal != Goal::kCost) return false;
  return index == WorkingPlan::kUnserved ? optional_routes_.open(seed, 1 - credit, random_)
                                         : optional_routes_.close(index, 1 - kTuning.closing_credit * credit);
}

Node Annealer::choose_seed() {
  if (!plan_.missed_stops().empty() && random_.chance(0.5)) {
    const Node stop = random_.pick(plan_.missed_stops());
    if (recreator_.fits_alone(problem_.leader(stop)) || random_.chance(0.1)) return stop;
  }
  if (!plan_.penalised_routes().empty() && random_.chance(kTuning.penalised_seed_chance))
    return random_.pick(plan_.route(random_.pick(plan_.penalised_routes())).visits());
  return next_in_sweep();
}

Node Annealer::next_in_sweep() {
  sweep_ = (sweep_ + random_.between(1, kTuning.sweep_step)) % count_of(plan_.stops());
  return plan_.stops()[sweep_];
}

// Unserved stops near the ruin, and a required one from anywhere, get another chance.
void Annealer::add_unserved(Node seed, int nearby) {
  retried_.clear();
  std::vector<Node>& pending = remover_.removed();
  const int removed = count_of(pending);
  if (plan_.unserved_count() == 0) return;
  const auto add = [&](Node stop) {
    stop = problem_.leader(stop);
    if (plan_.route_of(stop) != WorkingPlan::kUnserved || std::ranges::find(pending, stop) != pending.end() ||
        plan_.is_spare(stop))
      return;
    pending.push_back(stop);
    if (problem_.stop(stop).weight > 0) retried_.push_back(stop);
  };
  add(seed);
  const int most = removed + random_.between(1, 2 * nearby);
  for (const Node stop : neighbours_.of(seed)) {
    if (count_of(pending) >= most) break;
    add(stop);
  }
  if (!plan_.missed_stops().empty()) add(random_.pick(plan_.missed_stops()));
}

// A pending stop brings its group along, and its alternatives get their chance.
void Annealer::add_related() {
  std::vector<Node>& pending = remover_.removed();
  const auto add = [&](std::span<const Node> stops) {
    for (const Node stop : stops) {
      if (plan_.route_of(stop) != WorkingPlan::kUnserved || std::ranges::count(pending, stop) > 0) continue;
      pending.push_back(stop);
      if (plan_.was_missed(stop)) retried_.push_back(stop);
    }
  };
  for (size_t at = 0; at < pending.size(); ++at) {
    if (!problem_.is_related(pending[at])) continue;
    add(problem_.relations().group_of(pending[at]));
    for (const int index : problem_.relations().of(pending[at])) {
      if (const Relation& relation = problem_.data().relations[index]; relation.kind == Relation::kOneOf)
        add(relation.stops);
    }
  }
}

// Changes that insertion cannot make. They come between ruin and recreate, when the routes have room.
void Annealer::reshape() {
  const std::span<const Cut> cuts = remover_.cuts();
  if (plan_.feasible() && random_.chance(kTuning.tail_exchange_chance)) {
    constexpr int kTries = 3;
    for (int tries = 0; tries < kTries; ++tries) {
      if (tails_.try_once(cuts, draw(kTuning.tail_allowance * unit_), random_)) break;
    }
  }
  // A move that is seldom of use is tried more often in a small problem, where it may be the only way on.
  const double rarely = std::clamp(2.0 / count_of(plan_.stops()), 0.002, 0.3);
  if (problem_.type_count() > 1 && !cuts.empty()) {
    // Without substitutes, insertion and downsizing never change a vehicle, so these two moves do it all.
    const double chance =
        std::max(rarely, kTuning.vehicle_change_chance * (problem_.has_substitutes() ? 1 : 3));
    if (problem_.has_substitutes() && random_.chance(kTuning.early_downsize_chance)) vehicles_.downsize();
    if (random_.chance(chance)) vehicles_.trade(random_.pick(cuts).route, random_);
    if (random_.chance(chance)) vehicles_.reassign(random_.pick(cuts).route, remover_, random_);
  }
  std::vector<Node>& pending = remover_.removed();
  if (random_.chance(plan_.used_routes().empty() ? 0.3 : rarely)) {
    if (!chains_.try_once(pending, plan_.touched_routes(), random_)) return;
    std::erase_if(pending, [&](Node stop) { return plan_.route_of(stop) != WorkingPlan::kUnserved; });
  }
}

void Annealer::commit() {
  if (!plan_.keeps_relations()) return plan_.undo();
  const Score score = plan_.rank(phase_->aim);
  const bool pools = phase_->pool != nullptr && !problem_.has(kTimeGap) &&
                     std::pair(score.missed, score.goal) <= std::pair(best_score_.missed, best_score_.goal);
  for (const int index : plan_.touched_routes()) {
    changed_since_best_.set(index, true);
    if (!pools || plan_.route(index).empty() || plan_.route(index).penalised()) continue;
    plan_.route(index).write_to(pooled_);
    phase_->pool->add(pooled_.type, pooled_.visits, pooled_.cost, score.cost + phase_->outside_cost);
  }
  plan_.commit();
  if (score < best_score_ && plan_.penalised_routes().empty()) keep_best();
}

void Annealer::keep_best() {
  best_score_ = plan_.rank(phase_->aim);
  if (problem_.has(kTimeGap)) best_held_ = plan_.solution();
  best_routes_.resize(plan_.routes().size(), plan_.blank(0));
  while (!changed_since_best_.members().empty()) {
    const int index = changed_since_best_.members().back();
    best_routes_[index].copy_from(plan_.route(index));
    changed_since_best_.set(index, false);
  }
}

std::vector<Vehicles> Annealer::idle() const {
  std::vector<Vehicles> idle;
  for (const int type : plan_.idle_types()) idle.push_back({type, plan_.idle(type)});
  return idle;
}

Solution Annealer::best() const {
  if (problem_.has(kTimeGap)) return best_held_;
  Solution solution;
  std::vector<bool> served(problem_.node_count());
  for (const Route& route : best_routes_) {
    if (route.empty()) continue;
    route.write_to(solution.tours.emplace_back());
    for (const Node node : route.visits()) served[node] = true;
  }
  std::ranges::copy_if(plan_.stops(), std::back_inserter(solution.unserved),
                       [&](Node stop) { return !served[stop]; });
  return solution;
}

}  // namespace shiftroute
