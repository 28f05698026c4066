#include "moves/optional_routes.hpp"

namespace shiftroute {
namespace {

constexpr int kLongestOpened = 64;
constexpr int kPatience = 5;  // stops in a row that do not pay
constexpr size_t kMostCandidates = 200;

}  // namespace

OptionalRoutes::OptionalRoutes(WorkingPlan& plan, const Neighbours& neighbours)
    : plan_(plan),
      problem_(plan.problem()),
      neighbours_(neighbours),
      inserter_(plan),
      trial_(plan.blank(0)),
      best_(trial_) {
  trial_.reserve(2 * kLongestOpened);
  best_.reserve(2 * kLongestOpened);
  candidates_.reserve(kMostCandidates);
  listed_.reset(problem_.stop_count());
}

void OptionalRoutes::list(Node stop) {
  stop = problem_.leader(stop);
  if (candidates_.size() == kMostCandidates || listed_.contains(stop) ||
      plan_.route_of(stop) != WorkingPlan::kUnserved || problem_.stop(stop).weight > 0)
    return;
  listed_.set(stop, true);
  candidates_.push_back(stop);
}

// Candidates that no longer fit make room for others.
Placement OptionalRoutes::take_best_candidate() {
  Placement best;
  Cost most = -kInfeasible;
  std::erase_if(candidates_, [&](Node stop) {
    const Placement placement = inserter_.cheapest_in(stop, trial_, 0, {});
    if (const Cost gain = problem_.joint_prize(stop) - placement.price; gain > most) {
      most = gain;
      best = placement;
    }
    return !placement.found();
  });
  std::erase(candidates_, best.node);
  return best;
}

bool OptionalRoutes::open(Node seed, double least_return, Random& random) {
  if (plan_.idle_types().empty()) return false;
  trial_.copy_from(plan_.blank(random.pick(plan_.idle_types())));
  while (!listed_.members().empty()) listed_.set(listed_.members().back(), false);
  candidates_.clear();
  list(seed);
  Cost prizes = 0, most = 0;
  for (int length = 0, losses = 0; length < kLongestOpened && losses < kPatience; ++length) {
    const Placement placement = take_best_candidate();
    if (!placement.found()) break;
    apply(placement, trial_);
    if (!trial_.feasible()) break;
    const Cost prize = problem_.joint_prize(placement.node);
    prizes += prize;
    losses = prize > least_return * placement.price ? 0 : losses + 1;
    if (const Cost profit = prizes - least_return * trial_.cost(); profit > most) {
      most = profit;
      best_.copy_from(trial_);
    }
    for (const Node stop : neighbours_.of(placement.node)) list(stop);
  }
  if (most == 0) return false;
  plan_.adopt(plan_.open(best_.type()), best_);
  return true;
}

bool OptionalRoutes::close(int index, double least_return) {
  const Route& route = plan_.route(index);
  if (route.locked() > 0) return false;
  Cost prizes = 0;
  for (const Node node : route.visits()) {
    if (!problem_.is_stop(node)) continue;
    if (problem_.stop(node).weight > 0 || problem_.is_related(node)) return false;
    prizes += problem_.stop(node).prize;
  }
  if (prizes >= least_return * route.cost()) return false;
  plan_.replace(index, 1, route.size() + 1, {});
  return true;
}

}  // namespace shiftroute
