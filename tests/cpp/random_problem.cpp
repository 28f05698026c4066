#include "random_problem.hpp"

#include <algorithm>

namespace shiftroute::testing {
namespace {

constexpr Tick kDay = 1500;

std::vector<int32_t> random_matrix(int size, Random& random) {
  std::vector<int32_t> cells(static_cast<size_t>(size) * size);
  for (int32_t& cell : cells) cell = random.chance(0.15) ? random.between(80, 250) : random.between(1, 60);
  return cells;
}

VehicleType random_type(int index, const Shape& shape, Random& random) {
  VehicleType type;
  type.count = shape.room > 1 ? 1 : 1 + shape.stops / 10;
  type.start = shape.stops + index / 2;
  type.end = index == 2 ? kNone : shape.stops;
  type.capacity = {shape.room * random.between(25, 120)};
  type.rates = {.fixed = 20.0 * random.below(3), .driving = 1.0 + random.below(2)};
  if (shape.few_stops) type.max_stops = shape.room * (4 + index);
  if (shape.windows) type.hours = {0, shape.room * kDay};
  if (shape.duration) {
    type.rates.duration = 1;
    type.shift_limit = shape.room * random.between(500, 1200);
  }
  if (shape.rich) {
    type.meters[kDistance] = {.table = 1, .limit = random.between(400, 900), .rate = 1};
    type.overtime_after = 300;
    type.rates.overtime = 1;
  }
  return type;
}

}  // namespace

RandomProblem::RandomProblem(uint64_t seed, Shape shape, Problem::Tables tables) {
  Random random(seed);
  const int places = shape.stops + 2;
  if (shape.matrix) {
    times_ = random_matrix(places, random);
    data_.tables.push_back(Table::matrix(times_.data(), places));
  } else {
    std::vector<double> points(2 * static_cast<size_t>(places));
    for (double& coordinate : points) coordinate = 100 * random.unit();
    data_.tables.push_back(Table::plane(points));
  }
  if (shape.rich) {
    distances_ = random_matrix(places, random);
    data_.tables.push_back(Table::matrix(distances_.data(), places));
  }
  data_.dimensions = 1;
  for (int stop = 0; stop < shape.stops; ++stop) {
    data_.stops.push_back(
        {.location = stop, .release = shape.releases && random.chance(0.2) ? random.below(300) : 0});
    const Tick opens = shape.room * random.below(kDay - 500);
    data_.windows.push_back(shape.windows ? Window{opens, opens + shape.room * random.between(100, 500)}
                                          : Window{});
    data_.window_offsets.push_back(stop + 1);
    data_.service.push_back(random.below(20));
    data_.delivery.push_back(random.between(1, 9));
    if (shape.rich) data_.pickup.push_back(random.below(12));
  }
  for (int index = 0; index < 3; ++index) data_.types.push_back(random_type(index, shape, random));
  validate(data_);
  problem_ = std::make_unique<Problem>(data_, tables);
}

Cost RandomProblem::judge(int type, std::span<const Node> visits) const {
  if (visits.empty()) return 0;
  const VehicleType& vehicle = data_.types[type];
  const auto leg = [&](int table, size_t gap) {
    return data_.tables[table].between(gap == 0 ? vehicle.start : visits[gap - 1],
                                       gap == visits.size() ? vehicle.end : visits[gap]);
  };
  int64_t load = 0, driving = 0, distance = 0, earliest = vehicle.hours.opens, latest = vehicle.hours.closes;
  for (size_t gap = visits.size() + 1; gap-- > 0;) {
    driving += leg(0, gap);
    distance += vehicle.meters[kDistance].table == kNone ? 0 : leg(1, gap);
    latest -= leg(0, gap);
    if (gap == 0) break;
    const Node stop = visits[gap - 1];
    latest = std::min<int64_t>(latest - data_.service[stop], data_.windows[stop].closes);
    earliest = std::max<int64_t>(earliest, data_.stops[stop].release);
    load += data_.delivery[stop];
  }
  const int64_t leave = std::max(earliest, latest);
  int64_t time = leave;
  bool broken = load > vehicle.capacity[0] || distance > vehicle.meters[kDistance].limit ||
                count_of(visits) > vehicle.max_stops;
  for (size_t gap = 0; gap < visits.size(); ++gap) {
    const Node stop = visits[gap];
    time = std::max<int64_t>(time + leg(0, gap), data_.windows[stop].opens);
    load += (data_.pickup.empty() ? 0 : data_.pickup[stop]) - data_.delivery[stop];
    broken |= time > data_.windows[stop].closes || load > vehicle.capacity[0];
    time += data_.service[stop];
  }
  time += leg(0, visits.size());
  if (broken || time > vehicle.hours.closes || time - leave > vehicle.shift_limit) return kInfeasible;
  const auto duration = static_cast<Cost>(time - leave);
  const Rates& rates = vehicle.rates;
  return rates.fixed + rates.driving * static_cast<Cost>(driving) +
         vehicle.meters[kDistance].rate * static_cast<Cost>(distance) + rates.duration * duration +
         rates.overtime * std::max(0.0, duration - vehicle.overtime_after);
}

Cost RandomProblem::judge(const Solution& solution) const {
  std::vector<int> seen(data_.stops.size()), used(data_.types.size());
  Cost cost = 0;
  for (const Node stop : solution.unserved) ++seen[stop];
  for (const Tour& tour : solution.tours) {
    for (const Node stop : tour.visits) ++seen[stop];
    if (++used[tour.type] > data_.types[tour.type].count) return kInfeasible;
    cost += judge(tour.type, tour.visits);
  }
  return std::ranges::count(seen, 1) == std::ssize(seen) ? cost : kInfeasible;
}

Region RandomProblem::nothing_planned() const {
  Region region{{}, idle_vehicles(*problem_, {})};
  region.solution.list_unserved(*problem_);
  return region;
}

}  // namespace shiftroute::testing
