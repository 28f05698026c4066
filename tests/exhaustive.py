"""The best plan of a tiny problem, found by having the checker judge every route of every vehicle."""

from collections.abc import Iterator
from itertools import combinations, permutations, product

import numpy as np

import shiftroute as sr
from shiftroute.checker.breaches import breaches
from shiftroute.checker.walk import Walk
from shiftroute.plan import RouteArrays
from shiftroute.timing.authority import best_timetable
from shiftroute.timing.itineraries import in_blocks, packed


def score(plan: sr.Plan) -> tuple[int, int, float]:
    """Lower is better: the priority and the number of required stops left out, then cost and lost prizes."""
    return _score(plan.problem, plan._unserved_rows, plan.cost)


def best_plan(problem: sr.Problem) -> sr.Plan | None:
    """None where the locked visits fit no route."""
    plans: dict[frozenset[int], tuple[float, list]] = {frozenset(): (0, [])}
    for index, vehicle in enumerate(problem.vehicles):
        routes = cheapest_routes(problem, index)
        for _ in range(vehicle.count):
            extended = {} if vehicle.locked else dict(plans)
            for (served, (cost, chosen)), (stops, (more, visits)) in product(plans.items(), routes.items()):
                if not served & stops and cost + more < extended.get(served | stops, (np.inf,))[0]:
                    extended[served | stops] = (cost + more, [*chosen, (index, None, visits)])
            plans = extended
    if not plans:
        return None
    rows = set(range(len(problem._columns)))
    served = min(plans, key=lambda served: _score(problem, sorted(rows - served), plans[served][0]))
    return sr.check(problem, RouteArrays.of(plans[served][1]))


def cheapest_routes(problem: sr.Problem, vehicle: int) -> dict[frozenset[int], tuple[float, list[int]]]:
    """For each set of stops that the vehicle can serve: the least cost, and the visits that have it."""
    cheapest: dict[frozenset[int], tuple[float, list[int]]] = {}
    routes = list(_every_route(problem, vehicle))
    for block in in_blocks(problem, packed([(vehicle, visits) for visits in routes])):
        walk = Walk(block, best_timetable(block))
        for position in sorted(set(range(len(block.routes))) - {breach.route for breach in breaches(walk)}):
            visits = routes[block.routes[position]]
            stops, route = (
                frozenset(v for v in visits if v >= 0),
                (walk.totals["cost"].item(position), visits),
            )
            cheapest[stops] = min(cheapest.get(stops, route), route)
    return cheapest


def _score(problem: sr.Problem, unserved, cost: float) -> tuple[int, int, float]:
    prizes, priorities = problem._columns.prize[unserved], problem._columns.priority[unserved]
    required = np.isnan(prizes)
    return int(priorities[required].sum()), int(required.sum()), round(cost + float(np.nansum(prizes)), 6)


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
