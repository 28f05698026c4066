"""Lists what a plan changes about an earlier one, when that is first asked for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

from shiftroute.plan import Plan, RoutesLike
from shiftroute.plan.changes import Change, Placing, changes_between
from shiftroute.plan.record import TASKS, Log, Record
from shiftroute.problem import Problem
from shiftroute.problem.columns import StopKind
from shiftroute.problem.names import route_name
from shiftroute.replanning.logs import look_up, name_of_route, record_of, seats

_MINUTE = 60


def compared_with(earlier: RoutesLike, plan: Plan) -> Plan:
    if isinstance(earlier, Plan):  # Without its own earlier plan, or a day's plans would all stay in memory.
        earlier = replace(earlier, _compare=None, _given_timetable=earlier._assessment.timetable)
    return replace(plan, _compare=partial(_changes, record_of(earlier, plan.problem)))


def _changes(earlier: Record, plan: Plan) -> tuple[Change, ...]:
    problem = plan.problem
    before, after = (_placings(problem, record.logs()) for record in (earlier, record_of(plan, problem)))
    return changes_between(before, after, _MINUTE if problem._time.in_seconds else 1e-3)


def _placings(problem: Problem, logs: Sequence[Log]) -> Iterator[Placing]:
    for log, seat in zip(logs, seats(problem, logs), strict=True):
        if seat is None:
            vehicle, number = log.route.vehicle, log.route.number or 1
            route = str(vehicle) if number == 1 else route_name(vehicle, number)
        else:
            route = name_of_route(problem.vehicles[seat[0]], seat[1])
            look_up(problem, problem.vehicles[seat[0]], log.lines)
        for line in log.lines:
            if line.kind in TASKS:
                yield Placing(line.name, cast("StopKind", line.kind), route, line.start)
