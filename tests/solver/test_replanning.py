"""Planning again, with some visits locked."""

from dataclasses import replace

import numpy as np
import pytest

import shiftroute as sr
from checked import checked, solved

TRAVEL = sr.Matrix(600 * (1 - np.eye(3, dtype=int)))
STOPS = [sr.Stop("a", 1, demand=5), sr.Stop("b", 2, demand=5)]


def van(name, **terms):
    return sr.Vehicle(name, start=0, capacity=5, **terms)


@pytest.mark.parametrize("first", ["van", "van 1"])
@pytest.mark.parametrize("suffix", [None, ".json", ".csv"])
def test_a_vehicle_that_is_listed_apart_keeps_its_route(first, suffix, tmp_path):
    morning = sr.check(sr.Problem(STOPS, [van("van", count=2)], TRAVEL), {"van": [["b"], ["a"]]})
    if suffix:
        morning.write(saved := tmp_path / f"plan{suffix}")
    noon = sr.Problem(STOPS, [van("van 2"), van(first)], TRAVEL)
    plan = sr.check(noon, saved if suffix else morning)
    assert {route.name: route.stops for route in plan.routes} == {first: ("b",), "van 2": ("a",)}


def test_a_lost_vehicle_is_named_once_at_the_callers_line():
    morning = solved(sr.Problem(STOPS, [van("van", count=2)], TRAVEL))
    with pytest.warns(sr.ShiftrouteWarning, match="has no vehicle named 'van'$") as caught:
        plan = sr.solve(sr.Problem(STOPS, [van("lorry", count=2)], TRAVEL), start_from=morning, iterations=1)
    assert caught[0].filename == __file__
    assert not checked(plan).unserved


def test_locks_that_fit_no_route_name_the_broken_rule():
    problem = sr.Problem(STOPS, [van("van", reloads=[sr.Reload(0)], locked=["a", "b"])], TRAVEL)
    with pytest.raises(sr.InputError, match=r"keeps every rule\. .*capacity.* Lock each Reload"):
        solved(problem)


@pytest.mark.parametrize("speed", [0.7, 0.9, 1.1])
def test_finished_visits_need_a_little_slack_where_legs_are_rounded(speed):
    slow = sr.Vehicle("van", start=0, hours=("08:00", "18:00"), speed_factor=speed, locked=["a", "b"])
    morning = solved(sr.Problem(STOPS, [slow], TRAVEL))
    visits = [visit for visit in morning.routes[0].visits if visit.stop]

    def noon(slack):
        done = [replace(visit.stop, windows=(visit.start, visit.start + slack)) for visit in visits]
        return solved(sr.Problem(done, [slow], TRAVEL), start_from=morning)

    assert noon(1).routes == sr.check(noon(1).problem, morning).routes
    with pytest.raises(sr.InputError, match="only to the last digit"):
        noon(0)
