// For each stop, those that it could best be visited next to, nearest first.
#pragma once

#include <span>
#include <vector>

#include "model/deadline.hpp"
#include "model/problem.hpp"

namespace shiftroute {

class Neighbours {
 public:
  Neighbours() = default;  // none
  // In a large problem only stops with nearby numbers are compared, so number them by place (Subproblem
  // does). Lists that the deadline cuts short hold the stop itself.
  explicit Neighbours(const Problem& problem, const Deadline& deadline = {});

  std::span<const Node> of(Node stop) const {
    return {lists_.data() + static_cast<size_t>(stop) * length_, length_};
  }

  std::span<const Node> nearest(Node stop, size_t most) const {
    return of(stop).first(std::min(length_, most));
  }

 private:
  size_t length_ = 0;
  std::vector<Node> lists_;
};

}  // namespace shiftroute
