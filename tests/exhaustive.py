"""The best plan of a tiny problem, found by having the checker judge every route of every vehicle."""

from collections.abc import Iterator
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

import shiftroute as sr
from shiftroute.checker.breaches import breaches
from shiftroute.checker.walk import Walk
from shiftroute.plan import RouteArrays
from shiftroute.timing.authority import best_timetable
from shiftroute.timing.itineraries import in_blocks, packed


class _Option(NamedTuple):
    cost: float
    duration: float
    vehicle: int
    visits: tuple[int, ...]


def score(plan: sr.Plan) -> tuple[int, int, float, float]:
    """Lower is better: the priority and number of required stops left out, the goal, cost and lost prizes."""
    served = set(plan._arrays.visits.tolist())
    return _score(plan.problem, served, [route.duration for route in plan.routes], plan.cost)


def best_plan(problem: sr.Problem) -> sr.Plan | None:
    """None where the locked visits fit no route."""
    plans: list[tuple[_Option, ...]] = [()]
    for index, vehicle in enumerate(problem.vehicles):
        routes = [(_stops(route), route) for route in _unbeaten(problem, _options(problem, index))]
        for _ in range(vehicle.count):
            longer = [
                plan + route
                for plan, served in zip(plans, map(_stops, plans), strict=True)
                for stops, route in routes
                if not served & stops
            ]
            plans = _unbeaten(problem, longer if vehicle.locked else plans + longer)
    # Gaps can only add to what routes cost by themselves.
    hopes = [
        (_score(problem, _stops(plan), [r.duration for r in plan], sum(r.cost for r in plan)), plan)
        for plan in plans
        if _may_be_served(problem, _stops(plan))
    ]
    best = None
    for hope, routes in sorted(hopes):
        if best is not None and score(best) <= hope:
            break
        plan = sr.check(problem, RouteArrays.of((route.vehicle, None, route.visits) for route in routes))
        if plan.valid and (best is None or score(plan) < score(best)):
            best = plan
    return best


def cheapest_routes(problem: sr.Problem, vehicle: int) -> dict[frozenset[int], tuple[float, list[int]]]:
    """For each set of stops that the vehicle can serve: the least cost, and the visits that have it."""
    dearest_first = sorted(_options(problem, vehicle), reverse=True)
    return {_stops([route]): (route.cost, list(route.visits)) for (route,) in dearest_first}


def _options(problem: sr.Problem, vehicle: int) -> Iterator[tuple[_Option]]:
    routes = [visits for visits in _every_route(problem, vehicle) if _may_share_a_route(problem, visits)]
    for block in in_blocks(problem, packed([(vehicle, visits) for visits in routes])):
        walk = Walk(block, best_timetable(block))
        for position in sorted(set(range(len(block.routes))) - {breach.route for breach in breaches(walk)}):
            figures = (walk.totals[total].item(position) for total in ("cost", "duration"))
            yield (_Option(*figures, vehicle, tuple(routes[block.routes[position]])),)


def _stops(routes) -> frozenset[int]:
    return frozenset(visit for route in routes for visit in route.visits if visit >= 0)


def _unbeaten(problem: sr.Problem, plans) -> list[tuple[_Option, ...]]:
    """The cheapest of those that are alike in all that bears on the rest of a plan."""
    timed = {row for relation, rows in problem._ties if relation.kind == "time_gap" for row in rows}
    cheapest = {}
    for plan in sorted(plans, key=lambda plan: -sum(route.cost for route in plan)):
        free = [route for route in plan if timed.isdisjoint(route.visits)]
        days = sum(route.duration for route in free if problem._driver_of[route.vehicle] >= 0)
        goal = _goal(problem, [route.duration for route in free])
        cheapest[_stops(plan), days, goal, frozenset(plan) - set(free)] = plan
    return list(cheapest.values())


def _may_share_a_route(problem: sr.Problem, visits: list[int]) -> bool:
    for relation, rows in problem._ties:
        at = [visits.index(row) for row in rows if row in visits]
        if relation.kind == "different_vehicles" and len(at) > 1:
            return False
        if relation.kind in ("same_vehicle", "in_order") and 0 < len(at) < len(rows):
            return False
        if relation.kind == "in_order" and any(
            b < a or (relation.direct and b > a + 1) for a, b in pairwise(at)
        ):
            return False
    return True


def _may_be_served(problem: sr.Problem, stops: frozenset[int]) -> bool:
    return all(
        len(stops.intersection(rows)) in ((0, 1) if relation.kind == "one_of" else (0, len(rows)))
        for relation, rows in problem._ties
        if relation.kind in ("one_of", "time_gap")
    )


def _goal(problem: sr.Problem, shifts: list[float]) -> float:
    return {"cost": 0, "fewest_vehicles": len(shifts), "min_max_shift": max(shifts, default=0)}[problem.goal]


def _score(problem: sr.Problem, served, shifts: list[float], cost: float) -> tuple[int, int, float, float]:
    columns, choices = (
        problem._columns,
        [rows for relation, rows in problem._ties if relation.kind == "one_of"],
    )
    choices += [(row,) for row in range(len(columns)) if not any(row in rows for rows in choices)]
    priority = missed = 0
    for rows in (list(rows) for rows in choices if served.isdisjoint(rows)):
        if (required := np.isnan(columns.prize[rows])).any():
            priority, missed = priority + int(columns.priority[rows][required].max()), missed + 1
        else:
            cost += float(columns.prize[rows].max())
    return priority, missed, round(_goal(problem, shifts), 6), round(cost, 6)


def _every_route(problem: sr.Problem, index: int) -> Iterator[list[int]]:
    """Reloads may come anywhere: even with nothing to load, one can be a short cut or a place to rest."""
    columns, vehicle = problem._columns, problem.vehicles[index]
    allowed, locked = problem._fleet.allowed[index], list(problem._fleet.locked[index])
    rows = [
        row
        for row in range(len(columns))
        if columns.skill_sets[columns.skill_set[row]] <= vehicle.skills
        and (allowed is None or row in allowed)
    ]
    reloads = range(-len(vehicle.reloads), 0)
    between = [chain for length in range(len(reloads) + 1) for chain in permutations(reloads, length)]
    for size in range(1, len(rows) + 1):
        for chosen in combinations(rows, size):
            if any(row >= columns.plain and columns.partner(row) not in chosen for row in chosen):
                continue
            for order in permutations(chosen):
                if any(
                    columns.kind(row) == "delivery" and row - 1 not in order[:at]
                    for at, row in enumerate(order)
                ):
                    continue
                for *joints, last in product(between, repeat=size + 1):
                    visits = [v for joint, row in zip(joints, order, strict=True) for v in (*joint, row)]
                    if visits[: len(locked)] == locked:
                        yield [*visits, *last]
