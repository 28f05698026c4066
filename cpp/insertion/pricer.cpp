#include "insertion/pricer.hpp"

#include <algorithm>
#include <cmath>

namespace shiftroute {
namespace {

constexpr int kMaxConfirmed = 3;  // of the places that keep every rule, this many are compared exactly
constexpr float kRounding = 1e-5F;
constexpr int kMaxTrials = 24;
constexpr int kTrialsInLongRoute = 3;  // where so many disappoint, the next will too

}  // namespace

void apply(const Placement& placement, Route& route) {
  if (placement.trial != nullptr && placement.trial->number == placement.trial_number) {
    const Penalties penalties = route.penalties();
    route.copy_from(placement.trial->route);
    return route.set_penalties(penalties);
  }
  if (route.type() != placement.type) route.change_vehicle(placement.type);
  if (placement.second_node == kNone) return route.insert(placement.gap, placement.node);
  thread_local std::vector<Node> stretch;
  const std::span<const Node> between =
      route.visits().subspan(placement.gap, placement.second_gap - placement.gap);
  stretch.assign(placement.reload == kNone ? 0 : 1, placement.reload);
  stretch.push_back(placement.node);
  stretch.insert(stretch.end(), between.begin(), between.end());
  stretch.push_back(placement.second_node);
  route.replace(placement.gap + 1, placement.second_gap + 1, stretch);
}

Pricer::Pricer(const Problem& problem, const InstructionSet& set)
    : problem_(problem),
      scan_(set.scan_for_level(static_cast<int>(problem.level()))),
      pair_scan_(set.scan_for_level(kPairLevel)),
      trial_(problem, 0),
      best_trial_{trial_} {
  if (!problem.stored())
    computed_.resize((problem.has(kShipment) ? 12 : 6) * static_cast<size_t>(problem.node_count()));
  if (problem.level() != Level::kRich) return;
  constexpr size_t kUsualGaps = 4096;
  trial_.reserve(problem.stop_count());
  best_trial_.route.reserve(problem.stop_count());
  prices_.resize(kUsualGaps);
  candidates_.reserve(kUsualGaps);
  if (problem.has(kShipment)) pair_scratch_.resize(kPairColumns * kUsualGaps / 2);
}

void Pricer::begin(Node stop, const Pricing& pricing) {
  stop_ = stop;
  pricing_ = pricing;
  best_ = {};
  offer_count_ = 0;
  new_trips_ = false;
  const Timing& timing = problem_.vehicle(0).timings[stop];
  query_.opens = timing.opens;
  query_.closes = timing.closes;
  query_.blink = pricing.blink;
  is_plain_ = problem_.level() != Level::kRich && problem_.stored() && !weighs_shifts();
  if (problem_.level() != Level::kRich) return;
  describe_windows(stop, query_);
  is_shipment_ = problem_.stop(stop).in_request();
  stop_rules_ = offered_rules_ = 0;
  for (int kind = 0; kind < problem_.data().kinds; ++kind) {
    for (const Node each : problem_.request_of(stop)) stop_rules_ |= problem_.timing(kind, each).rules;
  }
  query_.release = problem_.stop(stop).release;
  if (!problem_.has_leg_loads()) return;
  query_.dimensions = problem_.dimensions();
  query_.delivery = problem_.delivery(stop);
  query_.pickup = problem_.pickup(stop);
  query_.load_weights = problem_.load_weights();
}

void Pricer::describe_windows(Node stop, ScanStop& query) const {
  static_assert(sizeof(Window) == 2 * sizeof(Tick));
  const std::span<const Window> windows = problem_.data().windows_of(stop);
  const Timing& timing = problem_.vehicle(0).timings[stop];
  query.opens = timing.opens;
  query.closes = timing.closes;
  query.due = problem_.stop(stop).due;
  query.per_overdue =
      (timing.rules & kLateness) != 0 ? static_cast<float>(problem_.stop(stop).per_lateness) : 0;
  query.window_count = count_of(windows);
  query.windows = reinterpret_cast<const Tick*>(windows.data());
}

ScanRows Pricer::compute_rows(const Travel& travel, Node stop, const Route& route) {
  const Vehicle& vehicle = route.vehicle();
  const ptrdiff_t slot =
      (stop == stop_ ? 0 : 3) + (&travel == vehicle.time ? 0 : (&travel == vehicle.metered[0] ? 1 : 2));
  Tick* to = computed_.data() + 2 * slot * problem_.node_count();
  Tick* from = to + problem_.node_count();
  travel.compute_for(stop, {route.before(kNode), static_cast<size_t>(route.size()) + 2}, from, to);
  return {to, from, false};
}

[[gnu::noinline]] void Pricer::complete_offer(ScanJob& job, Cost leeway) {
  const Offer& offer = offers_[offer_count_ - 1];
  if (problem_.level() == Level::kRich)
    add_rich_terms(job, *offer.route, problem_.vehicle(offer.type), leeway);
  if (weighs_shifts()) add_shift_terms(job, offer);
  if (!problem_.stored()) settle();  // the next offer overwrites the rows
}

void Pricer::add_pay_terms(ScanJob& job, const Route& route, const Vehicle& vehicle) const {
  if (route.empty()) {  // an unused vehicle is not paid for loading
    job.duration = 0;
    job.base += static_cast<float>(vehicle.rates.duration * (1 - pricing_.duration_weight) * vehicle.loading);
  }
  job.per_overtime = static_cast<float>(vehicle.rates.overtime);
  job.overtime_after = vehicle.overtime_after;
  job.base -= job.per_overtime * static_cast<float>(std::max(0, job.duration - vehicle.overtime_after));
  if ((stop_rules_ & kSurcharge) != 0) job.base += static_cast<float>(problem_.surcharge(vehicle, stop_));
  job.per_paid = 0;
  if ((vehicle.rules & kMinPaid) == 0) return;
  std::swap(job.per_paid, job.per_duration);
  job.min_paid = vehicle.min_paid;
  job.base += job.per_paid *
              static_cast<float>(route.empty() ? job.min_paid : std::min(0, job.min_paid - job.duration));
}

void Pricer::add_rich_terms(ScanJob& job, const Route& route, const Vehicle& vehicle, Cost leeway) {
  job.capacity = vehicle.capacity.data();
  const Cost per_overload = route.penalties().load;
  job.overload_limit = static_cast<float>(leeway / per_overload);
  job.per_overload = per_overload < kInfeasible ? static_cast<float>(per_overload) : 0;
  job.per_delay = static_cast<float>(route.least_lateness_rate());
  job.has_rides = (route.stop_rules() & kRide) != 0;
  job.open_gaps = vehicle.end_empty && problem_.stop(stop_).collects ? route.last_trip() : job.gaps;
  if (vehicle.loading > vehicle.most_work && route.empty()) job.detour_limit = -1;
  for (int index = 0; index < kMeters; ++index) {
    const Meter& meter = vehicle.meters[index];
    job.metrics[index] = vehicle.metered[index] == nullptr
                             ? ScanMetric{}
                             : ScanMetric{rows(*vehicle.metered[index], stop_, route),
                                          meter.limit - route.metered(index), static_cast<float>(meter.rate)};
  }
  add_pay_terms(job, route, vehicle);
  if (is_shipment_) add_delivery(job, route, vehicle);
  if (is_exact(Shortcut::kScan, offered_rules_)) return;
  // An insertion seldom saves a set-up.
  const int64_t setups = is_exhaustive(route) ? 0 : route.work() - route.busy();
  job.detour_limit =
      static_cast<Tick>(std::min<int64_t>(job.detour_limit, vehicle.most_work - setups - job.busy));
}

// The ledger's price is convex in the shift, and the scan takes its slope over a likely insertion.
void Pricer::add_shift_terms(ScanJob& job, const Offer& offer) const {
  const Route& route = *offer.route;
  const Shift before = route.shift(), now{offer.type, before.length};
  const Tick room = ledger_->room(offer.type, before);
  job.shift_limit = std::min(job.shift_limit, room);
  const Vehicle& vehicle = problem_.vehicle(offer.type);
  const Tick detour =
      route.empty() ? (*vehicle.time)(vehicle.start_node, stop_) + (*vehicle.time)(stop_, vehicle.end_node)
                    : route.driving() / job.gaps;
  const Tick step = std::min(room - now.length, std::max(1, detour + job.busy - route.busy()));
  const Cost taking_over = ledger_->added({before, now});
  job.base += static_cast<float>(taking_over);
  if (step > 0)
    job.per_duration +=
        static_cast<float>((ledger_->added({before, {offer.type, now.length + step}}) - taking_over) / step);
}

void Pricer::offer_new_trip(const Route& route, int id) {
  // A shipment takes no room at a reload, so only its release calls for one.
  if (is_shipment_ && (stop_rules_ & kRelease) == 0) return;
  if (is_shipment_ || !understands(Shortcut::kPairScan, rules_of(route, route.type())))
    return try_everywhere({&route, id, route.type(), 0}, true);
  if (offer_count_ == kMaxOffers || !new_trips_) settle();
  new_trips_ = true;
  offers_[offer_count_++] = {&route, id, route.type(), 0};
}

const Placement& Pricer::settle() {
  if (offer_count_ > 0 && (new_trips_ || is_shipment_ || !is_exact(Shortcut::kScan, offered_rules_))) {
    candidates_.clear();
    if (new_trips_) {
      for (int offer = 0; offer < offer_count_; ++offer) list_new_trips(offer);
    } else if (is_shipment_) {
      list_shipment_gaps();
    } else {
      list_gaps();
    }
    confirm();
  } else if (offer_count_ > 0) {
    const ScanResult result = scan_(query_, jobs_.data(), offer_count_);
    if (result.price < best_.price) {
      best_ = {result.price, offers_[result.job].id, offers_[result.job].type, result.gap, stop_};
    }
  }
  offer_count_ = 0;
  offered_rules_ = 0;
  new_trips_ = false;
  return best_;
}

[[gnu::noinline]] bool Pricer::is_for_scan(const Offer& offer) {
  const Rules rules = rules_of(*offer.route, offer.type);
  if ((rules & kEndEmpty) != 0) try_with_last_reload(offer);
  if (!understands(scan_in_use(), rules)) {
    try_everywhere(offer, false);
    return false;
  }
  if (is_shipment_ && (offer.route->stop_count() + 2 > problem_.vehicle(offer.type).max_stops ||
                       !problem_.may_serve(offer.type, problem_.stop(stop_).next)))
    return false;
  offered_rules_ |= rules;
  return true;
}

void Pricer::try_everywhere(Offer offer, bool new_trip) {
  const Route& route = *offer.route;
  if ((stop_rules_ & kLongRequest) != 0) return;
  for (int gap = std::min(route.locked(), route.size()); gap <= route.size(); ++gap) {
    if (new_trip) {
      for (const Node reload : route.vehicle().reload_nodes) {
        if (problem_.is_stop(route[gap]))
          try_out(offer, is_shipment_ ? Candidate{0, 0, gap, gap, stop_, problem_.stop(stop_).next, reload}
                                      : Candidate{0, 0, gap, gap, reload, stop_});
        if (problem_.is_stop(route[gap + 1]) && !is_shipment_)
          try_out(offer, {0, 0, gap, gap, stop_, reload});
      }
    } else if ((route[gap] & kBlinkMask) != pricing_.blink) {
      for (int later = gap; later <= (is_shipment_ ? route.size() : gap); ++later)
        try_out(offer, {0, 0, gap, later, stop_, problem_.stop(stop_).next});
    }
  }
}

// A vehicle that ends empty needs a reload with the first thing that it collects.
void Pricer::try_with_last_reload(Offer offer) {
  const Route& route = *offer.route;
  const int last = route.size();
  if (!problem_.stop(stop_).collects || (last > 0 && !problem_.is_stop(route[last]))) return;
  for (int gap = std::min(route.locked(), last); gap <= last; ++gap) {
    for (const Node reload : route.vehicle().reload_nodes) try_out(offer, {0, 0, gap, last, stop_, reload});
  }
}

void Pricer::list_gaps() {
  size_t gaps = kMaxLanes;
  for (int offer = 0; offer < offer_count_; ++offer) gaps += jobs_[offer].gaps;
  if (gaps > prices_.size()) prices_.resize(2 * gaps);
  query_.prices = prices_.data();
  const ScanResult best = scan_(query_, jobs_.data(), offer_count_);
  if (best.price == Placement::kNowhere) return;
  // Most often the scan's choice stands, and nothing need be listed.
  const bool in_traffic = (offered_rules_ & kTraffic) != 0;
  if (best.price < bar() && !in_traffic) try_out({best.price, best.job, best.gap, 0, stop_, kNone});
  if (!pricing_.thorough && !in_traffic && bar() <= best.price + kRounding * std::abs(best.price)) return;
  const float* price = prices_.data();
  for (int offer = 0; offer < offer_count_; ++offer) {
    const float limit = in_traffic || is_exhaustive(*offers_[offer].route) ? Placement::kNowhere : bar();
    for (int gap = jobs_[offer].first_gap; gap < jobs_[offer].gaps; ++gap, ++price) {
      if (*price < limit && !(offers_[offer].trials > 0 && gap == best.gap))
        candidates_.push_back({*price, offer, gap, 0, stop_, kNone});
    }
  }
  if (in_traffic) refine_for_traffic();
}

void Pricer::confirm() {
  std::erase_if(candidates_, [&](const Candidate& candidate) {
    if (!is_exhaustive(*offers_[candidate.offer].route)) return false;
    try_out(candidate);
    return true;
  });
  for (int trials = 0, confirmed = 0; !candidates_.empty() && confirmed < kMaxConfirmed; ++trials) {
    const auto next = std::ranges::min_element(candidates_, {}, &Candidate::price);
    const Candidate candidate = *next;
    if (candidate.price >= bar() || (trials == kMaxTrials && !pricing_.thorough)) return;
    *next = candidates_.back();
    candidates_.pop_back();
    confirmed += static_cast<int>(try_out(candidate));
    const Offer& offer = offers_[candidate.offer];
    if (offer.trials >= kTrialsInLongRoute && offer.route->size() > kShortRoute)
      std::erase_if(candidates_, [&](const Candidate& other) { return other.offer == candidate.offer; });
  }
}

// Returns whether the place keeps every rule.
bool Pricer::try_out(Offer& offer, const Candidate& candidate) {
  const Route& route = *offer.route;
  const Vehicle& vehicle = problem_.vehicle(offer.type);
  Placement placement{candidate.price,       offer.id,        offer.type,
                      candidate.gap,         candidate.node,  candidate.second_gap,
                      candidate.second_node, candidate.reload};
  ++offer.trials;
  const bool new_trip = candidate.reload != kNone || (candidate.second_node != kNone && !is_shipment_);
  const bool needs_trial = new_trip || !is_exact(scan_in_use(), rules_of(route, offer.type));
  if (needs_trial) {
    trial_.copy_from(route);
    apply(placement, trial_);
    if (!trial_.feasible()) return false;
    const Cost before = route.empty()                ? vehicle.rates.fixed
                        : offer.type == route.type() ? route.cost()
                                                     : route.cost_as(offer.type);
    const Cost unblended = vehicle.rates.duration * (1 - pricing_.duration_weight);
    const Tick added_waiting = trial_.unfilled_time() - route.unfilled_time();
    placement.price =
        static_cast<float>(offer.surcharge + trial_.cost() - before - unblended * added_waiting);
    if (weighs_shifts())
      placement.price += static_cast<float>(ledger_->added({route.shift(), trial_.shift()}));
    if (!placement.found()) return false;
  }
  if (placement.price >= best_.price) return true;
  best_ = placement;
  if (needs_trial) {
    std::swap(trial_, best_trial_.route);
    best_.trial = &best_trial_;
    best_.trial_number = ++best_trial_.number;
  }
  return true;
}

}  // namespace shiftroute
