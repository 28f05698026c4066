#include "model/subproblem.hpp"

#include <algorithm>
#include <map>
#include "model/fields.hpp"

namespace shiftroute {
namespace {

template <class Renumber>
void renumber_stops(std::vector<int>& visits, Renumber renumber) {
  for (int& visit : visits) {
    if (visit >= 0) visit = renumber(visit);
  }
}

template <class RenumberStop, class RenumberType>
void renumber(Solution& solution, RenumberStop stop_number, RenumberType type_number) {
  for (Tour& tour : solution.tours) {
    tour.type = type_number(tour.type);
    renumber_stops(tour.visits, stop_number);
  }
  renumber_stops(solution.unserved, stop_number);
}

// The number that `key` has in `numbers`, which hands out the next one to a new key.
int number_in(std::map<int, int>& numbers, int key) {
  return numbers.try_emplace(key, count_of(numbers)).first->second;
}

void copy_stop_columns(const ProblemData& from, std::span<const Node> stops, const std::map<int, int>& kinds,
                       ProblemData& to) {
  to.dimensions = from.dimensions;
  to.groups = from.groups;
  to.allowed = from.allowed;
  to.terms = from.terms;
  to.kinds = std::max(1, count_of(kinds));
  for (const Node stop : stops) {
    to.stops.push_back(from.stops[stop]);
    for (const Window& window : from.windows_of(stop)) to.windows.push_back(window);
    to.window_offsets.push_back(count_of(to.windows));
  }
  for (const StopColumn& loads : kLoadColumns) {
    const auto column = loads.values;
    if ((from.*column).empty()) continue;
    for (const size_t stop : stops) {
      std::copy_n(&(from.*column)[stop * from.dimensions], from.dimensions, std::back_inserter(to.*column));
    }
  }
  for (const StopColumn& times : kKindColumns) {
    const auto column = times.values;
    if ((from.*column).empty()) continue;
    (to.*column).resize(to.kinds * stops.size());
    for (const auto& [old_kind, new_kind] : kinds) {
      for (size_t i = 0; i < stops.size(); ++i) {
        (to.*column)[new_kind * stops.size() + i] = (from.*column)[old_kind * from.stops.size() + stops[i]];
      }
    }
  }
}

}  // namespace

Subproblem::Subproblem(const Problem& parent, const Layout& layout, Region region)
    : region_(std::move(region)), problem_(extract(parent, layout), Problem::Tables::kStoredIfSmall) {}

// Takes time in the size of the region, whatever the size of the parent.
ProblemData Subproblem::extract(const Problem& parent, const Layout& layout) {
  stops_ = region_.solution.unserved;
  std::map<int, int> counts;
  for (const Tour& tour : region_.solution.tours) {
    std::ranges::copy_if(tour.visits, std::back_inserter(stops_), [](int visit) { return visit >= 0; });
    ++counts[tour.type];
  }
  for (const Vehicles& idle : region_.idle) counts[idle.type] += idle.count;
  for (const auto& entry : counts) types_.push_back(entry.first);
  layout.sort_by_place(stops_);

  std::vector<std::pair<Node, Node>> numbers;
  for (const Node stop : stops_) numbers.emplace_back(stop, count_of(numbers));
  std::ranges::sort(numbers);
  const auto stop_number = [&](Node stop) {
    return std::ranges::lower_bound(numbers, std::pair(stop, 0))->second;
  };
  const auto type_number = [&](int type) {
    return static_cast<int>(std::ranges::lower_bound(types_, type) - types_.begin());
  };

  ProblemData data;
  std::map<int, int> kinds, tables;
  const auto renumber_field = [&]<class Value>(const char*, Value& value, Holds holds) {
    if constexpr (std::is_same_v<Value, int32_t>) {
      if (value == kNone) return;
      if (holds == Holds::kAnyStop) value = stop_number(value);
      if (holds == Holds::kAnyType) value = type_number(value);
      if (holds == Holds::kKind) value = number_in(kinds, value);
      if (holds != Holds::kTable && holds != Holds::kAnyTable) return;
      if (!tables.contains(value)) data.tables.push_back(parent.data().tables[value]);
      value = number_in(tables, value);
    }
  };
  for (const auto& [type, count] : counts) {
    VehicleType& copy = data.types.emplace_back(static_cast<const VehicleType&>(parent.vehicle(type)));
    copy.count = count;
    for_vehicle_fields(copy, renumber_field);
    renumber_stops(copy.locked, stop_number);
  }
  copy_stop_columns(parent.data(), stops_, kinds, data);
  for (Stop& stop : data.stops) for_stop_fields(stop, renumber_field);
  for (const Node stop : parent.has(kRelated) ? std::span<const Node>(stops_) : std::span<const Node>()) {
    for (const int index : parent.relations().of(stop)) {
      const Relation& relation = parent.data().relations[index];
      if (relation.stops[0] == stop) renumber_stops(data.relations.emplace_back(relation).stops, stop_number);
    }
  }
  renumber(region_.solution, stop_number, type_number);
  for (Vehicles& idle : region_.idle) idle.type = type_number(idle.type);
  return data;
}

Solution Subproblem::to_parent(Solution solution) const {
  renumber(
      solution, [&](Node stop) { return stops_[stop]; }, [&](int type) { return types_[type]; });
  return solution;
}

}  // namespace shiftroute
