"""Routes of thousands of stops, which are built in stages and searched in pieces."""

import warnings
from itertools import pairwise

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
TWO_WINDOWS = np.stack([HALF_DAYS, HALF_DAYS + 70_000], axis=1)
COLLECTS = RANDOM.integers(0, 2, STOPS)
LUNCH = sr.Break(500, [(8000, 12_000)])
DEPOTS = [sr.Reload((0, 0), service=30), sr.Reload((SIDE, SIDE))]
REST = sr.Rest(after=6000, duration=400)


def round_of(vehicle, points=POINTS, **columns):
    fleet = [sr.Vehicle("van", start=(0, 0), **vehicle)]
    return sr.Problem.from_arrays(points, fleet, sr.Euclidean(rounding="round"), **columns)


def shipping(vehicle, ends):
    """Shipments from the first half of `ends` to the second."""
    visits = [sr.Stop(f"end {index}", tuple(end)) for index, end in enumerate(ends.tolist())]
    pairs = zip(visits, visits[len(visits) // 2 :], strict=False)
    shipments = [sr.Shipment(*pair, amount=1) for pair in pairs]
    fleet = [sr.Vehicle("van", start=(0, 0), **vehicle)]
    return sr.Problem([], fleet, sr.Euclidean(rounding="round"), shipments=shipments)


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
        ({"count": 4, "max_stops": 1500}, {"windows": TWO_WINDOWS}),
        ({"count": 2}, {"points": POINTS[np.arange(STOPS) // 2], "setup": 3}),
        ({"count": 4, "capacity": 1400}, {"demand": 1 - COLLECTS, "pickup": COLLECTS}),
    ],
)
def test_pieces_keep_the_limits_of_their_routes(vehicle, columns):
    plan = solved(round_of(vehicle, **columns), iterations=6000, threads=2)
    assert served(plan) == STOPS


@pytest.mark.parametrize(
    ("vehicle", "columns"),
    [
        ({"count": 4, "capacity": 800}, {"demand": 1 - COLLECTS, "pickup": COLLECTS}),
        ({"count": 5, "shift_limit": 25_000, "breaks": [LUNCH]}, {"service": 5}),
        ({"capacity": 60, "reloads": DEPOTS}, {"demand": 1, "release": OPENS}),
        ({"count": 3, "breaks": [sr.Break(500, [(8000, 12_000)], max_load=1200)]}, {"demand": 1}),
    ],
)
def test_routes_that_cannot_be_cut_serve_all_the_same(vehicle, columns):
    assert served(solved(round_of(vehicle, **columns), iterations=20)) == STOPS


def test_a_shipment_is_delivered_far_along_its_route():
    plan = solved(shipping({}, POINTS), iterations=20)
    assert served(plan) == STOPS
    assert plan.cost < 2.2 * TOUR  # a tour of the pickups and one of the deliveries make 1.41


def test_a_vehicle_that_cannot_serve_all_keeps_to_one_area():
    plan = solved(round_of({"capacity": STOPS // 2}, demand=1), iterations=6000)
    assert served(plan) == STOPS // 2
    assert plan.cost < 0.7 * TOUR


@pytest.mark.parametrize("pauses", [{"breaks": [LUNCH]}, {"rest": REST}, {"breaks": [LUNCH], "rest": REST}])
def test_pauses_add_little_to_a_route_that_is_searched_whole(pauses):
    free, paused = (solved(round_of(rules, POINTS[:1000]), iterations=1000) for rules in ({}, pauses))
    assert served(paused) == 1000
    assert paused.breaks > 0
    assert paused.driving < 1.1 * free.driving


@pytest.mark.parametrize("room", [STOPS - 3, STOPS // 2])
def test_an_overloaded_route_to_start_from_keeps_its_order(room):
    given = solved(round_of({}), iterations=1).routes[0].stops
    mended = solved(round_of({"capacity": room}, demand=1), start_from={"van": given}, iterations=0)
    assert len(set(pairwise(mended.routes[0].stops)) & set(pairwise(given))) > 0.9 * room
    assert served(mended) == room


def test_a_plan_cut_short_between_stages_is_valid():
    problem = round_of({"count": 4, "capacity": 1320}, demand=1, service=5)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sr.ShiftrouteWarning)
        for limit in (0.02, 0.05, 0.1):
            assert solved(problem, time_limit=limit).valid
