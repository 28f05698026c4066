#include "model/relations.hpp"

#include <functional>

#include "model/disjoint_sets.hpp"

namespace shiftroute {
namespace {

Rules rule_of(const Relation& relation) {
  if (relation.shares_route()) return kSameRoute;
  return relation.kind == Relation::kTimeGap ? kTimeGap
                                             : (relation.kind == Relation::kOneOf ? kAlternative : kApart);
}

// The related stops, each after all that it must follow. Those in a circle come last.
std::vector<Node> in_order(const ProblemData& data, std::span<const std::vector<int>> relations_of) {
  std::vector<int> waits_for(data.stops.size());
  std::vector<std::vector<Node>> followers(data.stops.size());
  for (const Relation& relation : data.relations) {
    for (size_t at = 1; at < relation.stops.size() && relation.is_ordered(); ++at) {
      followers[relation.stops[at - 1]].push_back(relation.stops[at]);
      ++waits_for[relation.stops[at]];
    }
  }
  std::vector<Node> order;
  const auto add_all = [&](bool waiting) {
    for (Node stop = 0; stop < count_of(data.stops); ++stop) {
      if (!relations_of[stop].empty() && (waits_for[stop] > 0) == waiting) order.push_back(stop);
    }
  };
  add_all(false);
  for (size_t done = 0; done < order.size(); ++done) {
    for (const Node next : followers[order[done]]) {
      if (--waits_for[next] == 0) order.push_back(next);
    }
  }
  add_all(true);
  return order;
}

// Fills `lists` with the sets of stops that the chosen relations join, and gives each stop's list.
template <class Joins>
std::vector<int> gather(const ProblemData& data, std::span<const Node> order, Joins joins,
                        std::vector<std::vector<Node>>& lists) {
  DisjointSets sets(count_of(data.stops));
  for (const Relation& relation : data.relations) {
    for (const Node stop : relation.stops) {
      if (joins(relation)) sets.join(relation.stops[0], stop);
    }
  }
  std::vector<int> list_of(data.stops.size(), kNone);
  for (const Node stop : order) {
    int& list = list_of[sets.find(stop)];
    if (list == kNone) list = count_of(lists);
    lists.resize(std::max<size_t>(lists.size(), list + 1));
    lists[list_of[stop] = list].push_back(stop);
  }
  return list_of;
}

}  // namespace

Relations::Relations(const ProblemData& data) {
  if (data.relations.empty()) return;
  of_stop_.resize(data.stops.size());
  rules_.resize(data.stops.size());
  for (int index = 0; index < count_of(data.relations); ++index) {
    for (const Node stop : data.relations[index].stops) {
      of_stop_[stop].push_back(index);
      rules_[stop] |= rule_of(data.relations[index]);
    }
  }
  const std::vector<Node> order = in_order(data, of_stop_);
  group_ = gather(data, order, std::mem_fn(&Relation::is_all_or_none), groups_);
  cluster_ = gather(data, order, std::mem_fn(&Relation::shares_route), clusters_);
}

void level_alternatives(ProblemData& data) {
  for (const Relation& relation : data.relations) {
    if (relation.kind != Relation::kOneOf) continue;
    int64_t weight = 0;
    Cost prize = 0;
    for (const Node stop : relation.stops) {
      weight = std::max(weight, data.stops[stop].weight);
      prize = std::max(prize, data.stops[stop].prize);
    }
    for (const Node stop : relation.stops) {
      data.stops[stop].weight = weight;
      data.stops[stop].prize = weight > 0 ? 0 : prize;
    }
  }
}

}  // namespace shiftroute
