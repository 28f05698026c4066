// Plans three stops with the core alone. Its C++ interface is not covered by the compatibility promise.
#include <cstdio>

#include "search/solve.hpp"

int main() {
  using namespace shiftroute;
  const std::vector<double> points{0, 0, 30, 0, 30, 40, 0, 40};
  ProblemData data;
  data.tables.push_back(Table::plane(points));
  for (int location = 1; location <= 3; ++location) {
    data.stops.push_back({.location = location});
    data.service.push_back(5);
    data.windows.emplace_back();
    data.window_offsets.push_back(location);
  }
  VehicleType& van = data.types.emplace_back();
  van.start = van.end = 0;
  van.rates.duration = 1;
  validate(data);

  const Problem problem(std::move(data), Problem::Tables::kComputed);
  Monitor monitor;
  solve(problem, {}, {.iterations = 100}, monitor);
  std::printf("duration %.0f\n", monitor.latest().score.cost);
}
