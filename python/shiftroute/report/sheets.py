"""The words and figures on each driver's sheet, and in the list of the unserved."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from shiftroute.plan import Plan, Route, Visit
from shiftroute.plan.overview import Overview, is_late
from shiftroute.problem.values import Window, counted
from shiftroute.report.colours import route_colour
from shiftroute.report.loads import LoadWords
from shiftroute.report.notes import Notes, arrange_notes
from shiftroute.report.timeline import windows_of
from shiftroute.report.units import Units

_REASONS = {
    "fleet_full": "not fitted in",
    "not_worth_it": "not worth its prize",
    "address": "address not found",
}
# In pixels, on screen.
_LETTER, _CELL_PADDING, _NUMBER_NAME_AND_LINK, _WIDEST_PHONE = 8.2, 14, 270, 480


@dataclass(frozen=True)
class Row:
    name: str
    tag: str
    other_end: str
    """Of a shipment."""
    number: int | None
    """Among the route's stops."""
    point: int | None
    link: str
    notes: Notes
    late: bool
    cells: dict[str, list[str]]
    """A line may break between a cell's parts, and never inside one."""


@dataclass(frozen=True)
class Sheet:
    name: str
    anchor: str
    colour: str
    summary: str
    limit: str
    late: int
    details: str
    notes: Notes
    faults: Sequence[str]
    rows: list[Row]

    @cached_property
    def columns(self) -> list[str]:
        return [label for label in self.rows[0].cells if any(row.cells[label] for row in self.rows)]

    @property
    def table_width(self) -> int:
        """In less room than this, each stop is shown as a card."""
        letters = (
            max(len(label), *(len(part) for row in self.rows for part in row.cells[label]))
            for label in self.columns
        )
        cells = sum(_LETTER * count + _CELL_PADDING for count in letters)
        return max(_WIDEST_PHONE, round(_NUMBER_NAME_AND_LINK + cells))


@dataclass(frozen=True)
class LeftOut:
    name: str
    tag: str
    other_end: str
    reason: str
    detail: str
    point: int | None
    notes: Notes


class Chart(Protocol):
    def point(self, place: int) -> int | None: ...
    def link(self, place: int) -> str: ...


class Sheets:
    def __init__(self, plan: Plan, overview: Overview, units: Units, chart: Chart) -> None:
        self._overview = overview
        self._plan, self._units, self._chart = plan, units, chart
        self._stops = plan.problem._columns
        self._loads = LoadWords(plan.problem)

    def for_drivers(self) -> list[Sheet]:
        faults = defaultdict(list)
        for violation in self._plan.violations:
            faults[violation.route].append(violation.detail)
        return [
            self.of_route(at, anchor, faults[at]) for at, anchor in enumerate(_anchors(self._plan.routes))
        ]

    def of_route(self, position: int, anchor: str = "", faults: Sequence[str] = ()) -> Sheet:
        route = self._plan.routes[position]
        return Sheet(
            name=route.name,
            anchor=anchor,
            colour=route_colour(self._colours[position]),
            summary=f"{self._jobs(route)} · {self._units.duration(route.duration)}",
            limit=self._limit(route),
            late=sum(map(is_late, route.visits)),
            details=self._details(route),
            notes=arrange_notes(route.vehicle.description, route.vehicle.extra),
            faults=faults,
            rows=list(self._rows(route)),
        )

    @cached_property
    def _colours(self) -> dict[int, int]:
        """A vehicle that is listed by itself keeps its colour from plan to plan."""
        vehicles = self._plan._arrays.vehicle.tolist()
        are_apart = all(vehicle.count <= 1 for vehicle in self._plan.problem.vehicles)
        return dict(enumerate(vehicles if are_apart else range(len(vehicles)))) | self._colours_of_week()

    def _colours_of_week(self) -> dict[int, int]:
        """Few colours, of which no two are alike on one day or for one driver."""
        overview, routes = self._overview, self._plan.routes
        days = {day: position for position, day in enumerate(overview.days)}
        return {
            position: (driver + days[overview.day_of(routes[position])]) % max(len(overview.weeks), len(days))
            for driver, week in enumerate(overview.weeks if days and self._plan.problem.drivers else ())
            for position in week.routes
        }

    def left_out(self) -> list[LeftOut]:
        return [
            LeftOut(
                name=str(missed.name),
                tag="" if missed.kind == "stop" else missed.kind,
                other_end=self._other_end(missed._index, {}),
                reason=_REASONS.get(missed.reason, missed.reason.replace("_", " ")),
                detail=missed.detail,
                point=None
                if missed.reason == "address"
                else self._chart.point(self._stops.place.item(missed._index)),
                notes=arrange_notes(missed.stop.description, missed.stop.extra),
            )
            for missed in self._plan.unserved
        ]

    def _jobs(self, route: Route) -> str:
        return counted(self._overview.jobs_on(route), self._overview.noun)

    def _limit(self, route: Route) -> str:
        limit = route.vehicle.shift_limit
        return "" if limit is None else f" of {self._units.duration(limit)}"

    def _units_of(self, route: Route) -> Units:
        if self._overview.days:
            return self._units.on_day(self._overview.day_of(route))
        return self._units.from_day_of(route.departure)

    def _details(self, route: Route) -> str:
        units = self._units_of(route)
        times = {
            "driving": route.driving,
            "waiting": route.waiting,
            "breaks": route.breaks,
            "overtime": route.overtime,
            "late": route.lateness,
        }
        parts = [
            units.day,
            "times in UTC" if units.zone == "UTC" else "",
            units.window((route.departure, route.arrival)) if route.arrival < float("inf") else "",
            self._jobs(route),
            counted(route.trips, "trip") if route.trips > 1 else "",
            f"shift {units.duration(route.duration)}{self._limit(route)}",
            *(f"{label} {units.duration(time)}" for label, time in times.items() if time),
            f"distance {units.distance(route.distance)}" if route.distance else "",
        ]
        return " · ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts if part)

    def _rows(self, route: Route) -> Iterator[Row]:
        served = [visit._index for visit in route.visits if visit.stop]
        numbers = {stop: number for number, stop in enumerate(served, 1)}
        loaded = any(any(visit.load) for visit in route.visits)
        units = self._units_of(route)
        number = 0
        for visit in route.visits:
            stop = visit.stop
            number += stop is not None
            yield Row(
                name=_name(route, visit, self._overview.place_name(visit)),
                tag=", ".join(
                    filter(None, [visit.kind * (visit.kind in ("pickup", "delivery")), visit.status])
                ),
                other_end=self._other_end(visit._index, numbers) if stop else "",
                number=number if stop else None,
                point=self._chart.point(visit._place),
                link="" if visit.kind in ("start", "break", "rest") else self._chart.link(visit._place),
                notes=arrange_notes(stop.description, stop.extra) if stop else Notes(),
                late=is_late(visit),
                cells=_times(visit, self._overview.of_its_day(route, windows_of(route, visit)), units)
                | self._goods(visit, loaded),
            )

    def _goods(self, visit: Visit, loaded: bool) -> dict[str, list[str]]:
        drop, collect = (visit.stop.demand, visit.stop.pickup) if visit.stop else ((), ())
        if visit.kind in ("pickup", "delivery"):
            amount = tuple(abs(self._stops.carried[visit._index]).tolist())
            drop, collect = ((), amount) if visit.kind == "pickup" else (amount, ())
        amounts = self._loads.amounts
        shows_load = loaded and visit.load and visit.kind != "end"
        return {
            "Drop": amounts(drop),
            "Collect": amounts(collect),
            "On board": (amounts(visit.load) or ["empty"]) if shows_load else [],
        }

    def _other_end(self, stop: int, numbers: Mapping[int, int]) -> str:
        partner = self._stops.partner(stop)
        if partner < 0:
            return ""
        way = "to" if self._stops.kind(stop) == "pickup" else "from"
        where = f" (stop {numbers[partner]})" if partner in numbers else ""
        return f"{way} {self._stops.names[partner]}{where}"


def _times(visit: Visit, windows: Sequence[Window], units: Units) -> dict[str, list[str]]:
    due = visit.stop.due if visit.stop else None
    return {
        "Arrive": [] if visit.kind == "start" and not visit.service else [units.time(visit.arrival)],
        "Wait": [units.duration(visit.waiting)] if visit.waiting > 1e-6 else [],
        "Leave": [] if visit.kind == "end" else [units.time(visit.departure)],
        "Window": [units.window(window) for window in windows],
        "Due": [] if due is None else [units.time(due)],
        "Late": [units.duration(visit.lateness)] if is_late(visit) else [],
    }


def _name(route: Route, visit: Visit, place: str) -> str:
    if visit.stop is not None:
        return str(visit.stop.name)
    if visit.kind == "break":
        taken = route.vehicle.breaks[visit._index]
        if label := taken.description or taken.name:
            return f"Break: {label}"
    if visit.kind == "reload" and place:
        return place
    what = "Loading" if visit.kind == "start" and visit.service else visit.kind.capitalize()
    return f"{what}: {place}" if place else what


def _anchors(routes: Sequence[Route]) -> Iterator[str]:
    """By name and not by position, so that a driver's link outlasts planning again."""
    seen: dict[str, int] = defaultdict(int)
    for route in routes:
        anchor = "-".join(["route", *re.findall(r"\w+", route.name)])
        seen[anchor] += 1
        yield anchor if seen[anchor] == 1 else f"{anchor}.{seen[anchor]}"
