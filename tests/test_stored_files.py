"""What users stored with a release opens whole in every later one. Add to stored/, but never change it."""

from pathlib import Path

import pytest

import shiftroute as sr

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize(
    ("name", "fleet", "as_json"),
    [
        ("day.xlsx", None, "day.json"),
        ("day.xls", None, "day.json"),
        ("day.ods", None, "day.json"),
        ("rules_stops.csv", "rules_fleet.csv", "rules.json"),
        ("trips.vrp", None, "trips.json"),
    ],
)
def test_a_stored_problem_means_what_it_did(name, fleet, as_json):
    assert sr.read(STORED / name, fleet=fleet and STORED / fleet) == sr.read(STORED / as_json)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "sol", "json"])
def test_a_stored_plan_has_its_routes_and_its_cost(suffix):
    plan = sr.check(sr.read(STORED / "day.xlsx"), STORED / f"plan.{suffix}")
    sizes = {route.name: len(route.stops) for route in plan.routes}
    assert sizes == {"Van 1": 7, "Van 2": 6, "Van 3": 6, "Chilled truck": 6}
    assert plan.routes[0].stops[:2] == ("Gloucester Road Bakery", "Old City Bistro")
    assert (plan.valid, plan.cost) == (True, 34_610)


def test_a_stored_solution_keeps_its_vehicle_and_its_reload():
    plan = sr.check(sr.read(STORED / "trips.vrp"), STORED / "trips.sol")
    (route,) = plan.routes
    assert route.name == "type2"
    assert [visit.name or visit.kind for visit in route.visits] == ["start", 1, 2, "reload", 4, 3, "end"]
    assert plan.cost == pytest.approx(8 + (5 + 6.708 + 9.055) + (9.899 + 5.099 + 8.246))
