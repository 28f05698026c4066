"""Each broken rule is named, with its figures."""

import numpy as np
import pytest

import shiftroute as sr

TRAVEL = sr.Matrix(10 * (1 - np.eye(3, dtype=int)), 100 * (1 - np.eye(3, dtype=int)))
TWO_STOPS = [sr.Stop("a", 1), sr.Stop("b", 2)]


def broken(stops, routes, *, shipments=(), travel=TRAVEL, **vehicle):
    problem = sr.Problem(stops, [sr.Vehicle("van", start=0, **vehicle)], travel, shipments=shipments)
    return sr.check(problem, routes)


@pytest.mark.parametrize(
    ("stop", "vehicle", "rule", "excess", "words"),
    [
        ({"demand": 7}, {"capacity": 5}, "capacity", 2, "carries 7 on leaving its start, 2 over"),
        ({"pickup": (1, 9)}, {"capacity": (5, 5)}, "capacity", 4, "9 in dimension 2 on leaving stop 'a'"),
        (
            {"windows": [(0, 4)]},
            {},
            "time_window",
            6,
            "starts stop 'a' at 10, 6 after its window closes at 4",
        ),
        ({"windows": [(0, 2), (5, 7)]}, {}, "time_window", 3, "closes at 7"),
        ({"release": 8}, {"fixed_start": True}, "release", 8, "not released until 8"),
        ({}, {"hours": (0, 15)}, "hours", 5, "finishes at 20"),
        ({}, {"shift_limit": 19}, "shift_limit", 1, "works for 20, 1 over its shift limit of 19"),
        ({}, {"max_driving": 12}, "max_driving", 8, "drives for 20"),
        ({}, {"max_distance": 150}, "max_distance", 50, "covers 200"),
        ({}, {"max_stops": 0}, "max_stops", 1, "limit of 0"),
        (
            {},
            {"hours": (9, 99), "breaks": [sr.Break(1, [(0, 5)], name="tea")]},
            "break",
            4,
            "break 'tea' at 9",
        ),
        ({"demand": 3, "pickup": 3}, {"breaks": [sr.Break(1, max_load=2)]}, "break_load", 1, "3 on board"),
        ({"service": 18}, {"rest": sr.Rest(15, 1)}, "rest", 3, "on duty for 18"),
        ({"skills": "ice"}, {}, "skills", None, "lacks the skill 'ice'"),
        ({}, {"allowed": []}, "allowed", None, "not allowed to serve stop 'a'"),
    ],
)
def test_one_rule_is_reported_alone(stop, vehicle, rule, excess, words):
    plan = broken([sr.Stop("a", 1, **stop)], {"van": ["a"]}, **vehicle)
    (violation,) = plan.violations
    assert (plan.valid, violation.rule, violation.excess, violation.route) == (False, rule, excess, 0)
    assert words in violation.detail


def test_lateness_is_carried_on_and_every_rule_is_listed():
    stops = [sr.Stop("a", 1, windows=[(50, 60)], demand=9), sr.Stop("b", 2, windows=[(0, 20)])]
    plan = broken(stops, {"van": ["a", "b"]}, capacity=5, hours=(0, 65))
    found = [(violation.rule, violation.name, violation.excess) for violation in plan.violations]
    assert found == [("capacity", None, 4), ("time_window", "b", 40), ("hours", None, 5)]
    assert [visit.start for visit in plan.routes[0].visits] == [40, 50, 60, 70]


def test_clock_times_read_as_clock_times():
    stop = sr.Stop("a", 1, windows=[("07:00", "08:01")])
    plan = broken([stop], {"van": ["a"]}, travel=sr.Matrix([[0, 900], [900, 0]]), hours=("08:00", "17:00"))
    assert (
        plan.violations[0].detail
        == "van starts stop 'a' at 08:15, 14 minutes after its window closes at 08:01"
    )


def test_a_missing_road_is_named_and_leaves_the_totals_finite():
    plan = broken(TWO_STOPS[:1], {"van": ["a"]}, travel=sr.Matrix([[0, 5], [np.inf, 0]]))
    assert [violation.detail for violation in plan.violations] == ["van has no road from stop 'a' to its end"]
    assert plan.cost == 5


def test_a_stop_served_twice():
    plan = broken(TWO_STOPS, {"van": [["a", "b"], ["a"]]}, count=2)
    assert [(v.rule, v.route, v.detail) for v in plan.violations] == [
        ("duplicate", 1, "van 2 serves stop 'a', which van 1 also serves")
    ]


def test_more_routes_than_vehicles():
    plan = broken(TWO_STOPS, {"van": [["a"], ["b"]]})
    assert [(v.rule, v.route, v.excess) for v in plan.violations] == [("vehicle_count", 1, 1)]


@pytest.mark.parametrize("steps", [["a", "b"], ["a"], []])
def test_a_locked_stop_that_is_moved_or_dropped(steps):
    plan = broken(TWO_STOPS, {"van": steps}, locked=["b"])
    assert [(violation.rule, violation.name) for violation in plan.violations] == [("locked", "b")]


@pytest.mark.parametrize(("routes", "count"), [([["b", "a"]], 1), ([["a"]], 1), ([["a"], ["b"]], 2)])
def test_a_shipment_out_of_order_or_split(routes, count):
    plan = broken([], {"van": routes}, shipments=[sr.Shipment(*TWO_STOPS, amount=1)], count=2)
    assert [violation.rule for violation in plan.violations] == ["shipment"] * count
    assert all("leaves this end out" in left.detail for left in plan.unserved)
