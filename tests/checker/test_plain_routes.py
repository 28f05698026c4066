"""The fast path agrees with the full checker."""

import random

import numpy as np

from shiftroute.checker.journey import journeys
from shiftroute.checker.plain_routes import measure_plain_routes
from shiftroute.checker.scheduler import schedule_anyhow
from shiftroute.checker.totals import sums
from shiftroute.checker.violations import Inspector
from shiftroute.plan import RouteArrays
from tiny_problems import tiny_problem


def test_it_vouches_only_for_valid_routes_and_gives_the_same_figures():
    vouched = 0
    for seed in range(150):
        problem, rng = tiny_problem(seed), random.Random(seed)
        rows = range(len(problem._columns))
        routes = [
            (rng.randrange(len(problem.vehicles)), rng.choices(rows, k=rng.choice([1, 2, 3, 4, 40])))
            for _ in range(10)
        ]
        arrays = RouteArrays.of([(vehicle, None, visits) for vehicle, visits in routes])
        table = measure_plain_routes(problem, arrays)
        for route, journey in enumerate(journeys(problem, routes)):
            if not np.isnan(table[route, 0]):
                vouched += 1
                schedule = schedule_anyhow(journey.itinerary)
                assert not list(Inspector(problem, arrays).of_route(route, journey, schedule)), seed
                assert table[route].tolist() == [schedule.departure, *sums(journey, schedule)], seed
    assert vouched > 100
