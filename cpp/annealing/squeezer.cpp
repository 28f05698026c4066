#include "annealing/squeezer.hpp"

#include <algorithm>
#include <map>

#include "construction/construction.hpp"

namespace shiftroute {
namespace {

constexpr size_t kMostFailures = 3;
constexpr size_t kMostSavings = 30;  // that are weighed for one attempt

// Whether the `most_routes` roomiest vehicles have room for all stops, by load, by count and by service time.
bool has_room_for_all(const Problem& problem, const Region& region, int most_routes) {
  std::vector<Vehicles> fleet = region.idle;
  std::vector<Node> stops = region.solution.unserved;
  for (const Tour& tour : region.solution.tours) {
    fleet.push_back({tour.type, 1});
    std::ranges::copy_if(tour.visits, std::back_inserter(stops), [](int visit) { return visit >= 0; });
  }
  std::erase_if(stops, [&](Node stop) { return problem.stop(stop).weight == 0 || problem.is_related(stop); });
  const auto suffices = [&](auto need_of, auto room_of) {
    int64_t need = 0, routes = most_routes;
    for (const Node stop : stops) need += need_of(stop);
    const auto room = [&](const Vehicles& vehicles) -> int64_t {
      return room_of(problem.vehicle(vehicles.type));
    };
    std::ranges::sort(fleet, std::greater(), room);
    for (const Vehicles& vehicles : fleet) {
      const int64_t taken = std::min<int64_t>(routes, vehicles.count);
      routes -= taken;
      need -= taken * room(vehicles);
    }
    return need <= 0;
  };
  for (int d = 0; d < problem.dimensions() && !problem.has(kReload); ++d) {
    const auto capacity = [&](const Vehicle& vehicle) { return vehicle.capacity[d]; };
    if (!suffices([&](Node stop) { return problem.delivery(stop)[d]; }, capacity) ||
        (problem.has(kPickup) && !suffices([&](Node stop) { return problem.pickup(stop)[d]; }, capacity)))
      return false;
  }
  const auto service = [&](Node stop) {
    Tick least = kMaxTicks;
    for (int kind = 0; kind < problem.data().kinds; ++kind)
      least = std::min(least, problem.timing(kind, stop).service);
    return least;
  };
  return suffices([](Node) { return 1; }, [](const Vehicle& vehicle) { return vehicle.max_stops; }) &&
         suffices(service, [](const Vehicle& vehicle) { return std::max(0, vehicle.most_work); });
}

// Takes out the stops that are `unwanted`, as far as their routes hold without them.
template <class Unwanted>
void take_out(WorkingPlan& plan, const Neighbours& neighbours, Unwanted unwanted) {
  Remover remover(plan, neighbours);
  for (const Node stop : plan.stops()) {
    const int index = plan.route_of(stop);
    if (index < 0 || !unwanted(stop) || plan.route(index).position_of(stop) <= plan.route(index).locked() ||
        plan.problem().stop(stop).bound_type != kNone)
      continue;
    remover.clear();
    remover.remove(stop);
    plan.feasible() ? plan.commit() : plan.undo();
  }
}

}  // namespace

Squeezer::Squeezer(const Problem& problem, const Neighbours& neighbours, Annealer& annealer, Region start,
                   Cost unit)
    : problem_(problem),
      neighbours_(neighbours),
      annealer_(annealer),
      unit_(unit),
      region_(std::move(start)) {
  choose_attempt();
}

void Squeezer::take_over(const Squeezer& other) {
  region_ = other.region_;
  tried_serving_ = other.tried_serving_;
  failed_ = other.failed_;
  gains_ = other.gains_;
  choose_attempt();
}

int64_t Squeezer::run(const Phase& phase, double share) {
  Phase rest = phase;
  int64_t done = 0;
  while (attempt_ && rest.iterations != 0 && !phase.deadline.passed()) {
    const Annealed pressed = annealer_.press(attempt_->region, attempt_->most_routes, rest);
    done += pressed.iterations;
    if (rest.iterations != kNone) rest.iterations -= pressed.iterations;
    ++rest.seed;
    const int64_t missed = pressed.best.score(problem_).missed;
    attempt_->region = {pressed.current, annealer_.idle()};
    attempt_->stalled = missed < attempt_->least_missed ? 0 : attempt_->stalled + share;
    attempt_->least_missed = std::min(missed, attempt_->least_missed);
    if (missed == 0 || (!attempt_->saving && attempt_->stalled == 0)) conclude(pressed.best, phase.deadline);
    if (missed == 0 || attempt_->stalled > attempt_->patience * (missed <= 2 ? kTuning.close_patience : 1)) {
      if (missed > 0 && attempt_->saving) failed_.push_back(attempt_->saving->types);
      if (missed > 0 && !attempt_->saving) tried_serving_ = true;
      choose_attempt();
    }
  }
  return done;
}

// Keeps the plan if, with all else that fits, it is a gain.
void Squeezer::conclude(const Solution& pressed, const Deadline& deadline) {
  Region result = with_fleet(pressed);
  std::ranges::copy(attempt_->set_aside, std::back_inserter(result.solution.unserved));
  if (!attempt_->saving && !attempt_->set_aside.empty()) {
    WorkingPlan plan(problem_);
    plan.load(result);
    construct(plan, neighbours_, {}, deadline);
    result = with_fleet(plan.solution());
  }
  Score bar = region_.solution.score(problem_);
  // Annealing will win back much of what the haste has cost.
  bar.cost = attempt_->saving ? bar.cost + attempt_->saving->amount : -kInfeasible;
  if (result.solution.score(problem_) < bar) {
    region_ = std::move(result);
    ++gains_;
  } else if (attempt_->saving) {
    failed_.push_back(attempt_->saving->types);
  } else if (attempt_->least_missed == 0) {
    tried_serving_ = true;
  }
}

Region Squeezer::with_fleet(Solution solution) const {
  std::map<int, int> counts;
  for (const Vehicles& idle : region_.idle) counts[idle.type] += idle.count;
  for (const Tour& tour : region_.solution.tours) ++counts[tour.type];
  for (const Tour& tour : solution.tours) --counts[tour.type];
  Region region{std::move(solution), {}};
  for (const auto& [type, count] : counts) {
    if (count > 0) region.idle.push_back({type, count});
  }
  return region;
}

void Squeezer::choose_attempt() {
  attempt_ = tried_serving_ ? std::nullopt : attempt_to_serve();
  if (!attempt_ && failed_.size() < kMostFailures) attempt_ = attempt_to_save();
  if (attempt_) annealer_.forget_claims(attempt_->gentle);
}

// Only the weightiest of the unserved stops are tried, and all that weigh less make way for them.
std::optional<Squeezer::Attempt> Squeezer::attempt_to_serve() {
  if (region_.solution.score(problem_).missed == 0) return {};
  const auto fits = [&](Node stop) { return annealer_.fits_alone(problem_.leader(stop)); };
  int64_t weight = 0;
  for (const Node stop : region_.solution.unserved) {
    if (problem_.stop(stop).weight > weight && fits(stop)) weight = problem_.stop(stop).weight;
  }
  if (weight == 0) return {};
  const auto is_lighter = [&](Node stop) {
    return problem_.stop(stop).weight < weight && !problem_.is_related(stop);
  };
  WorkingPlan plan(problem_);
  plan.load(region_);
  take_out(plan, neighbours_, is_lighter);
  Attempt attempt{.region = with_fleet(plan.solution()), .patience = kTuning.patience};
  attempt.put_aside([&](Node stop) { return is_lighter(stop) || !fits(stop); });
  if (!has_room_for_all(problem_, attempt.region, attempt.most_routes)) return {};
  const Solution& start = attempt.region.solution;
  int visits = 0;
  for (const Tour& tour : start.tours) visits += count_of(tour.visits);
  attempt.gentle = visits > kTuning.gentle_route_stops * count_of(start.tours) &&
                   count_of(start.unserved) > kTuning.gentle_share * visits;
  if (attempt.gentle) attempt.patience = kTuning.gentle_patience;
  return attempt;
}

// Each type's shortest route is the one to give its vehicle up. The largest savings come first.
std::vector<Squeezer::Saving> Squeezer::savings() const {
  const std::vector<Tour>& tours = region_.solution.tours;
  std::map<int, int> shortest;
  for (int index = 0; index < count_of(tours); ++index) {
    if (!problem_.vehicle(tours[index].type).locked.empty()) continue;
    int& chosen = shortest.try_emplace(tours[index].type, index).first->second;
    if (tours[index].visits.size() < tours[chosen].visits.size()) chosen = index;
  }
  const Cost premium = route_premium(problem_, region_.solution.score(problem_).cost);
  std::vector<Saving> savings;
  const auto add = [&](const Saving& saving) {
    const bool is_goal = premium > 0 && saving.types.second == kNone;
    if ((is_goal || saving.amount > kTuning.least_saving * unit_) &&
        std::ranges::count(failed_, saving.types) == 0)
      savings.push_back(saving);
  };
  for (const auto& [type, index] : shortest) {
    const Cost fixed = problem_.vehicle(type).rates.fixed;
    add({fixed + premium, index, {type, kNone}});
    for (const Vehicles& idle : std::span(region_.idle).first(std::min(region_.idle.size(), kMostSavings)))
      add({fixed - problem_.vehicle(idle.type).rates.fixed, index, {type, idle.type}});
  }
  std::ranges::stable_sort(savings, {}, [&](const Saving& saving) {
    return std::pair(-saving.amount, tours[saving.tour].visits.size());
  });
  savings.resize(std::min(savings.size(), kMostSavings));
  return savings;
}

std::optional<Squeezer::Attempt> Squeezer::attempt_to_save() {
  if (problem_.terms().goal == Goal::kMinMaxShift) return {};
  for (const Saving& saving : savings()) {
    if (std::optional<Attempt> attempt = attempt_at(saving)) return attempt;
  }
  return {};
}

std::optional<Squeezer::Attempt> Squeezer::attempt_at(const Saving& saving) {
  const Solution& solution = region_.solution;
  WorkingPlan plan(problem_);
  plan.load(region_);
  const Route& route = plan.route(saving.tour);
  const auto is_on_board = [&](Node node) {
    return problem_.is_stop(node) && problem_.stop(node).bound_type != kNone;
  };
  if (std::ranges::any_of(route.visits(), is_on_board)) return {};
  Remover(plan, neighbours_).remove(saving.tour, 1, route.size() + 1, 0, 0, true);
  if (!plan.feasible() || !route.empty()) return {};
  Attempt attempt{.region = {plan.solution(), {}}, .saving = saving};
  const std::vector<bool> was_served = solution.served(problem_);
  attempt.put_aside([&](Node stop) { return !was_served[stop] && !problem_.is_related(stop); });
  if (saving.types.second != kNone) attempt.region.idle.push_back({saving.types.second, 1});
  if (problem_.terms().goal == Goal::kFewestVehicles && saving.types.second == kNone) {
    attempt.region = with_fleet(std::move(attempt.region.solution));  // any vehicles will do
    attempt.most_routes = count_of(solution.tours) - 1;
  }
  attempt.patience = std::min(
      kTuning.patience, kTuning.patience_per_saving * saving.amount / (1 + solution.score(problem_).cost));
  if (!has_room_for_all(problem_, attempt.region, attempt.most_routes)) return {};
  return attempt;
}

Annealed squeeze_and_anneal(const Problem& problem, const Neighbours& neighbours, const Region& region,
                            Phase phase) {
  constexpr int kSlices = 8;  // the last is always for annealing
  Annealer annealer(problem, neighbours);
  Squeezer squeezer(problem, neighbours, annealer, region, phase.unit);
  int64_t iterations = 0;
  for (int left = kSlices; left > 1 && !squeezer.finished(); --left) {
    Phase slice = phase;
    slice.seed = Random(phase.seed + left).next();
    if (phase.iterations == kNone) {
      slice.deadline.at = std::lerp(seconds_now(), phase.deadline.at, 1.0 / left);
    } else {
      slice.iterations = (phase.iterations - iterations) / left;
    }
    iterations += squeezer.run(slice, 1.0 / kSlices);
  }
  if (phase.iterations != kNone) phase.iterations -= iterations;
  Annealed result = annealer.run(squeezer.region(), phase);
  result.iterations += iterations;
  result.squeezed = squeezer.gains() > 0;
  return result;
}

}  // namespace shiftroute
