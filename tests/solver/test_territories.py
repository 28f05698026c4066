"""Days that are cut into regions, on which each stop can go to only a few vehicles."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

import shiftroute as sr
from checked import solved

VANS = 101
STOPS = 20 * VANS
POINTS = np.random.default_rng(0).uniform(-1000, 1000, (STOPS, 2))
PLANE = sr.Euclidean(rounding="round")


def van(number, **rules):
    return sr.Vehicle(f"van {number}", start=(0, 0), **rules)


def day(fleet, **rules_by_number):
    stops = [
        sr.Stop(
            number, tuple(point), demand=1, **{key: rule(number) for key, rule in rules_by_number.items()}
        )
        for number, point in enumerate(POINTS.tolist())
    ]
    return sr.Problem(stops, fleet, PLANE)


def territories(vans_a_stop=1, **rules):
    stops = np.arange(STOPS)
    shared = [(stops - number) % VANS < vans_a_stop for number in range(VANS)]
    return day([van(number, allowed=stops[own].tolist(), **rules) for number, own in enumerate(shared)])


def test_the_first_plan_serves_every_territory():
    assert not solved(territories(), iterations=0).unserved
    assert not sr.construct(territories()).unserved


def test_the_first_plan_finds_each_skill_its_vehicles():
    fleet = [van(number, skills=[number % 50], capacity=25) for number in range(VANS)]
    assert not solved(day(fleet, skills=lambda number: [number % 50]), iterations=0).unserved


def test_full_vehicles_trade_the_stops_that_they_share():
    problem = territories(vans_a_stop=3, capacity=21)
    assert not solved(problem, iterations=20_000, threads=2).unserved
    with ThreadPoolExecutor(2) as executor:
        assert not solved(problem, iterations=20_000, executor=executor).unserved


def test_stops_all_over_the_map_find_the_one_night_shift():
    windows = np.where((np.arange(STOPS) % 50 == 0)[:, None], [50_000, 90_000], [0, 20_000])
    fleet = [van("day", count=VANS, capacity=25, hours=(0, 20_000)), van("night", hours=(50_000, 90_000))]
    problem = sr.Problem.from_arrays(POINTS, fleet, PLANE, demand=1, windows=windows)
    assert not solved(problem, iterations=0).unserved


def test_related_stops_bring_their_territories_together():
    fleet = [van(number, allowed=list(range(number, STOPS, VANS))) for number in range(VANS)]
    stops = [sr.Stop(number, tuple(point)) for number, point in enumerate(POINTS.tolist())]
    relations = [sr.Relation("time_gap", [first, first + 1]) for first in range(0, 40, 2)]
    assert not solved(
        sr.Problem(stops, fleet, PLANE, relations=relations), iterations=6000, threads=1
    ).unserved
