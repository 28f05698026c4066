// A problem's relations, looked up by stop.
#pragma once

#include "model/problem_data.hpp"
#include "model/rules.hpp"

namespace shiftroute {

class Relations {
 public:
  Relations() = default;
  explicit Relations(const ProblemData& data);

  // Indices into the problem's relations. The problem must have some.
  std::span<const int> of(Node stop) const { return of_stop_[stop]; }
  Rules rules_of(Node stop) const { return rules_.empty() ? 0 : rules_[stop]; }

  // For a stop in some relation: those that are served with it or not at all, itself included.
  std::span<const Node> group_of(Node stop) const { return groups_[group_[stop]]; }
  // Those of them that must share its route. In both lists, none comes before one that it must follow.
  std::span<const Node> cluster_of(Node stop) const { return clusters_[cluster_[stop]]; }

 private:
  std::vector<std::vector<int>> of_stop_;
  std::vector<Rules> rules_;
  std::vector<int> group_, cluster_;  // by stop
  std::vector<std::vector<Node>> groups_, clusters_;
};

// Alternatives count as one stop, so each takes the most that leaving out any of them counts for.
void level_alternatives(ProblemData& data);

}  // namespace shiftroute
