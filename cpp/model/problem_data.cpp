#include "model/problem_data.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>
#include "model/fields.hpp"

namespace shiftroute {
namespace {

constexpr Cost kMaxRate = 1e100;  // sums of rates times ticks stay finite

void require(bool holds, const char* what) {
  if (!holds) throw std::invalid_argument(std::string(what) + " out of range");
}

bool within(int64_t value, int64_t low, int64_t high) { return low <= value && value <= high; }

bool all_within(const std::vector<int32_t>& values, int low, int high) {
  return std::ranges::all_of(values, [=](int value) { return within(value, low, high); });
}

void validate_windows(std::span<const Window> windows) {
  require(!windows.empty(), "number of windows");
  Tick last_close = -1;
  for (const Window& window : windows) {
    require(within(window.opens, std::max(0, last_close), kNoRoad) &&
                within(window.closes, window.opens, kNoRoad),
            "window");
    last_close = window.closes;
  }
}

// Checks a field against the range of what it holds.
struct FieldCheck {
  const ProblemData& data;
  int locations;

  std::pair<double, double> range_of(Holds holds) const {
    switch (holds) {
      case Holds::kTicks:
        return {0, kNoRoad};
      case Holds::kCount:
        return {0, INT32_MAX};
      case Holds::kFlag:
        return {0, 1};
      case Holds::kRate:
        return {0, kMaxRate};
      case Holds::kAnyLocation:
        return {kNone, locations - 1};
      case Holds::kAnyStop:
        return {kNone, count_of(data.stops) - 1};
      case Holds::kAnyType:
        return {kNone, count_of(data.types) - 1};
      case Holds::kAnyTable:
        return {kNone, count_of(data.tables) - 1};
      case Holds::kAnySurcharge:
        return {kNone, count_of(data.terms->surcharges) - 1};
      case Holds::kAnyDriver:
        return {kNone, count_of(data.terms->driver_limits) - 1};
      case Holds::kAnyTraffic:
        return {kNone, count_of(data.terms->traffic) - 1};
      case Holds::kLocation:
        return {0, locations - 1};
      case Holds::kTable:
        return {0, count_of(data.tables) - 1};
      case Holds::kKind:
        return {0, data.kinds - 1};
      case Holds::kGroup:
        return {0, data.groups - 1};
      case Holds::kAccess:
        return {0, data.allowed ? count_of(*data.allowed) / data.groups - 1 : INT32_MAX};
    }
    return {};
  }

  void operator()(const char* name, double value, Holds holds) const {
    const auto [least, most] = range_of(holds);
    require(least <= value && value <= most, name);
  }
};

void validate_column(const ProblemData& data, const StopColumn& column, size_t width) {
  const std::vector<int32_t>& values = data.*column.values;
  const bool sized = values.size() == data.stops.size() * width || (values.empty() && !column.required);
  require(sized && all_within(values, column.least, column.most), column.name);
}

// Each stop of a request is reached from its first, once.
void validate_requests(const std::vector<Stop>& stops) {
  std::vector<bool> reached(stops.size());
  for (Node first = 0; first < count_of(stops); ++first) {
    require(stops[first].first != first || stops[first].next != kNone, "request");
    for (Node stop = first; stops[first].first == first && stop != kNone; stop = stops[stop].next) {
      require(!reached[stop] && stops[stop].first == first, "request");
      reached[stop] = true;
    }
  }
  for (size_t stop = 0; stop < stops.size(); ++stop)
    require(reached[stop] || (stops[stop].first == kNone && stops[stop].next == kNone), "request");
}

void validate_stops(const ProblemData& data, int locations) {
  require(data.kinds >= 1 && data.dimensions >= 0 && data.groups >= 1, "shape");
  for (const StopColumn& column : kKindColumns) validate_column(data, column, data.kinds);
  for (const StopColumn& column : kLoadColumns) validate_column(data, column, data.dimensions);
  require(data.window_offsets.size() == data.stops.size() + 1 &&
              std::ranges::is_sorted(data.window_offsets) &&
              all_within(data.window_offsets, 0, count_of(data.windows)),
          "window offsets");
  for (int index = 0; index < count_of(data.stops); ++index) {
    const Stop& stop = data.stops[index];
    for_stop_fields(stop, FieldCheck{data, locations});
    validate_windows(data.windows_of(index));
    require(within(stop.weight, 0, (int64_t{1} << 61) / count_of(data.stops)), "priority");
    require(stop.prize >= 0 && stop.prize <= kMaxRate, "prize");
  }
  validate_requests(data.stops);
}

void validate_type(const ProblemData& data, const VehicleType& type, int locations) {
  for_vehicle_fields(type, FieldCheck{data, locations});
  require(type.locked.empty() || type.count == 1, "count");
  validate_windows({&type.hours, 1});
  require(count_of(type.capacity) == data.dimensions && all_within(type.capacity, 0, kMaxLoad), "capacity");
  for (const Break& pause : type.breaks) {
    validate_windows(pause.windows);
    require(within(pause.duration, 0, kNoRoad) && within(pause.excused_from, kNone, kNoRoad), "break");
    require(pause.max_load.empty() || count_of(pause.max_load) == data.dimensions, "break load");
  }
  require(type.rests.size() <= kMaxRests, "number of rests");
  for (const Rest& rest : type.rests)
    require(all_within({rest.after, rest.duration, std::abs(std::max(rest.elapsed, -kNoRoad))}, 0, kNoRoad),
            "rest");
  for (const Reload& reload : type.reloads) {
    validate_windows(reload.windows);
    require(within(reload.location, 0, locations - 1) && within(reload.service, 0, kNoRoad), "reload");
  }
  require(all_within(type.locked, -count_of(type.reloads), count_of(data.stops) - 1), "locked visit");
}

void validate_relations(const ProblemData& data) {
  std::vector<const Relation*> last_in(data.stops.size());
  std::vector<bool> is_alternative(data.stops.size());
  for (const Relation& relation : data.relations) {
    require(relation.kind <= Relation::kOneOf && relation.stops.size() >= 2, "relation");
    require(within(relation.min, -kNoRoad, kNoRoad) && within(relation.max, -kNoRoad, kNoRoad), "time gap");
    require(all_within(relation.stops, 0, count_of(data.stops) - 1), "related stop");
    for (const Node stop : relation.stops) {
      require(!data.stops[stop].in_request() && std::exchange(last_in[stop], &relation) != &relation,
              "related stop");
      if (relation.kind != Relation::kOneOf) continue;
      require(!is_alternative[stop], "alternative");
      is_alternative[stop] = true;
    }
  }
}

void validate_terms(const Terms& terms, int locations) {
  const auto is_rate = [](double rate) { return rate >= 0 && rate <= kMaxRate; };
  require(terms.goal <= Goal::kMinMaxShift && is_rate(terms.balance), "goal");
  require(all_within(terms.driver_limits, 0, kNoRoad), "driver's limit");
  for (const Surcharge& row : terms.surcharges) {
    require(is_rate(row.otherwise) && std::ranges::all_of(row.listed, is_rate, &std::pair<int, Cost>::second),
            "surcharge");
  }
  for (const Traffic& traffic : terms.traffic) {
    require(!traffic.periods.empty() && traffic.periods[0].from == Period().from && !traffic.tables[0],
            "first period");
    for (size_t index = 0; index < traffic.periods.size(); ++index) {
      const auto [from, factor] = traffic.periods[index];
      require(index == 0 || (std::isfinite(from) && from >= traffic.periods[index - 1].from), "period");
      require(factor > 0 && is_rate(factor), "factor");
      require(!traffic.tables[index] || traffic.tables[index]->size() >= locations, "period's table");
    }
  }
}

}  // namespace

void validate(const ProblemData& data) {
  require(!data.tables.empty(), "number of tables");
  const int locations = std::ranges::min(data.tables, {}, &Table::size).size();
  validate_terms(*data.terms, locations);
  validate_stops(data, locations);
  validate_relations(data);
  std::vector<bool> locked(data.stops.size());
  for (const VehicleType& type : data.types) {
    validate_type(data, type, locations);
    for (const int visit : type.locked) {
      if (visit < 0) continue;
      require(!locked[visit], "stop locked twice, so");
      locked[visit] = true;
    }
  }
}

}  // namespace shiftroute
