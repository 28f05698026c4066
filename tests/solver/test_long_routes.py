"""Routes of thousands of stops, which are built in stages and searched in pieces."""

import warnings

import numpy as np
import pytest

import shiftroute as sr
from checked import solved

STOPS = 5200
SIDE = 1000
TOUR = 0.7124 * SIDE * STOPS**0.5  # about the shortest through so many even points
RANDOM = np.random.default_rng(0)
POINTS = RANDOM.uniform(0, SIDE, (STOPS, 2))
OPENS = RANDOM.integers(0, 2, STOPS) * 30_000
HALF_DAYS = np.stack([OPENS, OPENS + 30_000], axis=1)


def round_of(vehicle, **columns):
    fleet = [sr.Vehicle("van", start=(0, 0), **vehicle)]
    return sr.Problem.from_arrays(POINTS, fleet, sr.Euclidean(rounding="round"), **columns)


def served(plan):
    return sum(len(route.stops) for route in plan.routes)


def test_one_route_comes_near_the_shortest_tour():
    first, searched = (solved(round_of({}), iterations=iterations) for iterations in (1, 30_000))
    assert served(first) == served(searched) == STOPS
    assert searched.cost < 0.97 * first.cost < 1.2 * TOUR


@pytest.mark.parametrize(
    ("vehicle", "columns"),
    [
        ({"count": 4, "capacity": 1320}, {"demand": 1}),
        ({"count": 4, "capacity": 1320}, {"pickup": 1}),
        ({"count": 4, "max_stops": 1320}, {}),
        ({"count": 4, "shift_limit": 25_000}, {"service": 5}),
        ({"count": 4, "max_driving": 20_000}, {}),
        ({"count": 4, "max_distance": 20_000}, {}),
        ({"count": 3, "shift_limit": 55_000}, {"service": 5, "windows": HALF_DAYS}),
        ({"count": 2, "overtime_after": 9000, "costs": sr.Costs(fixed=500, overtime=1)}, {"setup": 3}),
        ({"locked": [7, 4000, 12]}, {}),
    ],
)
def test_pieces_keep_the_limits_of_their_routes(vehicle, columns):
    plan = solved(round_of(vehicle, **columns), iterations=6000, threads=2)
    assert served(plan) == STOPS


def test_a_vehicle_that_cannot_serve_all_keeps_to_one_area():
    plan = solved(round_of({"capacity": STOPS // 2}, demand=1), iterations=6000)
    assert served(plan) == STOPS // 2
    assert plan.cost < 0.7 * TOUR


def test_a_plan_cut_short_between_stages_is_valid():
    problem = round_of({"count": 4, "capacity": 1320}, demand=1, service=5)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sr.ShiftrouteWarning)
        for limit in (0.02, 0.05, 0.1):
            assert solved(problem, time_limit=limit).valid
