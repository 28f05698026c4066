"""Moves one stop by hand. The result may break rules, which the plan then lists."""

from __future__ import annotations

from collections import Counter

import numpy as np

from shiftroute.checker.assessment import Assessment
from shiftroute.checker.breaches import breaches
from shiftroute.checker.walk import Walk
from shiftroute.desk.routes import by_vehicle, of_vehicles
from shiftroute.errors import InputError
from shiftroute.plan import Plan, RouteArrays
from shiftroute.problem import Problem
from shiftroute.replanning.day import day_so_far
from shiftroute.replanning.joining import joined
from shiftroute.replanning.logs import record_of
from shiftroute.replanning.remainder import Remainder
from shiftroute.timing.authority import best_timetable
from shiftroute.timing.itineraries import Itineraries, packed

_VISITS_TIMED = 2500
"""In search of the best position. On a long route, only the gaps with the least detour are timed."""


def moved(plan: Plan, row: int, vehicle: int | None, ahead: int | None) -> Plan:
    """To that vehicle, or off every route. `ahead` calls come after it, or else it takes its best position.

    The other end of a shipment goes along.
    """
    problem = plan.problem
    if plan.now is None:
        return Plan(problem, _moved(problem, plan._arrays, row, vehicle, ahead, {}), Assessment)
    rest = Remainder(day_so_far(problem, record_of(plan, problem), None), as_given=True)
    name, own = problem._columns.names[row], rest.row_of.item(row)
    if row in rest.made or own < 0:
        raise InputError(f"{name} cannot be moved: its driver has been there, or is on the way.")
    shift = next((k for k, each in enumerate(rest.shifts) if each.position == vehicle), None)
    if vehicle is not None and shift is None:
        raise InputError(f"{problem.vehicles[vehicle].name} takes no more stops today.")
    holder = next((k for k, rows in rest.aboard.items() if row in rows), None)
    holder = next(
        (k for k, head in enumerate(rest.heads) if own - 1 in head and _is_delivery(problem, row)), holder
    )
    if holder is not None and shift != holder and (shift is not None or _is_delivery(problem, row)):
        raise InputError(f"The goods for {name} are on board {rest.shifts[holder].vehicle.name}.")
    heads = {k: len(head) for k, head in enumerate(rest.heads)}
    routes = _moved(rest.problem, rest.start, own, shift, ahead, heads)
    if _unloaded(rest, routes) > _unloaded(rest, rest.start):
        raise InputError(f"The goods for {name} would not be on board: it must come after a reload.")
    return joined(rest, routes)


def _is_delivery(problem: Problem, row: int) -> bool:
    return problem._columns.kind(row) == "delivery"


def _unloaded(rest: Remainder, routes: RouteArrays) -> int:
    """How many vehicles would have left before their goods were there."""
    violations = Plan(rest.problem, routes, Assessment).violations
    under_way = {route for route, k in enumerate(routes.vehicle.tolist()) if rest.heads[k]}
    return sum(each.rule == "release" and each.route in under_way for each in violations)


def _moved(
    problem: Problem,
    arrays: RouteArrays,
    row: int,
    vehicle: int | None,
    ahead: int | None,
    heads: dict[int, int],
) -> RouteArrays:
    """`heads` says how many of each vehicle's first visits stand."""
    routes = by_vehicle(arrays)
    partner, target = problem._columns.partner(row), routes.get(-1 if vehicle is None else vehicle, [])
    going = {row} if partner < 0 or partner in target else {row, partner}
    if ahead is not None and row in target[len(target) - ahead :]:
        ahead -= 1
    left = [each for each, visits in routes.items() if not going.isdisjoint(visits)]
    routes |= {each: [visit for visit in routes[each] if visit not in going] for each in left}
    if vehicle is not None:
        visits, first = routes.setdefault(vehicle, []), heads.get(vehicle, 0)
        for each in sorted(going, key=lambda end: end != row):
            gaps = range(first, len(visits) + 1)
            if (other := problem._columns.partner(each)) in visits and other >= 0:
                at = visits.index(other)
                gaps = range(max(at + 1, first), gaps.stop) if other < each else range(first, at + 1)
            if each == row and ahead is not None:
                visits.insert(max(len(visits) - ahead, first), row)
            else:
                visits.insert(_best_gap(problem, vehicle, visits, each, gaps), each)
    for each in left:
        routes[each] = _without_idle_reloads(routes[each], problem.vehicles[each].end_empty)
    return of_vehicles(routes, arrays)


def _best_gap(problem: Problem, vehicle: int, visits: list[int], row: int, gaps: range) -> int:
    """That which breaks the fewest rules, and then costs least."""
    fleet, place = problem._fleet, problem._columns.place
    calls = (place[visit] if visit >= 0 else fleet.reload_places[vehicle][-1 - visit] for visit in visits)
    places = np.array([fleet.start[vehicle], *calls, fleet.end[vehicle]])
    places = np.where(places < 0, place[row], places)
    before, after = places[gaps.start : gaps.stop], places[gaps.start + 1 : gaps.stop + 1]
    legs, here = problem._legs[vehicle].durations, np.full(len(gaps), place[row])
    with np.errstate(invalid="ignore"):  # A leg with no road takes for ever.
        detours = legs(before, here) + legs(here, after) - legs(before, after)
    tried = (gaps.start + np.argsort(detours)[: 1 + _VISITS_TIMED // (len(visits) + 1)]).tolist()
    trials = packed([(vehicle, [*visits[:gap], row, *visits[gap:]]) for gap in tried])
    routes = Itineraries(problem, trials, range(len(tried)))
    walk = Walk(routes, best_timetable(routes))
    broken = Counter(breach.route for breach in breaches(walk))
    return int(tried[min(range(len(tried)), key=lambda trial: (broken[trial], walk.totals["cost"][trial]))])


def _without_idle_reloads(visits: list[int], end_empty: bool) -> list[int]:
    kept = [visit for at, visit in enumerate(visits) if visit >= 0 or (at and visits[at - 1] >= 0)]
    return kept[:-1] if kept and kept[-1] < 0 and not end_empty else kept
