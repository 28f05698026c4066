"""Whole seeded days under every rule, planned again at random times after random events."""

import random

import pytest

import shiftroute as sr
from tiny_problems import ON_REQUEST, some_of, tiny_problem

pytestmark = pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")
DAYS = 50
SEARCH = {"iterations": 20, "threads": 1}
# Nothing that happens on the road can force a plan to break these.
NEVER_FORCED = {
    "timetable",
    "skills",
    "allowed",
    "duplicate",
    "shipment",
    "one_of",
    "vehicle_count",
    "max_stops",
}


def begun(plan, now):
    return {
        (route.name, position): (visit.kind, visit.name, pytest.approx(visit.start, abs=1e-5))
        for route in plan.routes
        for position, visit in enumerate(route.visits)
        if visit.start < now and visit.kind != "end"
    }


def with_new_orders(rng, problem, plan, now):
    """An order is cancelled, a finished one is taken off the list, and one comes in."""
    named = {name for relation in problem.relations for name in relation.stops}
    named |= {name for vehicle in problem.vehicles for name in (*(vehicle.allowed or ()), *vehicle.locked)}
    free = [stop for stop in problem.stops if stop.name not in named]
    gone = {stop.name for stop in rng.sample(free, min(len(free), rng.randint(0, 2)))}
    demand = [rng.randint(0, 2)] * problem._columns.dims
    new = sr.Stop(f"new at {now}", rng.randrange(5), demand=demand, service=rng.randint(0, 3))
    stops = [stop for stop in problem.stops if stop.name not in gone]
    rules = {key: getattr(problem, key) for key in ("relations", "drivers", "traffic", "goal")}
    return sr.Problem([*stops, new], problem.vehicles, problem.travel, shipments=problem.shipments, **rules)


def mishap(rng, plan, now):
    """An event, and the route that it befalls."""
    route = rng.choice(plan.routes)
    under_way = [visit for visit in route.visits if visit.stop and visit.start < now < visit.departure]
    kind = rng.choice(["delayed", "out_of_action", *["failed", "done"] * 2 * len(under_way)])
    if kind in ("failed", "done"):
        return sr.Event(kind, under_way[0].name), route.name
    return sr.Event(kind, route.name, now + rng.randint(1, 15) if kind == "delayed" else None), route.name


def morning(seed):
    rules = some_of(ON_REQUEST, seed)
    if {"traffic", "traffic tables"} & set(rules):  # With these too, a route takes long to time.
        rules = [rule for rule in rules if rule not in ("several rests", "interrupts", "max_ride", "due")]
    problem = tiny_problem(seed, 10, rules=rules)
    try:
        return problem, sr.solve(problem, **SEARCH)
    except sr.InputError:  # Its locks fit no route.
        problem = tiny_problem(seed, 10, locks=False, rules=rules)
        return problem, sr.solve(problem, **SEARCH)


@pytest.mark.parametrize("seed", range(DAYS))
def test_the_past_stands_and_only_events_break_rules(seed, tmp_path):
    rng, (problem, plan) = random.Random(seed), morning(seed)
    now, troubled = 0, set()
    for _ in range(4):
        now += rng.choice([rng.randint(1, 16), rng.randint(1, 16) + 0.5])
        events = []
        if plan.routes and rng.random() < 0.3:
            event, route = mishap(rng, plan, now)
            events, troubled = [event], troubled | {route}
        if rng.random() < 0.7:
            problem = with_new_orders(rng, problem, plan, now)
        earlier, saved = plan, tmp_path / "plan.json"
        earlier.write(saved)
        start_from = rng.choice([earlier, saved]) if plan.now or not problem.traffic else earlier
        move_cost = rng.choice([0, 5])
        plan = sr.solve(problem, start_from=start_from, now=now, events=events, move_cost=move_cost, **SEARCH)

        before, after = begun(earlier, now), begun(plan, now)
        if troubled:  # A route that broke down ends at its last stop, and a delay holds up what was waiting.
            before, after = ({k: v for k, v in each.items() if v[1] is not None} for each in (before, after))
        assert after == before
        details = [violation.detail for violation in plan.violations]
        assert not NEVER_FORCED & {violation.rule for violation in plan.violations}, details
        # A cancelled stop may have been the only way round a missing road.
        for violation in (each for each in plan.violations if each.rule != "no_road"):
            reaches_others = violation.rule in (
                "time_gap",
                "max_total_shift",
                "locked",
                "same_vehicle",
                "in_order",
            )
            assert troubled if reaches_others else plan.routes[violation.route].name in troubled, details
        assert_goods_stay_on_board(earlier, plan, now)
        assert sum(len(route.stops) for route in plan.routes) + len(plan.unserved) == plan._stops_wanted
        assert all(left.detail and "\\x00" not in left.detail for left in plan.unserved)

        plan.write(saved)
        again = sr.check(problem, saved)
        assert (again.now, begun(again, now)) == (now, begun(plan, now))
        assert [v.rule for v in again.violations] == [v.rule for v in plan.violations]
        assert again.cost == pytest.approx(plan.cost) or len(again.problem.stops) > len(problem.stops)


def assert_goods_stay_on_board(earlier, plan, now):
    """A delivery on a trip that began before now was on that very trip in the earlier plan."""

    def loaded(of):
        found = set()
        for route in of.routes:
            began = route.departure
            for visit in route.visits:
                began = visit.start if visit.kind == "reload" else began
                if visit.stop and any(visit.stop.demand) and began < now <= visit.start:
                    found.add((route.name, visit.name))
        return found

    assert loaded(plan) <= loaded(earlier)
