// The best plan that can be made of routes from different plans.
#pragma once

#include <functional>

#include "model/deadline.hpp"
#include "model/solution.hpp"
#include "selection/route_pool.hpp"

namespace shiftroute {

// All three add `incumbent` to the pool and choose. The result keeps every rule, but may leave out stops that
// would fit.
Solution recombine(const Problem& problem, RoutePool& pool, const Solution& incumbent,
                   const Deadline& deadline);

// Starts with the routes of the best plans alone, and takes in more whenever it has proved its choice.
// `most_work` bounds the effort in a way that does not depend on the clock (see SelectionEffort).
Solution recombine_best(const Problem& problem, RoutePool& pool, const Solution& incumbent, double most_work,
                        const Deadline& deadline);

// Does that from each of `starts`, on a thread each, and then chooses among the routes of their results.
Solution recombine_apart(const Problem& problem, RoutePool& pool, const Solution& incumbent,
                         std::span<const Solution> starts, double most_work, const Deadline& deadline);

// The indices of the best routes, where each costs so much more. Infinity bars one.
std::vector<int> cover_at_prices(const Problem& problem, const RoutePool& pool,
                                 const std::function<Cost(int)>& added, const Deadline& deadline);
Solution plan_from_cover(const Problem& problem, const RoutePool& pool, std::span<const int> routes);

// The tours that keep every rule, priced.
RoutePool pool_of(const Problem& problem, std::span<const Tour> tours);

}  // namespace shiftroute
