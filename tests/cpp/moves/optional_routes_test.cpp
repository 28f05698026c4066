#include "moves/optional_routes.hpp"

#include <doctest/doctest.h>

#include "built_plan.hpp"

namespace shiftroute::testing {

TEST_CASE("a route is closed only if all its stops are optional and their prizes fall short") {
  const BuiltPlan built(1);
  const Tour tour = built.plan.solution().tours.front();
  const auto closes = [&](double covered, bool has_required_stop) {
    ProblemData data = built.problem->copy_data();
    for (const Node stop : std::span(tour.visits).subspan(has_required_stop ? 1 : 0)) {
      data.stops[stop].weight = 0;
      data.stops[stop].prize = covered * tour.cost / count_of(tour.visits);
    }
    const Problem problem(data, Problem::Tables::kStoredIfSmall);
    WorkingPlan plan(problem);
    plan.load({built.plan.solution(), {}});
    const Node first = tour.visits.front();
    const bool closed = OptionalRoutes(plan, built.neighbours).close(plan.route_of(first), 0.8);
    CHECK(closed == (plan.route_of(first) == WorkingPlan::kUnserved));
    return closed;
  };
  CHECK(closes(0.79, false));
  CHECK_FALSE(closes(0.81, false));
  CHECK_FALSE(closes(0.1, true));
}

}  // namespace shiftroute::testing
