#include "moves/working_plan.hpp"

#include <algorithm>

namespace shiftroute {
namespace {

constexpr int kSpareRoutes = 24;  // made ahead, so that the search does not allocate

}  // namespace

WorkingPlan::WorkingPlan(const Problem& problem)
    : fork_(problem.has(kRelated) ? problem.fork() : nullptr),
      problem_(fork_ ? fork_.get() : &problem),
      route_limit_(problem.stop_count() + problem.type_count() + kSpareRoutes),
      ledger_(problem) {
  routes_.reserve(route_limit_);  // references to routes stay valid
  blanks_.reserve(problem.type_count());
  for (int type = 0; type < problem.type_count(); ++type) blanks_.emplace_back(*problem_, type);
  touched_.reserve(route_limit_);
  old_assignments_.reserve(4 * static_cast<size_t>(problem.stop_count()) + 64);
}

void WorkingPlan::load(const Region& region, const Penalties& penalties) {
  penalties_ = penalties;
  penalised_.reset(route_limit_);
  const std::vector<Tour>& tours = region.solution.tours;
  route_of_.assign(problem_->stop_count(), kElsewhere);
  idle_.assign(problem_->type_count(), 0);
  is_touched_.assign(route_limit_, 0);
  used_.reset(route_limit_);
  vacant_.reset(route_limit_);
  idle_types_.reset(problem_->type_count());
  missed_stops_.reset(problem_->stop_count());
  touched_.clear();
  old_assignments_.clear();
  idle_type_bits_ = 0;
  missed_ = broken_ = 0;
  route_cost_ = fixed_cost_ = lost_prizes_ = 0;

  for (const Tour& tour : tours) longest_ = std::max(longest_, count_of(tour.visits));
  if (!blanks_.empty()) {
    while (routes_.size() < tours.size() + kSpareRoutes) routes_.push_back(blanks_[0]);
    while (backups_.size() < kSpareRoutes) backups_.push_back(blanks_[0]);
  }
  for (std::vector<Route>* group : {&routes_, &backups_}) {
    // One long route must not make all the short ones as large.
    const int usual = tours.empty() ? 0 : 4 * problem_->stop_count() / count_of(tours);
    for (Route& route : *group) route.reserve(std::min(longest_, usual) + kMaxLanes / 2);
  }

  stops_ = region.solution.unserved;
  unserved_count_ = count_of(stops_);
  for (const Node stop : stops_) {
    route_of_[stop] = kUnserved;
    missed_ += problem_->stop(stop).weight;
    lost_prizes_ += problem_->stop(stop).prize;
  }
  const Score spare = region.solution.spare_alternatives(*problem_);
  missed_ -= spare.missed;
  lost_prizes_ -= spare.cost;
  for (const Tour& tour : tours) {
    for (size_t at = 0; at < tour.visits.size() && problem_->has(kTimeGap); ++at) {
      const Tick start = tour.starts.empty() ? kNone : tour.starts[at];
      if (tour.visits[at] >= 0)
        fork_->hold(tour.visits[at], start == kNone ? Window{} : Window{start, start});
    }
  }
  for (int index = count_of(routes_) - 1; index >= 0; --index) {
    Route& route = routes_[index];
    if (index >= count_of(tours)) {
      route.copy_from(blanks_[0]);
      vacant_.set(index, true);
      continue;
    }
    route.set_penalties(penalties);
    route.assign(tours[index]);
    penalised_.set(index, route.penalised());
    account(route, 1);
    fixed_cost_ += route.vehicle().rates.fixed;
    used_.set(index, true);
    for (const Node node : route.visits()) {
      if (!problem_->is_stop(node)) continue;
      route_of_[node] = index;
      stops_.push_back(node);
    }
  }
  for (const Node stop : region.solution.unserved) list_if_missed(stop);
  std::ranges::sort(stops_);
  for (const Vehicles& vehicles : region.idle) {
    idle_[vehicles.type] += vehicles.count;
    list_idle(vehicles.type);
  }
  commit();
  set_incentives({.per_route = route_premium(*problem_, cost())});
}

void WorkingPlan::set_incentives(const Incentives& incentives) {
  ledger_.clear(incentives);
  if (ledger_.is_idle()) return;
  for (const int index : used_routes()) ledger_.enter(routes_[index].shift(), 1);
}

Score WorkingPlan::rank(const Aim& aim) const {
  const Score score{missed_, cost()};
  if (problem_->terms().goal == Goal::kCost && !aim.evens_out()) return score;
  return ledger_.rank(score, aim, routes_);
}

void WorkingPlan::set_penalties(const Penalties& penalties) {
  penalties_ = penalties;
  route_cost_ = 0;
  for (const int index : used_routes()) {
    routes_[index].set_penalties(penalties);
    route_cost_ += routes_[index].cost();
  }
  commit();
}

Solution WorkingPlan::solution() const {
  Solution solution;
  for (const int index : used_routes()) routes_[index].write_to(solution.tours.emplace_back());
  for (const Node stop : stops_) {
    if (route_of_[stop] == kUnserved) solution.unserved.push_back(stop);
  }
  return solution;
}

void WorkingPlan::account(const Route& route, int sign) {
  if (route.feasible()) {
    route_cost_ += sign * route.cost();
    if (!ledger_.is_idle()) ledger_.enter(route.shift(), sign);
  } else {
    broken_ += sign;
  }
}

template <class Change>
void WorkingPlan::edit(int index, Change change) {
  Route& route = routes_[index];
  if (is_touched_[index] == 0) {
    is_touched_[index] = 1;
    if (touched_.size() == backups_.size()) backups_.push_back(route);
    backups_[touched_.size()].copy_from(route);
    touched_.push_back(index);
  }
  const int old_type = route.empty() ? kNone : route.type();
  account(route, -1);
  change(route);
  account(route, 1);
  const int new_type = route.empty() ? kNone : route.type();
  if (new_type == old_type) return;
  for (const auto& [type, freed] : {std::pair(old_type, 1), std::pair(new_type, -1)}) {
    if (type == kNone) continue;
    idle_[type] += freed;
    fixed_cost_ -= freed * problem_->vehicle(type).rates.fixed;
    list_idle(type);
  }
  used_.set(index, new_type != kNone);
  vacant_.set(index, new_type == kNone);
}

void WorkingPlan::set_route(Node stop, int index) {
  const int old_index = route_of_[stop];
  Assignment& old = old_assignments_.emplace_back();
  old.stop = stop;
  old.route = old_index;
  route_of_[stop] = index;
  const int left_out = static_cast<int>(index == kUnserved) - static_cast<int>(old_index == kUnserved);
  unserved_count_ += left_out;
  missed_ += left_out * problem_->stop(stop).weight;
  if (problem_->has(kPrize)) lost_prizes_ += left_out * problem_->stop(stop).prize;
}

// A stop may have been put on its next route already.
void WorkingPlan::release(std::span<const Node> nodes, int index) {
  for (const Node node : nodes) {
    if (problem_->is_stop(node) && route_of_[node] == index) set_route(node, kUnserved);
  }
}

int WorkingPlan::open(int type) {
  if (vacant_.members().empty()) {
    vacant_.set(count_of(routes_), true);
    routes_.push_back(blanks_[type]);
  }
  const int index = vacant_.members().back();
  edit(index, [&](Route& route) {
    route.copy_from(blanks_[type]);
    route.set_penalties(penalties_);
  });
  return index;
}

void WorkingPlan::replace(int index, int first, int last, std::span<const Node> visits) {
  release(routes_[index].visits().subspan(first - 1, last - first), index);
  for (const Node node : visits) {
    if (problem_->is_stop(node)) set_route(node, index);
  }
  edit(index, [&](Route& route) { route.replace(first, last, visits); });
}

int WorkingPlan::place(const Placement& placement) {
  const int index = placement.route == kNone ? open(placement.type) : placement.route;
  for (const Node node : {placement.node, placement.second_node}) {
    if (node != kNone && problem_->is_stop(node)) set_route(node, index);
  }
  edit(index, [&](Route& route) { apply(placement, route); });
  return index;
}

void WorkingPlan::adopt(int index, const Route& route) {
  const std::span<const Node> old = routes_[index].visits(), visits = route.visits();
  const auto [head, tail] = shared_ends(old, visits);
  release(old.subspan(head, old.size() - head - tail), index);
  for (const Node node : visits.subspan(head, visits.size() - head - tail)) {
    if (problem_->is_stop(node)) set_route(node, index);
  }
  edit(index, [&](Route& own) {
    own.copy_from(route);
    own.set_penalties(penalties_);
  });
}

void WorkingPlan::change_vehicle(int index, int type) {
  edit(index, [&](Route& route) { route.change_vehicle(type); });
}

void WorkingPlan::hold(Node stop, Window starts) {
  const Timing& timing = problem_->timing(0, stop);
  if ((timing.rules & kTimeGap) == 0) return;
  old_holds_.push_back({stop, {timing.opens, timing.closes}});
  fork_->hold(stop, starts);
  if (route_of_[stop] < 0) return;
  edit(route_of_[stop], [&](Route& route) {
    const int position = route.position_of(stop);
    route.replace(position, position + 1, {&stop, 1});
  });
}

bool WorkingPlan::is_spare(Node stop) const {
  if (!problem_->has(kAlternative)) return false;
  return std::ranges::any_of(problem_->relations().of(stop), [&](int index) {
    const Relation& relation = problem_->data().relations[index];
    return relation.kind == Relation::kOneOf && std::ranges::any_of(relation.stops, [&](Node other) {
             return other != stop && route_of_[other] >= 0;
           });
  });
}

bool WorkingPlan::keeps_relations() const {
  const auto holds = [&](const Assignment& old) {
    if (!problem_->is_related(old.stop)) return true;
    const bool served = route_of_[old.stop] >= 0;
    const Timing& timing = problem_->timing(0, old.stop);
    const bool is_held = (timing.rules & kTimeGap) == 0 || timing.opens == timing.closes;
    return (!served || (is_held && !is_spare(old.stop))) &&
           std::ranges::all_of(problem_->relations().group_of(old.stop),
                               [&](Node member) { return (route_of_[member] >= 0) == served; });
  };
  return !fork_ || std::ranges::all_of(old_assignments_, holds);
}

void WorkingPlan::list_if_missed(Node stop) {
  missed_stops_.set(stop, route_of_[stop] == kUnserved && problem_->stop(stop).weight > 0 && !is_spare(stop));
}

void WorkingPlan::commit() {
  if (missed_ > 0 || committed_.missed > 0) {
    for (const Assignment& old : old_assignments_) {
      list_if_missed(old.stop);
      for (const int index :
           problem_->has(kAlternative) ? problem_->relations().of(old.stop) : std::span<const int>()) {
        for (const Node other : problem_->data().relations[index].stops) list_if_missed(other);
      }
    }
  }
  for (const int index : touched_) {
    is_touched_[index] = 0;
    penalised_.set(index, routes_[index].penalised());
  }
  touched_.clear();
  old_assignments_.clear();
  old_holds_.clear();
  committed_ = {missed_, route_cost_, lost_prizes_, unserved_count_};
}

void WorkingPlan::undo() {
  for (; !old_holds_.empty(); old_holds_.pop_back())
    fork_->hold(old_holds_.back().first, old_holds_.back().second);
  for (int i = count_of(touched_) - 1; i >= 0; --i) {
    const int index = touched_[i];
    edit(index, [&](Route& route) { std::swap(route, backups_[i]); });
    is_touched_[index] = 0;
  }
  for (int i = count_of(old_assignments_) - 1; i >= 0; --i) {
    route_of_[old_assignments_[i].stop] = old_assignments_[i].route;
  }
  touched_.clear();
  old_assignments_.clear();
  missed_ = committed_.missed;
  route_cost_ = committed_.route_cost;
  lost_prizes_ = committed_.lost_prizes;
  unserved_count_ = committed_.unserved_count;
}

}  // namespace shiftroute
