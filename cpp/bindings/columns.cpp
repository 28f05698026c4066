#include "bindings/columns.hpp"

#include <cmath>
#include "model/fields.hpp"

namespace shiftroute::bindings {
namespace {

template <class Rows, class Field>
void spread_loads(const std::vector<Load>& loads, ptrdiff_t dimensions, Rows& rows, Field field) {
  for (ptrdiff_t row = 0; row < std::ssize(rows); ++row) {
    (rows[row].*field).assign(loads.begin() + row * dimensions, loads.begin() + (row + 1) * dimensions);
  }
}

// `for_fields(row, field)` is one of the tables of fields.
template <class Row, class ForFields>
void read_fields(const Columns& columns, std::vector<Row>& rows, ForFields for_fields) {
  std::vector<std::vector<int32_t>> wholes;
  std::vector<std::vector<double>> rates;
  Row any;
  for_fields(any, [&](const char* name, auto&, Holds holds) {
    wholes.push_back(holds != Holds::kRate ? columns.optional(name, rows.size()) : std::vector<int32_t>());
    rates.push_back(holds == Holds::kRate ? columns.optional<double>(name, rows.size())
                                          : std::vector<double>());
  });
  for (size_t row = 0; row < rows.size(); ++row) {
    size_t field = 0;
    for_fields(rows[row], [&]<class Value>(const char*, Value& value, Holds) {
      if (!wholes[field].empty()) value = static_cast<Value>(wholes[field][row]);
      if (!rates[field].empty()) value = static_cast<Value>(rates[field][row]);
      ++field;
    });
  }
}

void read_stops(const Columns& columns, ProblemData& data) {
  const size_t count = columns.required("location").size();
  data.stops.resize(count);
  read_fields(columns, data.stops, [](Stop& stop, auto field) { for_stop_fields(stop, field); });
  const std::vector<int32_t> priorities = columns.optional("priority", count);
  const std::vector<double> prizes = columns.optional<double>("prize", count);
  for (size_t i = 0; i < count; ++i) {
    const bool optional = !prizes.empty() && !std::isnan(prizes[i]);
    data.stops[i].prize = optional ? prizes[i] : 0;
    data.stops[i].weight =
        optional ? 0 : weight_of(priorities.empty() ? 0 : priorities[i], count_of(data.stops));
  }
  data.window_offsets = columns.required("window_offsets");
  data.windows = columns.windows("windows");
  data.kinds = columns.extent("service", 0);
  data.dimensions = columns.extent("delivery", 1);
  for (const StopColumn& column : kKindColumns) data.*column.values = columns.optional(column.name);
  for (const StopColumn& column : kLoadColumns) data.*column.values = columns.optional(column.name);
}

void read_pauses_and_trips(const Columns& columns, ProblemData& data) {
  if (columns.has("break_offsets")) {
    std::vector<Break> breaks(columns.required("break_duration").size());
    columns.fill("break_duration", breaks, &Break::duration);
    spread_loads(columns.required("break_max_load", breaks.size() * data.dimensions), data.dimensions, breaks,
                 &Break::max_load);
    columns.fill("break_interrupts", breaks, &Break::interrupts);
    columns.fill("break_excused_from", breaks, &Break::excused_from);
    columns.spread("break_window_offsets", columns.windows("break_windows"), breaks, &Break::windows);
    columns.spread("break_offsets", breaks, data.types, &VehicleType::breaks);
  }
  std::vector<Rest> rests(columns.optional("rest_after").size());
  columns.fill("rest_after", rests, &Rest::after);
  columns.fill("rest_duration", rests, &Rest::duration);
  columns.fill("rest_counts_driving", rests, &Rest::counts_driving);
  columns.fill("rest_elapsed", rests, &Rest::elapsed);
  if (!rests.empty()) columns.spread("rest_offsets", rests, data.types, &VehicleType::rests);
  if (columns.has("reload_offsets")) {
    std::vector<Reload> reloads(columns.required("reload_location").size());
    columns.fill("reload_location", reloads, &Reload::location);
    columns.fill("reload_service", reloads, &Reload::service);
    if (columns.has("reload_windows"))
      columns.spread("reload_window_offsets", columns.windows("reload_windows"), reloads, &Reload::windows);
    columns.spread("reload_offsets", reloads, data.types, &VehicleType::reloads);
  }
  if (columns.has("locked_offsets")) {
    columns.spread("locked_offsets", columns.required("locked"), data.types, &VehicleType::locked);
  }
}

void read_vehicles(const Columns& columns, ProblemData& data) {
  using Type = VehicleType;
  std::vector<Type>& types = data.types;
  types.resize(columns.required("count").size());
  read_fields(columns, types, [](Type& type, auto field) { for_vehicle_fields(type, field); });
  spread_loads(columns.required("capacity", types.size() * data.dimensions), data.dimensions, types,
               &Type::capacity);
  if (columns.has("allowed")) {
    data.groups = columns.extent("allowed", 1);
    data.allowed = std::make_shared<const std::vector<uint8_t>>(columns.required<uint8_t>("allowed"));
  }
  read_pauses_and_trips(columns, data);
}

void read_surcharges(const Columns& columns, Terms& terms) {
  terms.surcharges.resize(columns.required<double>("surcharge_otherwise").size());
  columns.fill<double>("surcharge_otherwise", terms.surcharges, &Surcharge::otherwise);
  using Entry = std::pair<int, Cost>;
  std::vector<Entry> entries(columns.required("surcharge_identities").size());
  columns.fill("surcharge_identities", entries, &Entry::first);
  columns.fill<double>("surcharge_costs", entries, &Entry::second);
  columns.spread("surcharge_offsets", entries, terms.surcharges, &Surcharge::listed);
  for (Surcharge& row : terms.surcharges) std::ranges::sort(row.listed, {}, &Entry::first);
}

void read_traffic(const Columns& columns, std::span<const Table> tables, Terms& terms) {
  const std::vector<Period> periods = columns.periods();
  std::vector<std::optional<Table>> own(periods.size());
  const std::vector<int> indices = columns.optional("period_table", periods.size());
  for (size_t period = 0; period < indices.size(); ++period) {
    if (indices[period] < kNone || indices[period] >= count_of(tables))
      throw py::value_error("period_table out of range");
    if (indices[period] != kNone) own[period] = tables[indices[period]];
  }
  terms.traffic.resize(std::max<size_t>(1, columns.required("period_offsets").size()) - 1);
  columns.spread("period_offsets", periods, terms.traffic, &Traffic::periods);
  columns.spread("period_offsets", own, terms.traffic, &Traffic::tables);
}

std::vector<Relation> read_relations(const Columns& columns) {
  const std::vector<int> kinds = columns.optional("relation_type");
  std::vector<Relation> relations;
  relations.reserve(kinds.size());
  for (const int kind : kinds)
    relations.push_back({static_cast<Relation::Kind>(std::clamp(kind, 0, UINT8_MAX))});
  columns.fill("relation_min", relations, &Relation::min);
  columns.fill("relation_max", relations, &Relation::max);
  if (!kinds.empty())
    columns.spread("relation_offsets", columns.required("relation_stops"), relations, &Relation::stops);
  return relations;
}

Terms read_terms(const Columns& columns, std::span<const Table> tables) {
  Terms terms;
  for (const int goal : columns.optional("goal", 1))
    terms.goal = static_cast<Goal>(std::clamp(goal, 0, UINT8_MAX));
  for (const double share : columns.optional<double>("balance", 1)) terms.balance = share;
  terms.driver_limits = columns.optional("driver_limit");
  if (columns.has("surcharge_offsets")) read_surcharges(columns, terms);
  if (columns.has("period_offsets")) read_traffic(columns, tables, terms);
  return terms;
}

template <class Cell>
bool read_cells(const py::array& values, Table::Cells& cells) {
  if (!py::isinstance<py::array_t<Cell, py::array::c_style>>(values)) return false;
  if (reinterpret_cast<uintptr_t>(values.data()) % alignof(Cell) != 0) return false;
  cells = static_cast<const Cell*>(values.data());
  return true;
}

}  // namespace

Table read_table(const py::array& values, const std::string& kind, TickScale scale) {
  if (!(scale.scale > 0 && scale.factor > 0 && std::isfinite(scale.scale * scale.factor))) {
    throw py::value_error("scale and factor must be positive and finite");
  }
  if (values.ndim() != 2 || values.shape(1) != (kind == "matrix" ? values.shape(0) : 2)) {
    throw py::value_error("a table has the wrong shape");
  }
  if (kind == "plane") return Table::plane(to_vector<double>(values, "coordinates"), scale);
  if (kind == "sphere") return Table::sphere(to_vector<double>(values, "coordinates"), scale);
  Table::Cells cells;
  if (kind != "matrix" || !(read_cells<int32_t>(values, cells) || read_cells<uint32_t>(values, cells) ||
                            read_cells<int64_t>(values, cells) || read_cells<float>(values, cells) ||
                            read_cells<double>(values, cells))) {
    throw py::value_error("a matrix must be aligned and C-contiguous, of 32-bit or 64-bit numbers");
  }
  return Table::matrix(cells, static_cast<int>(values.shape(0)), scale);
}

ProblemData read_problem(std::vector<Table> tables, const py::dict& stops, const py::dict& vehicles,
                         const py::dict& shared) {
  ProblemData data;
  data.tables = std::move(tables);
  data.terms = std::make_shared<const Terms>(read_terms(Columns(shared), data.tables));
  data.relations = read_relations(Columns(shared));
  read_stops(Columns(stops), data);
  read_vehicles(Columns(vehicles), data);
  return data;
}

std::vector<Tour> read_tours(const Problem& problem, const py::object& routes) {
  if (routes.is_none()) return {};
  if (!py::isinstance<py::tuple>(routes) || py::len(routes) != 3)
    throw py::value_error("routes must be three arrays");
  const auto arrays = routes.cast<py::tuple>();
  const auto types = to_vector<int32_t>(arrays[0], "route types");
  const auto offsets = to_vector<int64_t>(arrays[1], "route offsets");
  const auto visits = to_vector<int32_t>(arrays[2], "visits");
  check_offsets(offsets, types.size(), visits.size(), "route offsets");
  std::vector<Tour> tours;
  for (size_t index = 0; index < types.size(); ++index) {
    if (types[index] < 0 || types[index] >= problem.type_count())
      throw py::value_error("route type out of range");
    tours.push_back({types[index], {visits.begin() + offsets[index], visits.begin() + offsets[index + 1]}});
    for (const int visit : tours.back().visits) {
      if (visit < -count_of(problem.vehicle(types[index]).reloads) || visit >= problem.stop_count()) {
        throw py::value_error("visit out of range");
      }
    }
  }
  return tours;
}

py::tuple write_tours(const std::vector<Tour>& tours) {
  std::vector<int32_t> types, visits;
  std::vector<int64_t> offsets{0};
  for (const Tour& tour : tours) {
    types.push_back(tour.type);
    visits.insert(visits.end(), tour.visits.begin(), tour.visits.end());
    offsets.push_back(std::ssize(visits));
  }
  return py::make_tuple(to_array(types), to_array(offsets), to_array(visits));
}

}  // namespace shiftroute::bindings
