// The way into this folder, which serves routes of thousands of stops.
#pragma once

#include <optional>

#include "model/layout.hpp"
#include "model/random.hpp"
#include "model/solution.hpp"
#include "model/ties.hpp"

namespace shiftroute {

int uncut_limit(const Problem& problem);  // up to this many stops, routes are worked on whole
bool is_long(const Tour& tour);           // enough to be cut

// A plan whose long routes are cut into pieces, each on a vehicle of its own, so that regions stay small.
class Pieces {
 public:
  // The cuts fall elsewhere each time. A route stays whole if its limits cannot be shared out.
  Pieces(const Problem& whole, const Layout& layout, const Solution& solution, Random& random);

  const Problem& problem() const { return problem_; }  // the whole's stops and types, then the pieces' types
  const Solution& solution() const { return solution_; }
  std::span<const Tie> ties() const { return ties_; }  // of unserved stops to the pieces that pass them

  // Fails only where a first piece is emptied, and the direct way is longer than the way by its stops.
  std::optional<Solution> join(Solution solution) const;

 private:
  ProblemData cut(const Layout& layout, const Solution& solution, Random& random);

  const Problem& whole_;
  Solution solution_;
  std::vector<Tie> ties_;
  std::vector<int> route_types_;  // by piece: its route's type if it is the first, or else kNone
  Problem problem_;
};

// A problem in which a sample of the unserved stops stands for them all, so that a plan for the sample leaves
// each route the room that the others will need. A plan for one sample holds for any larger one.
class Coarsening {
 public:
  Coarsening(const Problem& problem, const Layout& layout, const Solution& start);

  // How many of the unserved stops the roomiest vehicle could take, roughly.
  double longest_route() const;

  // A sample is every `stride`-th stop, by place.
  ProblemData data_at(int stride) const;
  std::vector<Node> unserved_at(int stride, const Solution& solution) const;
  // Only those that a served stop stood for in the sample before.
  std::vector<Node> expected_at(int stride, const Solution& solution) const;

 private:
  const Problem& problem_;
  std::vector<Node> stops_;   // by place
  std::vector<bool> in_use_;  // by type
  double mean_leg_ = 0;       // expected of a finished route
};

}  // namespace shiftroute
