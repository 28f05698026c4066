"""The options that the solver chooses where none is given."""

import pytest

import shiftroute as sr
from shiftroute.solver.options import seconds_for

LUNCH, REST = {"breaks": [sr.Break("30m", [("12:00", "13:00")])]}, {"rest": sr.Rest("6h", "30m")}
RUSH = [sr.Period("07:30", 1.4)]


@pytest.mark.parametrize(
    ("terms", "due", "traffic", "seconds"),
    [
        (LUNCH, "09:00", (), 0.05),
        ({}, None, RUSH, 0.05),
        (LUNCH | REST, None, (), 2),
        (REST, None, RUSH, 2),
        ({}, "09:00", RUSH, 2),
    ],
)
def test_a_small_day_gets_longer_where_its_routes_are_slow_to_time(terms, due, traffic, seconds):
    van, travel = sr.Vehicle("van", start=0, **terms), sr.Matrix([[0, 600], [600, 0]])
    assert seconds_for(sr.Problem([sr.Stop("a", 1, due=due)], [van], travel, traffic=traffic)) == seconds
