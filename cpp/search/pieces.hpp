// A plan whose long routes are cut into pieces, each on a vehicle of its own, so that regions stay small.
#pragma once

#include <optional>

#include "search/guests.hpp"
#include "search/load_shares.hpp"
#include "search/partition.hpp"

namespace shiftroute {

class Pieces {
 public:
  struct Options {
    // Serving counts for more than a good shape: any piece may start a new trip, and an unserved shipment is
    // offered whole to all, not promised to two.
    bool insistent = false;
    bool new_trips = true;  // without, pieces have no reloads, and are searched as quickly as plain routes
    Deadline deadline{};
  };

  // The cuts fall elsewhere each time. A route stays whole if its pauses find no place.
  Pieces(const Problem& whole, const Layout& layout, const Solution& solution, Options options,
         Random& random);

  bool holds() const { return solution_.score(problem_).cost < kInfeasible; }  // unless a load overflows
  const Problem& problem() const { return problem_; }  // the whole's stops and types, then the pieces' types
  const Solution& solution() const { return solution_; }
  const Guests& guests() const { return guests_; }

  // Fails only where a visit is dropped, and the direct way is longer than the way by it.
  std::optional<Solution> join(Solution solution) const;

 private:
  struct Origin {
    int type;    // of the piece's route, in the whole problem; kNone unless it is the route's first piece
    int reload;  // the visit that comes before it, or 0 if that is no reload
  };

  ProblemData build(const Layout& layout, const Solution& solution, Random& random);
  void add_whole(const Tour& tour, std::span<const Guest> guests);
  void add_pieces(const Tour& tour, const CutRoute& cut, std::span<const Guest> guests, ProblemData& data);
  void bind_split_shipments(const CutRoute& cut, ProblemData& data) const;

  const Problem& whole_;
  Options options_;
  std::vector<Seat> seats_;
  std::vector<Riders> riders_;
  Solution solution_;
  Guests guests_;
  std::vector<Origin> origins_;  // by piece
  Problem problem_;
};

inline bool can_insist(const Problem& problem) { return problem.has().shipments || problem.has().reloads; }

bool is_long(const Tour& tour);  // enough to be cut

}  // namespace shiftroute
