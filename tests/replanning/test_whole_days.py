"""Whole seeded days under every rule, planned again at random times after random events."""

import random

import pytest

import shiftroute as sr
from tiny_problems import ON_REQUEST, PLACES, some_of, tiny_problem

pytestmark = pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")
SEEDS = range(2 * len(ON_REQUEST))
"""Each rule alone, and as many mixes."""
SEARCH = {"iterations": 20, "threads": 1}
NEVER_FORCED = {
    *("timetable", "skills", "allowed", "duplicate", "shipment", "one_of", "different_vehicles"),
    *("vehicle_count", "max_stops"),
}
REACH_OTHER_ROUTES = {"time_gap", "max_total_shift", "locked", "same_vehicle", "in_order"}


def morning(seed):
    for locks in (True, False):
        problem = tiny_problem(
            seed, 10, locks=locks, rules=some_of(ON_REQUEST, seed), fractions=seed % 5 == 4
        )
        problem = problem.replace(balance=0.2 * (seed % 7 == 3))
        try:
            return problem, sr.solve(problem, **SEARCH)
        except sr.InputError:
            assert locks, "only locks may fit no route"
    raise AssertionError


def with_new_orders(rng, problem, now):
    """Up to two stops go from the list, whether cancelled or finished, and an order comes in."""
    named = {name for relation in problem.relations for name in relation.stops}
    named |= {name for vehicle in problem.vehicles for name in (*(vehicle.allowed or ()), *vehicle.locked)}
    free = [stop for stop in problem.stops if stop.name not in named]
    gone = {stop.name for stop in rng.sample(free, min(len(free), rng.randint(0, 2)))}
    stops, shipments = [stop for stop in problem.stops if stop.name not in gone], list(problem.shipments)
    amount = [rng.randint(0, 2)] * problem._columns.dims
    if rng.random() < 0.25:
        ends = (sr.Stop(f"{end} at {now}", rng.randrange(PLACES), service=1) for end in ("from", "to"))
        shipments.append(sr.Shipment(*ends, amount=amount))
    else:
        stops.append(
            sr.Stop(f"new at {now}", rng.randrange(PLACES), demand=amount, service=rng.randint(0, 3))
        )
    rules = {key: getattr(problem, key) for key in ("relations", "drivers", "traffic", "goal", "balance")}
    return sr.Problem(stops, problem.vehicles, problem.travel, shipments=shipments, **rules), gone


def mishap(rng, plan, now):
    """An event, and the route that it befalls."""
    route = rng.choice(plan.routes)
    under_way = [visit for visit in route.visits if visit.stop and visit.start < now < visit.departure]
    kind = rng.choice(["delayed", "out_of_action", *["failed", "done"] * 2 * len(under_way)])
    if kind in ("failed", "done"):
        return sr.Event(kind, under_way[0].name), route.name
    return sr.Event(kind, route.name, now + rng.randint(1, 15) if kind == "delayed" else None), route.name


def begun(plan, now):
    return {
        (route.name, position): (visit.kind, visit.name, pytest.approx(visit.start, abs=1e-5))
        for route in plan.routes
        for position, visit in enumerate(route.visits)
        if visit.start < now - 1e-5 and visit.kind != "end"
    }


def still_to_make(plan, now):
    return [(route.name, v) for route in plan.routes for v in route.visits if v.stop and v.start >= now]


def on_board(plan, now):
    """The deliveries that are still to be made on a trip which has begun."""
    found = set()
    for route in plan.routes:
        began = route.departure
        for visit in route.visits:
            began = visit.start if visit.kind == "reload" else began
            if visit.stop and any(visit.stop.demand) and began < now <= visit.start:
                found.add((route.name, visit.name))
    return found


def unforced(plan, troubled, bereft):
    """A cancelled stop leaves its goods on board, and on these roads it may have been a short cut."""
    for violation in plan.violations:
        route = None if violation.route is None else plan.routes[violation.route].name
        is_forced = route in troubled | bereft or (violation.rule in REACH_OTHER_ROUTES and troubled | bereft)
        if violation.rule in NEVER_FORCED or not is_forced:
            yield violation.detail


@pytest.mark.parametrize("seed", SEEDS)
def test_the_past_stands_and_only_events_break_rules(seed, tmp_path):
    rng, (problem, plan) = random.Random(seed), morning(seed)
    now, troubled, bereft, held, saved = 0, set(), set(), {}, tmp_path / "plan.json"
    for _ in range(4):
        now += rng.randint(1, 16) + rng.choice([0, 0.5])
        earlier, events = plan, []
        if plan.routes and rng.random() < 0.3:
            event, route = mishap(rng, plan, now)
            events, troubled = [event], troubled | {route}
            held |= {route: event.time} if event.kind == "delayed" else {}
        if rng.random() < 0.7:
            problem, gone = with_new_orders(rng, problem, now)
            bereft |= {route for route, visit in still_to_make(earlier, now) if visit.name in gone}
        earlier.write(saved)
        start_from, move_cost = rng.choice([earlier, saved]), rng.choice([0, 5])
        plan = sr.solve(problem, start_from=start_from, now=now, events=events, move_cost=move_cost, **SEARCH)

        before, after = begun(earlier, now), begun(plan, now)
        if troubled:  # A route that broke down ends at its last stop, and a delay holds up what was waiting.
            before, after = ({k: v for k, v in each.items() if v[1] is not None} for each in (before, after))
        assert after == before
        assert not list(unforced(plan, troubled, bereft))
        assert on_board(plan, now) <= on_board(earlier, now)
        assert all(visit.start >= held.get(route, now) - 1e-5 for route, visit in still_to_make(plan, now))
        assert sum(len(route.stops) for route in plan.routes) + len(plan.unserved) == plan._stops_wanted
        assert all(left.detail and "\\x00" not in left.detail for left in plan.unserved)

        plan.write(saved)
        again = sr.check(problem, saved)
        assert (again.now, begun(again, now)) == (now, begun(plan, now))
        assert [v.rule for v in again.violations] == [v.rule for v in plan.violations]
        assert again.cost == pytest.approx(plan.cost) or len(again.problem.stops) > len(problem.stops)
