"""A plan as the desk shows it, in the words and spans of the page. A route is redone only if it changed."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Mapping
from typing import Any

import numpy as np
import polyline

from shiftroute.desk.notices import sentence
from shiftroute.desk.parts import part_of
from shiftroute.desk.state import State
from shiftroute.plan import Plan, Violation
from shiftroute.plan.overview import Overview
from shiftroute.problem.values import DAY
from shiftroute.report.changes import changes_by_route, tally
from shiftroute.report.colours import route_colour
from shiftroute.report.page import totals
from shiftroute.report.sheets import Sheets
from shiftroute.report.timeline import Axis, midnights, route_spans, slow_spans
from shiftroute.report.units import Units
from shiftroute.travel.route_lines import corners, road_line

_HOUR = 3600
_MOST_FAULTS = 100
_SPARED = ("Trips", "Carried", "Planned again")
"""Totals for which the desk has no room."""


class _Places:
    """Stands in for the page's chart, which numbers every place in the plan before it draws one."""

    def point(self, place: int) -> int | None:
        return None if place < 0 else place

    def link(self, place: int) -> str:
        return ""


class Board:
    """`part` takes a value that the browser may have already, and gives what stands for it."""

    def __init__(self, state: State, plan: Plan, part: Callable[[Any], Any]) -> None:
        self._state, self._plan, self._part = state, plan, part
        self._overview, self._units = Overview(plan), Units.of(plan)
        self._sheets = Sheets(plan, self._overview, self._units, _Places())
        self._midnights = midnights(plan, self._overview)
        self._axis = self._whole_hours()
        self._coordinates = np.asarray(plan.problem._places.coordinates)

    def shown(self) -> dict[str, Any]:
        plan, problem, day, units = self._plan, self._plan.problem, self._state.day, self._units
        used, days = set(plan._arrays.vehicle.tolist()), self._overview.days
        news = [*(plan._arrays.past.events if plan._arrays.past else ())]
        return {
            "totals": [each for each in totals(plan, self._overview, units) if each[0] not in _SPARED],
            "ticks": self._axis.ticks(Units("clock", True, 0) if days else units),
            "routes": self._routes(),
            "idle": [
                {"name": str(vehicle.name), "order": position, "colour": route_colour(position)}
                for position, vehicle in enumerate(problem.vehicles)
                if position not in used and vehicle.count
            ],
            "unserved": self._part([self._unserved(row) for row in plan._unserved_rows.tolist()]),
            "faults": [sentence(each.detail) for each in plan.violations if each.route is None][
                :_MOST_FAULTS
            ],
            "pinned": list(day.pinned),
            "frozen": day.frozen,
            "reported": [[mark.name, mark.kind] for mark in day.marks],
            "news": [
                [
                    event.name,
                    "Out of action" if event.time is None else f"Delayed until {units.time(event.time)}",
                ]
                for event in news
            ],
            "days": [[self._overview.day_name(each), self._day_as_typed(each)] for each in days],
            "now": None if plan.now is None else self._now(plan.now),
        }

    def changes(self) -> dict[str, Any]:
        return {"tally": tally(self._plan), "routes": list(changes_by_route(self._plan, self._units).items())}

    def _day_as_typed(self, day: int) -> str:
        clock = self._plan.problem._time
        return (
            f"{clock.local_datetime(clock.from_local(day * DAY)):%Y-%m-%d}"
            if clock.dated
            else self._overview.day_name(day)
        )

    def _now(self, now: float) -> dict[str, Any]:
        clock, several = self._plan.problem._time, bool(self._overview.days)
        day = self._day_as_typed(int(clock.local(now) // DAY)) if several else ""
        return {
            "time": f"{clock.local_datetime(now):%H:%M}",
            "day": day,
            "at": None if several else self._axis.at(now),
        }

    def _whole_hours(self) -> Axis:
        """The fleet's, unless they would squeeze the work, since a new axis redraws every route."""
        routes = list(zip(self._plan.routes, self._midnights, strict=True))
        work = [t - zero for r, zero in routes for t in (r.departure, r.arrival) if math.isfinite(t)] or [0]
        hours = work + [t - zero for route, zero in routes for t in route.vehicle.hours or ()]
        times = hours if max(hours) - min(hours) <= 1.5 * (max(work) - min(work)) else work
        return Axis((min(times) // _HOUR - 0.15) * _HOUR, (math.ceil(max(times) / _HOUR) + 0.15) * _HOUR)

    def _routes(self) -> list[Any]:
        plan, arrays, kept = self._plan, self._plan._arrays, self._state.reading.shown
        faults: dict[int | None, list[Violation]] = {}
        for violation in plan.violations:
            faults.setdefault(violation.route, []).append(violation)
        times, shown = plan._assessment.timetable, {}
        for route, vehicle in enumerate(arrays.vehicle.tolist()):
            assert times is not None
            own, its_faults = times.of_routes(range(route, route + 1)), faults.get(route, [])
            key = (
                *(vehicle, self._axis, self._midnights[route], arrays[route].tobytes()),
                *((own.origin + each).tobytes() for each in (own.arrival, own.start, own.departure)),
                *(each.detail for each in its_faults),
                arrays.past
                and (arrays.past.settled.item(route), *map(arrays.past.statuses.get, arrays[route].tolist())),
            )
            shown[key] = kept.get(key) or part_of(self._route(route, vehicle, its_faults))
        self._state.reading.shown = shown
        return [self._part(each) for each in shown.values()]

    def _route(self, position: int, vehicle: int, faults: list[Violation]) -> dict[str, Any]:
        plan, route = self._plan, self._plan.routes[position]
        sheet, axis = self._sheets.of_route(position), self._axis.later(self._midnights[position])
        broken = {str(fault.name) for fault in faults if fault.stop}
        settled = plan._arrays.past.settled.item(position) if plan._arrays.past else 0
        line = road_line(plan, position)
        rows = [
            {
                "name": row.name,
                "kind": visit.kind,
                "number": row.number,
                "point": None if row.point is None else self._coordinates[row.point].tolist(),
                "cells": {label: ", ".join(parts) for label, parts in row.cells.items() if parts},
                "notes": " · ".join(
                    filter(None, [row.other_end and f"{visit.kind} {row.other_end}", row.notes.text])
                ),
                "status": visit.status,
                "broken": row.late or (row.number is not None and row.name in broken),
                "settled": at < settled,
            }
            for at, (row, visit) in enumerate(zip(sheet.rows, route.visits, strict=True))
        ]
        return {
            **route_spans(route, axis),
            "slow": slow_spans(plan.problem, vehicle, route, axis),
            "name": sheet.name,
            "order": vehicle,
            "colour": sheet.colour,
            "summary": sheet.summary + sheet.limit,
            "details": sheet.details,
            "faults": [sentence(fault.detail) for fault in faults[:_MOST_FAULTS]],
            "rows": rows,
            "line": polyline.encode(
                np.asarray(corners(plan, position) if line is None else line).tolist(), 6
            ),
        }

    def _unserved(self, row: int) -> dict[str, Any]:
        problem, past = self._plan.problem, self._plan._arrays.past
        point = None if row in problem._unlocated else self._coordinates[problem._columns.place[row]].tolist()
        return {
            "name": str(problem._columns.names[row]),
            "point": point,
            "status": past and past.statuses.get(row),
        }


def reasons(plan: Plan, names: Container[str], pinned: Mapping[str, str]) -> dict[str, str]:
    """Why these are unserved. It is asked apart from the rest, since it can take longer than a drag may."""
    columns = plan.problem._columns
    rows = [row for row in plan._unserved_rows.tolist() if columns.names[row] in names]
    both_ends = np.intersect1d([*rows, *map(columns.partner, rows)], plan._unserved_rows).astype(np.intp)
    found = plan._assessment.reasons(both_ends) if rows else {}
    pins = {name: f"It is pinned to {vehicle}. " for name, vehicle in pinned.items()}
    said = {str(columns.names[row]): found[row][1] for row in rows}
    return {name: pins.get(name, "") + detail for name, detail in said.items()}
