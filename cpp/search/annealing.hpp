// Ruin and recreate under simulated annealing, on one region and one thread.
#pragma once

#include <cmath>

#include "moves/chain.hpp"
#include "moves/polish.hpp"
#include "moves/relink.hpp"
#include "moves/tail_exchange.hpp"
#include "moves/tuning.hpp"
#include "moves/vehicle_change.hpp"
#include "moves/venture.hpp"
#include "search/bending.hpp"
#include "search/recreation.hpp"
#include "selection/route_pool.hpp"

namespace shiftroute {

// The cost of a typical short arc, which temperatures are multiples of.
Cost temperature_unit(const Problem& problem, const Neighbours& neighbours);

// A stretch of the cooling.
struct Stretch {
  Cost unit = 0;  // see temperature_unit
  Cost first_temperature = 0;
  Cost last_temperature = 0;
  int64_t iterations = kNone;  // if none, it lasts until the deadline
  Deadline deadline;
  double urgency = 1;          // how hard stops that stay unserved press to push others out, from 0 to 1
  double first_tolerance = 0;  // of bent routes, see Bender::steer; at 0 or less every rule is hard
  double last_tolerance = 0;
  double dear_detour = kTuning.dear_detour;
  Penalties penalties;  // those that the region's routes were priced with
  uint64_t seed = 0;
  RoutePool* pool = nullptr;  // if given, it gets the routes of good plans
  Cost outside_cost = 0;      // of the other regions, to tell the pool what the whole plan costs
};

struct Annealed {
  Solution current{};  // these two keep every rule
  Solution best{};
  Solution bent{};  // the current one before it was mended, to go on from
  Penalties penalties{};
  int64_t iterations = 0;
};

class Annealer {
 public:
  Annealer(const Problem& problem, const Neighbours& neighbours);

  Annealed run(const Region& region, const Stretch& stretch) {
    begin(region, stretch);
    anneal();
    return result();
  }

  void begin(const Region& region, const Stretch& stretch);
  void anneal();  // allocates only if a route outgrows, or the routes outnumber, what begin() set aside
  Annealed result();

 private:
  Cost draw(Cost mean) { return -mean * std::log(1 - random_.unit()); }
  bool iterate(Node seed, Cost temperature);
  Node choose_seed();
  void add_unserved(Node seed);
  void reshape();
  bool venture(Node seed, Cost temperature);
  void commit();
  void keep_best();
  void straighten();
  Solution best() const;

  const Problem& problem_;
  const Neighbours& neighbours_;
  Plan plan_;
  Remover remover_;
  Bender bender_;
  Relinker relinker_;
  Polisher polisher_;
  TailExchanger tails_;
  VehicleChanger vehicles_;
  ChainInserter chains_;
  Venturer venturer_;
  Recreator recreator_;
  Random random_{0};
  const Stretch* stretch_ = nullptr;

  int sweep_ = 0;  // the last seed, among the plan's stops
  int64_t iterations_ = 0;
  Score best_score_;
  std::vector<Route> best_routes_;  // by the plan's indices
  IndexSet changed_since_best_;
  Tour pooled_;

  std::vector<Node> retried_;    // this iteration's stops that were unserved before it
  std::vector<float> absences_;  // by stop: how often it has been tried in vain
};

}  // namespace shiftroute
