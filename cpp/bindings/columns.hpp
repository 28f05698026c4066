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
ProblemData read_problem(std::vector<Table> tables, const py::dict& stops, const py::dict& vehicles);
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

}  // namespace shiftroute::bindings
