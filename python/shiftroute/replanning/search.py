"""Searches the rest of the day, whatever state the past has left a vehicle in."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from shiftroute.checker.breaches import breaches
from shiftroute.checker.walk import Walk
from shiftroute.errors import InputError, Interrupted
from shiftroute.plan import Plan, Progress, RouteArrays
from shiftroute.problem.relations import ON_ONE_ROUTE, groups_of
from shiftroute.replanning.day import Day
from shiftroute.replanning.joining import joined, whole_routes
from shiftroute.replanning.logs import NOISE
from shiftroute.replanning.remainder import Remainder
from shiftroute.solver import stages
from shiftroute.solver.locks import LocksRefused
from shiftroute.solver.rounding_losses import routes_lost_to_rounding
from shiftroute.timing.authority import best_timetable
from shiftroute.timing.itineraries import Itineraries, packed

_SHARE_FOR_MENDING = 0.1
"""Of the time limit, for a further search once goods are found to stay on board."""


def search(
    day: Day,
    move_cost: float,
    seconds: float | None,
    progress: Callable[[Progress], object] | None,
    finish: Callable[[Plan], Plan],
    **options: Any,
) -> Plan:
    """`seconds` is the time limit, and `finish` is applied to every plan that leaves here."""
    began = time.perf_counter()
    whole = remainder = Remainder(day, move_cost)
    # Joining costs about what cutting did.
    deadline = None if seconds is None else began + seconds - 2 * (time.perf_counter() - began)
    returned: set[int] = set()

    def plan_of(found: Plan, part: Remainder) -> Plan:
        routes = found._arrays if part is whole else _in_terms_of(whole, part, found._arrays)
        plan = joined(whole, routes, found if part is whole else None)
        if found._cheapest is not None:
            plan = replace(plan, _cheapest=plan.cost + plan.missed_prizes - (found.evenness_cost or 0))
        return finish(replace(plan, statistics=found.statistics))

    def watch(state: Progress) -> object:
        part = remainder
        return progress and progress(replace(state, _make_plan=lambda: plan_of(state.plan, part)))

    while True:
        try:
            tight = [
                k for k in routes_lost_to_rounding(remainder.problem, remainder.start) if _holds(remainder, k)
            ]
            if tight:
                remainder = Remainder(_with_closed(remainder, tight), move_cost, returned)
            found = stages.solve(
                remainder.problem,
                time_limit=None if deadline is None else max(deadline - time.perf_counter(), 0),
                start_from=remainder.start,
                progress=progress and watch,
                **options,
            )
        except LocksRefused as refusal:
            if (history := remainder.shifts[refusal.vehicle].history) is None or history.closed:
                raise InputError(str(refusal)) from None
            remainder = Remainder(_with_closed(remainder, [refusal.vehicle]), move_cost, returned)
            continue
        except Interrupted as interruption:
            raise Interrupted(plan_of(interruption.plan, remainder)) from None
        plan = plan_of(found, remainder)
        if not (left := _overloading(remainder, found._arrays, plan)):
            return plan
        returned |= left
        remainder = Remainder(remainder.day, move_cost, returned)
        remainder.start = found._arrays
        if seconds is not None:
            deadline = time.perf_counter() + _SHARE_FOR_MENDING * seconds


def _overloading(remainder: Remainder, routes: RouteArrays, plan: Plan) -> set[int]:
    """The stops left off their vehicle's present trip, if the search gave the room of their goods away."""
    left: set[int] = set()
    for route, k in enumerate(routes.vehicle.tolist()):
        trip = np.split(routes[route], np.flatnonzero(routes[route] < 0))[0]
        left |= set(remainder.aboard.get(k, ())) - set(remainder.rows[trip].tolist())
    return left if left and any(v.rule in ("capacity", "break_load") for v in plan.violations) else set()


def _in_terms_of(whole: Remainder, part: Remainder, routes: RouteArrays) -> RouteArrays:
    """The routes of `part`, with those that were closed in it, as routes of `whole`."""
    lines, result = whole_routes(part, routes), []
    hints = np.full(len(whole.rows), np.nan)
    for k, shift in enumerate(whole.shifts):
        stands = len(shift.history.calls) + bool(shift.reload) if shift.history else 0
        for own_number, number in enumerate(shift.numbers, 1):
            ahead = [line for line in lines.get((shift.position, number), ()) if line.is_call][stands:]
            visits = [v if (v := line.index or 0) < 0 else whole.row_of.item(v) for line in ahead]
            hints[[v for v in visits if v >= 0]] = [line.start for line in ahead if line.kind != "reload"]
            result.append((k, own_number, [*whole.heads[k], *visits]))
    return replace(RouteArrays.of(result), hints=hints)


def _with_closed(remainder: Remainder, shifts: Sequence[int]) -> Day:
    """The day with the routes of these shifts settled to their ends, so that the search passes them over."""
    start = remainder.start
    routes = {k: start[route].tolist() for route, k in enumerate(start.vehicle.tolist())}
    routes |= {k: _least_harmful(remainder, k, routes.get(k, [])) for k in shifts}
    arrays = replace(RouteArrays.of((k, 1, visits) for k, visits in routes.items()), hints=start.hints)
    lines, closed = whole_routes(remainder, arrays), {id(remainder.shifts[k].history) for k in shifts}
    histories = [
        replace(
            each,
            past=lines.get((each.vehicle, each.number), each.past),
            ahead=[],
            reaches_reload=None,
            closed=True,
        )
        if id(each) in closed
        else each
        for each in remainder.day.histories
    ]
    return replace(remainder.day, histories=histories)


def _harm(remainder: Remainder, k: int, visits: Sequence[int]) -> Counter[str]:
    """By how much the route breaks each rule."""
    routes = Itineraries(remainder.problem, packed([(k, visits)]), range(1))
    harm: dict[str, Any] = Counter()
    for breach in breaches(Walk(routes, best_timetable(routes))):
        harm[breach.rule] += max(breach.excess, 0) or 1
    return Counter(harm)


def _holds(remainder: Remainder, k: int) -> bool:
    start = remainder.start
    return not _harm(remainder, k, start[start.vehicle.tolist().index(k)].tolist())


def _least_harmful(remainder: Remainder, k: int, earlier: list[int]) -> list[int]:
    """What the vehicle must do, and as much of its earlier route as breaks no rule further."""
    problem, locked = remainder.problem, remainder.problem._fleet.locked[k]
    columns, head = problem._columns, list(locked)
    rest = (
        earlier[len(head) :]
        if earlier[: len(head)] == head
        else [v for v in earlier if v < 0 or v not in locked]
    )
    groups = groups_of(problem._ties, ON_ONE_ROUTE)

    def unit(visit: int) -> int:
        return min(visit, columns.partner(visit)) if visit >= columns.plain else groups.get(visit, visit)

    owed = {unit(visit) for visit in locked if visit >= 0}
    rest += [
        row + 1 for row in locked if row >= 0 and columns.kind(row) == "pickup" and row + 1 not in head + rest
    ]

    def route(units: set[int]) -> list[int]:
        """With the reload before each stop that is kept."""
        kept, reload = [], None
        for visit in rest:
            if visit < 0:
                reload = visit
            elif unit(visit) in units:
                kept += [visit] if reload is None else [reload, visit]
                reload = None
        return head + kept + ([reload] if reload is not None and problem.vehicles[k].end_empty else [])

    if not _harm(remainder, k, head + rest):
        return head + rest
    harm = _harm(remainder, k, route(owed))
    timed = {unit(row) for tie in problem._ties if tie.relation.kind == "time_gap" for row in tie.rows}
    for each in dict.fromkeys(unit(visit) for visit in rest if visit >= 0):
        trial = _harm(remainder, k, route(owed | {each}))
        if each not in timed and all(amount <= harm[rule] + NOISE for rule, amount in trial.items()):
            owed, harm = owed | {each}, trial
    return route(owed)
