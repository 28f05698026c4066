// Every constant that was set by measuring, with its reason.
#pragma once

namespace shiftroute {

struct Tuning {
  // Construction
  double improve_share = 0.1;
  double bulk_hardness = 0.3;
  double window_hardness = 0.5;
  double construction_duration_weight = 0.5;

  // Ruin
  double mean_removed = 12;    // stops an iteration
  double longest_string = 10;  // longer strings are rarely put back better
  double split_chance = 0.5;   // a string keeps a stretch in its middle
  double keep_more_chance = 0.7;  // and that stretch grows by one more
  double tail_exchange_chance = 0.3;
  double trade_chance = 0.1;  // two routes trade vehicles
  double resize_chance = 0.1;
  double early_downsize_chance = 0.5;
  int unserved_nearby = 6;  // unserved stops near the seed that get a try

  // Recreate
  int scanned_neighbours = 20;       // their routes are scanned
  double least_duration_weight = 0.3;  // pricing by true duration alone fills waiting with long detours
  double free_vehicle_chance = 0.1;    // fixed costs are ignored, so that a route can start that pays later
  double generous_chance = 0.3;        // optional stops go in though they do not pay alone
  double chain_chance = 0.02;

  // Annealing, in units of the cost of the arc to a stop's fifth neighbour
  double hottest = 5;
  double coldest = 0.15;
  double heat_exponent = 0;
  double cold_exponent = 0;
  double urgent_until = 0.8;
  double full_heat_iterations = 100;
  double absence_weight = 0.05;

  // Regions and threads
  int whole_limit = 1500;  // up to this many stops are searched on one table
  int region_stops = 600;
  int region_routes = 8;
  int shared_region_stops = 60;
  int shared_region_routes = 4;
  double round_iterations = 3;   // for each stop, between cuts, on a shared table
  double region_iterations = 15;  // and where each region builds its own table

  // Selection
  double pool_from = 0.3;
  double pool_margin = 0.01;
  double selection_share = 0.1;
  int selections = 3;
  double select_from = 0.6;
  double select_until = 0.95;
};

inline constexpr Tuning kTuning;

}  // namespace shiftroute
