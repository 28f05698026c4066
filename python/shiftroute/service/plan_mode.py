"""VROOM's plan mode: the vehicles' steps are kept as listed, forced times hold, and every rule may break."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import msgspec
import numpy as np

from shiftroute.checker.assessment import Assessment
from shiftroute.errors import InputError, located
from shiftroute.formats.files import InMemory
from shiftroute.formats.vroom import schema
from shiftroute.formats.vroom.keys import fitted
from shiftroute.formats.vroom.rounding import OutputRounding, total
from shiftroute.formats.vroom.versions import drop_keys_that_are_no_rules
from shiftroute.plan import Plan, RouteArrays
from shiftroute.plan.timetable import BREAK, CALL, END, START, Timetable
from shiftroute.problem import Problem
from shiftroute.problem.values import Window
from shiftroute.service.context import Document
from shiftroute.timing.itineraries import Itineraries, packed
from shiftroute.timing.soft_windows import Event, least_missed

# VROOM's own keys, and added ones that have no bearing on when anything happens.
_UNDERSTOOD = """
    id description location location_index setup service setup_per_type service_per_type time_windows
    delivery pickup amount skills priority vehicles jobs shipments matrix matrices durations distances costs
    profile type start start_index end end_index capacity time_window speed_factor breaks max_load steps
    max_tasks max_travel_time max_distance fixed per_hour per_km per_task_hour
    service_at service_after service_before
    format_version name clock timezone extra extra_columns load_labels load_units travel profiles speed_kmh
    rounding geographic coordinates goal balance prize allowed count exact_speed per_toll unpaid_breaks
"""
_CAUSES_REPLACED = ("timetable", "delay", "lead_time")
_TASKS = ("job", "pickup", "delivery")


@dataclass(frozen=True)
class _Line:
    """An event, with what a Timetable says of it."""

    kind: int
    number: int
    event: Event


def timed(
    problem: Problem, values: Document, text: InMemory
) -> tuple[Plan, Callable[[Document], None] | None]:
    """The plan, and what puts VROOM's violations of time into its document."""
    with located(text):
        drop_keys_that_are_no_rules(values, text)
        given = fitted(values, schema.Document, text, warn=False)
        used = [position for position, vehicle in enumerate(given.vehicles) if vehicle.steps]
        arrays = packed([(vehicle, problem._fleet.steps[vehicle]) for vehicle in used])
        _refuse_repeats(problem, arrays)
        rule = next(_added_rules(given), None)
        if rule and any(_bounds(s) != (-math.inf, math.inf) for v in given.vehicles for s in v.steps):
            raise InputError(f"service_at, service_after and service_before cannot go with {rule!r}")
        if rule or not used or not len(problem._columns):
            served = RouteArrays.of((vehicle, 1, problem._fleet.steps[vehicle]) for vehicle in used)
            return Plan(problem, served, Assessment), None
        routes, lines, tables = Itineraries(problem, arrays, range(len(used))), [], []
        for route, position in enumerate(used):
            with located(f"vehicle {given.vehicles[position].id!r}"):
                lines.append(_lines(routes, route, given.vehicles[position].steps))
                tables.append(_timetable(lines[-1]))
    plan = Plan(problem, arrays, Assessment, _given_timetable=Timetable.joined(tables))
    return plan, partial(_amend, plan, lines)


def _added_rules(entry: Any, understood: frozenset[str] = frozenset(_UNDERSTOOD.split())) -> Iterator[str]:
    if isinstance(entry, schema.Entry):
        for key, default in _defaults(type(entry)).items():
            if key in understood and key != "extra":
                yield from _added_rules(getattr(entry, key))
            elif key not in understood and getattr(entry, key) not in (default, []):
                yield key
    elif isinstance(entry, (list, dict)):
        for item in entry.values() if isinstance(entry, dict) else entry:
            yield from _added_rules(item)


@cache
def _defaults(shape: type[schema.Entry]) -> dict[str, Any]:
    return {field.name: field.default for field in msgspec.structs.fields(shape)}


def _refuse_repeats(problem: Problem, arrays: RouteArrays) -> None:
    counts = np.bincount(arrays.visits[arrays.visits >= 0], minlength=1)
    if counts.max() > 1:
        raise InputError(f"the steps list {problem._columns.names[int(counts.argmax())]!r} more than once")


def _bounds(step: schema.Step) -> tuple[float, float]:
    earliest = [time for time in (step.service_at, step.service_after) if time is not None]
    latest = [time for time in (step.service_at, step.service_before) if time is not None]
    return max(earliest, default=-math.inf), min(latest, default=math.inf)


def _lines(routes: Itineraries, route: int, steps: Sequence[schema.Step]) -> list[_Line]:
    vehicle = routes.problem.vehicles[routes.vehicle.item(route)]
    first = steps[0] if steps[0].type == "start" else schema.Step("start")
    last = steps[-1] if steps[-1].type == "end" else schema.Step("end")
    opens, closes = vehicle.hours or (-math.inf, math.inf)
    (earliest, latest), call = _bounds(first), routes.offsets.item(route)
    # VROOM has no time before 0.
    earliest = max(earliest, min(0, routes.opens.item(route)))
    lines = [_Line(START, -1, Event([(opens, math.inf)], earliest, latest, 0, 0))]
    untaken = {pause.name: number for number, pause in enumerate(vehicle.breaks)}
    for step in (step for step in steps if step is not first and step is not last):
        if step.type in _TASKS:
            windows = routes.windows.spans[slice(*routes.windows.offsets[call : call + 2])].tolist()
            event = Event(windows, *_bounds(step), routes.work.item(call), routes.driving.item(call))
            lines.append(_Line(CALL, routes.number.item(call), event))
            call += 1
        elif step.type == "break" and step.id in untaken:
            pause = vehicle.breaks[number := untaken.pop(step.id)]
            lines.append(_Line(BREAK, number, Event(pause.windows, *_bounds(step), pause.duration, None)))
        elif step.type == "break":
            raise InputError(f"steps: break {step.id!r} comes twice, or is not among its breaks")
        else:
            raise InputError(f"steps: a {step.type} cannot come in the middle of the route")
    end = Event([(-math.inf, closes)], *_bounds(last), 0, routes.driving.item(call))
    return [*lines, _Line(END, -1, end)]


def _timetable(lines: Sequence[_Line]) -> Timetable:
    events = [line.event for line in lines]
    if (starts := least_missed(events)) is None:
        raise InputError("infeasible route: no timetable keeps service_at, service_after and service_before")
    origin = math.floor(starts[0])
    begins = np.round(np.array(starts) - origin, 3)
    departures = begins + [event.work for event in events]
    arrivals, driven, done = begins.copy(), np.zeros(len(events)), 0.0
    for at in range(1, len(events)):
        # The vehicle drives on for as long as it can before each break.
        leg = next(event.leg for event in events[at:] if event.leg is not None)
        step = max(0, min(leg - done, begins[at] - departures[at - 1]))
        arrivals[at] = departures[at - 1] + step
        driven[at], done = (done + step,) * 2 if events[at].leg is None else (np.nan, 0.0)
    kinds, numbers = (
        np.array([getattr(line, key) for line in lines], np.int32) for key in ("kind", "number")
    )
    offsets = np.array([0, len(lines)])
    return Timetable(
        offsets, np.array([origin], np.float64), kinds, numbers, driven, arrivals, begins, departures
    )


def _amend(plan: Plan, lines: Sequence[Sequence[_Line]], document: Document) -> None:
    """The checker waits for windows and owes every break, so VROOM's causes take the place of its own."""
    time = OutputRounding(plan.problem).time
    for route, planned, listed in zip(document["routes"], plan.routes, lines, strict=True):
        missed = []
        for step, visit, line in zip(route["steps"], planned.visits, listed, strict=True):
            missed.append(own := _missed(time(visit.start), line.event.windows))
            _replace(step, own)
        taken = sum(line.kind == BREAK for line in listed)
        owed = [{"cause": "missing_break"}] * (taken < len(planned.vehicle.breaks))
        _replace(route, [*(violation for own in missed for violation in own), *owed])
    _replace(document["summary"], [each for route in document["routes"] for each in route["violations"]])


def _missed(start: float, windows: Sequence[Window]) -> list[Document]:
    """By the nearest window."""
    gaps = [
        (start - closes, "delay") if start > closes else (opens - start, "lead_time")
        for opens, closes in windows
    ]
    gap, cause = min(gaps, default=(0, ""))
    return [{"cause": cause, "duration": total([gap])}] if gap > 1e-6 else []


def _replace(owner: Document, violations: Sequence[Document]) -> None:
    kept = {each["cause"]: each for each in owner["violations"] if each["cause"] not in _CAUSES_REPLACED}
    for cause in dict.fromkeys(violation["cause"] for violation in violations):
        durations = [each["duration"] for each in violations if each["cause"] == cause and "duration" in each]
        kept[cause] = {"cause": cause} | ({"duration": total(durations)} if durations else {})
    owner["violations"] = list(kept.values())
