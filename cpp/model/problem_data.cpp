#include "model/problem_data.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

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

void validate_stops(const ProblemData& data, int locations) {
  const size_t stops = data.stops.size();
  const size_t loads = stops * data.dimensions;
  require(data.kinds >= 1 && data.dimensions >= 0 && data.groups >= 1, "shape");
  require(data.service.size() == stops * data.kinds && all_within(data.service, 0, kNoRoad), "service");
  require(
      (data.setup.empty() || data.setup.size() == data.service.size()) && all_within(data.setup, 0, kNoRoad),
      "setup");
  require(data.delivery.size() == loads && all_within(data.delivery, 0, kMaxLoad + 1), "delivery");
  require((data.pickup.empty() || data.pickup.size() == loads) && all_within(data.pickup, 0, kMaxLoad + 1),
          "pickup");
  require((data.carried.empty() || data.carried.size() == loads) &&
              all_within(data.carried, -kMaxLoad - 1, kMaxLoad + 1),
          "carried");
  require(data.window_offsets.size() == stops + 1 && std::ranges::is_sorted(data.window_offsets) &&
              all_within(data.window_offsets, 0, count_of(data.windows)),
          "window offsets");
  for (int index = 0; index < count_of(data.stops); ++index) {
    const Stop& stop = data.stops[index];
    validate_windows(data.windows_of(index));
    require(within(stop.location, 0, locations - 1), "location");
    require(within(stop.release, 0, kNoRoad), "release");
    require(within(stop.group, 0, data.groups - 1), "group");
    require(within(stop.weight, 0, (int64_t{1} << 61) / count_of(data.stops)), "priority");
    require(stop.prize >= 0 && stop.prize <= kMaxRate, "prize");
    require(within(stop.partner, kNone, count_of(data.stops) - 1), "partner");
    if (stop.partner == kNone) continue;
    const Stop& partner = data.stops[stop.partner];
    require(partner.partner == index && partner.is_pickup != stop.is_pickup, "partner");
  }
}

void validate_type(const ProblemData& data, const VehicleType& type, int locations) {
  const int last_table = count_of(data.tables) - 1;
  require(type.count >= 0 && (type.locked.empty() || type.count == 1), "count");
  require(within(type.start, kNone, locations - 1) && within(type.end, kNone, locations - 1), "start or end");
  validate_windows({&type.hours, 1});
  require(count_of(type.capacity) == data.dimensions && all_within(type.capacity, 0, kMaxLoad), "capacity");
  require(all_within({type.shift_limit, type.max_driving, type.max_distance, type.max_stops,
                      type.overtime_after, type.rest_after, type.rest_duration},
                     0, kNoRoad),
          "limit");
  const Rates& r = type.rates;
  for (const Cost rate : {r.fixed, r.duration, r.driving, r.distance, r.toll, r.task, r.overtime}) {
    require(rate >= 0 && rate <= kMaxRate, "rate");
  }
  require(within(type.time_table, 0, last_table) &&
              all_within({type.distance_table, type.toll_table}, kNone, last_table),
          "table");
  require(within(type.kind, 0, data.kinds - 1), "kind");
  require(!data.allowed || within(type.access, 0, count_of(*data.allowed) / data.groups - 1), "access");
  for (const Break& pause : type.breaks) {
    validate_windows(pause.windows);
    require(within(pause.duration, 0, kNoRoad), "break");
    require(pause.max_load.empty() || count_of(pause.max_load) == data.dimensions, "break load");
  }
  for (const Reload& reload : type.reloads) {
    require(within(reload.location, 0, locations - 1) && within(reload.service, 0, kNoRoad), "reload");
  }
  require(all_within(type.locked, -count_of(type.reloads), count_of(data.stops) - 1), "locked visit");
}

}  // namespace

void validate(const ProblemData& data) {
  require(!data.tables.empty(), "number of tables");
  const int locations = std::ranges::min(data.tables, {}, &Table::size).size();
  validate_stops(data, locations);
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

void bind_locked_shipments(ProblemData& data) {
  for (int type = 0; type < count_of(data.types); ++type) {
    for (const int visit : data.types[type].locked) {
      if (visit < 0 || data.stops[visit].partner == kNone || !data.stops[visit].is_pickup) continue;
      const std::vector<int>& locked = data.types[type].locked;
      Stop& pickup = data.stops[visit];
      if (std::ranges::find(locked, pickup.partner) != locked.end()) continue;
      Stop& delivery = data.stops[pickup.partner];
      delivery.bound_type = type;
      delivery.partner = pickup.partner = kNone;
    }
  }
}

}  // namespace shiftroute
