#include "long_routes/piece_hours.hpp"

#include <algorithm>

#include "route/scheduler.hpp"

namespace shiftroute {
namespace {

constexpr double kMostStretch = 1;  // the time that a route with pauses shares out, against its work

// Drives the route by the clock, and gives each stop its share of the time to spare.
class Walk {
 public:
  struct Style {
    bool waits_for_goods;  // that are wanted, though no stop on the route needs them yet
    bool shares_time;
    bool seeks_light_load;  // for a break that limits it, which leaves the pieces more room
    bool puts_breaks_off;   // until one can serve as a rest
  };

  explicit Walk(const CutRoute& cut)
      : cut_(cut), route_(cut.route()), problem_(route_.problem()), vehicle_(route_.vehicle()) {
    for (int piece = 0; piece < cut.count(); ++piece) {
      const int positions = cut.end_of(piece) - cut[piece].first;
      for (int done = 0; done < positions; ++done)
        claims_before_.push_back(claims_before_.back() + cut[piece].claim / positions);
    }
  }

  std::optional<CutRoute> run(Style style) {
    style_ = style;
    style_.shares_time = false;
    Window hours = vehicle_.hours;
    hours.opens = vehicle_.fixed_start ? hours.opens : std::max(hours.opens, goods_ready(0));
    if (!vehicle_.fixed_start && vehicle_.must_rest())  // an early start would only add to the time on duty
      hours.opens = std::max(hours.opens, timing_at(1).opens - route_.before(kLeg)[0]);
    if (vehicle_.shift_limit < kMaxTicks) {  // the hours are narrowed around the route, to that length
      if (!vehicle_.fixed_start) {
        if (!drive(hours)) return std::nullopt;
        const Tick duration = is_exact(Shortcut::kCaches, route_.rules())
                                  ? route_.duration()
                                  : shortest_duration(route_, vehicle_);
        hours.opens = std::max(hours.opens, now_ - (vehicle_.shift_limit + duration) / 2);
      }
      hours.closes = std::min(hours.closes, hours.opens + vehicle_.shift_limit);
    }
    style_ = style;
    return drive(hours) ? std::optional(CutRoute(route_, std::move(pieces_))) : std::nullopt;
  }

 private:
  struct Limit {
    Tick start_by;
    int binding;  // the position whose window would be missed first
    Tick closes;  // of that window
  };

  const Timing& timing_at(int position) const { return vehicle_.timings[route_[position]]; }
  bool is_stop(int position) const { return problem_.is_stop(route_[position]); }
  std::span<const Window> windows_at(int position) const {
    return problem_.data().windows_of(route_[position]);
  }
  Tick goods_ready(int position) const {
    if (!problem_.has(kRelease)) return 0;
    const Tick wanted = style_.waits_for_goods ? cut_[cut_.piece_at(position)].wanted_goods : 0;
    return std::max(wanted, route_.before(kReady)[position]);
  }
  Tick start_at(int position, Tick arrival) const {
    return is_stop(position) ? earliest_start(windows_at(position), arrival)
                             : std::max(arrival, goods_ready(position) - timing_at(position).service);
  }
  // A piece's first stop always pays its set-up.
  Tick step_from(int position, bool leads) const {
    const Tick step = timing_at(position).service + route_.before(kLeg)[position];
    if (!is_stop(position)) return step;
    return step + (leads ? problem_.setup(vehicle_, route_[position]) : route_.setup_at(position));
  }
  Tick duty_ends() const { return vehicle_.must_rest() ? on_duty_since_ + vehicle_.rest_after : kMaxTicks; }

  void find_limits(Tick closes) {
    limits_.assign(route_.size() + 2, {closes, route_.size(), closes});
    for (int position = route_.size(); position > 0; --position) {
      Limit limit = limits_[position + 1];
      limit.start_by = std::max(-1, limit.start_by - step_from(position, false));
      const Tick latest = is_stop(position) ? latest_start(windows_at(position), limit.start_by) : kMaxTicks;
      if (latest < limit.start_by) limit = {latest, position - 1, latest};
      limits_[position] = limit;
    }
  }

  // What could be put off after a stop is shared by the stops up to the one that binds it.
  double share_after(int position, Tick arrival) const {
    if (!style_.shares_time) return 0;
    const Limit& limit = limits_[position + 1];
    const int64_t owed = vehicle_.least_pause(limit.closes - on_duty_since_, breaks_taken_);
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
    pieces_ = {{.claim = claims_before_[1], .hours = hours}};
    breaks_taken_ = 0;
    on_duty_since_ = hours.opens;
    now_ = hours.opens + route_.before(kLeg)[0];
    int next_piece = 1;
    double spare = 0;  // less than a tick, carried on
    for (int position = 1; position <= route_.size(); ++position) {
      const Tick arrival = now_;
      const Tick longest_step = step_from(position, true);
      const Tick unpaused = start_at(position, now_);
      if (longest_step > kMaxTicks || unpaused > timing_at(position).closes) return false;
      spare += share_after(position, unpaused + longest_step);
      const auto share = static_cast<Tick>(spare);
      spare -= share;
      const int breaks_before = breaks_taken_;
      if (!pause(position, longest_step + share, share)) return false;
      const Tick start = start_at(position, now_);
      const bool paused = now_ > arrival || breaks_taken_ > breaks_before || on_duty_since_ > arrival;
      const bool is_cut = next_piece < cut_.count() && cut_[next_piece].first == position;
      if (paused || is_cut) {
        pieces_.back().hours.closes = paused ? arrival : start;
        const Tick opens = is_stop(position) ? start : start + timing_at(position).service;
        pieces_.push_back({position, 0, 0, {opens, hours.closes}, breaks_taken_});
      }
      next_piece += is_cut ? 1 : 0;
      pieces_.back().claim += claims_before_[position + 1] - claims_before_[position];
      now_ = start + step_from(position, paused || is_cut) + share;
      if (start > timing_at(position).closes || now_ > std::min(hours.closes, duty_ends())) return false;
    }
    Tick& closes = pieces_.back().hours.closes;
    closes = std::min(closes, duty_ends());
    for (const Break& pause : std::span(vehicle_.breaks).subspan(breaks_taken_)) {
      const Tick begins = earliest_start(pause.windows, now_);
      now_ = begins + pause.duration;
      if (begins > pause.windows.back().closes || now_ > closes || !is_light_for(pause, route_.size()))
        return false;
    }
    return true;
  }

  template <class Holds>
  bool all_limits_of(const Break& pause, Holds holds) const {
    for (int d = 0; d < count_of(pause.max_load) && problem_.has(kBreakLoad); ++d) {
      if (pause.max_load[d] < kMaxLoad && !holds(route_.loads(d, kLoad), pause.max_load[d])) return false;
    }
    return true;
  }
  bool is_light_for(const Break& pause, int gap) const {
    return all_limits_of(pause, [&](const Load* on_board, Load limit) { return on_board[gap] <= limit; });
  }
  bool may_get_lighter(const Break& pause, int gap) const {
    return all_limits_of(pause,
                         [&](const Load* on_board, Load) { return on_board[gap + 1] <= on_board[gap]; }) &&
           !all_limits_of(pause, [&](const Load* on_board, Load) { return on_board[gap] == 0; });
  }

  // Whether the break can still be taken at the end of this gap, which is reached at `time`, or a later one.
  bool can_wait(const Break& pause, int gap, Tick time, Tick share) const {
    for (; time <= pause.windows.back().closes; ++gap) {
      if (is_light_for(pause, gap)) return true;
      if (gap == route_.size() || time > kMaxTicks) return false;
      time = start_at(gap + 1, time) + step_from(gap + 1, true) + share;
    }
    return false;
  }

  // Takes what is free or due on arriving at a visit, from which it is `step` to the next, `share` included.
  bool pause(int position, Tick step, Tick share) {
    const auto start = [&] { return start_at(position, now_); };
    bool resting = false;
    for (; breaks_taken_ < count_of(vehicle_.breaks); ++breaks_taken_) {
      const Break& pause = vehicle_.breaks[breaks_taken_];
      const Tick begins = earliest_start(pause.windows, now_), last_chance = pause.windows.back().closes;
      if (!is_light_for(pause, position - 1)) break;
      const bool is_wanted = (!style_.puts_breaks_off || start() + step > duty_ends()) &&
                             !(style_.seeks_light_load && may_get_lighter(pause, position - 1));
      if (!(begins <= start() && is_wanted) && can_wait(pause, position, start() + step, share)) break;
      if (begins > last_chance || (begins > duty_ends() && !rest_until(begins))) return false;
      now_ = begins + pause.duration;
      resting = vehicle_.must_rest() && pause.duration >= vehicle_.rest_duration;
      if (resting) on_duty_since_ = now_;
      if (now_ > kMaxTicks) return false;
    }
    if (!vehicle_.must_rest()) return true;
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

  const CutRoute& cut_;
  const Route& route_;
  const Problem& problem_;
  const Vehicle& vehicle_;
  std::vector<double> claims_before_{0};  // by position, as the limits are
  std::vector<Limit> limits_;
  Style style_{};
  Tick now_ = 0;
  Tick on_duty_since_ = 0;
  int breaks_taken_ = 0;
  std::vector<Piece> pieces_;
};

}  // namespace

std::optional<CutRoute> set_piece_hours(const CutRoute& cut) {
  const Problem& problem = cut.route().problem();
  if (problem.level() == Level::kUntimed) return cut;
  Walk walk(cut);
  for (const bool waits : {true, false}) {
    for (const bool shares : {true, false}) {
      for (const bool seeks : {true, false}) {
        if ((waits && !problem.has(kRelease)) || (seeks && !problem.has(kBreakLoad))) continue;
        for (const bool puts_off : {false, true}) {
          if (auto timed = walk.run({waits, shares, seeks, puts_off})) return timed;
        }
      }
    }
  }
  return std::nullopt;
}

}  // namespace shiftroute
