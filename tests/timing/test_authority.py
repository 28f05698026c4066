"""The core's timetables, verified by the checker, against a search over every tick of the clock."""

import os
import random
from itertools import product
from math import inf

import numpy as np
import pytest

import shiftroute as sr
from clock_search import Itinerary, best_by_starts, best_timetable
from small_routes import HORIZON, TIMING_RULES, small_route
from tiny_problems import some_of

DRAWS = int(os.environ.get("SHIFTROUTE_TIMETABLE_DRAWS", "200"))


def figures(plan):
    return (plan.cost, plan.duration, plan.routes[0].departure) if plan.valid else None


def test_finds_the_shortest_timetable_and_the_earliest_departure():
    valid = 0
    for seed in range(DRAWS):
        plan, itinerary = small_route(seed)
        assert figures(plan) == best_timetable(itinerary, HORIZON), seed
        valid += plan.valid
    assert DRAWS / 4 < valid < DRAWS


@pytest.mark.parametrize("rule", [*TIMING_RULES, "a mix"])
def test_finds_the_cheapest_timetable_under_each_rule(rule):
    valid = 0
    for seed in range(1, DRAWS // (2 if rule == "a mix" else 5), 2):
        plan, route = small_route(seed, rules=some_of(TIMING_RULES, seed) if rule == "a mix" else [rule])
        best = best_timetable(route, HORIZON)
        valid += plan.valid
        if route.traffic and (route.rests or route.rides):
            continue  # No optimum is promised.
        if route.traffic or (route.rests and route.max_work < inf):  # The clock search has fewer choices.
            assert best is None or (plan.valid and plan.cost <= best.cost + 1e-5), seed
        else:
            assert figures(plan) == (best and pytest.approx(best, abs=1e-9)), seed
    assert valid > 1


@pytest.mark.parametrize(("unit", "epoch"), [(0.1, 0), (0.7, 2_300_000_000.3), (1, 1_700_000_000_000)])
def test_fractions_and_epochs_change_nothing(unit, epoch):
    # The moment after a break's last close is not the same in every unit.
    scalable = [rule for rule in TIMING_RULES if rule != "only_on_duty"]
    for seed in range(DRAWS):
        rules = some_of(scalable, seed // 2) if seed % 2 else ()
        whole, scaled = small_route(seed, rules=rules)[0], small_route(seed, unit, epoch, rules)[0]
        assert whole.valid == scaled.valid, seed
        assert "timetable" not in [violation.rule for violation in scaled.violations], seed
        if whole.valid:
            departure, close = whole.routes[0].departure * unit, 0.1 if epoch > 1e12 and rules else 1e-4
            assert scaled.duration == pytest.approx(whole.duration * unit, abs=close), seed
            assert scaled.routes[0].departure - epoch == pytest.approx(departure, abs=close), seed


def test_a_route_that_breaks_rules_still_has_a_timetable_that_can_be_followed():
    for seed in range(2 * DRAWS):
        plan, _ = small_route(seed, rules=some_of(TIMING_RULES, seed))
        assert "timetable" not in [violation.rule for violation in plan.violations], seed
        assert plan.routes[0].visits[-1].arrival == pytest.approx(plan.routes[0].arrival), seed


def day_in_traffic(legs, service, periods, departure):
    """The arrivals, from a millisecond's progress at a time."""
    clock = np.arange(departure, 200, 0.001)
    period = np.searchsorted([start for start, _ in periods], clock, "right")
    now, arrivals = 0, []
    for leg, usual in enumerate(legs):
        whole = np.array([usual, *(times[leg] for _, times in periods)])
        now += np.cumsum(0.001 / whole[period[now : now + 10_000]]).searchsorted(1)
        arrivals.append(clock[now])
        now += 1000 * service
    return np.array(arrivals)


@pytest.mark.parametrize("seed", range(DRAWS // 25))
def test_no_departure_in_traffic_is_cheaper(seed):
    rng = random.Random(seed)
    legs, *paces = ([rng.randint(1, 8) for _ in range(3)] for _ in range(5))
    periods = list(zip(sorted(rng.sample(range(40), 4)), paces, strict=True))
    dues = np.array([rng.randint(10, 40), rng.randint(10, 40), inf])
    stops = [sr.Stop(n, n + 1, service=2, due=dues[n], late_per_hour=900) for n in range(2)]
    van = sr.Vehicle("van", start=0, end=3, hours=(0, 200), costs=sr.Costs(duration=1, driving=2))
    traffic = [sr.Period(start, durations=np.diag(times, 1)) for start, times in periods]
    plan = sr.check(sr.Problem(stops, [van], sr.Matrix(np.diag(legs, 1)), traffic=traffic), {"van": stops})

    def cost(departure):
        arrivals = day_in_traffic(legs, 2, periods, departure)
        return 3 * (arrivals[-1] - departure) - 8 + np.maximum(arrivals - dues, 0).sum() / 4

    assert plan.valid
    assert plan.cost == pytest.approx(cost(plan.routes[0].departure), abs=0.2)
    assert plan.cost <= min(map(cost, range(42))) + 0.2


def test_routes_with_gaps_between_them_have_their_cheapest_timetable():
    valid, travel = 0, sr.Matrix(3 * (1 - np.eye(5)))
    for seed in range(DRAWS // 8):
        rng, stops, fleet, tables = random.Random(seed), [], [], []
        for name in "ab":
            windows = [[(opens, opens + rng.randint(2, 14))] for opens in sorted(rng.sample(range(3, 20), 2))]
            route = Itinerary([3, 3, 3], [2, 1], 0, 36, False, windows, min_paid=rng.choice([0, 16]))
            route.due = {call: (rng.randint(5, 25), rng.randint(0, 2)) for call in range(2)}
            tables.append(best_by_starts(route, 36, (0, 1)))
            fleet.append(sr.Vehicle(name, start=0, hours=(0, 36), min_paid=route.min_paid))
            for call, (due, rate) in route.due.items():
                terms = {"windows": windows[call], "due": due, "late_per_hour": 3600 * rate}
                stops.append(sr.Stop(len(stops), len(stops) + 1, service=route.work[call], **terms))
        pairs = [rng.sample([0, 2], 2), rng.sample([1, 3], 2)][: rng.randint(1, 2)]
        gaps = [(a, b, least := rng.choice([0, 3]), least + rng.choice([0, 2, 50])) for a, b in pairs]
        totals = [
            (one.cost + other.cost, one.duration + other.duration)
            for (first, one), (second, other) in product(*(table.items() for table in tables))
            if all(least <= (first + second)[b] - (first + second)[a] <= most for a, b, least, most in gaps)
        ]
        ties = [sr.Relation("time_gap", [a, b], min_gap=least, max_gap=most) for a, b, least, most in gaps]
        plan = sr.check(sr.Problem(stops, fleet, travel, relations=ties), {"a": [0, 1], "b": [2, 3]})
        assert ((plan.cost, plan.duration) if plan.valid else None) == min(totals, default=None), seed
        valid += plan.valid
    assert valid > DRAWS / 40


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


@pytest.mark.parametrize(("hours", "lunch_first"), [((0, 99), True), ((40, 99), False)])
def test_a_break_for_those_on_duty_is_excused_wherever_it_is_listed(hours, lunch_first):
    breaks = [sr.Break(1), sr.Break(9, (20, 30), only_on_duty=True)][:: -1 if lunch_first else 1]
    found = visits(2, [sr.Stop("a", 1, service=3)], hours=hours, breaks=breaks)
    assert [visit.service for visit in found if visit.kind == "break"] == [1]


def test_a_wait_is_taken_as_a_rest_where_that_keeps_the_limit_on_work():
    stops = [sr.Stop("a", 1, service=1, windows=(1, 1)), sr.Stop("b", 2, service=1, windows=(9, 9))]
    assert sorted(visit.kind for visit in visits(1, stops, rest=sr.Rest(20, 3), max_work=8)) == [
        "rest",
        "stop",
        "stop",
    ]
