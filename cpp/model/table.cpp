#include "model/table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace shiftroute {
namespace {

constexpr double kNoRoadFrom = 1e9;
constexpr double kLessNoise = 1 - 0x1p-49;  // 0.07 * 100 must make 7 ticks, not 8

// These two avoid libm and branches, so that the loops around them are vectorised.
double nearest_whole(double value) { return (value + 0x1.8p52) - 0x1.8p52; }

double whole_below(double value) {
  const double nearest = nearest_whole(value);
  return nearest - (nearest > value ? 1.0 : 0.0);
}

}  // namespace

Table Table::matrix(Cells cells, int size, TickScale scale) {
  Table table;
  table.cells_ = cells;
  table.size_ = size;
  table.scale_ = scale;
  return table;
}

Table Table::plane(std::span<const double> x_y_pairs, TickScale scale) {
  std::vector<Point> points(x_y_pairs.size() / 2);
  for (size_t i = 0; i < points.size(); ++i) points[i] = {x_y_pairs[2 * i], x_y_pairs[2 * i + 1], 0};
  Table table = matrix({}, count_of(points), scale);
  table.points_ = std::make_shared<const std::vector<Point>>(std::move(points));
  return table;
}

Table Table::sphere(std::span<const double> lat_lon_pairs, TickScale scale) {
  constexpr double kRadians = std::numbers::pi / 180;
  std::vector<Point> points(lat_lon_pairs.size() / 2);
  for (size_t i = 0; i < points.size(); ++i) {
    const double lat = kRadians * lat_lon_pairs[2 * i];
    const double lon = kRadians * lat_lon_pairs[2 * i + 1];
    points[i] = {std::cos(lat) * std::cos(lon), std::cos(lat) * std::sin(lon), std::sin(lat)};
  }
  Table table = matrix({}, count_of(points), scale);
  table.points_ = std::make_shared<const std::vector<Point>>(std::move(points));
  table.on_sphere_ = true;
  return table;
}

Table Table::least_of(std::vector<std::pair<Table, double>> tables) {
  Table table = tables.front().first;
  if (tables.size() > 1) table.points_.reset();
  table.parts_ = std::make_shared<const std::vector<std::pair<Table, double>>>(std::move(tables));
  return table;
}

// `raw` gives a target's raw value, or its square for coordinates. Each step is a loop of its own over a
// batch, which lets the compiler vectorise all but the first.
template <class Raw>
void Table::convert(std::span<const int> targets, Tick* row, Raw raw) const {
  constexpr size_t kBatch = 128;
  std::array<double, kBatch> batch;
  const auto [scale, factor, rounding] = scale_;
  for (size_t done = 0; done < targets.size(); done += kBatch) {
    const std::span values(batch.data(), std::min(kBatch, targets.size() - done));
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = targets[done + i] == kNone ? 0 : raw(targets[done + i]);
    }
    if (points_) {
      for (double& value : values) value = std::sqrt(value);
    }
    if (on_sphere_) {
      for (double& chord : values) chord = 2 * std::asin(std::min(1.0, chord / 2));
    }
    if (rounding == Rounding::kNearest) {
      for (double& value : values) value = nearest_whole(value * factor);
    } else if (rounding == Rounding::kDown) {
      for (double& value : values) value = whole_below(value * factor);
    } else {
      for (double& value : values) value *= factor;
    }
    for (size_t i = 0; i < values.size(); ++i) {
      const double ticks = -whole_below(-values[i] * scale * kLessNoise);
      const double capped = ticks < kNoRoad ? ticks : kNoRoad;  // NaN too
      row[done + i] = static_cast<Tick>(capped > 0 ? capped : 0);
    }
  }
}

void Table::fill_row(int from, std::span<const int> targets, Tick* row) const {
  if (from == kNone) {
    std::fill_n(row, targets.size(), 0);
  } else if (parts_) {
    thread_local std::vector<Tick> part;
    part.resize(targets.size());
    for (const auto& [table, factor] : *parts_) {
      table.fill_row(from, targets, part.data());
      const bool is_first = &table == &parts_->front().first;
      for (size_t i = 0; i < targets.size(); ++i) {
        const auto leg = static_cast<Tick>(part[i] * (part[i] < kNoRoad ? factor : 1));
        row[i] = is_first ? leg : (row[i] < kNoRoad ? std::min(row[i], leg) : kNoRoad);
      }
    }
  } else if (points_) {
    const Point* points = points_->data();
    convert(targets, row, [points, origin = points[from]](int to) {
      const double x = points[to].x - origin.x, y = points[to].y - origin.y, z = points[to].z - origin.z;
      return x * x + y * y + z * z;
    });
  } else {
    const auto read_row = [&](const auto* cells) {
      convert(targets, row, [source = cells + static_cast<int64_t>(from) * size_](int to) {
        const auto value = static_cast<double>(source[to]);
        return value < kNoRoadFrom ? value : std::numeric_limits<double>::quiet_NaN();
      });
    };
    std::visit(read_row, cells_);
  }
}

Tick Table::between(int from, int to) const {
  Tick ticks = 0;
  fill_row(from, {&to, 1}, &ticks);
  return ticks;
}

}  // namespace shiftroute
