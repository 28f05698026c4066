#include "construction/savings.hpp"

#include <algorithm>

#include "model/tuning.hpp"

namespace shiftroute {
namespace {

constexpr size_t kTypesTried = 32;
constexpr size_t kLinkedNeighbours = 20;
constexpr double kLeastFill = 0.3;  // of the longest route; the stops of shorter ones are better inserted

struct Link {
  float saving;
  Node from, to;
};

class Savings {
 public:
  Savings(WorkingPlan& plan, const Neighbours& neighbours)
      : plan_(plan),
        problem_(plan.problem()),
        neighbours_(neighbours),
        trial_(plan.blank(0)),
        chain_of_(problem_.stop_count(), kNone) {
    types_.assign(plan.idle_types().begin(), plan.idle_types().end());
    std::ranges::sort(types_, std::greater{}, [&](int type) { return problem_.vehicle(type).rank; });
    types_.resize(std::min(types_.size(), kTypesTried));
  }

  void run(const Deadline& deadline) {
    for (const Node stop : plan_.stops()) start_chain(stop);
    int tried = 0;
    for (const Link& link : links()) {
      if (++tried % 256 == 0 && deadline.passed()) break;
      join(link.from, link.to);
    }
    std::erase_if(chains_, [](const Route& chain) { return chain.empty(); });
    std::ranges::stable_sort(chains_, std::greater{}, &Route::size);
    for (const Route& chain : chains_) {
      if (chain.size() >= kLeastFill * chains_[0].size()) assign_vehicle(chain);
    }
    plan_.commit();
  }

 private:
  // On the largest vehicle of the nearest depot that can serve it.
  void start_chain(Node stop) {
    const Stop& wanted = problem_.stop(stop);
    if (plan_.route_of(stop) != WorkingPlan::kUnserved || wanted.weight == 0 || wanted.in_request()) return;
    int best = kNone;
    Tick least = kNoRoad;
    for (const int type : types_) {
      const Vehicle& vehicle = problem_.vehicle(type);
      const Tick trip = (*vehicle.time)(vehicle.start_node, stop) + (*vehicle.time)(stop, vehicle.end_node);
      if (trip >= least || !plan_.blank(type).has_room(type, stop)) continue;
      least = trip;
      best = type;
    }
    if (best == kNone) return;
    trial_.assign(best, {&stop, 1});
    if (!trial_.feasible()) return;
    chain_of_[stop] = count_of(chains_);
    chains_.push_back(trial_);
  }

  std::vector<Link> links() const {
    std::vector<Link> links;
    for (const Node stop : plan_.stops()) {
      if (chain_of_[stop] == kNone) continue;
      const Route& own = chains_[chain_of_[stop]];
      const std::span<const Node> near = neighbours_.of(stop);
      for (const Node other : near.first(std::min(near.size(), kLinkedNeighbours))) {
        if (chain_of_[other] == kNone) continue;
        const double saving = own.before(kLeg)[1] + chains_[chain_of_[other]].before(kLeg)[0] -
                              kTuning.savings_shape * (*own.vehicle().time)(stop, other);
        links.push_back({static_cast<float>(saving), stop, other});
      }
    }
    std::ranges::stable_sort(links, std::greater{}, &Link::saving);
    return links;
  }

  void turn_round(Route& chain) {
    turned_.assign(chain.visits().rbegin(), chain.visits().rend());
    trial_.assign(chain.type(), turned_);
    if (trial_.cost() <= chain.cost()) std::swap(chain, trial_);
  }

  void join(Node from, Node to) {
    const int index = chain_of_[from];
    Route& head = chains_[index];
    Route& tail = chains_[chain_of_[to]];
    const auto at_an_end = [](const Route& chain, Node stop) {
      return chain[1] == stop || chain[chain.size()] == stop;
    };
    if (&head == &tail || !at_an_end(head, from) || !at_an_end(tail, to)) return;
    if (problem_.dimensions() > 0 && head.peak_load(0) + tail.peak_load(0) > head.vehicle().capacity[0])
      return;
    if (head[head.size()] != from) turn_round(head);
    if (tail[1] != to) turn_round(tail);
    if (head[head.size()] != from || tail[1] != to) return;
    trial_.copy_from(head);
    trial_.replace(head.size() + 1, head.size() + 1, tail.visits());
    if (trial_.cost() > head.cost() + tail.cost()) return;
    for (const Node stop : tail.visits()) chain_of_[stop] = index;
    std::swap(head, trial_);
    tail.assign(tail.type(), {});
  }

  // The cheapest that can drive it all, the smallest of equals; failing that, the largest takes what it can.
  void assign_vehicle(const Route& chain) {
    int best = kNone;
    Cost least = kInfeasible;
    for (const int type : types_) {
      if (plan_.idle(type) == 0) continue;
      trial_.assign(type, chain.visits());
      if (best == kNone || (trial_.feasible() && trial_.cost() <= least)) {
        best = type;
        least = trial_.cost();
      }
    }
    if (best == kNone) return;
    trial_.assign(best, chain.visits());
    while (!trial_.feasible()) trial_.erase(trial_.size());
    if (!trial_.empty()) plan_.adopt(plan_.open(best), trial_);
  }

  WorkingPlan& plan_;
  const Problem& problem_;
  const Neighbours& neighbours_;
  Route trial_;
  std::vector<int> types_;  // largest first
  std::vector<int> chain_of_;
  std::vector<Route> chains_;
  std::vector<Node> turned_;
};

}  // namespace

void join_by_savings(WorkingPlan& plan, const Neighbours& neighbours, const Deadline& deadline) {
  Savings(plan, neighbours).run(deadline);
}

}  // namespace shiftroute
