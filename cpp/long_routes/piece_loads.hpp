// Shares a vehicle's capacity, and the room under its breaks' load limits, among the pieces of its route.
#pragma once

#include "long_routes/cut_route.hpp"

namespace shiftroute {

// What a piece delivers rides through the pieces before it on its trip, and what it collects through those
// after it. These are the dimensions that limit the two for one kind of load, or kNone where there is none.
struct LoadLimits {
  int delivered = kNone;
  int collected = kNone;
};

// A kind that only ever goes one way is its own limit. For the others this adds dimensions.
std::vector<LoadLimits> separate_load_limits(ProblemData& data);

// An unserved shipment that is to be picked up in one piece and delivered in a later one.
struct SplitShipment {
  Node pickup;
  int from, to;
};

class PieceLoads {
 public:
  explicit PieceLoads(const CutRoute& cut);

  // Sets room aside for as many as it can, and returns those.
  std::vector<SplitShipment> admit(std::vector<SplitShipment> shipments);

  // `data` holds the loads as the pieces see them, and ends with their types.
  void share(std::span<const LoadLimits> limits, ProblemData& data) const;

 private:
  struct Room {
    Load rise = 0;      // of the load, from the piece's first gap to its peak
    Load within = 0;    // at that peak
    Load at_end = 0;    // for the breaks that follow the piece; kMaxLoad if none minds
    Load reserved = 0;  // for the shipments that begin or end in it
  };

  Room& room(int piece, int d) { return rooms_[static_cast<size_t>(d) * cut_.count() + piece]; }
  std::span<const Room> rooms_in(int d) const {
    return std::span(rooms_).subspan(static_cast<size_t>(d) * cut_.count(), cut_.count());
  }
  void reserve(std::span<const SplitShipment> shipments);
  void share_trip(int first, int last, int d, LoadLimits limits, ProblemData& data) const;
  void limit_last_breaks(int d, Load brought, ProblemData& data) const;

  const CutRoute& cut_;
  const Problem& problem_;
  std::vector<Room> rooms_;
};

}  // namespace shiftroute
