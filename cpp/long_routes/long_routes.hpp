// The way into this folder, which serves routes of thousands of stops.
#pragma once

#include <optional>

#include "model/deadline.hpp"
#include "model/layout.hpp"
#include "model/random.hpp"
#include "model/solution.hpp"

namespace shiftroute {

class CutRoute;
struct LoadLimits;
struct NearbyStop;
struct RoutePosition;

int uncut_limit(const Problem& problem);  // up to this many stops, routes are worked on whole

// A plan whose long routes are cut into pieces, each on a vehicle of its own, so that regions stay small.
class Pieces {
 public:
  struct Options {
    // Serving counts for more than a good shape: any piece may start a new trip, and an unserved shipment is
    // offered whole to all, not promised to two.
    bool serve_first = false;
    bool new_trips = true;  // without, pieces have no reloads, and are searched as quickly as plain routes
    Deadline deadline{};
  };

  // The cuts fall elsewhere each time. A route stays whole if its pauses find no place.
  Pieces(const Problem& whole, const Layout& layout, const Solution& solution, Options options,
         Random& random);

  ~Pieces();

  bool holds() const { return solution_.score(problem_).cost < kInfeasible; }  // unless a load overflows
  const Problem& problem() const { return problem_; }  // the whole's stops and types, then the pieces' types
  const Solution& solution() const { return solution_; }
  const UnservedByTour& nearby() const { return nearby_; }

  // Fails only where a visit is dropped, and the direct way is longer than the way by it.
  std::optional<Solution> join(Solution solution) const;

 private:
  struct Origin {
    int type;    // of the piece's route, in the whole problem; kNone unless it is the route's first piece
    int reload;  // the visit that comes before it, or 0 if that is no reload
  };

  ProblemData build(const Layout& layout, const Solution& solution, Random& random);
  void add_whole(const Tour& tour, std::span<const NearbyStop> nearby);
  void add_pieces(const Tour& tour, const CutRoute& cut, std::span<const NearbyStop> nearby,
                  ProblemData& data);
  void bind_split_shipments(const CutRoute& cut, ProblemData& data) const;

  const Problem& whole_;
  Options options_;
  std::vector<RoutePosition> positions_;
  std::vector<LoadLimits> load_limits_;
  Solution solution_;
  UnservedByTour nearby_;
  std::vector<Origin> origins_;  // by piece
  Problem problem_;
};

inline bool has_serve_first_rounds(const Problem& problem) {
  return problem.has(kShipment) || problem.has(kReload);
}

bool is_long(const Tour& tour);  // enough to be cut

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
