// Routes in the user's own numbers to the authority, and their timetables back.
#include <cmath>

#include <map>
#include "bindings/columns.hpp"
#include "bindings/gil.hpp"
#include "timetable/time_gaps.hpp"
#include "timetable/timetable.hpp"

namespace shiftroute::bindings {
namespace {

constexpr double kLargestTime = 1e100;  // sums of them stay finite

// One value for each row, or the same for all if the column is left out.
template <class Value>
struct Column {
  Column(const Columns& columns, const char* name, size_t rows, Value usual, bool may_be_negative = false)
      : values(columns.optional<Value>(name, rows)), otherwise(usual) {
    // Lengths and rates are 0 unless given, and must be finite. The rest may be endless on their usual side.
    for (const double value : values) {
      if (!(value == usual ||
            (value <= kLargestTime && value >= (usual == 0 && !may_be_negative ? 0 : -kLargestTime))))
        throw py::value_error(std::string(name) + " out of range");
    }
  }
  Value operator[](size_t row) const { return values.empty() ? otherwise : values[row]; }

  std::vector<Value> values;
  Value otherwise;
};

// Which items each row has. None, if the column is left out.
struct Offsets {
  Offsets(const Columns& columns, const char* name, size_t rows, size_t items)
      : values(columns.optional(name)) {
    if (columns.has(name)) check_offsets(values, rows, items, name);
  }
  Slice operator[](size_t row) const {
    return values.empty() ? Slice{} : Slice{values[row], values[row + 1]};
  }

  std::vector<int> values;
};

std::vector<Interval> read_intervals(const Columns& columns, const char* name) {
  const std::vector<double> ends = columns.optional<double>(name);
  std::vector<Interval> intervals(ends.size() / 2);
  for (size_t i = 0; i < intervals.size(); ++i) {
    intervals[i] = {ends[2 * i], ends[2 * i + 1]};
    if (!(ends[2 * i] <= std::min(ends[2 * i + 1], kLargestTime) && ends[2 * i + 1] >= -kLargestTime))
      throw py::value_error(std::string(name) + " out of range");
  }
  return intervals;
}

class Itineraries {
 public:
  explicit Itineraries(const Columns& columns) : in_(columns) {
    for (const auto [from, factor] : periods_)
      require(from < kLargestTime && factor > 0 && factor < kLargestTime, "period");
  }

  size_t size() const { return routes_; }

  void read(size_t index, Itinerary& route) const {
    route.clear();
    route.shift = {{opens_[index], closes_[index]},
                   latest_start_[index],
                   loading_[index],
                   shift_limit_[index],
                   max_driving_[index],
                   max_work_[index],
                   {per_duration_[index], min_paid_[index], per_overtime_[index], overtime_after_[index],
                    per_driving_[index]}};
    if (const int traffic = traffic_[index]; traffic != kNone) {
      require(traffic >= 0 && traffic + 1 < count_of(periods_of_.values), "traffic");
      route.periods = periods_of_[traffic].of(periods_);
      require(!route.periods.empty(), "the number of periods");
    }
    for (int call = calls_of_[index].first; call < calls_of_[index].last; ++call) {
      const int from = ride_from_[call];
      const auto begins_there = [&](const Call& other) { return other.ride_from == from; };
      require(from == kNone || (from >= 0 && from < count_of(route.calls) &&
                                std::ranges::none_of(route.calls, begins_there)),
              "ride_from");
      route.calls.push_back({leg_[call], work_[call], add_windows(windows_of_[call], windows_, route),
                             ready_[call], due_[call], per_lateness_[call], finish_in_window_[call] != 0,
                             from, max_ride_[call]});
      if (!period_legs_.empty()) add_period_legs(period_legs_of_[call].of(period_legs_), route);
    }
    for (int pause = breaks_of_[index].first; pause < breaks_of_[index].last; ++pause) {
      const int first = count_of(route.barred_legs);
      std::ranges::copy(barred_of_[pause].of(barred_), std::back_inserter(route.barred_legs));
      route.breaks.push_back({break_duration_[pause],
                              add_windows(break_windows_of_[pause], break_windows_, route),
                              {first, count_of(route.barred_legs)},
                              interrupts_[pause] != 0,
                              excused_from_[pause]});
    }
    for (int rest = rests_of_[index].first; rest < rests_of_[index].last; ++rest)
      route.rests.push_back(
          {rest_after_[rest], rest_duration_[rest], counts_driving_[rest] != 0, rest_elapsed_[rest]});
    require(!route.calls.empty() && route.rests.size() <= kMaxRests, "the number of calls or rests");
    require(std::isfinite(route.shift.hours.opens), "opens");
  }

  // `tied` gets the routes that they join, and the gaps count routes by its order.
  std::vector<TimeGap> read_gaps(std::map<size_t, int>& tied) const {
    const auto end_at = [&](int call) {
      require(call >= 0 && static_cast<size_t>(call) < calls_ && !calls_of_.values.empty(), "a gap's call");
      const size_t route = std::ranges::upper_bound(calls_of_.values, call) - calls_of_.values.begin() - 1;
      require(
          call + 1 < calls_of_[route].last && (hints_.empty() || !(std::abs(hints_[call]) > kLargestTime)),
          "a gap's call");
      TimeGap::End end{tied.try_emplace(route, count_of(tied)).first->second, call - calls_of_[route].first};
      if (!hints_.empty()) end.hint = hints_[call];
      return end;
    };
    std::vector<TimeGap> gaps;
    for (size_t gap = 0; gap < gaps_; ++gap)
      gaps.push_back({end_at(gap_first_[gap]), end_at(gap_second_[gap]), gap_min_[gap], gap_max_[gap]});
    return gaps;
  }

 private:
  static void require(bool holds, const char* what) {
    if (!holds) throw std::invalid_argument(std::string(what) + " out of range");
  }
  static Slice add_windows(Slice slice, const std::vector<Interval>& all, Itinerary& route) {
    require(slice.last > slice.first, "the number of windows");
    return route.add_windows(slice.of(all));
  }

  static void add_period_legs(std::span<const double> legs, Itinerary& route) {
    require(legs.empty() || legs.size() == route.periods.size(), "the number of period_legs");
    route.calls.back().period_legs = {count_of(route.period_legs),
                                      count_of(route.period_legs) + count_of(legs)};
    route.period_legs.insert(route.period_legs.end(), legs.begin(), legs.end());
  }

  using Reals = Column<double>;
  using Wholes = Column<int32_t>;
  const Columns& in_;
  size_t routes_ = in_.required<double>("opens").size(), calls_ = in_.required<double>("leg").size();
  size_t breaks_ = in_.optional<double>("break_duration").size(),
         rests_ = in_.optional<double>("rest_after").size();
  std::vector<Interval> windows_ = read_intervals(in_, "windows"),
                        break_windows_ = read_intervals(in_, "break_windows");
  std::vector<int> barred_ = in_.optional("barred_legs");

  Offsets calls_of_{in_, "offsets", routes_, calls_};
  Reals opens_{in_, "opens", routes_, -kNever};
  Reals closes_{in_, "closes", routes_, kNever};
  Reals latest_start_{in_, "latest_start", routes_, kNever};
  Reals loading_{in_, "loading", routes_, 0};
  Reals shift_limit_{in_, "shift_limit", routes_, kNever};
  Reals max_driving_{in_, "max_driving", routes_, kNever};
  Reals max_work_{in_, "max_work", routes_, kNever};
  Reals per_duration_{in_, "per_duration", routes_, 0};
  Reals min_paid_{in_, "min_paid", routes_, 0};
  Reals per_overtime_{in_, "per_overtime", routes_, 0};
  Reals overtime_after_{in_, "overtime_after", routes_, kNever};
  Reals per_driving_{in_, "per_driving", routes_, 0};

  Offsets windows_of_{in_, "window_offsets", calls_, windows_.size()};
  Reals leg_{in_, "leg", calls_, 0};
  Reals work_{in_, "work", calls_, 0};
  Reals ready_{in_, "ready", calls_, -kNever};
  Reals due_{in_, "due", calls_, kNever};
  Reals per_lateness_{in_, "per_lateness", calls_, 0};
  Wholes finish_in_window_{in_, "finish_in_window", calls_, 0};
  Wholes ride_from_{in_, "ride_from", calls_, kNone};
  Reals max_ride_{in_, "max_ride", calls_, kNever};

  Offsets breaks_of_{in_, "break_offsets", routes_, breaks_};
  Offsets break_windows_of_{in_, "break_window_offsets", breaks_, break_windows_.size()};
  Offsets barred_of_{in_, "barred_offsets", breaks_, barred_.size()};
  Reals break_duration_{in_, "break_duration", breaks_, 0};
  Wholes interrupts_{in_, "break_interrupts", breaks_, 0};
  Reals excused_from_{in_, "break_excused_from", breaks_, kNever};

  Offsets rests_of_{in_, "rest_offsets", routes_, rests_};
  Reals rest_after_{in_, "rest_after", rests_, 0};
  Reals rest_duration_{in_, "rest_duration", rests_, 0};
  Wholes counts_driving_{in_, "rest_counts_driving", rests_, 0};
  Reals rest_elapsed_{in_, "rest_elapsed", rests_, 0, /*may_be_negative=*/true};

  std::vector<Period> periods_ = in_.periods();
  std::vector<double> period_legs_ = Reals(in_, "period_legs", Columns::kAnySize, 0).values;
  Offsets periods_of_{in_, "period_offsets", std::max<size_t>(1, in_.optional("period_offsets").size()) - 1,
                      periods_.size()};
  Offsets period_legs_of_{in_, "period_leg_offsets", calls_, period_legs_.size()};
  Wholes traffic_{in_, "traffic", routes_, kNone};

  size_t gaps_ = in_.optional("gap_first").size();
  Wholes gap_first_{in_, "gap_first", gaps_, kNone};
  Wholes gap_second_{in_, "gap_second", gaps_, kNone};
  Reals gap_min_{in_, "gap_min", gaps_, 0};
  Reals gap_max_{in_, "gap_max", gaps_, kNever};
  std::vector<double> hints_ = in_.optional<double>("hint", calls_);
};

template <class Value, class Field>
py::array_t<Value> column_of(const std::vector<Event>& events, Field field) {
  py::array_t<Value> column(std::ssize(events));
  std::ranges::transform(events, column.mutable_data(), field);
  return column;
}

}  // namespace

py::dict timetables(const py::dict& itineraries, double tolerance) {
  using namespace pybind11::literals;
  if (!(tolerance > 0 && tolerance < kLargestTime)) throw py::value_error("tolerance out of range");
  const Columns columns(itineraries);
  const Itineraries routes(columns);
  std::vector<Event> events;
  std::vector<int64_t> offsets{0};
  {
    const ReleasedGil released;
    Itinerary route;
    route.tolerance = tolerance;
    std::map<size_t, int> places;
    const std::vector<TimeGap> gaps = routes.read_gaps(places);
    std::vector<Itinerary> tied(places.size(), route);
    for (const auto& [index, place] : places) routes.read(index, tied[place]);
    fix_starts(tied, gaps, false);
    for (size_t index = 0; index < routes.size(); ++index) {
      const auto place = places.find(index);
      if (place == places.end()) routes.read(index, route);
      append_timetable(place == places.end() ? route : tied[place->second], events);
      offsets.push_back(std::ssize(events));
    }
  }
  return py::dict("offsets"_a = to_array(offsets), "kind"_a = column_of<int32_t>(events, &Event::kind),
                  "number"_a = column_of<int32_t>(events, &Event::number),
                  "leg"_a = column_of<int32_t>(events, &Event::leg),
                  "driven"_a = column_of<double>(events, &Event::driven),
                  "arrival"_a = column_of<double>(events, &Event::arrival),
                  "start"_a = column_of<double>(events, &Event::start),
                  "departure"_a = column_of<double>(events, &Event::departure));
}

}  // namespace shiftroute::bindings
