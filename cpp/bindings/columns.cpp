#include "bindings/columns.hpp"

#include <cmath>

namespace shiftroute::bindings {
namespace {

constexpr size_t kAnySize = SIZE_MAX;

class Columns {
 public:
  explicit Columns(const py::dict& columns) : columns_(columns) {}

  bool has(const char* name) const { return columns_.contains(name); }

  template <class Value = int32_t>
  std::vector<Value> required(const char* name, size_t size = kAnySize) const {
    if (!has(name)) throw py::value_error(std::string(name) + " is missing");
    std::vector<Value> values = to_vector<Value>(columns_[name], name);
    if (size != kAnySize && values.size() != size)
      throw py::value_error(std::string(name) + " has the wrong size");
    return values;
  }

  template <class Value = int32_t>
  std::vector<Value> optional(const char* name, size_t size = kAnySize) const {
    return has(name) ? required<Value>(name, size) : std::vector<Value>();
  }

  int extent(const char* name, int axis) const {
    const py::array array = has(name) ? py::array::ensure(columns_[name]) : py::array();
    if (!array || array.ndim() != 2 || array.shape(axis) > INT32_MAX) {
      throw py::value_error(std::string(name) + " must have two axes");
    }
    return static_cast<int>(array.shape(axis));
  }

  // Sets one field of each row, if the column is there.
  template <class Value = int32_t, class Rows, class Field>
  void fill(const char* name, Rows& rows, Field field) const {
    const std::vector<Value> values = optional<Value>(name, rows.size());
    for (size_t row = 0; row < values.size(); ++row) std::invoke(field, rows[row]) = values[row];
  }

  std::vector<Window> windows(const char* name) const {
    const std::vector<Tick> ends = required(name);
    std::vector<Window> windows(ends.size() / 2);
    for (size_t i = 0; i < windows.size(); ++i) windows[i] = {ends[2 * i], ends[2 * i + 1]};
    return windows;
  }

  // Gives each row its stretch of `items`, if the column of offsets is there.
  template <class Rows, class Item, class Field>
  void spread(const char* name, const std::vector<Item>& items, Rows& rows, Field field) const {
    const std::vector<int> offsets = required(name);
    check_offsets(offsets, rows.size(), items.size(), name);
    for (size_t row = 0; row < rows.size(); ++row) {
      (rows[row].*field).assign(items.begin() + offsets[row], items.begin() + offsets[row + 1]);
    }
  }

 private:
  const py::dict& columns_;
};

template <class Rows, class Field>
void spread_loads(const std::vector<Load>& loads, ptrdiff_t dimensions, Rows& rows, Field field) {
  for (ptrdiff_t row = 0; row < std::ssize(rows); ++row) {
    (rows[row].*field).assign(loads.begin() + row * dimensions, loads.begin() + (row + 1) * dimensions);
  }
}

void read_stops(const Columns& columns, ProblemData& data) {
  const size_t count = columns.required("location").size();
  data.stops.resize(count);
  columns.fill("location", data.stops, &Stop::location);
  columns.fill("partner", data.stops, &Stop::partner);
  columns.fill("is_pickup", data.stops, &Stop::is_pickup);
  columns.fill("release", data.stops, &Stop::release);
  columns.fill("group", data.stops, &Stop::group);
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
  data.service = columns.required("service");
  data.setup = columns.optional("setup");
  data.dimensions = columns.extent("delivery", 1);
  data.delivery = columns.required("delivery");
  data.pickup = columns.optional("pickup");
  data.carried = columns.optional("carried");
}

void read_pauses_and_trips(const Columns& columns, ProblemData& data) {
  if (columns.has("break_offsets")) {
    std::vector<Break> breaks(columns.required("break_duration").size());
    columns.fill("break_duration", breaks, &Break::duration);
    spread_loads(columns.required("break_max_load", breaks.size() * data.dimensions), data.dimensions, breaks,
                 &Break::max_load);
    columns.spread("break_window_offsets", columns.windows("break_windows"), breaks, &Break::windows);
    columns.spread("break_offsets", breaks, data.types, &VehicleType::breaks);
  }
  if (columns.has("reload_offsets")) {
    std::vector<Reload> reloads(columns.required("reload_location").size());
    columns.fill("reload_location", reloads, &Reload::location);
    columns.fill("reload_service", reloads, &Reload::service);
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
  const std::pair<const char*, int32_t Type::*> numbers[] = {{"count", &Type::count},
                                                             {"start", &Type::start},
                                                             {"end", &Type::end},
                                                             {"shift_limit", &Type::shift_limit},
                                                             {"max_driving", &Type::max_driving},
                                                             {"max_distance", &Type::max_distance},
                                                             {"max_stops", &Type::max_stops},
                                                             {"time_table", &Type::time_table},
                                                             {"distance_table", &Type::distance_table},
                                                             {"toll_table", &Type::toll_table},
                                                             {"overtime_after", &Type::overtime_after},
                                                             {"kind", &Type::kind},
                                                             {"access", &Type::access},
                                                             {"rest_after", &Type::rest_after},
                                                             {"rest_duration", &Type::rest_duration}};
  for (const auto& [name, field] : numbers) columns.fill(name, types, field);
  const std::pair<const char*, Cost Rates::*> rates[] = {
      {"fixed_cost", &Rates::fixed},     {"per_duration", &Rates::duration},
      {"per_driving", &Rates::driving},  {"per_distance", &Rates::distance},
      {"per_toll", &Rates::toll},        {"per_task", &Rates::task},
      {"per_overtime", &Rates::overtime}};
  for (const auto& rate : rates) {
    columns.fill<double>(rate.first, types, [&](Type& type) -> Cost& { return type.rates.*rate.second; });
  }
  columns.fill("opens", types, [](Type& type) -> Tick& { return type.hours.opens; });
  columns.fill("closes", types, [](Type& type) -> Tick& { return type.hours.closes; });
  columns.fill("fixed_start", types, &Type::fixed_start);
  spread_loads(columns.required("capacity", types.size() * data.dimensions), data.dimensions, types,
               &Type::capacity);
  if (columns.has("allowed")) {
    data.groups = columns.extent("allowed", 1);
    data.allowed = std::make_shared<const std::vector<uint8_t>>(columns.required<uint8_t>("allowed"));
  }
  read_pauses_and_trips(columns, data);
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

ProblemData read_problem(std::vector<Table> tables, const py::dict& stops, const py::dict& vehicles) {
  ProblemData data;
  data.tables = std::move(tables);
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
