// Taking stops off their routes.
#pragma once

#include "moves/inserter.hpp"

namespace shiftroute {

// Where a string was taken out.
struct Cut {
  int route;
  int gap;
};

class Remover {
 public:
  Remover(WorkingPlan& plan, const Neighbours& neighbours);

  // Takes short strings near `seed` out of neighbouring routes (Christiaens and Vanden Berghe's SISR).
  // With `makes_room`, it takes as many where trips are short as where they are long.
  void remove_strings(Node seed, Random& random, bool makes_room = false);
  // Takes out the stops at positions [first, last) but for those in [keep_first, keep_last), and any
  // that are served only with them.
  void remove(int index, int first, int last, int keep_first, int keep_last, bool with_reloads);
  void remove(Node stop);
  void remove_group(Node related);  // those of it that are served, and not locked
  void clear();

  std::vector<Node>& removed() { return removed_; }  // a shipment by its pickup
  std::span<const Cut> cuts() const { return cuts_; }

 private:
  void remove_from_route(int index, int first, int last, int keep_first, int keep_last, bool with_reloads);
  void add_last_reload(const Route& route);
  void remove_string_at(Node stop, double longest, Random& random);

  WorkingPlan& plan_;
  const Problem& problem_;
  const Neighbours& neighbours_;
  RouteList ruined_;
  std::vector<Node> removed_;
  std::vector<Cut> cuts_;
  std::vector<Node> kept_;
  std::vector<uint8_t> leaving_;  // by stop
};

}  // namespace shiftroute
