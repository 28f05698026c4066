// The constants that were set by measuring, with their reasons.
// A "unit" is the cost of the arc from a stop to its fifth neighbour (see temperature_unit).
#pragma once

namespace shiftroute {

struct Tuning {
  // Construction
  double improve_share = 0.1;  // of the stops, between passes of improvement
  // A route is opened once a detour costs this share of one. At 1, the first few routes sprawl over the map.
  double opening_share = 0.25;
  double window_hardness = 0.2;  // how much a narrow window counts beside being far out
  double hardness_noise = 0.05;  // what a seed may add to that. More makes the plans dearer
  double construction_duration_weight = 0.35;
  double hurry_from = 0.25;    // of the time; before that, one stall would look like a slow pace
  double savings_shape = 1.3;  // above 1, savings favour short links over far ends, and make rounder routes

  // Ruin
  double mean_removed = 12;  // stops an iteration
  // Where trips are short, so many would come from too many routes to be put back well.
  double least_removed = 4.5;
  double removed_per_visit = 0.4;  // of a usual trip
  double longest_string = 10;      // longer strings are rarely put back better
  // Short strings from many routes repack full vehicles. Shipments always get them: each end takes the other
  // along.
  double short_string = 3;
  double short_string_chance = 0.35;
  double split_chance = 0.5;        // a string keeps a stretch in its middle
  double keep_more_chance = 0.7;    // and that stretch grows by one more
  double merge_trips_chance = 0.3;  // a string takes its reloads along; the joined trip is often too full
  double compatible_ruin_chance =
      0.5;                  // where skills bar some routes, only those that may serve the seed are ruined
  int sweep_step = 3;       // seeds move on by up to this many stops, which keeps their rows in cache
  int unserved_nearby = 6;  // unserved stops near the seed that get a try
  double tail_exchange_chance = 0.15;
  double tail_allowance = 5;  // units of added driving; an exchange that adds much more is never kept
  double vehicle_change_chance = 0.04;  // each of a trade and a reassignment
  double early_downsize_chance = 0.5;   // always would make every ruined route look full

  // Recreate
  int scanned_neighbours = 10;         // their routes are scanned; more find little
  double wide_chance = 0.05;           // all neighbours' routes are scanned, as always where skills bar some
  double dear_detour = 4;              // units; where the nearby routes ask more, far ones are scanned
  double far_share = 0.08;             // of insertions, at most: with high fixed costs, half of them are dear
  double least_duration_weight = 0.3;  // pricing by true duration alone fills waiting with long detours
  double free_vehicle_chance = 0.2;  // fixed costs are discounted, so that a route can start that pays later
  double unpaid_stop_chance = 0.3;   // a few optional stops go in though they do not pay alone
  double expected_detour = 0.1;      // units that each pending stop is taken to add, to give up sooner

  // Traffic
  int most_departures = 48;         // that are followed exactly; with more, a sample of them is
  int short_route_in_traffic = 8;   // visits; a small problem without rests then tries every departure
  int places_timed_in_traffic = 6;  // of those that the scan ranks first, and that fit

  // Related stops
  double group_explore_chance = 0.2;  // the first stop's best place may suit none of its partners
  double punctual_group_chance =
      0.8;  // a partner may not make the stops after a placed one later than they are due
  int few_routes_for_groups = 12;  // up to here all are tried, and not just the neighbours'
  double put_off_chance = 0.7;     // held stops after a cut move later, which takes room from their partners
  int most_settled = 60;           // groups whose starts are moved after an iteration
  int shift_growth = 8;

  // Relinking
  int relinked_neighbours = 4;  // of the seed, before each ruin
  double relink_heat = 0.35;    // of the temperature: the first of many changes that passes is made
  double trade_leeway = 2;      // units of penalty that a trade may add
  double crossing_detour = 1;   // units; where crossing once adds more, stops move one way only
  double waiting_saved = 2;     // units; trades that drive further than this, to wait less, are not priced

  // Polish
  double recreate_margin = 2;  // units above the bar, up to which a recreate is finished for the polish
  double polish_margin = 6;    // and up to which its result is polished
  int polished_stops = 3;      // those with the longest detours
  int most_polished = 12;      // with the loose ends that their trades leave
  int polished_neighbours = 12;
  double least_gain = 1e-6;  // units; less is rounding

  // Annealing, in units
  double hottest = 3;
  double coldest = 0.08;
  double quench_from = 0.9;         // of the cooling; the rest settles what even the coldest heat keeps astir
  double quench = 0.1;              // the temperature falls by this much more
  double full_heat_iterations = 7;  // for each stop; fewer start cooler in proportion
  // A slow cooling melts the plan with less heat and freezes it sooner, so it keeps to a narrower band.
  double slow_hottest = 1.8;
  double slow_coldest = 0.15;
  double brisk_iterations = 150;  // for each stop; the band narrows from here
  double slow_iterations = 550;   // to here
  // A long budget cools several times, and the pool combines what the cycles found.
  double cycle_iterations = 1000;  // for each stop
  double cycle_stops = 250;        // larger problems need longer coolings, in proportion
  double most_cycles = 8;
  double absence_weight = 0.3;  // temperatures that each failed try adds to an unserved stop's claim
  double urgent_until = 0.8;    // after this share of the cooling, cost alone chooses who is left out

  // Squeezing
  double squeezed_region_iterations = 10;  // for each stop and round: an attempt ends with its round
  double squeeze_until = 0.7;  // of the budget; the rest is enough to anneal a plan that is already tight
  double least_saving = 20;    // units of fixed cost; annealing finds smaller savings by itself
  double patience = 0.15;      // the share of the budget that an attempt may go without a new low
  double close_patience = 3;   // times that, once all but two stops have been in
  double patience_per_saving = 10;     // and at most this many times the share of the cost that is at stake
  double first_claim = 25;             // units; with much less, stops stay out to save driving
  double claim_step = 0.4;             // units, for one unserved stop after each iteration
  double pressing_heat = 0.5;          // units; short routes leave room
  double missed_seed_chance = 0.35;    // other ruins shake the rest of the plan
  int pressed_nearby = 2;              // unserved stops near the seed that get a try
  double by_claim_chance = 0.3;        // stops go back in the order of their claims
  double greatest_claim_chance = 0.3;  // or else the greatest goes first
  // Long routes that leave many stops out are full of detours, which firm claims would keep for good.
  int gentle_route_stops = 30;
  double gentle_share = 0.1;  // unserved stops, for each that is served
  double gentle_claim = 0.5;  // units, above the stop's service
  double gentle_step = 0.2;
  double gentle_shipment = 4.5;  // times those: its two ends make longer detours
  double gentle_heat = 1;
  double gentle_patience = 0.5;

  // The longest shift, and balance
  double shortening_share = 0.92;  // of the budget; the rest lowers the cost under the longest shift found
  double evening_from = 0.4;       // the cheapest plan only sets the allowance, so it gets less than half
  int evening_iterations = 50;     // for each stop, after a construction
  int most_evening_iterations = 20'000;
  double longest_weight = 10;  // times its cost, for a tick of the longest shift; at 2, vehicles stay idle
  double longest_weight_growth = 10;  // by the end of the cooling, so that no saving is too dear
  double longest_growth_from = 0.7;
  double longest_band = 25;               // usual arcs; shifts this near the longest pay too
  double band_narrowing = 0.05;           // over the cooling
  double evenness_step = 0.1;             // by which its weight follows the allowance
  double most_evenness_weight = 100;      // cost then hardly counts
  double evening_heat = 2;                // sharing a far cluster between two routes is a long way uphill
  double highest_workload_weight = 0.08;  // see Workloads
  double high_workload_band = 0.15;       // of the highest, at least
  double high_workload_boost = 15;        // while hot; without it, the longest route is often never split

  // Whole routes of optional stops. Credit is the share of a route's cost that its prizes need not cover.
  double optional_route_chance = 0.005;  // each takes as long as some 50 iterations
  double credit_per_heat = 0.3;          // for each unit of temperature
  double most_credit = 0.5;
  double closing_credit = 1.5;  // times that for opening, so that a new route lasts a while

  // Penalties
  double overloaded_share =
      0.15;                   // the share of routes that are overloaded at the start; more hurts tight fleets
  double late_share = 0.2;    // and that are late
  int tolerated_routes = 25;  // the shares are of at most this many, or a large plan is slow to mend
  double penalties_until = 0.8;        // of the cooling; both shares fall to nothing by then
  double penalty_iterations = 1.5;     // for each stop; with fewer, mending loses more than penalties gain
  double penalised_seed_chance = 0.2;  // a ruin starts on a penalised route
  double leeway = 5;                   // units of penalty that one insertion may add
  double first_load_penalty = 5;       // units, for a usual stop's load
  double first_time_penalty = 10;      // and for a usual arc's time
  double steer_step = 0.14;

  // Regions and threads
  int whole_limit = 2000;          // up to this many stops are searched on one table
  int region_stops = 800;          // a table of 1.3 or 2.6 MB; smaller regions lose more at their borders
  double region_dear_detour = 10;  // the far scan pays less often there
  int region_routes = 8;           // at least; fewer leave a ruin no choice of routes
  int shared_region_stops = 160;   // with fewer, threads do better to search apart
  int shared_region_routes = 4;
  // Borders cost more than a second plan does, where each thread has enough iterations.
  int apart_stops = 800;
  double apart_iterations = 70;         // for each stop and thread
  double apart_until = 0.8;             // of the cooling; then all work on the best plan
  double round_iterations = 2;          // for each stop, between cuts, on a shared table
  double region_iterations = 3;         // and where each region must first build its own
  double fewest_region_iterations = 1;  // with fewer, building takes most of the round

  // Territories and scarce skills
  int scarce_vehicles = 4;     // for each region; with fewer, a stop's other vehicles are seldom in its own
  double bundle_share = 0.4;   // of a region, that routes which share such stops may fill
  double leftover_work = 300;  // gaps for each stop that are scanned in vain for unserved ones, after a round

  // Long routes, in stops
  int uncut_limit = 5000;       // up to here, working on whole routes gains more than it costs
  int slow_uncut_limit = 2000;  // where each change runs the scheduler
  int largest_region = 2000;    // where whole routes would make larger ones, they are cut
  int piece_stops = 35;         // shorter pieces are better with windows, longer ones with full vehicles
  double uncut_chance = 0.3;    // for a round

  // Selection, in shares of the budget
  double pool_iterations = 6;  // for each stop; with fewer, routes are too poor to be worth choosing among
  struct Selecting {
    double pool_from, first;
    int times;
    double each_share;
  };
  Selecting selecting{0.3, 0.6, 3, 0.033};
  Selecting selecting_apart{0.1, 0.25, 10, 0.015};  // threads that search apart meet only here
  double select_until = 0.95;
  // Searching the routes of the best plans well gains twice as much as skimming them all.
  double first_part_passes = 2500;  // over its visits, that the work would pay for
  double least_part_visits = 8;     // for each stop
  double part_growth = 2.5;
  double least_part_passes = 200;  // with less work left, a larger part would get nowhere
  double final_share = 0.05;       // of one thread's work, for joining what several chose
};

#ifdef SHIFTROUTE_TUNABLE
inline Tuning kTuning;  // the benchmark binary sets these before it starts
#else
inline constexpr Tuning kTuning;
#endif

}  // namespace shiftroute
