"""The words and figures on each driver's sheet."""

from __future__ import annotations

import colorsys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from shiftroute.plan import Route, Visit
from shiftroute.problem.values import counted, is_missing
from shiftroute.report.map import Chart
from shiftroute.report.timeline import windows_of
from shiftroute.report.units import Units

# Dark enough for white numbers. None is the red that marks trouble.
_COLOURS = ("#1f6fd0", "#d9660a", "#178a5b", "#9445c4", "#c93384", "#0b8499", "#8a6420", "#4a4fb5", "#668410")
_GOLDEN_TURN = 0.381966  # Each next hue falls far from the earlier ones.
_ROWS_AT_FULL_SIZE = 28
_SMALLEST_TYPE = 0.65


@dataclass(frozen=True)
class Row:
    name: str
    tag: str
    number: int | None
    """Among the route's stops."""
    point: int | None
    link: str
    notes: list[str]
    cells: dict[str, str]


@dataclass(frozen=True)
class Sheet:
    name: str
    colour: str
    summary: str
    details: str
    notes: list[str]
    faults: Sequence[str]
    rows: list[Row]

    @property
    def columns(self) -> list[str]:
        return [label for label in self.rows[0].cells if any(row.cells[label] for row in self.rows)]

    @property
    def fit(self) -> float:
        """The scale of the type at which it prints on one page."""
        height = sum(1 + 0.6 * bool(row.notes) for row in self.rows)
        return round(max(_SMALLEST_TYPE, min(1.0, (_ROWS_AT_FULL_SIZE / height) ** 0.65)), 2)


def driver_sheet(route: Route, position: int, faults: Sequence[str], units: Units, chart: Chart) -> Sheet:
    vehicle = route.vehicle
    stops, shift = counted(len(route.stops), "stop"), units.duration(route.duration)
    if vehicle.shift_limit is not None:
        shift += f" of {units.duration(vehicle.shift_limit)}"
    times = {
        "driving": route.driving,
        "waiting": route.waiting,
        "breaks": route.breaks,
        "overtime": route.overtime,
    }
    details = [
        units.window((route.departure, route.arrival)) if route.arrival < float("inf") else "",
        stops,
        f"shift {shift}",
        *(f"{label} {units.duration(time)}" for label, time in times.items() if time),
        f"distance {units.distance(route.distance)}" if route.distance else "",
    ]
    return Sheet(
        name=route.name,
        colour=_colour(position),
        summary=f"{stops} · {shift}",
        details=" · ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in [units.day, *details] if part),
        notes=notes(vehicle.description, vehicle.extra),
        faults=faults,
        rows=list(_rows(route, units, chart)),
    )


def notes(description: str, extra: Mapping[str, Any]) -> list[str]:
    own = [f"{key}: {value}" for key, value in extra.items() if not is_missing(value) and str(value)]
    return [description, *own] if description else own


def _rows(route: Route, units: Units, chart: Chart) -> Iterator[Row]:
    number = 0
    loaded = any(any(visit.load) for visit in route.visits)
    for visit in route.visits:
        stop = visit.stop
        number += stop is not None
        yield Row(
            name=_name(route, visit),
            tag=visit.kind if visit.kind in ("pickup", "delivery") else "",
            number=number if stop else None,
            point=chart.point(visit._place),
            link="" if visit.kind in ("start", "break", "rest") else chart.link(visit._place),
            notes=notes(stop.description, stop.extra) if stop else [],
            cells={
                "Arrive": "" if visit.kind == "start" else units.time(visit.arrival),
                "Wait": units.duration(visit.waiting) if visit.waiting > 1e-6 else "",
                "Leave": "" if visit.kind == "end" else units.time(visit.departure),
                "Window": "\n".join(map(units.window, windows_of(route, visit))),
                "Drop": units.load(stop.demand) if stop and any(stop.demand) else "",
                "Collect": units.load(stop.pickup) if stop and any(stop.pickup) else "",
                "On board": units.load(visit.load) if loaded and visit.kind != "end" else "",
            },
        )


def _name(route: Route, visit: Visit) -> str:
    if visit.stop is not None:
        return str(visit.stop.name)
    if visit.kind == "break":
        taken = route.vehicle.breaks[visit._index]
        if label := taken.description or taken.name:
            return f"Break: {label}"
    return visit.kind.capitalize()


def _colour(position: int) -> str:
    if position < len(_COLOURS):
        return _COLOURS[position]
    hue = 0.06 + 0.86 * (position * _GOLDEN_TURN % 1)
    channels = colorsys.hls_to_rgb(hue, 0.32 + 0.05 * (position % 3), 0.68)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
