"""The core's timetables, verified by the checker, against a search over every tick of the clock."""

import os

import numpy as np
import pytest

import shiftroute as sr
from clock_search import best_timetable
from small_routes import HORIZON, small_route

DRAWS = int(os.environ.get("SHIFTROUTE_TIMETABLE_DRAWS", "200"))


def test_finds_the_shortest_timetable_and_the_earliest_departure():
    valid = 0
    for seed in range(DRAWS):
        plan, itinerary = small_route(seed)
        found = (plan.duration, plan.routes[0].departure) if plan.valid else None
        assert found == best_timetable(itinerary, HORIZON), seed
        valid += plan.valid
    assert DRAWS / 4 < valid < DRAWS


@pytest.mark.parametrize(("unit", "epoch"), [(0.1, 0), (0.7, 2_300_000_000.3), (1, 1_700_000_000_000)])
def test_fractions_and_epochs_change_nothing(unit, epoch):
    for seed in range(DRAWS // 2):
        whole, scaled = small_route(seed)[0], small_route(seed, unit, epoch)[0]
        assert whole.valid == scaled.valid, seed
        assert "timetable" not in [violation.rule for violation in scaled.violations], seed
        if whole.valid:
            departure = whole.routes[0].departure * unit
            assert scaled.duration == pytest.approx(whole.duration * unit, abs=1e-5), seed
            assert scaled.routes[0].departure - epoch == pytest.approx(departure, abs=1e-5), seed


def test_a_route_that_breaks_rules_still_has_a_timetable_that_can_be_followed():
    for seed in range(DRAWS):
        plan, _ = small_route(seed)
        assert "timetable" not in [violation.rule for violation in plan.violations], seed
        assert plan.routes[0].visits[-1].arrival == plan.routes[0].arrival, seed


def visits(leg, stops, **rules):
    problem = sr.Problem(stops, [sr.Vehicle("van", start=0, **rules)], sr.Matrix(leg * (1 - np.eye(3))))
    return sr.check(problem, {"van": stops}).routes[0].visits[1:-1]


def test_a_long_wait_on_a_short_route_is_not_called_a_rest():
    stops = [sr.Stop("a", 1, service=1, windows=(1, 1)), sr.Stop("b", 2, service=1, windows=(9, 9))]
    assert [visit.kind for visit in visits(1, stops, rest=sr.Rest(20, 3))] == ["stop", "stop"]


def test_a_long_break_serves_as_the_rest():
    found = visits(2, [sr.Stop(n, n, service=4) for n in (1, 2)], breaks=[sr.Break(3)], rest=sr.Rest(8, 3))
    assert [visit.kind for visit in found] == ["stop", "break", "stop"]


def test_a_break_is_taken_at_an_address_where_that_costs_nothing():
    found = visits(5, [sr.Stop("a", 1, service=1)], hours=(0, 100), breaks=[sr.Break(3, [(0, 100)])])
    assert [visit.location for visit in found] == [1, 1]
