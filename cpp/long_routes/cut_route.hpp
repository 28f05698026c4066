// A route seen as a row of pieces. Reloads and the driver's pauses fall between pieces.
#pragma once

#include <algorithm>

#include "route/route.hpp"

namespace shiftroute {

struct Piece {
  int first = 0;          // the position that it sets out from: the start, a reload or its own first stop
  double claim = 1;       // to what the route has to spare; above 0
  Tick wanted_goods = 0;  // if it leads a trip: the release that it should wait for, where it can
  Window hours{};         // from its first service or its departure, to its arrival at the next piece
  int breaks_taken = 0;   // before it; the last piece takes those that are left
};

class CutRoute {
 public:
  CutRoute(const Route& route, std::vector<Piece> pieces) : route_(route), pieces_(std::move(pieces)) {
    for (const Piece& piece : pieces_) claims_before_.push_back(claims_before_.back() + piece.claim);
  }

  const Route& route() const { return route_; }
  int count() const { return count_of(pieces_); }
  const Piece& operator[](int piece) const { return pieces_[piece]; }
  double claims(int first, int last) const { return claims_before_[last] - claims_before_[first]; }

  bool leads_trip(int piece) const { return !route_.problem().is_stop(route_[pieces_[piece].first]); }
  bool ends_trip(int piece) const { return piece + 1 == count() || leads_trip(piece + 1); }

  // The positions of its stops.
  int begin_of(int piece) const { return pieces_[piece].first + (leads_trip(piece) ? 1 : 0); }
  int end_of(int piece) const { return piece + 1 < count() ? pieces_[piece + 1].first : route_.size() + 1; }
  std::span<const Node> stops_of(int piece) const {
    return route_.visits().subspan(begin_of(piece) - 1, end_of(piece) - begin_of(piece));
  }
  int piece_at(int position) const {
    return static_cast<int>(std::ranges::upper_bound(pieces_, position, {}, &Piece::first) -
                            pieces_.begin()) -
           1;
  }

 private:
  const Route& route_;
  std::vector<Piece> pieces_;
  std::vector<double> claims_before_{0};
};

}  // namespace shiftroute
