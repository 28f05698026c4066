// The scan for both ends of a shipment. Only scan_kernel.cpp may include this file.
// One pass prices each end as if it came alone, and the two side by side. Each pickup that could still win
// is then joined to a vector of later gaps at a time. The pickup is taken never to bring a later visit
// forward, so where a detour is quicker than the leg, a price may be too high but is never too low.
#pragma once

#include "insertion/scan_lanes.hpp"

namespace shiftroute {
namespace {

// The route up to the delivery's gap, with the pickup in it.
struct Loaded {
  Ints arrival;   // at the delivery, at the earliest
  Ints lead;      // driving and service from the start to there
  Ints leave_by;  // from the start
  Ints detour;    // of both ends
  Ints late;      // that the pickup adds
  Ints metered[2];
  Floats overload;
  Floats lateness_cost;
};

class PairScan {
 public:
  PairScan(const ScanStop& pickup, const ScanJob& job, int index)
      : pickup_(pickup),
        pair_(*pickup.pair),
        job_(job),
        delivery_(pair_.deliveries[index]),
        index_(index),
        column_(job.gaps + kMaxLanes) {}

  void run() {
    if (!measure_deliveries()) return;
    // A pickup seldom makes the delivery cheaper than it is alone.
    const Ints metered[2] = {all(least_metered_[0]), all(least_metered_[1])};
    if (lane_of(least_price(all(least_detour_), metered, Floats{}, Ints{}), 0) > bar()) return;
    for (int gap = job_.first_gap; gap <= last_; gap += kLanes) try_pickups({job_, gap});
  }

 private:
  enum Column : uint8_t { kIn, kOut, kMetered };
  int32_t* column(int index) const { return pair_.scratch + index * column_; }
  float* overloads() const { return pair_.float_scratch; }
  float* worst_overloads() const { return pair_.float_scratch + column_; }  // since the pickup
  bool has_metric(int index) const { return job_.metrics[index].rows.to != nullptr; }

  static Ints was_late(Gaps gaps) {
    return max(gaps.before(kDepart) + gaps.before(kLeg) - gaps.after(kArriveBy), Ints{});
  }
  // Whether the clock allows a visit, were there no travel.
  Mask has_time(const ScanStop& stop, int32_t service, Gaps gaps) const {
    const Ints start_by = min(gaps.after(kArriveBy) - service, all(stop.closes));
    return max(gaps.before(kDepart), all(stop.opens)) - start_by - was_late(gaps) <= job_.lateness_limit;
  }

  Floats overload_at(Gaps gaps) const {
    Floats overload{};
    for (int d = 0; d < pickup_.dimensions; ++d) {
      const int field = kFirstLoadField + d * kLoadFields;
      const Ints peak = max(gaps.before(field + kPeakBefore), gaps.before(field + kPeakAfter));
      const Ints over = gaps.before(field + kLoad) + pair_.carried[d] - max(peak, all(job_.capacity[d]));
      overload += static_cast<float>(pickup_.load_weights[d]) * to_floats(max(over, Ints{}));
    }
    return overload;
  }

  // Fills the columns. Returns whether any gap has time and room for the delivery.
  bool measure_deliveries() {
    Ints first = all(INT32_MAX), last = all(1), detour = all(INT32_MAX / 4);
    Ints metered[2] = {detour, detour};
    for (int gap = job_.first_gap; gap < job_.gaps; gap += kLanes) {
      const Gaps gaps{job_, gap};
      const Floats overload = overload_at(gaps);
      store(overloads() + gap, overload);
      Mask fits = gaps.numbers() < job_.gaps;
      tight_ |= any(fits & (overload > 0));
      fits &= has_time(pair_.delivery, delivery_.service, gaps) & (overload <= job_.overload_limit);
      if (!any(fits)) {
        store(column(kOut) + gap, all(kUnfit));
        continue;
      }
      const Ints in = gaps.legs_to(delivery_.time), out = gaps.legs_from(delivery_.time);
      const Ints start_by = min(gaps.after(kArriveBy) - delivery_.service - out, all(pair_.delivery.closes));
      const Ints latest = start_by + was_late(gaps) + job_.lateness_limit;
      fits &= (pair_.delivery.opens <= latest) &
              gaps.keep_rides(in + out - gaps.before(kLeg) + delivery_.service);
      store(column(kIn) + gap, in);
      store(column(kOut) + gap, fits ? out : all(kUnfit));
      last = fits ? -gaps.numbers() : last;
      fits &= gaps.before(kDepart) + in <= latest;  // or else it can only follow the pickup at once
      first = fits ? min(first, gaps.numbers()) : first;
      detour = fits ? min(detour, in + out - gaps.before(kLeg)) : detour;
      for (int index = 0; index < 2; ++index) {
        if (!has_metric(index)) continue;
        const ScanRows& rows = delivery_.metrics[index];
        const Ints added = gaps.legs_to(rows) + gaps.legs_from(rows) - gaps.before(kMeteredLeg + index);
        store(column(kMetered + index) + gap, added);
        metered[index] = fits ? min(metered[index], added) : metered[index];
      }
    }
    last_ = -lane_of(least(last), 0);
    if (last_ < 0) return false;
    first_ = lane_of(least(first), 0);
    least_detour_ = lane_of(least(detour), 0);
    for (int index = 0; index < 2; ++index)
      least_metered_[index] = has_metric(index) ? lane_of(least(metered[index]), 0) : 0;
    return true;
  }

  void try_pickups(Gaps gaps) {
    const Floats overload = load(overloads() + gaps.gap);
    Mask fits = gaps.numbers() <= last_;
    fits &= (gaps.before(kNode) & kBlinkMask) != pickup_.blink;
    fits &= has_time(pickup_, job_.service, gaps) & (overload <= job_.overload_limit);
    if (!any(fits)) return;
    const Ints in = gaps.legs_to(job_.time), leg = gaps.before(kLeg);
    const Ints start = earliest_start(pickup_, gaps.before(kDepart) + in);
    const Ints lead = gaps.before(kElapsed) + in;
    const Ints own_late = max(start - pickup_.closes, Ints{});
    fits &= own_late - was_late(gaps) <= job_.lateness_limit;
    if (!any(fits)) return;

    // The delivery follows at once.
    const int32_t between = job_.service + delivery_.direct;
    Loaded next{.arrival = start - own_late + between,
                .lead = lead + between,
                .leave_by = min(gaps.before(kLeaveBy), pickup_.closes - lead),
                .detour = in + delivery_.direct + load(column(kOut) + gaps.gap) - leg,
                .late = own_late,
                .metered = {},
                .overload = overload,
                .lateness_cost = lateness_cost(pickup_, start, Ints{}, gaps)};
    Ints metered[2] = {};
    for (int index = 0; index < 2; ++index) {
      if (!has_metric(index)) continue;
      const ScanRows& rows = job_.metrics[index].rows;
      const Ints there = gaps.legs_to(rows) - gaps.before(kMeteredLeg + index);
      metered[index] = there + gaps.legs_from(rows);
      next.metered[index] =
          there + delivery_.direct_metrics[index] + gaps.legs_from(delivery_.metrics[index]);
    }
    list(deliver(next, gaps, fits & gaps.keep_rides(next.detour + job_.service + delivery_.service), 0),
         gaps.numbers(), gaps.numbers());

    // Or other visits come between. Any lateness that the pickup causes them is charged here.
    const Ints out = gaps.legs_from(job_.time), detour = in + out - leg;
    const Ints start_by = min(gaps.after(kArriveBy) - job_.service - out, all(pickup_.closes));
    const Ints late = max(max(start - start_by, Ints{}) - was_late(gaps), Ints{});
    const Ints least_metered[2] = {metered[0] + least_metered_[0], metered[1] + least_metered_[1]};
    const Floats bound = least_price(detour + least_detour_, least_metered, overload, late);
    fits &= gaps.numbers() < last_;
    fits &= late <= job_.lateness_limit;
    fits &= bound <= bar();
    fits &= gaps.keep_rides(detour + job_.service);
    const Floats delay_cost = lateness_cost(pickup_, start, start + job_.service + out, gaps);
    const Ints origin = min(start, start_by) - lead;
    const Ints leave_by = min(gaps.before(kLeaveBy), start_by - lead);
    for (unsigned lanes = bits(fits); lanes != 0; lanes &= lanes - 1) {
      const int lane = __builtin_ctz(lanes);
      if (lane_of(bound, lane) > bar()) continue;
      try_deliveries({gaps.gap + lane,
                      lane_of(origin, lane),
                      lane_of(leave_by, lane),
                      lane_of(detour, lane),
                      lane_of(late, lane),
                      {lane_of(metered[0], lane), lane_of(metered[1], lane)},
                      lane_of(lead, lane),
                      lane_of(start_by, lane),
                      lane_of(delay_cost, lane)});
    }
  }

  struct Pickup {
    int gap;
    int32_t origin;  // the clock after it, less the driving and service up to then
    int32_t leave_by, detour, late, metered[2];
    int32_t lead, start_by;
    float lateness_cost;
  };

  void try_deliveries(const Pickup& pickup) {
    if (first_ > last_) return;
    int last = last_;
    if (tight_) {
      float worst = overloads()[pickup.gap];
      for (last = pickup.gap; last < last_ && overloads()[last + 1] <= job_.overload_limit;) {
        ++last;
        worst_overloads()[last] = worst = overloads()[last] > worst ? overloads()[last] : worst;
      }
    }
    for (int gap = first_ > pickup.gap ? first_ : pickup.gap + 1; gap <= last; gap += kLanes) {
      const Gaps gaps{job_, gap};
      const Ints in = load(column(kIn) + gap);
      const Ints elapsed = gaps.before(kElapsed) + (pickup.detour + job_.service);
      Loaded loaded{.arrival = max(gaps.before(kDepart), pickup.origin + elapsed) + in,
                    .lead = elapsed + in,
                    .leave_by = all(pickup.leave_by),
                    .detour = pickup.detour + in + load(column(kOut) + gap) - gaps.before(kLeg),
                    .late = all(pickup.late),
                    .metered = {},
                    .overload = tight_ ? load(worst_overloads() + gap) : Floats{},
                    .lateness_cost = Floats{} + pickup.lateness_cost};
      for (int index = 0; index < 2; ++index) {
        if (has_metric(index))
          loaded.metered[index] = pickup.metered[index] + load(column(kMetered + index) + gap);
      }
      Mask fits = gaps.numbers() <= last;
      if (pair_.max_ride != kAnyRide)
        fits &=
            max(loaded.lead - pickup.lead, loaded.arrival - pickup.start_by) - job_.service <= pair_.max_ride;
      list(deliver(loaded, gaps, fits, job_.duration, pickup.late), all(pickup.gap), gaps.numbers());
    }
  }

  // The least duration and lateness keep prices from falling below the bound that chose the pickup.
  [[gnu::always_inline]] Floats deliver(const Loaded& loaded, Gaps gaps, Mask fits, int32_t least_duration,
                                        int32_t least_late = 0) const {
    const Ints out = load(column(kOut) + gaps.gap);
    const Ints start = earliest_start(pair_.delivery, loaded.arrival);
    const Ints start_by = min(gaps.after(kArriveBy) - delivery_.service - out, all(pair_.delivery.closes));
    Ints late = loaded.late + max(start - start_by, Ints{}) - was_late(gaps);
    fits &= (out != kUnfit) & (late <= job_.lateness_limit) & (loaded.detour <= job_.detour_limit);
    if (!any(fits)) return Floats{} + kBarred;
    const Ints work = job_.busy + loaded.detour;
    const Ints finish = max(min(start, start_by) + work - loaded.lead, gaps.after(kFinish));
    const Ints duration =
        max(max(work, all(least_duration)), finish - min(loaded.leave_by, start_by - loaded.lead));
    late = max(late + max(duration - job_.shift_limit, Ints{}) - job_.overrun, all(least_late));
    fits &= late <= job_.lateness_limit;
    for (int index = 0; index < 2; ++index) {
      if (has_metric(index)) fits &= loaded.metered[index] <= job_.metrics[index].detour_limit;
    }
    return fits ? price_of(loaded.detour, duration, loaded.metered, loaded.overload, late) +
                      loaded.lateness_cost +
                      lateness_cost(pair_.delivery, start, start + delivery_.service + out, gaps)
                : Floats{} + kBarred;
  }

  // It never falls as an argument grows, so bounds on them bound it, rounding included.
  [[gnu::always_inline]] Floats price_of(Ints detour, Ints duration, const Ints (&metered)[2],
                                         Floats overload, Ints late) const {
    Floats price = job_.base + job_.per_detour * to_floats(detour);
    price += job_.per_duration * to_floats(duration - job_.duration);
    price += job_.per_overtime * to_floats(max(duration - job_.overtime_after, Ints{}));
    if (job_.per_paid > 0) price += job_.per_paid * to_floats(max(duration - job_.min_paid, Ints{}));
    price += job_.per_overload * overload + job_.per_lateness * to_floats(late);
    for (int index = 0; index < 2; ++index) {
      if (has_metric(index)) price += job_.metrics[index].rate * to_floats(metered[index]);
    }
    return price;
  }

  [[gnu::always_inline]] Floats least_price(Ints detour, const Ints (&metered)[2], Floats overload,
                                            Ints late) const {
    return price_of(detour, max(job_.busy + detour, all(job_.duration)), metered, overload, late);
  }

  float bar() const {
    return pair_.found < pair_.wanted ? pair_.ceiling : pair_.places[pair_.found - 1].price;
  }

  // The order is total, so the list does not depend on the order in which places come, nor on the lanes.
  static bool precedes(const ScanPlace& a, const ScanPlace& b) {
    if (a.price != b.price) return a.price < b.price;
    if (a.job != b.job) return a.job < b.job;
    return a.gap != b.gap ? a.gap < b.gap : a.second_gap < b.second_gap;
  }

  [[gnu::always_inline]] void list(Floats prices, Ints gaps, Ints second_gaps) {
    unsigned lanes = bits((prices <= bar()) & (prices < pair_.ceiling));
    if (lanes != 0 && pair_.wanted == 1) lanes = bits(prices == least(prices));
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = __builtin_ctz(lanes);
      const ScanPlace place{lane_of(prices, lane), index_, lane_of(gaps, lane), lane_of(second_gaps, lane)};
      if (pair_.found == pair_.wanted && !precedes(place, pair_.places[pair_.found - 1])) continue;
      int rank = pair_.found < pair_.wanted ? pair_.found++ : pair_.found - 1;
      for (; rank > 0 && precedes(place, pair_.places[rank - 1]); --rank)
        pair_.places[rank] = pair_.places[rank - 1];
      pair_.places[rank] = place;
    }
  }

  static constexpr int32_t kUnfit = -1;  // in kOut: the gap cannot take the delivery

  const ScanStop& pickup_;
  ScanPair& pair_;
  const ScanJob& job_;
  const ScanDelivery& delivery_;
  int index_;
  long column_;
  int first_ = 0, last_ = 0;                          // of the gaps that can take the delivery
  int32_t least_detour_ = 0, least_metered_[2] = {};  // that it adds in any of them
  bool tight_ = false;                                // the shipment would overload some gap
};

// Lists its places in stop.pair.
ScanResult scan_pairs(const ScanStop& stop, const ScanJob* jobs, int count) {
  stop.pair->found = 0;
  for (int index = 0; index < count; ++index) PairScan(stop, jobs[index], index).run();
  return {};
}

}  // namespace
}  // namespace shiftroute
