"""The times in a JSON plan, and what it says has happened."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, cast, get_args

from shiftroute.errors import InputError, located
from shiftroute.formats.vroom import schema
from shiftroute.plan import Event, NamedRoute, VisitKind
from shiftroute.plan.record import AT_A_STOP, EventKind, Line, Log, Record
from shiftroute.problem import Problem, Step, clock, values
from shiftroute.problem.names import route_name
from shiftroute.problem.values import Location, Name

_CUT_OFF = 3
"""Seconds that a step's times may lose in all, where they are written as whole numbers."""
_KINDS: dict[str, VisitKind] = {"job": "stop"}


def record_of(
    document: Mapping[str, Any], routes: Sequence[NamedRoute], problem: Problem, path: object
) -> Record:
    """`routes` are those of the document, which is known to have their shape."""
    entries = document.get("routes") or document.get("vehicles") or []
    now = None if document.get("now") is None else float(clock.moment(document["now"], "now"))
    events = [
        _event(entry, f"events[{k}]")
        for k, entry in enumerate(values.items(document.get("events") or (), "events"))
    ]
    unassigned = document.get("unassigned") if now is not None else None
    stranded = [
        Step(
            _name(entry, "id"),
            entry["type"] if entry.get("type") in ("pickup", "delivery") else "stop",
        )
        for entry in values.items(unassigned or (), "unassigned")
        if isinstance(entry, dict) and entry.get("reason") == "out_of_action"
    ]
    steps = [entry.get("steps") or [] for entry in entries]

    def logs() -> list[Log]:
        with located(path):
            return [_log(route, own, problem) for route, own in zip(routes, steps, strict=True)]

    is_marked = bool(events) or any(
        step.get("status") in get_args(EventKind) for own in steps for step in own
    )
    is_rounded = now is None and problem._source.format == schema.FORMAT
    is_rounded &= any(vehicle.speed_factor != 1 for vehicle in problem.vehicles)
    return Record(
        routes,
        logs,
        now=now,
        events=events,
        stranded=stranded,
        resolution=_CUT_OFF * is_rounded,
        is_marked=is_marked,
    )


def _name(entry: Mapping[str, Any], key: str) -> Name:
    name = entry.get(key)
    return values.name(int(name) if isinstance(name, float) and name.is_integer() else name, key)


def _event(entry: Any, where: str) -> Event:
    with located(where):
        if not isinstance(entry, dict):
            raise InputError('must be an object such as {"type": "delayed", "vehicle": 1, "time": "11:30"}')
        kind = entry.get("type")
        key = "id" if kind in AT_A_STOP else "vehicle"
        name = _name(entry, key)
        if entry.get("number") is not None:
            name = route_name(name, values.whole(entry["number"], "number", least=1))
        return Event(cast("EventKind", kind), name, entry.get("time"))


def _log(route: NamedRoute, steps: Sequence[Mapping[str, Any]], problem: Problem) -> Log:
    index = problem._vehicle_index.find(route.vehicle)
    breaks = () if index is None else problem.vehicles[index].breaks
    break_ids = [k + 1 if pause.name is None else pause.name for k, pause in enumerate(breaks)]
    calls, lines, next_break = iter(route.steps), [], 0
    for position, step in enumerate(steps):
        line = Line(_KINDS.get(step["type"], step["type"]), location=_location(step, problem))
        line.step = next(calls) if line.is_call and line.kind != "waypoint" else None
        if line.kind == "break" and step.get("id") in break_ids[next_break:]:
            line.index = break_ids.index(step["id"], next_break)
            next_break = line.index + 1
        line.arrival = _number(step.get("arrival"))
        line.start = line.arrival + _number(step.get("waiting_time", 0))
        line.departure = line.start + _number(step.get("setup", 0)) + _number(step.get("service", 0))
        if isinstance(load := step.get("load"), list) and not math.isnan(sum(map(_number, load))):
            line.load = load
        if step.get("status") is not None:
            with located(f"{route.where.rpartition(', ')[2]}.steps[{position}]"):
                _mark(line, step)
        lines.append(line)
    _lengthen_interrupted(lines)
    return Log(route, lines)


def _mark(line: Line, step: Mapping[str, Any]) -> None:
    values.choice(step["status"], "status", get_args(EventKind))
    line.mark, time = step["status"], step.get("status_time")
    line.marked_at = None if time is None else clock.moment(time, "status_time")
    if line.mark == "delayed" and time is None:
        raise InputError("a step that is delayed needs a status_time")
    if line.mark == "failed" and line.kind not in ("stop", "pickup", "delivery"):
        raise InputError(f"only a job, a pickup or a delivery can have failed, not a {line.kind}")


def _lengthen_interrupted(lines: Sequence[Line]) -> None:
    """A step's service leaves out the pauses that fall inside it."""
    host = None
    for line in lines:
        if not line.is_pause:
            host = line if line.is_call else None
        elif host and line.arrival < host.departure - 1e-5:
            host.departure += line.departure - line.arrival


def _number(value: Any) -> float:
    return float(value) if type(value) in (int, float) and abs(value) <= values.LARGEST else math.nan


def _location(step: Mapping[str, Any], problem: Problem) -> Location | None:
    if problem._places.indexed and step.get("location_index") is not None:
        return int(step["location_index"])
    if not (pair := step.get("location")):
        return None
    return (pair[1], pair[0]) if problem._places.geographic else (pair[0], pair[1])
