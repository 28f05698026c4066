// Deals the idle vehicles among the parts of a plan, in proportion to what each part could use.
#pragma once

#include <map>

#include "search/bundles.hpp"

namespace shiftroute {

class IdleFleet {
 public:
  IdleFleet(const Problem& problem, const Layout& layout, const Solution& solution);

  int depot_count() const { return count_of(depots_); }
  Point place_of(int depot) const { return depots_[depot].place; }

  // Parts make their claims in order.
  void claim_depot(int depot, int part, double weight);
  void claim_for(const Tour& tour, int part);
  void claim_for(std::vector<Node> unserved, int part, Random& random);

  void deal(std::span<Part> parts, Bundles& bundles, Random& random);

 private:
  using Claims = std::vector<std::pair<int, double>>;  // part, weight

  // Vehicles of one depot that suit the same stops.
  struct Pool {
    std::vector<Vehicles> idle;
    double count = 0;
    Claims claims;
  };

  struct Depot {
    Point place;
    std::vector<Pool> pools{};
    double count = 0;
    Claims claims{};  // on all its pools
  };

  Node home(int type) const;
  void claim_for_class(std::span<const Node> stops, int part);

  const Problem& problem_;
  const Layout& layout_;
  std::vector<Depot> depots_;
  std::map<Node, int> depot_at_;
};

}  // namespace shiftroute
