// A plan whose long routes are cut into pieces, each on a vehicle of its own, so that regions stay small.
#pragma once

#include <optional>

#include "search/handovers.hpp"
#include "search/partition.hpp"

namespace shiftroute {

class Pieces {
 public:
  // Needs can_allot(whole). The cuts fall elsewhere each time. A route stays whole if its pauses find no
  // place.
  Pieces(const Problem& whole, const Layout& layout, const Solution& solution, Random& random);

  const Problem& problem() const { return problem_; }  // the whole's stops and types, then the pieces' types
  const Solution& solution() const { return solution_; }
  const Guests& guests() const { return guests_; }

  // Fails only if a route's first piece was emptied, and the direct way is longer than the piece was.
  std::optional<Solution> join(Solution solution) const;

 private:
  struct CutTour {
    int type;    // in the whole problem
    int pieces;  // their types follow those of the tour before
  };

  ProblemData build(const Layout& layout, const Solution& solution, Random& random);
  void add(const Tour& tour, std::span<const Piece> pieces, std::span<std::vector<Node>> guests,
           std::span<const int> two_way, ProblemData& data);

  const Problem& whole_;
  Solution solution_;
  Guests guests_;
  std::vector<CutTour> cut_tours_;
  Problem problem_;
};

bool is_long(const Tour& tour);  // enough to be cut

}  // namespace shiftroute
