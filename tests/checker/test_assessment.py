"""Timetables and totals of plans that keep their rules."""

import pickle
from itertools import pairwise

import numpy as np
import pytest

import shiftroute as sr
from exhaustive import best_plan
from tiny_problems import tiny_problem

# Every leg between two of four places takes 10 and covers 100.
TRAVEL = sr.Matrix(10 * (1 - np.eye(4, dtype=int)), 100 * (1 - np.eye(4, dtype=int)))


def route_of(stops, steps=None, *, shipments=(), travel=TRAVEL, **vehicle):
    problem = sr.Problem(stops, [sr.Vehicle("van", **{"start": 0} | vehicle)], travel, shipments=shipments)
    plan = sr.check(problem, {"van": steps or [stop.name for stop in stops]})
    assert plan.violations == ()
    return plan.routes[0]


def lines(route):
    return [(visit.name or visit.kind, visit.arrival, visit.start, visit.departure) for visit in route.visits]


def test_leaves_at_the_earliest_time_that_makes_the_route_shortest():
    route = route_of([sr.Stop("a", 1, windows=[(20, 50)], service=5), sr.Stop("b", 2, windows=[(80, 99)])])
    assert lines(route) == [("start", 40, 40, 40), ("a", 50, 50, 55), ("b", 65, 80, 80), ("end", 90, 90, 90)]
    assert (route.duration, route.driving, route.waiting, route.service, route.distance) == (
        50,
        30,
        15,
        5,
        300,
    )


def test_a_fixed_start_pays_for_the_wait():
    route = route_of([sr.Stop("a", 1, windows=[(50, 60)])], hours=(5, 99), fixed_start=True)
    assert (route.departure, route.waiting, route.cost) == (5, 35, 55)


def test_a_route_with_no_start_or_end_has_no_travel_there():
    route = route_of([sr.Stop("a", 1, setup=2), sr.Stop("b", 2)], start=None)
    assert (route.duration, route.distance, route.visits[0].location, route.visits[-1].location) == (
        12,
        100,
        None,
        None,
    )


def test_set_up_is_paid_once_an_address_and_depends_on_the_type():
    stops = [
        sr.Stop("a", 1, setup=3, setup_per_type={"big": 7}),
        sr.Stop("b", 1, setup=3, service_per_type={"big": 4}),
    ]
    assert [(v.setup, v.service) for v in route_of(stops).visits[1:3]] == [(3, 0), (0, 0)]
    assert [(v.setup, v.service) for v in route_of(stops, type="big").visits[1:3]] == [(7, 0), (0, 4)]


def test_a_reload_takes_pickups_off_and_leaves_shipments_on():
    stops = [sr.Stop("a", 1, demand=4, pickup=1), sr.Stop("b", 2, demand=3)]
    shipment = sr.Shipment(sr.Stop("from", 1), sr.Stop("to", 3), amount=2)
    reload = sr.Reload(0, 5)
    route = route_of(
        stops, ["a", "from", reload, "b", "to"], shipments=[shipment], reloads=[reload], capacity=5
    )
    assert [visit.load[0] for visit in route.visits] == [4, 1, 3, 5, 2, 0, 0]


def test_a_later_trip_waits_at_the_reload_for_its_goods():
    stops = [sr.Stop("a", 1, windows=[(0, 10)]), sr.Stop("b", 2, release=60)]
    reload = sr.Reload(0, 5)
    route = route_of(stops, ["a", reload, "b"], reloads=[reload])
    assert lines(route)[2:4] == [("reload", 20, 55, 60), ("b", 70, 70, 70)]


def test_a_break_splits_a_leg():
    route = route_of([sr.Stop("a", 1)], hours=(0, 99), breaks=[sr.Break(5, [(4, 4)])])
    pause = route.visits[1]
    assert (pause.kind, pause.location, pause.start, pause.driving, pause.distance) == (
        "break",
        None,
        4,
        4,
        40,
    )
    assert (route.duration, route.breaks, route.waiting) == (25, 5, 0)


@pytest.mark.parametrize(("after", "rests"), [(100, 0), (99, 1), (60, 1), (50, 2), (30, 3)])
def test_takes_no_more_rests_than_are_owed(after, rests):
    route = route_of([sr.Stop(n, n, service=20) for n in (1, 2, 3)], rest=sr.Rest(after, 7))
    assert sum(visit.kind == "rest" for visit in route.visits) == rests
    assert route.duration == 100 + 7 * rests


def test_cost_adds_every_rate():
    costs = sr.Costs(fixed=1000, duration=1, driving=2, distance=3, task=5, overtime=7, toll=11)
    travel = sr.Matrix([[0, 10], [10, 0]], [[0, 100], [100, 0]], tolls=[[0, 1], [2, 0]])
    route = route_of(
        [sr.Stop("a", 1, setup=1, service=3)], travel=travel, costs=costs, overtime_after=9, speed_factor=2
    )
    assert route.cost == 1000 + 14 + 2 * 10 + 3 * 200 + 5 * 4 + 7 * 5 + 11 * 3


@pytest.mark.parametrize("epoch", [0, 2_300_000_000.1])
def test_rounding_errors_break_no_rule_and_do_not_show(epoch):
    stops = [sr.Stop("a", 1, demand=0.1), sr.Stop("b", 2, demand=0.2, windows=[(epoch, epoch + 1.4)])]
    travel = sr.Matrix(0.7 * (1 - np.eye(3)))
    route = route_of(stops, travel=travel, capacity=0.3, hours=(epoch, epoch + 2.1), shift_limit=2.1)
    assert (route.cost, route.waiting, route.visits[0].load) == (2.1, 0, (0.3,))


def test_whole_numbers_stay_whole():
    route = route_of(
        [sr.Stop("a", 1, demand=2, service=9)], breaks=[sr.Break(1, [(3, 3)])], rest=sr.Rest(20, 2)
    )
    figures = [route.cost, route.breaks, route.departure]
    figures += [
        x for v in route.visits for x in (v.arrival, v.waiting, v.service, v.driving, v.distance, *v.load)
    ]
    assert {type(figure) for figure in figures} == {int}


def test_visits_add_up_to_the_totals_and_survive_pickling():
    for seed in range(40):
        plan = best_plan(tiny_problem(seed, 4))
        for route in plan.routes if plan else ():
            visits = route.visits
            assert (visits[0].departure, visits[-1].arrival) == (route.departure, route.arrival)
            assert (visits[-1].driving, visits[-1].distance) == (route.driving, route.distance)
            assert sum(visit.waiting for visit in visits) == route.waiting
            assert sum(visit.service for visit in visits) == route.service + route.breaks
            for before, visit in pairwise(visits):
                assert visit.arrival == before.departure + visit.driving - before.driving
                assert visit.departure == visit.arrival + visit.waiting + visit.setup + visit.service
            assert pickle.loads(pickle.dumps(route)) == route


def test_timetables_are_the_same_in_whatever_order_they_are_read():
    stops = [sr.Stop(n, (n, 0)) for n in range(900)]
    problem = sr.Problem(stops, [sr.Vehicle("van", count=301, start=(0, 0))], sr.Euclidean())
    routes = [list(range(300)), *([n, n + 1] for n in range(300, 900, 2))]
    plan = sr.check(problem, {"van": routes})
    for position in [300, 5, 4, *range(301)]:
        route = routes[position]
        assert [visit.arrival for visit in plan.routes[position].visits] == [0, *route, 2 * route[-1]]
