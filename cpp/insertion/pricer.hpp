// Finds the cheapest place for one stop or shipment among the routes that it is offered.
// The scan prices the rules that it knows exactly. Where it is a filter it orders the places, and a trial
// confirms. With any other rule, each place gets a trial.
#pragma once

#include <array>
#include <vector>

#include "insertion/instruction_set.hpp"
#include "route/route.hpp"

namespace shiftroute {

// The route that a pricer's best trial made, kept so that it need not be made again.
struct Trial {
  Route route;
  uint64_t number = 0;
};

struct Placement {
  static constexpr float kNowhere = std::numeric_limits<float>::infinity();

  float price = kNowhere;
  int route = kNone;  // as offered
  int type = 0;       // the vehicle that then drives it
  int gap = 0;
  Node node = kNone;
  // A shipment's delivery, or one of a stop and the reload beside it. Both gaps are the unchanged route's.
  int second_gap = 0;
  Node second_node = kNone;
  Node reload = kNone;           // just before a shipment that starts a new trip
  const Trial* trial = nullptr;  // holds the result, for as long as it has this number
  uint64_t trial_number = 0;

  bool found() const { return price < kNowhere; }
};

// Makes `route`, which has the visits that were offered, what the placement says. The pricer must still
// exist.
void apply(const Placement& placement, Route& route);

struct Pricing {
  // Below 1, waiting is priced in part as if it did not change, which favours short detours.
  float duration_weight = 1;
  int blink = kNone;                    // see ScanStop
  bool thorough = false;                // in a short route, confirm every place, not just the most promising
  float ceiling = Placement::kNowhere;  // places that cost this much are of no interest
  bool alone = false;                   // as if there were no other routes: the ledger is not consulted
};

class Pricer {
 public:
  explicit Pricer(const Problem& problem, const InstructionSet& set = chosen_instruction_set());

  void consult(const Ledger& ledger) { ledger_ = &ledger; }  // which has the shifts of the offered routes
  void begin(Node stop, const Pricing& pricing);             // a shipment by its pickup
  // `route` must be feasible, have room for the stop as `type` or pay for it in `surcharge`, and stay as it
  // is until settle(). `leeway` is the most that the place may add in each kind of penalty.
  void offer(const Route& route, int id, int type, Cost surcharge, Cost leeway = 0);
  void offer_new_trip(const Route& route, int id);  // the stop with a reload beside it
  const Placement& settle();                        // the best of all offers since begin()

 private:
  struct Offer {
    const Route* route;
    int id;
    int type;
    Cost surcharge;
    int trials = 0;
  };
  struct Candidate {
    float price;
    int offer;
    int gap, second_gap;
    Node node, second_node;
    Node reload = kNone;
  };

  static constexpr int kMaxOffers = 48;
  static constexpr int kShortRoute = 8;  // visits: trying every place is cheap up to here
  static_assert(kMaxOffers <= kMaxScanJobs);
  static_assert((kShortRoute + 1) * (kShortRoute + 2) / 2 <= kMaxPlaces);

  ScanRows rows(const Travel& travel, Node stop, const Route& route) {
    if (!travel.stored()) return compute_rows(travel, stop, route);
    const auto [to, from, narrow] = travel.rows(stop);
    return {to, from, narrow};
  }
  ScanRows compute_rows(const Travel& travel, Node stop, const Route& route);
  void describe_windows(Node stop, ScanStop& query) const;
  void add_delivery(ScanJob& job, const Route& route, const Vehicle& vehicle);
  Shortcut scan_in_use() const { return is_shipment_ ? Shortcut::kPairScan : Shortcut::kScan; }
  void complete_offer(ScanJob& job, Cost leeway);
  void add_pay_terms(ScanJob& job, const Route& route, const Vehicle& vehicle) const;
  void add_rich_terms(ScanJob& job, const Route& route, const Vehicle& vehicle, Cost leeway);
  bool weighs_shifts() const { return ledger_ != nullptr && !pricing_.alone && ledger_->weighs_shifts(); }
  void add_shift_terms(ScanJob& job, const Offer& offer) const;
  bool is_exhaustive(const Route& route) const { return pricing_.thorough && route.size() <= kShortRoute; }
  float bar() const { return std::min(best_.price, pricing_.ceiling); }
  Rules rules_of(const Route& route, int type) const {
    return stop_rules_ | route.stop_rules() | problem_.vehicle(type).rules;
  }
  bool is_for_scan(const Offer& offer);  // tries any places that the scan cannot price
  void try_everywhere(Offer offer, bool new_trip);
  void try_with_last_reload(Offer offer);
  void list_gaps();
  void list_shipment_gaps();
  void list_new_trips(int offer);
  float estimate_in_traffic(const Candidate& candidate) const;
  void refine_for_traffic();
  void confirm();
  bool try_out(const Candidate& candidate) { return try_out(offers_[candidate.offer], candidate); }
  bool try_out(Offer& offer, const Candidate& candidate);

  const Problem& problem_;
  const Ledger* ledger_ = nullptr;
  ScanFunction scan_, pair_scan_;
  Node stop_ = 0;
  bool is_shipment_ = false;
  bool is_plain_ = false;    // an offer needs no completing
  Rules stop_rules_ = 0;     // of its whole request
  Rules offered_rules_ = 0;  // of the waiting offers, with the stop
  Pricing pricing_;
  ScanStop query_{};
  Placement best_;
  ScanPair pair_{};

  int offer_count_ = 0;
  std::array<Offer, kMaxOffers> offers_{};
  std::array<ScanJob, kMaxOffers> jobs_{};
  std::array<ScanDelivery, kMaxOffers> deliveries_{};
  bool new_trips_ = false;  // what the waiting offers are for

  std::vector<float> prices_;
  std::vector<Candidate> candidates_;
  std::vector<int32_t> pair_scratch_;
  std::vector<Tick> computed_;  // rows, where travel is not stored
  Route trial_;
  Trial best_trial_;
};

inline void Pricer::offer(const Route& route, int id, int type, Cost surcharge, Cost leeway) {
  if (offer_count_ == kMaxOffers || new_trips_) settle();
  if (problem_.level() == Level::kRich && !is_for_scan({&route, id, type, surcharge})) return;
  const Vehicle& vehicle = problem_.vehicle(type);
  const Rates& rates = vehicle.rates;
  ScanJob& job = jobs_[offer_count_];
  offers_[offer_count_++] = {&route, id, type, surcharge};
  // Under traffic the waiting that the caches show is mostly slow driving.
  const bool sees_waiting = vehicle.traffic == kNone || is_shipment_;
  const Cost unblended = rates.duration * (sees_waiting ? 1 - pricing_.duration_weight : 1);
  job.cells = route.before(kNode);
  job.time = rows(*vehicle.time, stop_, route);
  job.stride = route.stride();
  job.first_gap = std::min(route.locked(), route.size());
  job.gaps = route.size() + 1;
  job.service = vehicle.timings[stop_].service;
  job.detour_limit = vehicle.max_driving - route.driving();
  job.busy = route.busy() + job.service;
  job.duration = route.duration();
  job.shift_limit = vehicle.longest_shift;
  const Cost per_lateness = route.penalties().time;
  job.lateness_limit = static_cast<Tick>(std::min<Cost>(leeway / per_lateness, kMaxTicks));
  job.overrun = std::max(0, route.duration() - vehicle.longest_shift);
  job.per_lateness = per_lateness < kInfeasible ? static_cast<float>(per_lateness) : 0;
  job.base = static_cast<float>(surcharge + (rates.task + unblended) * job.service);
  job.per_detour = static_cast<float>(rates.driving + unblended);
  job.per_duration = static_cast<float>(rates.duration - unblended);
  if (!is_plain_) complete_offer(job, leeway);
}

}  // namespace shiftroute
