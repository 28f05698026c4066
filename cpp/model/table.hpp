// Travel between locations as the caller gave it: a matrix that stays in the caller's memory, or coordinates.
#pragma once

#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "model/units.hpp"

namespace shiftroute {

enum class Rounding : uint8_t { kKeep, kNearest, kDown };

// A raw value becomes ceil(rounding(raw * factor) * scale) ticks: what does not fit rounds to the safe side.
struct TickScale {
  double scale = 1;
  double factor = 1;
  Rounding rounding = Rounding::kKeep;
};

class Table {
 public:
  using Cells = std::variant<const int32_t*, const uint32_t*, const int64_t*, const float*, const double*>;

  // `cells` is row-major, and must outlive the table and its copies.
  static Table matrix(Cells cells, int size, TickScale scale = {});
  static Table plane(std::span<const double> x_y_pairs, TickScale scale = {});
  static Table sphere(std::span<const double> lat_lon_pairs, TickScale scale = {});

  // The same travel in other ticks, such as a faster vehicle's. It shares the coordinates.
  Table rescaled(double scale) const {
    Table table = *this;
    table.scale_.scale = scale;
    return table;
  }

  // No leg is longer than in any of these, at its factor. A road is missing where the first lacks it.
  static Table least_of(std::vector<std::pair<Table, double>> tables);

  int size() const { return size_; }
  bool from_coordinates() const { return points_ != nullptr; }

  // Location kNone is a route's open end, which is no distance from anywhere.
  Tick between(int from, int to) const;
  void fill_row(int from, std::span<const int> targets, Tick* row) const;

 private:
  struct Point {
    double x, y, z;
  };

  template <class Raw>
  void convert(std::span<const int> targets, Tick* row, Raw raw) const;

  Cells cells_;
  std::shared_ptr<const std::vector<Point>> points_;
  std::shared_ptr<const std::vector<std::pair<Table, double>>> parts_;
  bool on_sphere_ = false;
  int size_ = 0;
  TickScale scale_;
};

}  // namespace shiftroute
