#include "moves/chain.hpp"

#include <algorithm>

namespace shiftroute {
namespace {

constexpr int kLongestChain = 64;

// A leg that is barred by a large number is as good as no road.
Tick longest_leg(const Vehicle& vehicle) { return std::min(vehicle.most_work, vehicle.max_driving); }

}  // namespace

ChainInserter::ChainInserter(WorkingPlan& plan) : plan_(plan), trial_(plan.blank(0)) {
  trial_.reserve(plan.problem().stop_count());
  choices_.reserve(2 * static_cast<size_t>(plan.problem().stop_count()));
}

// Any choice that a road leads to; a request's next stop becomes one when the one before is taken.
Node ChainInserter::next_visit(Node last, Random& random) {
  const Vehicle& vehicle = trial_.vehicle();
  if (!vehicle.reload_nodes.empty() && random.chance(0.25)) return random.pick(vehicle.reload_nodes);
  const int count = count_of(choices_);
  for (int tried = 0, first = random.below(count); tried < count; ++tried) {
    Node& choice = choices_[(first + tried) % count];
    const Node stop = choice;
    if ((*vehicle.time)(last, stop) > longest_leg(vehicle) || !plan_.problem().may_serve(trial_.type(), stop))
      continue;
    if (const Node next = plan_.problem().stop(stop).next; next != kNone) {
      choice = next;
    } else {
      choice = choices_.back();
      choices_.pop_back();
    }
    return stop;
  }
  return kNone;
}

bool ChainInserter::try_once(std::span<const Node> pending, std::span<const int> routes, Random& random) {
  const bool opens = !plan_.idle_types().empty() && (routes.empty() || random.chance(0.5));
  if (pending.empty() || (!opens && routes.empty())) return false;
  const int index = opens ? kNone : random.pick(routes);
  if (!opens && plan_.route(index).empty()) return false;
  trial_.copy_from(opens ? plan_.blank(random.pick(plan_.idle_types())) : plan_.route(index));
  choices_.assign(pending.begin(), pending.end());
  std::erase_if(choices_, [&](Node stop) { return plan_.problem().is_related(stop); });
  const int least = random.between(1, std::min(count_of(pending), 4));
  const bool scattered = random.chance(0.3);
  int gap = random.between(trial_.locked(), trial_.size());
  for (int length = 1; length <= kLongestChain && !choices_.empty(); ++length) {
    const Node visit = next_visit(trial_[gap], random);
    if (visit == kNone) return false;
    trial_.insert(gap++, visit);
    const bool goes_on = length < least || (!trial_.vehicle().reloads.empty() && random.chance(0.3));
    if (trial_.feasible() && trial_.stop_count() > 0 && (!goes_on || choices_.empty())) {
      if (!trial_.vehicle().reloads.empty() && random.chance(0.2)) break;
      plan_.adopt(opens ? plan_.open(trial_.type()) : index, trial_);
      return true;
    }
    // Beyond a few visits, only a missing road is worth going on for.
    if (length > least + 4 && trial_.before(kLeg)[gap] <= longest_leg(trial_.vehicle())) return false;
    if (scattered) gap = random.between(trial_.locked(), trial_.size());
  }
  // A reload can be the only way home.
  if (trial_.vehicle().reloads.empty()) return false;
  trial_.insert(gap, random.pick(trial_.vehicle().reload_nodes));
  if (!trial_.feasible() || trial_.stop_count() == 0) return false;
  plan_.adopt(opens ? plan_.open(trial_.type()) : index, trial_);
  return true;
}

}  // namespace shiftroute
