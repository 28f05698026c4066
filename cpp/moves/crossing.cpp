#include "moves/crossing.hpp"

#include <array>

#include "model/tuning.hpp"

namespace shiftroute {
namespace {

// The part of a route from one of its ends up to some visit. From the last end, time runs backward and is
// negated, so that both kinds grow and join by the same arithmetic.
struct Segment {
  int64_t clock;     // the earliest departure from that visit
  int64_t work;      // driving and service
  int64_t leave_by;  // the latest departure from the end
  int64_t late;      // of the visits that it has taken from another route
  int64_t load;      // likewise
};

[[gnu::always_inline]] inline Segment segment_up_to(const Route& route, int gap, bool from_start) {
  const Level level = route.problem().level();
  Segment segment{};
  if (level == Level::kUntimed) return segment;
  segment.clock = from_start ? route.before(kDepart)[gap] : -route.after(kArriveBy)[gap];
  if (level == Level::kWindows) return segment;
  const Tick elapsed = route.before(kElapsed)[gap];
  segment.work = from_start ? elapsed : route.busy() - elapsed - route.before(kLeg)[gap];
  segment.leave_by = from_start ? route.before(kLeaveBy)[gap] : -route.after(kFinish)[gap];
  return segment;
}

// How much a budget buys at a price, which may be infinite or nothing.
int64_t affordable(Cost budget, Cost price) {
  return price > 0 ? static_cast<int64_t>(std::clamp<Cost>(budget / price, -kMaxLoad, kMaxLoad)) : kMaxLoad;
}

// One of the two routes. Its visits count from the crossing: 0 stays, and 1 is the first that it may give.
template <Direction direction>
class CrossedRoute {
 public:
  CrossedRoute(const Route& route, int gap) : route_(route), vehicle_(route.vehicle()), gap_(gap) {
    segments_[0] = segment_up_to(route, gap, kOnward);
    if (route.problem().dimensions() == 0) return;
    spare_ = vehicle_.capacity[0] - route.trip_load(0, gap);
    per_load_ = route.penalties().load * route.problem().load_weights()[0];
  }

  Node node(int visit) const { return route_[kOnward ? gap_ + visit : gap_ + 1 - visit]; }
  Tick leg(int visit) const { return route_.before(kLeg)[gap_ + direction * visit]; }  // to the next one
  Visits first(int count) const { return {kOnward ? gap_ : gap_ - count, count}; }
  // Travel along the route, read from a row of the node that the caller holds fixed.
  auto out_of(Node fixed) const { return vehicle_.time->template legs_of<kOnward>(fixed); }
  auto into(Node fixed) const { return vehicle_.time->template legs_of<!kOnward>(fixed); }
  bool may_give(int count) const { return route_.is_self_contained(gap_, gap_ + direction * count); }
  int most_offered() const {
    int count = std::min(kLongestTraded, kOnward ? route_.size() - gap_ : gap_ - route_.locked());
    for (int visit = 1; visit <= count && route_.has_reloads(); ++visit) {
      if (!route_.problem().is_stop(node(visit))) count = visit - 1;
    }
    while (!may_give(count)) --count;
    return count;
  }
  int64_t load_of(int taken) const { return segments_[taken].load; }
  int64_t room(Cost leeway) const { return std::max<int64_t>(0, spare_) + affordable(leeway, per_load_); }

  // The least that the route is late by, or over its shift. It rises with `taken` and falls with `given`.
  int64_t least_lateness(int taken, int given) const {
    const Segment& near = segments_[taken];
    const Segment far = segment_up_to(route_, gap_ + direction * given, !kOnward);
    return near.late + std::max(near.clock + far.clock, near.work + far.work - vehicle_.longest_shift);
  }

  // Takes on the other's visits one by one, and returns how many it can while no later and fuller than this.
  int take_from(const CrossedRoute& other, Tick link, int64_t most_late, int64_t most_load) {
    const Problem& problem = route_.problem();
    const bool is_plain = !problem.has(kAccess) && !problem.has_leg_loads() && problem.dimensions() > 0;
    return is_plain ? take_from<true>(other, link, most_late, most_load)
                    : take_from<false>(other, link, most_late, most_load);
  }
  template <bool is_plain>
  int take_from(const CrossedRoute& other, Tick link, int64_t most_late, int64_t most_load) {
    const Problem& problem = route_.problem();
    const int offered = other.most_offered();
    const bool timed = problem.level() != Level::kUntimed;
    Segment segment = segments_[0];
    int taken = 0;
    for (; taken < offered; link = other.leg(taken)) {
      const Node stop = other.node(taken + 1);
      const Timing timing = vehicle_.timings[stop];
      const int64_t opens = kOnward ? timing.opens : -timing.closes - timing.service;
      const int64_t closes = kOnward ? timing.closes : -timing.opens - timing.service;
      const int64_t start = std::max(segment.clock + link, opens);
      if (timed) segment.late += std::max<int64_t>(0, start - closes);
      // A shipment is off again by the end of the stretch.
      segment.load +=
          is_plain ? *problem.delivery(stop) : ((timing.rules & kShipment) != 0 ? 0 : problem.bulk(stop));
      if (segment.late > most_late || segment.load > most_load ||
          !(is_plain || problem.may_serve(route_.type(), stop)))
        break;
      segment.clock = std::min(start, closes) + timing.service;
      segment.leave_by = std::min(segment.leave_by, closes - segment.work - link);
      segment.work += link + timing.service;
      segments_[++taken] = segment;
    }
    return taken;
  }

  // What waiting and penalties cost after the trade. `link` closes the route again.
  Cost beside_driving(int taken, Tick link, int given, int64_t added_load) const {
    Cost cost = added_load > spare_ ? per_load_ * static_cast<Cost>(added_load - spare_) : 0;
    if (const int over = route_.stop_count() + taken - given - vehicle_.max_stops; over > 0)
      cost += route_.penalties().load * over;
    const Level level = route_.problem().level();
    if (level == Level::kUntimed) return cost;
    const Segment& near = segments_[taken];
    const Segment far = segment_up_to(route_, gap_ + direction * given, !kOnward);
    int64_t late = near.late + std::max<int64_t>(0, near.clock + link + far.clock);
    if (level >= Level::kDuration) {
      const int64_t work = near.work + link + far.work;
      const int64_t back = std::max(near.clock + link + far.work, -far.leave_by);
      const int64_t duration = std::max(work, back - std::min(near.leave_by, -far.clock - link - near.work));
      late += std::max<int64_t>(0, duration - vehicle_.longest_shift);
      cost += vehicle_.rates.duration * static_cast<Cost>(duration - work);
    }
    return late > 0 ? cost + route_.penalties().time * static_cast<Cost>(late) : cost;
  }

 private:
  static constexpr bool kOnward = direction == kForward;

  const Route& route_;
  const Vehicle& vehicle_;
  int gap_;
  int64_t spare_ = 0;
  Cost per_load_ = 0;
  std::array<Segment, kLongestTraded + 1> segments_;  // by visits taken
};

Cost cached_waiting_cost(const Route& route) {
  return route.vehicle().rates.duration * std::max(0, route.duration() - route.busy());
}

}  // namespace

template <Direction direction>
std::optional<Trade> best_trade(const Route& receiver, int receiver_gap, const Route& donor, int donor_gap,
                                Cost allowance, Cost unit) {
  CrossedRoute<direction> a(receiver, receiver_gap), b(donor, donor_gap);
  if (b.most_offered() == 0) return std::nullopt;
  const Cost per_tick = receiver.cost_per_tick_driven();
  const Cost penalties = receiver.penalty() + donor.penalty();
  const Cost leeway = std::max<Cost>(0, allowance) + penalties + kTuning.trade_leeway * unit;
  const int64_t a_room = a.room(leeway), b_room = b.room(leeway);
  const int64_t most_late = affordable(leeway, receiver.penalties().time);

  // The receiver gives visits back only if the first crossing comes near to paying for itself.
  const Tick link = a.out_of(a.node(0))(b.node(1)), other_link = b.out_of(b.node(0))(a.node(1));
  const int64_t opened = int64_t{link} - a.leg(0) - b.leg(0);
  const bool mutual = per_tick * static_cast<Cost>(opened + other_link) <
                      allowance + penalties + kTuning.crossing_detour * unit;
  const int most_given = mutual ? b.take_from(a, other_link, most_late, INT64_MAX) : 0;
  const int most_taken = a.take_from(b, link, most_late, a_room + b.load_of(most_given));

  const Cost waiting = cached_waiting_cost(receiver) + cached_waiting_cost(donor);
  const int64_t most_driving =
      affordable(allowance + penalties + std::min(waiting, kTuning.waiting_saved * unit), per_tick);
  Cost least = allowance + penalties + waiting;
  std::optional<Trade> best;
  // By visits given: the node that then comes last in the donor's new stretch, and what its legs add.
  // Legs within a stretch only change hands.
  std::array<Node, kLongestTraded + 1> lasts;
  std::array<Tick, kLongestTraded + 1> added;
  for (int given = 0; given <= most_given; ++given) {
    lasts[given] = a.node(given);
    added[given] = other_link - a.leg(given);
  }
  lasts[0] = b.node(0);
  added[0] = 0;
  // Loads and times leave a band of pairs, which only moves onward.
  const bool timed = receiver.problem().level() != Level::kUntimed;
  const auto is_late = [&](const auto& route, int taken, int given) {
    return timed && route.least_lateness(taken, given) > most_late;
  };
  int fewest = 0, most = -1;
  for (int taken = 1; taken <= most_taken; ++taken) {
    if (!b.may_give(taken)) continue;
    const int64_t load = a.load_of(taken);
    while (fewest <= most_given && (load - b.load_of(fewest) > a_room || is_late(a, taken, fewest))) ++fewest;
    if (fewest > most_given) break;
    while (most < most_given && b.load_of(most + 1) - load <= b_room && !is_late(b, most + 1, taken)) ++most;
    const auto a_links = a.out_of(b.node(taken));
    const auto b_links = b.into(b.node(taken + 1));
    const int64_t cut = opened - b.leg(taken);
    for (int given = fewest; given <= most; ++given) {
      const Tick a_link = a_links(a.node(given + 1)), b_link = b_links(lasts[given]);
      const int64_t driving = cut + added[given] + a_link + b_link;
      if (driving > most_driving || !a.may_give(given)) [[likely]]
        continue;
      const int64_t added_load = load - b.load_of(given);
      Cost cost = per_tick * static_cast<Cost>(driving) + a.beside_driving(taken, a_link, given, added_load);
      if (cost >= least) continue;
      cost += b.beside_driving(given, b_link, taken, -added_load);
      if (cost >= least) continue;
      least = cost;
      best = {a.first(given), b.first(taken)};
    }
  }
  return best;
}

template std::optional<Trade> best_trade<kForward>(const Route&, int, const Route&, int, Cost, Cost);
template std::optional<Trade> best_trade<kBackward>(const Route&, int, const Route&, int, Cost, Cost);

}  // namespace shiftroute
