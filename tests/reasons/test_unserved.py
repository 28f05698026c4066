"""Why stops are left out."""

import os
import pickle
import random
from itertools import combinations_with_replacement

import numpy as np
import pytest

import shiftroute as sr
from checked import solved
from exhaustive import cheapest_routes
from shiftroute.plan import RouteArrays
from shiftroute.reasons import screen, unserved
from tiny_problems import tiny_problem

DRAWS = int(os.environ.get("SHIFTROUTE_REASON_DRAWS", "50"))
TEN_MINUTES = sr.Matrix(600 * (1 - np.eye(4, dtype=int)), 5 * (1 - np.eye(4, dtype=int)))


def van(name="Van", **rules):
    return sr.Vehicle(name, **{"start": 0, "hours": ("08:00", "18:00")} | rules)


def left_out(stops, vehicles, routes=(), *, shipments=(), travel=TEN_MINUTES):
    plan = sr.check(sr.Problem(stops, vehicles, travel, shipments=shipments), routes)
    return [(left.reason, left.detail) for left in plan.unserved]


@pytest.mark.parametrize(
    ("stop", "rules", "reason", "words"),
    [
        ({"demand": 11}, {"capacity": 10}, "capacity", "Needs 11, and the largest vehicle holds 10."),
        ({"pickup": (1, 3)}, {"capacity": (2, 2)}, "capacity", "Needs 3 in dimension 2"),
        ({"skills": "ice"}, {}, "skills", "the skill 'ice', which no vehicle has"),
        ({}, {"allowed": []}, "skills", "No vehicle is allowed"),
        ({"windows": [("07:00", "08:04")]}, {}, "time_window", "6 minutes late for the window"),
        ({"windows": [("19:00", "20:00")]}, {}, "time_window", "1 hour 10 minutes past the end of its hours"),
        ({"release": "12:00", "windows": [("08:00", "12:00")]}, {}, "time_window", "released at 12:00"),
        ({"release": "09:00"}, {"fixed_start": True}, "time_window", "1 hour before the goods are released"),
        (
            {"service": "4h"},
            {"shift_limit": "4h"},
            "shift_limit",
            "20 minutes over its shift limit of 4 hours",
        ),
        ({"service": "5h"}, {"rest": sr.Rest("4h", "30m")}, "shift_limit", "1 hour too long on duty"),
        ({}, {"breaks": [sr.Break("1h", [("06:00", "07:00")])]}, "time_window", "1 hour late for its break"),
        ({}, {"max_driving": "15m"}, "route_limit", "5 minutes over its driving limit"),
        ({}, {"max_distance": 7}, "route_limit", "3 over its distance limit of 7"),
        (
            {"service": "4h"},
            {"max_work": "4h"},
            "shift_limit",
            "20 minutes over its limit on work of 4 hours",
        ),
        ({"windows": ("08:00", "08:20")}, {"loading": "15m"}, "time_window", "5 minutes late for the window"),
        ({"release": "09:30"}, {"latest_start": "09:00"}, "time_window", "30 minutes before the goods"),
        (
            {"windows": ("09:00", "09:30"), "service": "40m", "finish_in_window": True},
            {},
            "time_window",
            "10 minutes late to finish within the window",
        ),
        ({"pickup": 3}, {"end_empty": True}, "capacity", "left with 3 on board at its end"),
        ({"pickup": 3}, {"end_empty": True, "reloads": [sr.Reload(2)]}, "fleet_full", "added cost of 1,800"),
        (
            {"pickup": 3, "windows": ("12:00", "13:00")},
            {"end_empty": True, "reloads": [sr.Reload(2, windows=("08:00", "12:00"))]},
            "time_window",
            "10 minutes late for the hours of a reload",
        ),
        (
            {"pickup": 3, "windows": ("15:00", "16:00")},
            {"end_empty": True, "reloads": [sr.Reload(2, windows=("08:00", "12:00"))]},
            "time_window",
            "3 hours 10 minutes late for the hours of a reload",
        ),
        ({"due": "08:00", "prize": 1500}, {}, "not_worth_it", "serving it would add 1,800"),
        ({"prize": 1500}, {"min_paid": "1h"}, "not_worth_it", "serving it would add 3,600"),
        ({"prize": 1000}, {}, "not_worth_it", "prize is 1,000, and serving it would add 1,200"),
        ({}, {}, "fleet_full", "Van has room for it"),
        ({}, {"count": 0}, "fleet_full", "no vehicles"),
    ],
)
def test_the_rule_that_bars_a_stop_from_an_empty_vehicle(stop, rules, reason, words):
    ((found, detail),) = left_out([sr.Stop("a", 1, **stop)], [van(**rules)])
    assert found == reason
    assert words in detail


def test_a_ride_that_is_too_long_even_when_direct():
    ride = sr.Shipment(sr.Stop("p", 1), sr.Stop("d", 2), max_ride="8m")
    detail = "Even with no other stop, Van would be 2 minutes over the longest ride allowed."
    assert (
        left_out([], [van()], shipments=[ride])
        == [("time_window", f"{detail} The ride may take 8 minutes.")] * 2
    )


@pytest.mark.parametrize(("factor", "words"), [(2, "12 minutes late for the window"), (0.5, "has room")])
def test_traffic_decides_whether_a_window_can_be_met(factor, words):
    stops, traffic = [sr.Stop("a", 1, windows=("08:00", "08:08"))], [sr.Period("07:00", factor)]
    assert words in sr.check(sr.Problem(stops, [van()], TEN_MINUTES, traffic=traffic), {}).unserved[0].detail


def test_no_road():
    found = left_out([sr.Stop("a", 1)], [van()], travel=sr.Matrix([[0, 1], [None, 0]]))
    assert found == [("unreachable", "There is no road from it to the end of Van.")]


def test_only_vehicles_with_the_skill_count_as_large_enough():
    fleet = [van("big", capacity=20), van("cold", capacity=5, skills="ice")]
    found = left_out([sr.Stop("a", 1, demand=8, skills="ice")], fleet)
    assert found == [("capacity", "Needs 8, and the largest vehicle that may serve it holds 5.")]


def test_a_full_fleet_names_the_nearest_miss():
    stops = [sr.Stop("a", 1, service="3h30m"), sr.Stop("b", 2, service="3h"), sr.Stop("c", 3, service="44m")]
    found = left_out(stops, [van(count=2, shift_limit="4h")], {"Van": [["a"], ["b"]]})
    detail = "No vehicle has room for it; Van 2 would come closest, 14 minutes over its shift limit."
    assert found == [("fleet_full", detail)]


def test_the_nearest_miss_may_be_a_further_trip():
    stops = [sr.Stop("a", 1, demand=5), sr.Stop("b", 2, demand=5)]
    vehicle = van(capacity=5, reloads=[sr.Reload(0, "5m")], shift_limit="40m")
    assert "5 minutes over its shift limit" in left_out(stops, [vehicle], {"Van": ["a"]})[0][1]


def test_both_ends_of_a_shipment_share_its_reason():
    shipment = sr.Shipment(sr.Stop("from", 1), sr.Stop("to", 2, windows=[("08:00", "08:15")]))
    first, second = left_out([], [van()], shipments=[shipment])
    assert first == second
    assert first[0] == "time_window"
    assert "5 minutes late for the delivery's window" in first[1]


def insertions(problem, visits, row):
    for first, second in combinations_with_replacement(range(len(visits) + 1), 2):
        if row >= problem._columns.plain:
            yield [*visits[:first], row, *visits[first:second], row + 1, *visits[second:]]
        elif first == second:
            yield [*visits[:first], row, *visits[first:]]


def keeps_its_rules(problem, vehicle, visits, *, but=()):
    plan = sr.check(problem, RouteArrays.of([(vehicle, None, visits)]))
    return all(violation.rule in but for violation in plan.violations)


def test_reasons_agree_with_trying_every_vehicle_and_position():
    seen = set()
    for seed in range(DRAWS):
        problem = tiny_problem(seed, 4)
        routes = [visits for _, visits in cheapest_routes(problem, 0).values()]
        visits = random.Random(seed).choice(routes or [[]])
        for left in sr.check(problem, RouteArrays.of([(0, None, visits)])).unserved:
            if left.kind == "delivery":
                continue
            (alone,) = insertions(problem, [], left._index)
            able = [
                v for v in range(len(problem.vehicles)) if keeps_its_rules(problem, v, alone, but=["locked"])
            ]
            assert (left.reason in ("fleet_full", "not_worth_it")) == bool(able), (seed, left)
            seen.add(left.reason)
            if able and visits:
                longer = [visits, *([*visits, -1 - k] for k in range(len(problem.vehicles[0].reloads)))]
                tried = [*insertions(problem, visits, left._index), *(head + alone for head in longer)]
                idle = any(vehicle or problem.vehicles[0].count > 1 for vehicle in able)
                fits = idle or any(keeps_its_rules(problem, 0, route) for route in tried)
                assert ("has room for it at" in left.detail or left.reason == "not_worth_it") == fits, (
                    seed,
                    left,
                )
    assert len(seen) >= 6


def test_the_work_does_not_grow_with_stops_times_vehicles(monkeypatch):
    pairs = []
    real = screen.Screen.__call__
    monkeypatch.setattr(screen.Screen, "__call__", lambda *args: pairs.append(len(args[2])) or real(*args))
    monkeypatch.setattr(unserved, "_PAIRS", 1000)
    monkeypatch.setattr(unserved, "_ALL_ROUTES_UP_TO", 100)
    points = np.random.default_rng(1).uniform(0, 100, (1500, 2))
    fleet = [
        sr.Vehicle(n, start=tuple(points[n]), capacity=1 + n / 1000, shift_limit=5 + n % 7)
        for n in range(500)
    ]
    problem = sr.Problem.from_arrays(points, fleet, sr.Euclidean(), demand=1)
    found = sr.check(problem, {n: [n] for n in range(500)}).unserved
    assert sum(left.reason == "fleet_full" for left in found) > 800
    assert sum(pairs) < 80 * len(found)


def test_each_stop_may_have_skills_and_each_vehicle_a_list_of_its_own():
    fleet = [
        sr.Vehicle(n, start=(0, 0), capacity=n, skills=["any", f"own {n}"], allowed=[n, (n + 1) % 300])
        for n in range(300)
    ]
    stops = [sr.Stop(n, (3, 4), demand=100, skills=["any", f"own {n + (n % 50 == 0)}"]) for n in range(300)]
    for left in sr.check(sr.Problem(stops, fleet, sr.Euclidean()), {}).unserved:
        n = left.name
        if n % 50 == 0:
            assert (
                left.detail == f"No vehicle with the skills 'any' and 'own {n + 1}' is allowed to serve it."
            )
        elif n < 100:
            assert left.detail == f"Needs 100, and the largest vehicle that may serve it holds {n}."
        else:
            assert f"vehicle {n} has room for it at an added cost of 10." in left.detail


def test_a_break_past_the_hours_is_named():
    vehicle = van(hours=("08:00", "12:00"), breaks=[sr.Break("30m", [("13:00", "14:00")])])
    assert "Its break cannot begin before 13:00" in left_out([sr.Stop("a", 1)], [vehicle])[0][1]


def test_a_skill_that_is_spelt_otherwise_is_suggested():
    found = left_out([sr.Stop("a", 1, skills=["tail lift"])], [van(skills=["tail-lift"])])
    assert "is 'tail-lift' meant?" in found[0][1]


@pytest.mark.parametrize("vans", [3, 25])
@pytest.mark.parametrize("early", [False, True])
@pytest.mark.parametrize(
    "rules", [{}, {"fixed_start": True}, {"rest": sr.Rest("4h", "30m")}, {"shift_limit": "9h"}]
)
def test_a_stop_on_a_day_with_no_van_blames_the_closest_day(vans, early, rules):
    def on(day, *times):
        return [f"2030-07-{day:02} {time}" for time in times]

    days = range(3, 3 + vans)
    fleet = [
        van(f"day {day}", hours=on(day, "08:00", "17:00"), **rules) for day in sorted(days, reverse=early)
    ]
    stop = sr.Stop("a", 1, windows=on(2 if early else 3 + vans, "09:00", "12:00"))
    ((reason, detail),) = left_out([stop], fleet)
    assert reason == "time_window"
    assert f"day {3 if early else 2 + vans} would be" in detail


def test_times_are_given_on_the_local_clock():
    hours = ("2030-07-01 08:00+02:00", "2030-07-01 12:00+02:00")
    stop = sr.Stop("a", 1, windows=("2030-07-01 13:00+02:00", "2030-07-01 14:00+02:00"))
    ((_, detail),) = left_out([stop], [van(hours=hours)])
    assert detail.endswith("hours at 2030-07-01 12:00. The window opens at 2030-07-01 13:00.")


@pytest.mark.parametrize(
    ("odd", "reason", "what"),
    [
        ({"windows": (1.9e12, 1.9e12 + 3.6e6)}, "time_window", "time window"),
        ({"service": 1e12}, "unreachable", "service time"),
    ],
)
def test_a_stop_that_is_out_of_the_searchs_reach_is_not_said_to_fit(odd, reason, what):
    stops = [
        *(sr.Stop(n, (n, 1), service=5, windows=(0, 900)) for n in range(12)),
        sr.Stop("odd", (1, 2), **odd),
    ]
    plan = solved(
        sr.Problem(stops, [sr.Vehicle("van", count=2, start=(0, 0))], sr.Euclidean()), iterations=50
    )
    (left,) = pickle.loads(pickle.dumps(plan)).unserved
    assert (left.name, left.reason) == ("odd", reason)
    assert left.detail.startswith(f"Its {what} is out of all proportion")
