"""Why relations and drivers' totals leave stops out."""

import numpy as np
import pytest

import shiftroute as sr

TEN_MINUTES = sr.Matrix(600 * (1 - np.eye(4, dtype=int)))
A, B, C = (sr.Stop(name, place) for place, name in enumerate("abc", 1))
HEAVY_A = sr.Stop("a", 1, demand=11)


def van(name="Van", **rules):
    return sr.Vehicle(name, start=0, hours=("08:00", "18:00"), capacity=10, **rules)


def left_out(stops, routes=(), vehicles=None, **rules):
    plan = sr.check(sr.Problem(stops, vehicles or [van()], TEN_MINUTES, **rules), routes)
    return {left.name: (left.reason, left.detail) for left in plan.unserved}


@pytest.mark.parametrize("kind", ["same_vehicle", "in_order", "time_gap"])
def test_a_stop_shares_the_fate_of_one_that_cannot_be_served(kind):
    too_heavy = "Needs 11, and the largest vehicle holds 10."
    assert left_out([HEAVY_A, B], relations=[sr.Relation(kind, ["a", "b"])]) == {
        "a": ("capacity", too_heavy),
        "b": ("relation", f"It goes with stop 'a', which cannot be served. {too_heavy}"),
    }


def test_two_carers_and_one_vehicle():
    relations = [sr.Relation("time_gap", [A, B], max_gap=0), sr.Relation("different_vehicles", [A, B])]
    how = "at the times that they need and on different vehicles"
    detail = f"It goes with stop 'b', and no way was found to serve them {how}."
    assert left_out([A, B], relations=relations)["a"] == ("relation", detail)


def test_the_prizes_of_stops_that_go_together_are_summed():
    stops = [sr.Stop("a", 1, prize=1500), sr.Stop("b", 2, prize=200)]
    reason, detail = left_out(stops, relations=[sr.Relation("same_vehicle", stops)])["a"]
    assert reason == "not_worth_it"
    assert detail.endswith("on one vehicle for less than their prizes of 1,700.")


def test_a_plan_that_serves_some_of_them():
    found = left_out([A, B], {"Van": ["a"]}, relations=[sr.Relation("in_order", [A, B])])
    assert found == {"b": ("relation", "It goes with stop 'a', which the plan serves without it.")}


def test_the_only_vehicle_serves_a_stop_that_needs_a_different_one():
    reason, detail = left_out([A, B], {"Van": ["a"]}, relations=[sr.Relation("different_vehicles", [A, B])])[
        "b"
    ]
    assert reason == "relation"
    assert detail.endswith("shared with a stop that needs a different vehicle.")


def test_the_only_room_is_between_stops_that_follow_directly():
    times = {"a": "09:00", "b": "11:00", "c": "10:00"}
    stops = [sr.Stop(name, 1, windows=(at, at)) for name, at in times.items()]
    direct = sr.Relation("in_order", ["a", "b"], direct=True)
    assert "has room for it at" in left_out(stops, {"Van": ["a", "b"]})["c"][1]
    assert "No vehicle has room" in left_out(stops, {"Van": ["a", "b"]}, relations=[direct])["c"][1]


def test_no_room_is_promised_on_a_route_that_has_gaps_to_keep():
    found = left_out([A, B, C], {"Van": ["a", "b"]}, relations=[sr.Relation("time_gap", [A, B], max_gap=600)])
    assert found["c"][1].endswith("with room only if its timetable allows.")


def test_alternatives_are_listed_once_and_explained_by_one_that_could_be_served():
    choice = [sr.Relation("one_of", ["a", "b", "c"])]
    assert left_out([A, B, C], {"Van": ["c"]}, relations=choice) == {}
    ((name, (_, detail)),) = left_out([A, B, C], relations=choice).items()
    assert name == "a"
    assert detail.endswith("Nor does the plan serve stop 'b' or stop 'c' in its place.")
    reason, detail = left_out([HEAVY_A, B, C], relations=choice)["a"]
    assert reason == "fleet_full"
    assert detail.startswith("Only an alternative could be served, such as stop 'b'.")


def test_a_driver_has_too_few_hours():
    week, stops = [van("Mon"), van("Tue")], [sr.Stop("a", 1, service="5h"), sr.Stop("b", 2, service="5h")]

    def reason(total, routes):
        return left_out(stops, routes, week, drivers=[sr.Driver("D", week, max_total_shift=total)])["b"]

    alone = "Even with no other stop, Mon would be 20 minutes over its driver's limit in all."
    assert reason("5h", {}) == ("shift_limit", alone)
    assert reason("10h", {"Mon": ["a"]})[1].endswith(
        "Tue would come closest, 40 minutes over its driver's limit in all."
    )
    assert "Tue has room" in reason("11h", {"Mon": ["a"]})[1]
