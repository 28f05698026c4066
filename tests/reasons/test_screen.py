"""The screen agrees with the authority and the checker under every rule that it claims."""

import os
import random
from inspect import signature

import numpy as np
import pytest

import shiftroute as sr
from shiftroute.checker.rules import LIMITS
from shiftroute.plan import RouteArrays
from shiftroute.reasons import masks, screen
from shiftroute.reasons.gaps import Gaps
from tiny_problems import ON_REQUEST, some_of, tiny_problem

DRAWS = int(os.environ.get("SHIFTROUTE_SCREEN_DRAWS", "300"))
NO_BEARING_ON_A_GAP = {"description", "extra", "steps", "name", "balance"}


def plan_of(problem, vehicle, visits):
    return sr.check(problem, RouteArrays.of([(vehicle, None, visits)]))


def broken(plan):
    """Without the rules that are settled before the screen."""
    return [v for v in plan.violations if v.rule not in ("skills", "allowed", "locked")]


def insertions(seed):
    """A stop in each gap of a route that keeps its rules: the screen's figures, and the two plans."""
    rules = some_of(ON_REQUEST, seed // 2) if seed % 2 else ["min_paid", "max_work"][: seed % 3]
    problem, rng = tiny_problem(seed, 8, rules=rules), random.Random(seed)
    if masks.RuleMasks(problem).unknown:
        problem = problem.replace(traffic=[sr.Period(period.start, 1.5) for period in problem.traffic])
    columns, vehicle = problem._columns, rng.randrange(len(problem.vehicles))
    requests = [[row] for row in range(columns.plain)]
    requests += [[row, row + 1] for row in range(columns.plain, len(columns), 2)]
    new, *others = rng.sample(requests, len(requests))
    visits = []
    for request in [*others, *([-1 - k] for k in range(len(problem.vehicles[vehicle].reloads)))]:
        longer, at = list(visits), 0
        for visit in request:
            longer.insert(at := rng.randint(at, len(longer)), visit)
            at += 1
        visits = visits if broken(plan_of(problem, vehicle, longer)) else longer
    sieve = screen.Screen(problem)
    gaps = Gaps(problem, sieve.masks, [(vehicle, visits)], 0, 0 if visits else -1)
    screened = sieve(gaps, np.full(len(gaps), new[0]), np.arange(len(gaps)))
    assert not sieve.masks.unknown
    before = plan_of(problem, vehicle, visits)
    for leg in range(len(gaps)):
        figures = screen.Screened(*(column[..., leg] for column in screened))
        yield figures, before, plan_of(problem, vehicle, [*visits[:leg], *new, *visits[leg:]])


def rules_in(plan):
    problem, van = plan.problem, plan.routes[0].vehicle
    parts = [van, van.costs, *van._rests, *van.breaks, *van.reloads, *problem.shipments, problem]
    parts += [visit.stop for visit in plan.routes[0].visits]
    for part in filter(None, parts):
        for name in signature(type(part)).parameters:
            if getattr(part, name) not in (None, (), {}, frozenset(), 0):
                yield type(part), name
        if isinstance(part, sr.Stop) and len(part.windows) > 1:
            yield sr.Stop, "several_windows"


def test_it_is_exact_or_a_filter_as_its_table_says():
    exact, filtered = set(), set()
    for seed in range(DRAWS):
        for figures, before, after in insertions(seed):
            misses, excess = broken(after), dict(zip(screen.MISSES, figures.excess, strict=True))
            (filtered if figures.rules else exact).update(rules_in(after))
            if figures.rules:
                assert misses or not figures.shortfall, seed
                assert misses or figures.added_cost <= after.cost - before.cost + 1e-6, seed
                continue
            assert bool(figures.shortfall) == bool(misses), seed
            assert misses or figures.added_cost == pytest.approx(after.cost - before.cost), seed
            late = any(miss.rule in ("time_window", "release") for miss in misses)
            for rule in set(LIMITS) - ({"shift_limit", "max_work"} if late else set()):
                assert excess[rule] == sum(miss.excess for miss in misses if miss.rule == rule), seed
    for table, seen in ((masks.EXACT, exact), (masks.AS_A_FILTER, filtered)):
        claimed = {(kind, name) for kind, names in table.items() for name in names.split()}
        assert {name for _, name in claimed - seen} <= NO_BEARING_ON_A_GAP


@pytest.mark.parametrize(
    ("kind", "rule", "stop", "vehicle"),
    [
        (sr.Vehicle, "max_driving", {}, {"max_driving": 99}),
        (sr.Stop, "release", {"release": 1}, {}),
        (sr.Stop, "windows", {"windows": (0, 99)}, {}),
        (sr.Costs, "task", {}, {"costs": sr.Costs(task=1)}),
        (sr.Reload, "service", {}, {"reloads": [sr.Reload(0, 5)]}),
        (sr.Problem, "travel", {}, {}),
    ],
)
def test_it_is_not_believed_on_a_route_with_a_rule_that_it_does_not_claim(
    monkeypatch, kind, rule, stop, vehicle
):
    real = screen.Screen.__call__
    monkeypatch.setattr(
        screen.Screen, "__call__", lambda *a: (found := real(*a))._replace(excess=found.excess + 1)
    )
    problem = sr.Problem(
        [sr.Stop("a", 1, **stop)], [sr.Vehicle("van", start=0, **vehicle)], sr.Matrix(1 - np.eye(2))
    )
    assert sr.check(problem, {}).unserved[0].reason == "unreachable"
    monkeypatch.setitem(masks.EXACT, kind, " ".join(set(masks.EXACT[kind].split()) - {rule}))
    assert sr.check(problem, {}).unserved[0].detail.endswith("has room for it at an added cost of 2.")


def test_a_rule_marks_only_the_stops_and_vehicles_that_use_it(monkeypatch):
    monkeypatch.setitem(masks.EXACT, sr.Stop, masks.EXACT[sr.Stop].replace("prize", ""))
    stops = [sr.Stop("a", 1), sr.Stop("b", 1, prize=0), sr.Stop("c", 1, windows=[(0, 1), (2, 3)])]
    fleet = [sr.Vehicle("van", start=0), sr.Vehicle("lorry", start=0, rest=sr.Rest(5, 1))]
    found = masks.RuleMasks(sr.Problem(stops, fleet, sr.Matrix(1 - np.eye(2))))
    assert (found.stops > 0).tolist() == [False, True, True]
    assert (found.vehicles > 0).tolist() == [False, True]
    assert found.unknown == found.stops[1]


@pytest.mark.parametrize(("factor", "known"), [(2, True), (0.5, False)])
def test_traffic_is_unknown_where_it_may_be_quicker_than_usual(factor, known):
    fleet, travel = [sr.Vehicle("van", start=0)], sr.Matrix(1 - np.eye(2))
    problem = sr.Problem([sr.Stop("a", 1)], fleet, travel, traffic=[sr.Period(0, factor)])
    assert (masks.RuleMasks(problem).unknown == 0) == known
