// Ruin and recreate under simulated annealing, on one region and one thread.
#pragma once

#include <cmath>

#include "annealing/penalties.hpp"
#include "annealing/recreation.hpp"
#include "annealing/steering.hpp"
#include "model/tuning.hpp"
#include "moves/chain.hpp"
#include "moves/optional_routes.hpp"
#include "moves/polish.hpp"
#include "moves/relink.hpp"
#include "moves/start_shifter.hpp"
#include "moves/tail_exchange.hpp"
#include "moves/vehicle_change.hpp"
#include "selection/route_pool.hpp"

namespace shiftroute {

// The cost of a typical short arc, which temperatures are multiples of.
Cost temperature_unit(const Problem& problem, const Neighbours& neighbours);

// A phase of the cooling.
struct Phase {
  Cost unit = 0;  // see temperature_unit
  Cost first_temperature = 0;
  Cost last_temperature = 0;
  double first_stage = 0;  // from hot, 0, to cold, 1
  double last_stage = 0;
  Aim aim{};                   // for this region
  int64_t iterations = kNone;  // if none, it lasts until the deadline
  Deadline deadline;
  double urgency = 1;  // how hard stops that stay unserved press to push others out, from 0 to 1
  double first_tolerance =
      0;  // of penalised routes, see PenaltyManager::steer; at 0 or less every rule is hard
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
  Solution relaxed{};  // the current one before it was mended, to go on from
  Penalties penalties{};
  int64_t iterations = 0;
  bool squeezed = false;  // more stops went in, or a vehicle was saved
};

class Annealer {
 public:
  Annealer(const Problem& problem, const Neighbours& neighbours);

  Annealed run(const Region& region, const Phase& phase) {
    begin(region, phase);
    anneal();
    return result();
  }

  void begin(const Region& region, const Phase& phase);
  void anneal();  // allocates only if a route outgrows, or the routes outnumber, what begin() set aside
  Annealed result();

  // Searches until every required stop is served. Stops may push each other out, and the longer one has been
  // left out, the greater its claim to a place. Claims last from one call to the next.
  Annealed press(const Region& region, int most_routes, const Phase& phase);
  // Gentle claims first let the dearest stops go, so that routes which are full of detours can straighten.
  void forget_claims(bool gentle);
  std::vector<Vehicles> idle() const;
  bool fits_alone(Node stop) { return recreator_.fits_alone(stop); }

 private:
  int clock_mask() const { return problem_.level() == Level::kRich ? 0 : 7; }  // rich iterations can be slow
  bool press_once(Node seed, Cost temperature);
  Node next_in_sweep();
  Cost draw(Cost mean) { return -mean * std::log(1 - random_.unit()); }
  bool iterate(Node seed, Cost temperature);
  Node choose_seed();
  bool ruin(Node seed, int unserved_nearby);
  void add_unserved(Node seed, int nearby);
  void add_related();
  void reshape();
  bool open_or_close_route(Node seed, Cost temperature);
  void commit();
  void settle(bool accepted) { accepted&& plan_.feasible() ? commit() : plan_.undo(); }
  void relink(Node seed, Cost temperature);
  void keep_best();
  void restore_feasibility();
  Solution best() const;

  const Problem& problem_;
  const Neighbours& neighbours_;
  WorkingPlan plan_;
  Remover remover_;
  PenaltyManager penalty_manager_;
  Steering steering_;
  Relinker relinker_;
  Polisher polisher_;
  TailExchanger tails_;
  VehicleChanger vehicles_;
  ChainInserter chains_;
  OptionalRoutes optional_routes_;
  Recreator recreator_;
  StartShifter shifter_{plan_};
  Random random_{0};
  const Phase* phase_ = nullptr;

  Cost unit_ = 0;  // the phase's, with the incentives
  int sweep_ = 0;  // the last seed, among the plan's stops
  int64_t iterations_ = 0;
  Score best_score_;
  std::vector<Route> best_routes_;  // by the plan's indices
  IndexSet changed_since_best_;
  Solution best_held_;  // in their place, where routes mean nothing without the starts that they were held to
  Tour pooled_;

  std::vector<Node> retried_;    // this iteration's stops that were unserved before it
  std::vector<float> absences_;  // by stop: how often it has been tried in vain
  std::vector<Cost> claims_;     // by stop, while pressing: what leaving it out counts for
  bool gentle_ = false;
};

}  // namespace shiftroute
