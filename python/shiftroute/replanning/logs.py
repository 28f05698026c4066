"""Any earlier plan as timed lines, looked up in today's problem."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from shiftroute.checker.assessment import Assessment
from shiftroute.plan import NamedRoute, Plan, RouteArrays, RoutesLike, VisitKind
from shiftroute.plan.record import TASKS, Line, Log, Record
from shiftroute.plan.routes import find_vehicle, named_routes
from shiftroute.plan.timetable import BREAK, CALL, END, REST, START
from shiftroute.problem import Problem, Reload, Step, Stop, Vehicle
from shiftroute.problem.names import route_name
from shiftroute.problem.values import Name
from shiftroute.problem.vehicle import StepLike
from shiftroute.timing.authority import best_timetable
from shiftroute.timing.itineraries import Itineraries

_KINDS: dict[int, VisitKind] = {START: "start", BREAK: "break", REST: "rest", END: "end"}
NOISE = 1e-5


def name_of_route(vehicle: Vehicle, number: int) -> str:
    return str(vehicle.name) if vehicle.count == 1 and number == 1 else route_name(vehicle.name, number)


def record_of(given: RoutesLike, problem: Problem) -> Record:
    if isinstance(given, Record):
        return given
    if isinstance(given, RouteArrays):
        given = Plan(problem, given, Assessment)
    if not isinstance(given, Plan):
        routes = list(named_routes(given))
        return Record(routes, lambda: [Log(route, list(map(_untimed, route.steps))) for route in routes])
    logs, columns = partial(_logs_of, given), given.problem._columns
    if (past := given._arrays.past) is None:
        return Record((), logs)
    stranded = [Step(columns.names[row], columns.kind(row)) for row in past.stranded]
    return Record((), logs, now=past.now, events=past.events, stranded=stranded)


def _untimed(step: StepLike) -> Line:
    return Line(
        step.kind if isinstance(step, Step) else "reload" if isinstance(step, Reload) else "stop", step
    )


def _logs_of(plan: Plan) -> list[Log]:
    problem, arrays = plan.problem, plan._arrays
    names, logs = problem._columns.names, []
    for route, lines in enumerate(timed_lines(problem, arrays, plan)):
        vehicle = problem.vehicles[arrays.vehicle.item(route)]
        for line in lines:
            if line.is_call and (row := line.index) is not None:
                line.step = (
                    vehicle.reloads[-1 - row] if row < 0 else Step(names[row], problem._columns.kind(row))
                )
                if past := arrays.past:
                    line.mark = past.statuses.get(row)
                    line.kind = "waypoint" if row in past.waypoints else line.kind
        if arrays.past and arrays.past.cut_short[route]:
            lines[-1].mark = "out_of_action"
        logs.append(Log(NamedRoute(vehicle.name, (), arrays.number.item(route)), lines))
    return logs


def timed_lines(problem: Problem, arrays: RouteArrays, plan: Plan | None = None) -> list[list[Line]]:
    """Each route's, at the times that `plan` holds, or else at the best."""
    if not len(arrays):
        return []
    routes = Itineraries(problem, arrays, range(len(arrays)))
    times = plan._assessment.timetable if plan else None
    times = times or best_timetable(routes, one_plan=True, hints=arrays.hints)
    visits, loads, places = routes.visit.tolist(), routes.load.tolist(), routes.place.tolist()
    columns = (times.kind, times.number, times.driven, times.arrival, times.start, times.departure)
    events = list(zip(*(column.tolist() for column in columns), strict=True))
    kind_of, location, result = problem._columns.kind, problem._places.location, []
    for route, (first, last) in enumerate(pairwise(times.offsets.tolist())):
        zero, call, lines = times.origin.item(route), routes.offsets.item(route), []
        for kind, number, driven, arrival, start, departure in events[first:last]:
            line = Line(_KINDS.get(kind, "reload"), None, zero + arrival, zero + start, zero + departure)
            if kind == CALL:
                line.index = row = visits[call]
                if row >= 0:
                    line.kind, line.location = kind_of(row), location(places[call])
                call += 1
            elif kind == BREAK:
                line.index = routes.breaks.position.item(routes.breaks.offsets.item(route) + number)
            line.load, line.driven = loads[call], driven if line.is_pause else None
            lines.append(line)
        result.append(nested(lines))
    return result


def nested(lines: Sequence[Line], slack: float = NOISE) -> list[Line]:
    """With each pause that interrupts a call put within it."""
    result: list[Line] = []
    for line in lines:
        if (
            line.is_pause
            and result
            and (host := result[-1]).is_call
            and line.arrival < host.departure - slack
        ):
            host.within = (*host.within, line)
        else:
            result.append(line)
    return result


def look_up(problem: Problem, vehicle: Vehicle, lines: Sequence[Line]) -> None:
    """Sets the index of each call, to None if the problem has lost it."""
    calls = [line for line in lines if line.is_call]
    steps = [line.step for line in calls if line.step is not None]
    found = problem._stop_index.visits(steps, vehicle, problem._stop, lambda _: None)
    if len(found) == len(calls):
        indices: Iterator[int | None] = iter(found)
    else:
        known = iter(found)
        indices = (next(known) if _is_known(problem, vehicle, line.step) else None for line in calls)
    for line, index in zip(calls, indices, strict=True):
        line.index = index
        if index is not None and line.kind in TASKS:
            line.kind = problem._columns.kind(index)


def _is_known(problem: Problem, vehicle: Vehicle, step: StepLike | None) -> bool:
    if isinstance(step, Reload) or (isinstance(step, Step) and step.kind == "reload"):
        return bool(problem._stop_index.visits([step], vehicle, problem._stop, lambda _: None))
    name = step.name if isinstance(step, (Step, Stop)) else step
    return name is not None and bool(problem._stop_index.rows(name, getattr(step, "kind", None)))


def seats(problem: Problem, logs: Sequence[Log]) -> list[tuple[int, int] | None]:
    """Each route's vehicle and number, or None where the vehicle is gone."""
    found = [find_vehicle(problem, log.route) for log in logs]
    arrays = RouteArrays.of((vehicle, number, [0]) for vehicle, number in found if vehicle is not None)
    given = zip(arrays.vehicle.tolist(), arrays.number.tolist(), strict=True)
    return [None if vehicle is None else next(given) for vehicle, _ in found]


def seat_named(problem: Problem, name: Name) -> tuple[int, int] | None:
    vehicle, number = find_vehicle(problem, NamedRoute(name, ()))
    return None if vehicle is None else (vehicle, number or 1)


def restore_times(problem: Problem, routes: list[tuple[int, int, list[Line]]], resolution: float) -> None:
    """Gives lines the times that a file left out or rounded, by timing their routes again.

    From where the file says otherwise, its own times hold.
    """
    wanted = [
        (vehicle, number, lines, visits)
        for vehicle, number, lines in routes
        if resolution or not has_times(lines)
        if (visits := [line.index for line in lines if line.is_call and line.index is not None])
    ]
    arrays = RouteArrays.of((vehicle, number, visits) for vehicle, number, _, visits in wanted)
    for (_, _, lines, _), exact in zip(wanted, timed_lines(problem, arrays), strict=True):
        if not has_times(lines):
            given = (line for line in list(lines) if line.is_call and line.index is not None)
            lines[:] = [_at_times_of(next(given), line) if line.is_call else line for line in exact]
            continue
        for position, (line, best) in enumerate(zip(lines, exact, strict=False)):
            apart = max(abs(line.start - best.start), abs(line.departure - best.departure))
            if (line.kind, line.index) != (best.kind, best.index) or not apart <= resolution + NOISE:
                break
            lines[position] = _at_times_of(line, best)


def has_times(lines: Sequence[Line]) -> bool:
    return not all(math.isnan(line.start) for line in lines if line.is_call)


def _at_times_of(line: Line, timed: Line) -> Line:
    marks = {"mark": line.mark, "marked_at": line.marked_at}
    return replace(timed, step=line.step, load=line.load or timed.load, **marks)  # type: ignore[arg-type]
