// A problem in which a sample of the unserved stops stands for them all, so that a plan for the sample leaves
// each route the room that the others will need. A plan for one sample holds for any larger one.
#pragma once

#include "model/layout.hpp"
#include "model/solution.hpp"

namespace shiftroute {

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

  // Raises the driving that a sampled stop stands for, if this plan shows it to be too little, and says so.
  bool learn_from(int stride, const Solution& solution);

 private:
  Tick round_trip(const Vehicle& vehicle, Node stop) const;
  double scale_loads(Node stop, int stride, ProblemData& data) const;

  const Problem& problem_;
  std::vector<const Vehicle*> vehicles_;  // a sample
  std::vector<Node> stops_;               // by place; a shipment by its pickup
  std::vector<bool> in_use_;              // by type
  double hop_ = 0;                        // the usual drive between two stops of a finished route
};

}  // namespace shiftroute
