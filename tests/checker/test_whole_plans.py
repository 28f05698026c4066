"""Relations, drivers, rides and penalties, on plans whose figures can be worked out by hand."""

import numpy as np
import pytest

import shiftroute as sr

TRAVEL = sr.Matrix(10 * (1 - np.eye(4, dtype=int)))
STOPS = [sr.Stop(name, place, service=5) for place, name in enumerate("abc", 1)]
FLEET = [sr.Vehicle(name, start=0, hours=(0, 60)) for name in ("x", "y")]


def broken(routes, stops=STOPS, **rules):
    plan = sr.check(sr.Problem(stops, FLEET, TRAVEL, **rules), {k: list(v) for k, v in routes.items()})
    return [(violation.rule, violation.detail) for violation in plan.violations]


@pytest.mark.parametrize(
    ("kind", "terms", "kept", "routes", "detail"),
    [
        ("same_vehicle", {}, {"x": "ba"}, {"x": "a", "y": "b"}, "y serves stop 'b' while x serves stop 'a'"),
        ("same_vehicle", {}, {"x": "c"}, {"x": "b"}, "x serves stop 'b', which goes with stop 'a', left out"),
        (
            "in_order",
            {},
            {"x": "acb"},
            {"x": "ba"},
            "x serves stop 'b' before stop 'a', which must come first",
        ),
        (
            "in_order",
            {"direct": True},
            {"x": "cab"},
            {"x": "acb"},
            "x serves stop 'b', but not directly after",
        ),
        ("different_vehicles", {}, {"x": "a", "y": "b"}, {"x": "ab"}, "x serves both stop 'a' and stop 'b'"),
        (
            "one_of",
            {},
            {"x": "b"},
            {"x": "a", "y": "b"},
            "y serves stop 'b', though x serves stop 'a' in its",
        ),
        (
            "time_gap",
            {"max_gap": 0},
            {"x": "ca", "y": "b"},
            {"x": "ab"},
            "x starts stop 'b' at 25, 15 too late",
        ),
        ("time_gap", {"min_gap": 20}, {"x": "ab"}, {"x": "ba"}, "x starts stop 'b' at 10, 35 too soon"),
    ],
)
def test_a_relation(kind, terms, kept, routes, detail):
    relations = [sr.Relation(kind, ["a", "b"], **terms)]
    assert broken(kept, relations=relations) == []
    ((rule, found),) = broken(routes, relations=relations)
    assert (rule, found[: len(detail)]) == (kind, detail)


def test_a_drivers_total():
    routes = {"x": "ab", "y": "c"}
    assert broken(routes, drivers=[sr.Driver("D", FLEET, max_total_shift=65)]) == []
    over = "driver 'D' works for 65 in all, 1 over their limit of 64"
    assert broken(routes, drivers=[sr.Driver("D", FLEET, max_total_shift=64)]) == [("max_total_shift", over)]
    problem = sr.Problem(STOPS, FLEET, TRAVEL, drivers=[sr.Driver("D", ["x"]), sr.Driver("idle", ["y"])])
    assert sr.check(problem, {"x": ["a", "b"]}).driver_shifts == {"D": 40, "idle": 0}


def test_a_ride_runs_from_the_end_of_one_service_to_the_start_of_the_other():
    shipments = [sr.Shipment(STOPS[0], STOPS[2], max_ride=24)]
    assert broken({"x": "acb"}, STOPS[1:2], shipments=shipments) == []
    detail = "x reaches delivery 'c' after a ride of 25, 1 over the limit of 24"
    assert broken({"x": "abc"}, STOPS[1:2], shipments=shipments) == [("max_ride", detail)]


def test_lateness_preferences_and_pay_are_in_the_cost():
    stops = [sr.Stop("a", 1, due=8, late_per_hour=7200), sr.Stop("b", 2, preferred="y", preferred_penalty=7)]
    fleet = [sr.Vehicle("x", start=0, loading=3, min_paid=50), FLEET[1]]
    plan = sr.check(sr.Problem(stops, fleet, TRAVEL), {"x": stops})
    assert (plan.duration, plan.lateness, plan.penalties, plan.cost) == (33, 5, 2 * 5 + 7, 50 + 17)
    start, late, *_ = plan.routes[0].visits
    assert (start.start, start.service, start.departure, late.lateness) == (0, 3, 3, 5)


def test_trips_loads_and_the_name_of_a_tip():
    stops, tip = [sr.Stop("a", 1, pickup=4), sr.Stop("b", 2, demand=1, pickup=2)], sr.Reload(3, name="Tip")
    problem = sr.Problem(stops, [sr.Vehicle("x", start=0, reloads=[tip], end_empty=True)], TRAVEL)
    plan = sr.check(problem, {"x": ["a", tip, "b", tip]})
    assert (plan.valid, plan.trips, plan.carried) == (True, 2, (7,))
    assert [visit.name for visit in plan.routes[0].visits] == [None, "a", "Tip", "b", "Tip", None]


def test_traffic_shows_how_late_a_plan_made_without_it_would_run():
    stops = [sr.Stop("a", 1, windows=("08:00", "08:30")), sr.Stop("b", 2, due="09:00")]
    van = sr.Vehicle("Van", start=0, hours=("08:00", "17:00"))
    problem = sr.Problem(stops, [van], sr.Matrix(1800 * (1 - np.eye(3))))
    plan = sr.check(problem, {"Van": stops})
    assert (plan.valid, plan.lateness) == (True, 0)
    rush = sr.check(problem.replace(traffic=[sr.Period("07:30", 1.4), sr.Period("09:30", 1)]), plan)
    late = "Van starts stop 'a' at 08:42, 12 minutes after its window closes at 08:30"
    assert ([violation.detail for violation in rush.violations], rush.lateness) == ([late], 24 * 60)


@pytest.mark.parametrize(("prizes", "missed"), [((3, 9), 9), ((3, None), 0)])
def test_alternatives_that_are_left_out_lose_their_highest_prize(prizes, missed):
    stops = [sr.Stop(number, 1, prize=prize) for number, prize in enumerate(prizes)]
    problem = sr.Problem(stops, FLEET, TRAVEL, relations=[sr.Relation("one_of", stops)])
    assert (sr.check(problem, {}).missed_prizes, sr.check(problem, {"x": [0]}).missed_prizes) == (missed, 0)
