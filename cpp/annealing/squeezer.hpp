// Fits the stops into vehicles that hardly hold them: the unserved ones first, and then those of one route
// after another. Annealing does neither well, since the way there is uphill until its very last step.
#pragma once

#include <optional>

#include "annealing/annealing.hpp"

namespace shiftroute {

class Squeezer {
 public:
  Squeezer(const Problem& problem, const Neighbours& neighbours, Annealer& annealer, Region start, Cost unit);

  bool finished() const { return !attempt_; }
  // Carries on for the length of the phase, which is this share of the whole budget. Returns its iterations.
  int64_t run(const Phase& phase, double share);
  // The tightest plan so far. It keeps every rule, but is rough.
  const Region& region() const { return region_; }
  int gains() const { return gains_; }
  void take_over(const Squeezer& other);

 private:
  // A route gives up its vehicle, for none or for a cheaper one.
  struct Saving {
    Cost amount;
    int tour;
    std::pair<int, int> types;
  };
  // To serve all that `region` leaves unserved.
  struct Attempt {
    Region region;
    int most_routes = INT32_MAX;
    std::vector<Node> set_aside{};  // unserved, and not in the region
    std::optional<Saving> saving{};
    double patience = 0;  // the share of the budget that it may go without progress
    bool gentle = false;  // its claims start low
    double stalled = 0;
    int64_t least_missed = INT64_MAX;

    template <class Predicate>
    void put_aside(Predicate is_one) {
      std::ranges::copy_if(region.solution.unserved, std::back_inserter(set_aside), is_one);
      std::erase_if(region.solution.unserved, is_one);
    }
  };

  void choose_attempt();
  std::optional<Attempt> attempt_to_serve();
  std::optional<Attempt> attempt_to_save();
  std::vector<Saving> savings() const;
  std::optional<Attempt> attempt_at(const Saving& saving);
  void conclude(const Solution& pressed, const Deadline& deadline);
  Region with_fleet(Solution solution) const;

  const Problem& problem_;
  const Neighbours& neighbours_;
  Annealer& annealer_;
  Cost unit_;
  Region region_;
  std::optional<Attempt> attempt_;
  bool tried_serving_ = false;
  std::vector<std::pair<int, int>> failed_;  // savings, by their types
  int gains_ = 0;
};

// Squeezes for as much of the phase as that makes headway, and anneals for the rest.
Annealed squeeze_and_anneal(const Problem& problem, const Neighbours& neighbours, const Region& region,
                            Phase phase);

}  // namespace shiftroute
