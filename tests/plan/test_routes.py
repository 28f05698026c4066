"""Routes by name, resolved against a problem."""

import pytest

import shiftroute as sr

PICKUP, DELIVERY = sr.Stop(1, 1), sr.Stop(1, 2)
PROBLEM = sr.Problem(
    [sr.Stop("a", 1), sr.Stop(7, 2), sr.Stop("twin", 1)],
    [sr.Vehicle("van", count=3, start=0, reloads=[sr.Reload(0, 5)])],
    sr.Matrix([[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
    shipments=[sr.Shipment(PICKUP, DELIVERY), sr.Shipment(sr.Stop("twin", 2), sr.Stop("d", 0))],
)


def kinds(routes):
    return [visit.kind for visit in sr.check(PROBLEM, routes).routes[0].visits][1:-1]


def test_a_mapping_pairs_a_plan_and_its_routes_say_the_same():
    plan = sr.check(PROBLEM, {"van": [["a", sr.Reload(0)], [7]]})
    assert plan == sr.check(PROBLEM, [("van", ["a", sr.Reload(0, 5)]), (PROBLEM.vehicles[0], ["7"])])
    assert plan == sr.check(PROBLEM, plan.routes)


def test_a_numbered_vehicle_keeps_its_number():
    plan = sr.check(PROBLEM, [("van", [7]), ("van 1", ["a"])])
    assert [route.name for route in plan.routes] == ["van 2", "van 1"]


def test_a_shipments_shared_name_is_its_pickup_and_then_its_delivery():
    assert kinds({"van": [1, "a", 1]}) == ["pickup", "stop", "delivery"]
    assert kinds({"van": [DELIVERY, PICKUP]}) == ["delivery", "pickup"]


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ({"van": ["twin"]}, "names a stop and a pickup"),
        ({"van": ["z"]}, "no stop named 'z'"),
        ({"bus": ["a"]}, "no vehicle named 'bus'"),
        ({"van": [sr.Reload(2)]}, "no reload at 2"),
        ([["a", 7]], "must be a pair"),
    ],
)
def test_a_name_that_cannot_be_resolved_is_refused(routes, message):
    with pytest.raises(sr.InputError, match=message):
        sr.check(PROBLEM, routes)
