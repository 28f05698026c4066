#include "instance.hpp"

#include <algorithm>
#include <fstream>
#include <map>
#include <set>
#include <sstream>
#include <stdexcept>

#include "model/random.hpp"

namespace shiftroute::bench {
namespace {

void add_stop(ProblemData& data, Load demand, Tick service, Window window) {
  data.stops.push_back({.location = count_of(data.stops) + 1});
  data.delivery.push_back(demand);
  data.service.push_back(service);
  data.windows.push_back(window);
  data.window_offsets.push_back(count_of(data.windows));
}

void add_vehicles(ProblemData& data, int count, Load capacity, Tick shift_limit, Window hours) {
  VehicleType& type = data.types.emplace_back();
  type.count = count;
  type.start = type.end = 0;
  type.capacity = {capacity};
  type.shift_limit = shift_limit;
  type.hours = hours;
  type.rates.duration = 1;
  data.dimensions = 1;
}

// The numbers that follow each key or section title.
std::map<std::string, std::vector<double>> read_fields(const std::string& path) {
  static const std::set<std::string> kSections{"NODE_COORD",  "EDGE_WEIGHT",          "DEMAND",
                                               "TIME_WINDOW", "SERVICE_TIME",         "DEPOT",
                                               "CAPACITY",    "VEHICLES_MAX_DURATION"};
  std::ifstream file(path);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::map<std::string, std::vector<double>> fields;
  std::string key;
  for (std::string line; std::getline(file, line);) {
    std::ranges::replace(line, ':', ' ');
    std::istringstream words(line);
    if (std::isalpha((words >> std::ws).peek()) != 0) words >> key;
    if (key.ends_with("_SECTION") && !kSections.contains(key.substr(0, key.rfind('_')))) {
      throw std::runtime_error(key + " is not supported by the benchmark binary");
    }
    for (double number = 0; words >> number;) fields[key].push_back(number);
  }
  return fields;
}

}  // namespace

Instance seeded_instance(int stops, uint64_t seed) {
  constexpr Tick kHour = 3600;
  Random random(seed);
  Instance instance;
  std::vector<double> towns(24), points{0, 0};
  for (double& coordinate : towns) coordinate = 4000 * (random.unit() - 0.5);
  for (int stop = 0; stop < stops; ++stop) {
    const size_t town = 2 * static_cast<size_t>(random.below(12));
    for (const size_t axis : {town, town + 1})
      points.push_back(towns[axis] + 900 * (random.unit() - random.unit()));
    const Tick opens = random.between(1, 7) * kHour, width = random.between(2, 6) * kHour;
    const Load demand = random.between(1, 12);
    add_stop(instance.data, demand, 120 + 60 * demand, {opens, opens + width});
  }
  instance.data.tables.push_back(Table::plane(points));
  for (const int size : {0, 1, 2})
    add_vehicles(instance.data, 1 + stops / 30, 90 + 50 * size, (5 + 2 * size) * kHour, {0, 14 * kHour});
  return instance;
}

Instance read_instance(const std::string& path) {
  auto fields = read_fields(path);
  if (fields["DIMENSION"].empty()) throw std::runtime_error(path + " has no DIMENSION");
  const auto size = static_cast<int>(fields["DIMENSION"][0]);
  const double scale = fields.contains("EDGE_WEIGHT_SECTION") ? 1 : 10;
  // Column `column` of a section whose rows have `width` numbers after their own; or the key's one number.
  const auto value = [&](const std::string& key, int row, double fallback, size_t width = 1,
                         size_t column = 0) {
    if (fields.contains(key + "_SECTION")) return fields[key + "_SECTION"].at(row * (width + 1) + 1 + column);
    return fields.contains(key) ? fields[key].at(0) : fallback;
  };
  const auto ticks = [&](double time) {
    return static_cast<Tick>(std::min<double>(scale * time, kMaxTicks));
  };
  const auto window = [&](int node) {
    return Window{ticks(value("TIME_WINDOW", node, 0, 2, 0)),
                  ticks(value("TIME_WINDOW", node, kMaxTicks, 2, 1))};
  };

  Instance instance;
  if (fields.contains("EDGE_WEIGHT_SECTION")) {
    instance.cells = fields["EDGE_WEIGHT_SECTION"];
    if (instance.cells.size() != static_cast<size_t>(size) * size)
      throw std::runtime_error("the matrix is not full");
    instance.data.tables.push_back(Table::matrix(instance.cells.data(), size));
  } else {
    std::vector<double> points(2 * static_cast<size_t>(size));
    for (int i = 0; i < 2 * size; ++i) points[i] = value("NODE_COORD", i / 2, 0, 2, i % 2);
    instance.data.tables.push_back(Table::plane(points, {1, scale, Rounding::kDown}));
  }
  for (int node = 1; node < size; ++node) {
    add_stop(instance.data, static_cast<Load>(value("DEMAND", node, 0)),
             ticks(value("SERVICE_TIME", node, 0)), window(node));
  }
  std::map<std::pair<Load, Tick>, int> fleet;
  for (int vehicle = 0; vehicle < value("VEHICLES", 0, size); ++vehicle) {
    ++fleet[{static_cast<Load>(value("CAPACITY", vehicle, kMaxLoad)),
             ticks(value("VEHICLES_MAX_DURATION", vehicle, kMaxTicks))}];
  }
  for (const auto& [kind, count] : fleet)
    add_vehicles(instance.data, count, kind.first, kind.second, window(0));
  return instance;
}

}  // namespace shiftroute::bench
