// NumPy arrays to the core's types and back. Shapes are checked here, and values by validate().
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <algorithm>
#include <cstring>

#include "model/solution.hpp"

namespace shiftroute::bindings {

namespace py = pybind11;

// Refuses what would lose information in the cast.
template <class Value>
std::vector<Value> to_vector(const py::handle& values, const char* name) {
  const auto array = py::array_t<Value, py::array::c_style>::ensure(values);
  if (!array) throw py::value_error(std::string(name) + " has the wrong type");
  if (array.size() > INT32_MAX) throw py::value_error(std::string(name) + " is too long");
  std::vector<Value> copy(array.size());
  if (!copy.empty())
    std::memcpy(copy.data(), static_cast<const py::array&>(array).data(), copy.size() * sizeof(Value));
  return copy;
}

template <class Value>
py::array_t<Value> to_array(const std::vector<Value>& values) {
  return py::array_t<Value>(static_cast<py::ssize_t>(values.size()), values.data());
}

// A matrix's table points into `values`.
Table read_table(const py::array& values, const std::string& kind, TickScale scale);
ProblemData read_problem(std::vector<Table> tables, const py::dict& stops, const py::dict& vehicles,
                         const py::dict& shared);
std::vector<Tour> read_tours(const Problem& problem, const py::object& routes);  // None gives none
py::tuple write_tours(const std::vector<Tour>& tours);

// Throws unless `offsets` cuts `total` items into `rows` stretches.
template <class Offset>
void check_offsets(const std::vector<Offset>& offsets, size_t rows, size_t total, const char* name) {
  if (offsets.size() != rows + 1 || offsets.front() != 0 || static_cast<size_t>(offsets.back()) != total ||
      !std::ranges::is_sorted(offsets)) {
    throw py::value_error(std::string(name) + " do not match their rows");
  }
}

// A dict of arrays, by name.
class Columns {
 public:
  static constexpr size_t kAnySize = SIZE_MAX;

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

  std::vector<Period> periods() const {
    std::vector<Period> periods(optional<double>("period_from").size());
    fill<double>("period_from", periods, &Period::from);
    fill<double>("period_factor", periods, &Period::factor);
    return periods;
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

// The best timetable of each route, as _core.pyi describes it.
py::dict timetables(const py::dict& itineraries, double tolerance);

}  // namespace shiftroute::bindings
