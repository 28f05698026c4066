"""A plan to its stored routes and back. Stops and vehicles that have left the sheets are dropped."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from msgspec import structs

from shiftroute.checker.assessment import Assessment
from shiftroute.desk.day import Call, Mark, Routes
from shiftroute.plan import Event, NamedRoute, Plan, RouteArrays
from shiftroute.plan.record import TASKS, Line, Log, Record
from shiftroute.problem import Problem, Step
from shiftroute.replanning.day import day_so_far
from shiftroute.replanning.joining import joined
from shiftroute.replanning.logs import record_of
from shiftroute.replanning.remainder import Remainder


def by_vehicle(arrays: RouteArrays) -> dict[int, list[int]]:
    """The desk lists every vehicle apart, so each has one route at most."""
    return {vehicle: arrays[route].tolist() for route, vehicle in enumerate(arrays.vehicle.tolist())}


def of_vehicles(routes: Mapping[int, Sequence[int]], like: RouteArrays) -> RouteArrays:
    return replace(RouteArrays.of((each, 1, routes[each]) for each in sorted(routes)), hints=like.hints)


def stored(plan: Plan) -> Routes:
    problem, arrays = plan.problem, plan._arrays
    vehicles = [str(problem.vehicles[vehicle].name) for vehicle in arrays.vehicle.tolist()]
    names, kind = problem._columns.names, problem._columns.kind

    def bare(visit: int) -> Call:
        return Call("reload", -1 - visit) if visit < 0 else Call(kind(visit), str(names[visit]))

    if arrays.past is None:
        calls = {name: list(map(bare, arrays[route].tolist())) for route, name in enumerate(vehicles)}
        hints = [] if arrays.hints is None else arrays.hints.tolist()
        return Routes(calls, {str(names[row]): at for row, at in enumerate(hints) if not math.isnan(at)})

    def timed(line: Line) -> Call:
        name = bare(line.index).name if line.is_call and line.index is not None else ""
        times = float(line.arrival), float(line.start), float(line.departure)
        place = line.location if isinstance(line.location, tuple) else None
        within = tuple(map(timed, line.within))
        index = None if line.is_call else line.index
        return Call(line.kind, name, times, tuple(line.load), place, line.mark, index, line.driven, within)

    logs = record_of(plan, problem).logs()
    return Routes(
        {name: list(map(timed, log.lines)) for name, log in zip(vehicles, logs, strict=True)},
        now=float(arrays.past.now),
        events=[Mark(e.kind, str(e.name), e.time and float(e.time)) for e in arrays.past.events],
        stranded=list(map(bare, sorted(arrays.past.stranded))),
    )


def plan_of(problem: Problem, routes: Routes) -> Plan:
    if routes.now is not None:
        return _with_past(problem, _record(routes), None, ())
    rows = {name: row for row, name in enumerate(problem._columns.names)}
    found = []
    for position, vehicle in enumerate(problem.vehicles):
        calls = routes.calls.get(str(vehicle.name), ()) if vehicle.count else ()
        visits = [
            -1 - int(call.name) if call.kind == "reload" else rows[call.name]
            for call in calls
            if (int(call.name) < len(vehicle.reloads) if call.kind == "reload" else call.name in rows)
        ]
        found.append((position, 1, visits if max(visits, default=-1) >= 0 else []))
    hints = np.array([routes.starts.get(str(name), np.nan) for name in rows]) if problem._ties else None
    return Plan(problem, replace(RouteArrays.of(found), hints=hints), Assessment)


def advanced(plan: Plan, now: float, marks: Sequence[Mark]) -> Plan:
    """The same routes, with what has happened by now."""
    return _with_past(plan.problem, record_of(plan, plan.problem), now, events_of(plan, marks))


def events_of(plan: Plan, marks: Sequence[Mark]) -> list[Event]:
    problem, visits = plan.problem, plan._arrays.visits
    stops = {problem._columns.names[row] for row in visits[visits >= 0].tolist()}
    vehicles = {vehicle.name for vehicle in problem.vehicles if vehicle.count}
    return [_event(mark) for mark in marks if mark.name in (stops if is_at_stop(mark) else vehicles)]


def is_at_stop(mark: Mark) -> bool:
    return mark.kind in ("done", "failed")


def renamed(routes: Routes | None, stops: Mapping[str, str], vehicles: Mapping[str, str]) -> Routes | None:
    if routes is None:
        return None

    def call(old: Call) -> Call:
        return structs.replace(old, name=stops[old.name]) if old.name in stops else old  # type: ignore[index]

    return structs.replace(
        routes,
        calls={vehicles.get(name, name): list(map(call, calls)) for name, calls in routes.calls.items()},
        starts={stops.get(name, name): start for name, start in routes.starts.items()},
        events=[structs.replace(mark, name=vehicles.get(mark.name, mark.name)) for mark in routes.events],
        stranded=list(map(call, routes.stranded)),
    )


def _with_past(problem: Problem, record: Record, now: float | None, events: Sequence[Event]) -> Plan:
    remainder = Remainder(day_so_far(problem, record, now, events), as_given=True)
    return joined(remainder, remainder.start)


def _event(mark: Mark) -> Event:
    return Event(mark.kind, mark.name, mark.time)


def _step(call: Call) -> Step | None:
    if call.kind == "waypoint":
        return Step(call.name, "stop")
    return Step(call.name, call.kind) if call.kind in (*TASKS, "reload") else None  # type: ignore[arg-type]


def _line(call: Call) -> Line:
    line = Line(call.kind, _step(call), *(call.times or (math.nan,) * 3), call.load, call.location, call.mark)
    line.index, line.driven, line.within = call.index, call.driven, tuple(map(_line, call.within))
    return line


def _record(routes: Routes) -> Record:
    def logs() -> list[Log]:
        return [Log(NamedRoute(name, (), 1), list(map(_line, calls))) for name, calls in routes.calls.items()]

    stranded = [step for call in routes.stranded if (step := _step(call))]
    return Record((), logs, now=routes.now, events=list(map(_event, routes.events)), stranded=stranded)
