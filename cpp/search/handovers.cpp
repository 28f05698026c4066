#include "search/handovers.hpp"

#include <algorithm>

#include "route/schedule.hpp"

namespace shiftroute {
namespace {

constexpr double kMostStretch = 1;  // the time that a route with pauses shares out, against its work

// Drives the route by the clock, and gives each stop its share of the time to spare.
class Walk {
 public:
  struct Style {
    bool shares_time;
    bool puts_breaks_off;  // until one can serve as a rest
  };

  Walk(const Route& route, std::span<const Piece> pieces)
      : route_(route), vehicle_(route.vehicle()), pieces_(pieces), claims_before_(2) {
    for (size_t piece = 0; piece < pieces.size(); ++piece) {
      const int stops =
          (piece + 1 < pieces.size() ? pieces[piece + 1].first : route.size() + 1) - pieces[piece].first;
      for (int stop = 0; stop < stops; ++stop)
        claims_before_.push_back(claims_before_.back() + pieces[piece].claim / stops);
    }
  }

  std::optional<Handovers> run(Style style, Tick leave) {
    style_ = {false, style.puts_breaks_off};
    Window hours = vehicle_.hours;
    hours.opens = leave;
    if (!vehicle_.fixed_start && vehicle_.rests())  // an early start would only add to the time on duty
      hours.opens = std::max(hours.opens, timing_at(1).opens - route_.before(kLeg)[0]);
    if (vehicle_.shift_limit < kMaxTicks) {  // the hours are narrowed around the route, to that length
      if (!vehicle_.fixed_start) {
        if (!drive(hours)) return std::nullopt;
        const Tick duration = route_.irregular() ? shortest_duration(route_, vehicle_) : route_.duration();
        hours.opens = std::max(hours.opens, now_ - (vehicle_.shift_limit + duration) / 2);
      }
      hours.closes = std::min(hours.closes, hours.opens + vehicle_.shift_limit);
    }
    style_ = style;
    return drive(hours) ? std::optional(std::move(result_)) : std::nullopt;
  }

 private:
  struct Limit {
    Tick start_by;
    int binding;  // the position whose window would be missed first
    Tick closes;  // of that window
  };

  const Timing& timing_at(int position) const { return vehicle_.timings[route_[position]]; }
  std::span<const Window> windows_at(int position) const {
    return route_.problem().data().windows_of(route_[position]);
  }
  // A piece's first stop always pays its set-up.
  Tick step_from(int position, bool leads) const {
    const Tick setup = leads ? route_.problem().setup(vehicle_, route_[position]) : route_.setup_at(position);
    return setup + timing_at(position).service + route_.before(kLeg)[position];
  }
  Tick duty_ends() const { return vehicle_.rests() ? on_duty_since_ + vehicle_.rest_after : kMaxTicks; }

  void find_limits(Tick closes) {
    limits_.assign(route_.size() + 2, {closes, route_.size(), closes});
    for (int position = route_.size(); position > 0; --position) {
      Limit limit = limits_[position + 1];
      limit.start_by = std::max(-1, limit.start_by - step_from(position, false));
      if (const Tick latest = latest_start(windows_at(position), limit.start_by); latest < limit.start_by)
        limit = {latest, position - 1, latest};
      limits_[position] = limit;
    }
  }

  // What could be put off after a stop is shared by the stops up to the one that binds it.
  double share_after(int position, Tick arrival) const {
    if (!style_.shares_time) return 0;
    const Limit& limit = limits_[position + 1];
    const int64_t owed = vehicle_.least_pause(limit.closes - on_duty_since_, result_.breaks_taken);
    const double claim = claims_before_[position + 1] - claims_before_[position];
    const double claims = claims_before_[limit.binding + 1] - claims_before_[position];
    const double share =
        static_cast<double>(std::max<int64_t>(0, limit.start_by - arrival - owed)) * claim / claims;
    if (!vehicle_.pauses()) return share;
    // Where time is plentiful, so much at one stop would pass over a break's window or a spell on duty.
    const double stretch = kMostStretch * static_cast<double>(route_.work()) * claim / claims_before_.back();
    return std::min({share, stretch, std::max(0, vehicle_.rest_after - step_from(position, true)) / 4.0});
  }

  bool drive(Window hours) {
    find_limits(hours.closes);
    result_ = {{{1, 0, hours}}};
    on_duty_since_ = hours.opens;
    now_ = hours.opens + route_.before(kLeg)[0];
    size_t next_piece = 1;
    double spare = 0;  // less than a tick, carried on
    for (int position = 1; position <= route_.size(); ++position) {
      const Tick arrival = now_;
      const Tick longest_step = step_from(position, true);
      const Tick unpaused = earliest_start(windows_at(position), now_);
      if (longest_step > kMaxTicks || unpaused > timing_at(position).closes) return false;
      spare += share_after(position, unpaused + longest_step);
      const auto share = static_cast<Tick>(spare);
      spare -= share;
      const int breaks_before = result_.breaks_taken;
      if (position > std::max(1, route_.locked()) && !pause(position, longest_step + share)) return false;
      const Tick start = earliest_start(windows_at(position), now_);
      const bool paused = now_ > arrival || result_.breaks_taken > breaks_before || on_duty_since_ > arrival;
      const bool is_cut = next_piece < pieces_.size() && pieces_[next_piece].first == position;
      if (paused || is_cut) {
        result_.pieces.back().hours.closes = paused ? arrival : start;
        result_.pieces.push_back({position, 0, {start, hours.closes}});
      }
      next_piece += is_cut ? 1 : 0;
      result_.pieces.back().claim += claims_before_[position + 1] - claims_before_[position];
      now_ = start + step_from(position, paused || is_cut) + share;
      if (start > timing_at(position).closes || now_ > std::min(hours.closes, duty_ends())) return false;
    }
    Tick& closes = result_.pieces.back().hours.closes;
    closes = std::min(closes, duty_ends());
    for (const Break& pause : std::span(vehicle_.breaks).subspan(result_.breaks_taken)) {
      const Tick begins = earliest_start(pause.windows, now_);
      now_ = begins + pause.duration;
      if (begins > pause.windows.back().closes || now_ > closes) return false;
    }
    return true;
  }

  // Takes what is free or due on arriving at a stop, from which it is `step` to the next.
  bool pause(int position, Tick step) {
    const auto start = [&] { return earliest_start(windows_at(position), now_); };
    bool resting = false;
    for (; result_.breaks_taken < count_of(vehicle_.breaks); ++result_.breaks_taken) {
      const Break& pause = vehicle_.breaks[result_.breaks_taken];
      const Tick begins = earliest_start(pause.windows, now_), last_chance = pause.windows.back().closes;
      const bool is_wanted = !style_.puts_breaks_off || start() + step > duty_ends();
      if (start() + step <= last_chance && !(begins <= start() && is_wanted)) break;
      if (begins > last_chance || (begins > duty_ends() && !rest_until(begins))) return false;
      now_ = begins + pause.duration;
      resting = vehicle_.rests() && pause.duration >= vehicle_.rest_duration;
      if (resting) on_duty_since_ = now_;
      if (now_ > kMaxTicks) return false;
    }
    if (!vehicle_.rests()) return true;
    if (!resting) {
      if (start() - now_ < std::max(1, vehicle_.rest_duration) && start() + step <= duty_ends()) return true;
      if (now_ > duty_ends()) return false;
      now_ += vehicle_.rest_duration;
    }
    on_duty_since_ = start();
    return now_ <= kMaxTicks;
  }

  bool rest_until(Tick time) {
    if (now_ > duty_ends() || now_ + vehicle_.rest_duration > time) return false;
    on_duty_since_ = time;
    return true;
  }

  const Route& route_;
  const Vehicle& vehicle_;
  std::span<const Piece> pieces_;
  std::vector<double> claims_before_;  // by position, as the limits are
  std::vector<Limit> limits_;
  Style style_{};
  Tick now_ = 0;
  Tick on_duty_since_ = 0;
  Handovers result_;
};

}  // namespace

std::optional<Handovers> set_handovers(const Route& route, std::span<const Piece> pieces, Tick wanted_goods) {
  if (route.problem().level() == Level::kUntimed) return Handovers{{pieces.begin(), pieces.end()}};
  Walk walk(route, pieces);
  const Tick earliest = route.before(kDepart)[0];
  const bool waits = wanted_goods > earliest && !route.vehicle().fixed_start;
  for (const Tick leave : {waits ? wanted_goods : earliest, earliest}) {
    for (const Walk::Style style : {Walk::Style{true, false}, {true, true}, {false, false}, {false, true}}) {
      if (auto handovers = walk.run(style, leave)) return handovers;
    }
  }
  return std::nullopt;
}

}  // namespace shiftroute
