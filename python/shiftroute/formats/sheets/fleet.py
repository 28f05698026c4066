"""The sheet of vehicles."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Literal, NamedTuple

from shiftroute.errors import InputError
from shiftroute.problem import Break, Costs, Driver, Reload, Rest, Vehicle
from shiftroute.problem.fields import VEHICLE_FIELDS
from shiftroute.travel.straight_line import StraightLine

from .depots import Depots
from .grid import quoted
from .loads import Load
from .places import NOWHERE, Places, Point
from .quantities import UNITS, is_flag, parse_flag, tidy
from .roster import Roster, Shift
from .scalars import Scalars
from .stops import StopSheet, read_skills
from .table import Table
from .timeline import Span, Timeline
from .typed_times import TypedWindow

_RATES = {
    "duration": "cost per hour",
    "driving": "cost per driving hour",
    "task": "cost per service hour",
    "distance": "cost per km",
    "overtime": "overtime per hour",
}
_RESTS: dict[Literal["duty", "driving"], str] = {"duty": "rest", "driving": "driving rest"}


class TravelScale(NamedTuple):
    """How the sheet's speeds and distances turn into the travel's."""

    default_kmh: float = 1
    travel_kmh: float = 1
    metres: float = 1  # In the travel's unit of distance.


class _Breaks(NamedTuple):
    """One break's columns."""

    lengths: list[float | None]
    windows: list[list[TypedWindow]]
    max_loads: list[float | None]
    only_on_duty: list[bool | None]
    interrupts: list[bool | None]


class _Rests(NamedTuple):
    """One rest's columns."""

    counts: Literal["duty", "driving"]
    variant: str
    after: list[float | None]
    lengths: list[float | None]


class FleetSheet:
    """Reads every cell when made, and builds the vehicles once the sheets are known to have no faults."""

    def __init__(self, table: Table, timeline: Timeline, loads: list[Load], *, has_speed: bool) -> None:
        self._table, self._timeline, self._loads = table, timeline, loads
        for column in table.candidates("hours"):  # "8" under "hours" is a length, and "8-17" is not.
            if not column.given and all(
                re.fullmatch(r"(?:[\d.,:]+ ?[a-zA-Z]*)?", text) for text in table.texts(column)
            ):
                table.reassign(column, "shift limit")
        table.find("name") or table.find("type")  # In use from here on; the roster reads it.
        self._scalars = Scalars(table, timeline, VEHICLE_FIELDS)
        self.types = table.texts(table.find("type"))
        self._skills = read_skills(table)
        self._returns = table.read(table.find("returns"), parse_flag)
        self._hours = timeline.read_windows(table)
        self._week_limits = table.durations("week limit")
        self._stop_lists = {name: table.lists(name, ";|") for name in ("allowed stops", "locked stops")}
        self._numbers = self._read_numbers(has_speed)
        self._breaks = [
            _Breaks(
                table.durations("break", variant),
                timeline.read(
                    table, *(table.find(f"break {end}", variant) for end in ("from", "to", "window"))
                ),
                self._read_break_load(variant),
                table.read(table.find("break only on duty", variant), parse_flag),
                table.read(table.find("break interrupts", variant), parse_flag),
            )
            for variant in sorted(
                table.variants(*(n for n in table.vocabulary.fields if n.startswith("break")))
            )
        ]
        self._rests = [
            _Rests(counts, variant, table.durations(f"{name} after", variant), table.durations(name, variant))
            for counts, name in _RESTS.items()
            for variant in sorted(table.variants(f"{name} after", name))
        ]
        self.priced = any(any(self._numbers[name]) for name in (*_RATES.values(), "fixed cost"))
        for row in range(len(table)):
            self._check_together(row)
        self._extras = table.extras("the plan's page, workbook and JSON")

    def _read_break_load(self, variant: str) -> list[float | None]:
        """A bare number is in the unit of the capacity beside it."""
        column, loads = self._table.find("break max load", variant), self._loads
        if column and loads and not column.unit:
            column = replace(column, unit=loads[0].capacity_unit)
        return self._table.numbers(column, loads[0].label if loads else "")

    def _read_numbers(self, has_speed: bool) -> dict[str, list[float | None]]:
        """In seconds and metres, and rates for each of those."""
        table = self._table
        numbers = {"reload": table.durations("reload", yes=True)}
        numbers["fixed cost"] = table.numbers(table.find("fixed cost"))
        numbers["speed"] = table.numbers(table.find("speed") if has_speed else None, "km/h")
        for name in _RATES.values():
            column, usual = table.find(name), table.vocabulary.fields[name].unit
            measure, size = UNITS.get(column.unit if column else "", ("", 0))
            size = size if measure == UNITS[usual][0] else UNITS[usual][1]
            numbers[name] = [rate and rate / size for rate in table.numbers(column)]
        return numbers

    def _check_together(self, row: int) -> None:
        table = self._table
        numbers = self._numbers | {f.header: self._scalars.cells[f.name] for f in VEHICLE_FIELDS if f.header}
        for counts, variant, after, lengths in self._rests:
            name = _RESTS[counts]
            if after[row] and not lengths[row] and self._breaks and (counts, variant) == ("duty", ""):
                first = self._breaks[0]
                if first.lengths[row] and not first.windows[row]:  # "break" beside "break after" is a rest.
                    lengths[row], first.lengths[row] = first.lengths[row], None
            if after[row] and lengths[row] is None:
                table.fault(row, table.find(f"{name} after", variant), f'needs "{name}" as well')
            if lengths[row] and after[row] is None:
                table.fault(row, table.find(name, variant), f'needs "{name} after" as well')
        if numbers["overtime per hour"][row] and numbers["overtime after"][row] is None:
            table.fault(row, table.find("overtime per hour"), 'needs "overtime after" as well')
        other_rate = numbers["cost per km"][row] or numbers["cost per driving hour"][row]
        if numbers["min paid"][row] and other_rate and not numbers["cost per hour"][row]:
            table.doubt('"min paid" has no effect on a vehicle that has other rates, but no "cost per hour"')
        for name in ("speed", "speed factor"):
            if numbers[name][row] == 0:
                table.fault(row, table.find(name), "must be more than 0")
        if numbers["fixed start"][row] and not any(window.opens for window in self._hours[row]):
            table.fault(row, table.find("fixed start"), 'needs a time under "from"')
        for lengths, windows, max_loads, *_ in self._breaks:
            if windows[row] and lengths[row] is None:
                table.fault(row, windows[row][0].column, 'needs the length of the break, under "break"')
            if max_loads[row] is not None and len(self._loads) != 1:
                table.fault(row, None, '"break max load" needs exactly one kind of load')

    def resolve_stops(self, stops: StopSheet) -> None:
        for name, lists in self._stop_lists.items():
            for row, typed in enumerate(lists):
                rows = [stops.row_named(stop) for stop in typed]
                lists[row] = [stops.names[found] for found in rows if found is not None]
                if name == "allowed stops":
                    lists[row] = stops.with_their_calls(lists[row])
                for unknown in (stop for stop, found in zip(typed, rows, strict=True) if found is None):
                    hint = '; divide names by ";"' if "," in unknown else stops.nearest_name(unknown)
                    self._table.fault(
                        row, self._table.find(name), f"no stop is named {quoted(unknown)}{hint}"
                    )

    def roster(self, wanted: set[str] | None) -> Roster:
        return Roster(self._table, self._timeline, self._hours, self._scalars.cells["count"], wanted)

    def drivers(self, roster: Roster) -> list[Driver]:
        return roster.drivers(self._week_limits)

    def hourly_cost(self) -> float | None:
        """Of the dearest vehicle at the wheel, where the sheet gives costs."""
        if not self.priced:
            return None
        rates = (self._numbers[name] for name in ("cost per hour", "cost per driving hour", "cost per km"))
        usual = StraightLine().speed_kmh * 1000
        costs = (3600 * ((a or 0) + (b or 0)) + usual * (c or 0) for a, b, c in zip(*rates, strict=True))
        return tidy(round(max(costs), 6)) or 1

    def build(
        self, roster: Roster, places: list[Places], depots: Depots, scale: TravelScale
    ) -> list[Vehicle]:
        vehicles = []
        for shift in roster.shifts:
            try:
                points = [each.points[shift.row] for each in places]
                vehicles.append(self._vehicle(shift, points, depots, scale))
                self._doubt_breaks(shift.row, shift.hours)
            except InputError as error:
                self._table.fault(shift.row, None, str(error))
        return vehicles

    def _doubt_breaks(self, row: int, hours: Span) -> None:
        for lengths, windows, _, only_on_duty, _ in self._breaks:
            if not (length := lengths[row]) or not windows[row] or only_on_duty[row]:
                continue
            spans = self._timeline.spans(windows[row], hours)
            if all(max(opens, hours[0]) > min(closes, hours[1] - length) for opens, closes in spans):
                where = self._table.place(row, windows[row][0].column)
                self._table.findings.doubt(
                    f"{where}: the break does not fit in the vehicle's hours, so it can serve no stop"
                )

    def _vehicle(
        self, shift: Shift, points: list[Point | None], depots: Depots, scale: TravelScale
    ) -> Vehicle:
        row = shift.row
        number = {name: values[row] for name, values in self._numbers.items()}
        start, end = (None if (at := point or points[0]) == NOWHERE else at for point in points[:2])
        end = None if self._returns[row] is False else end
        hours = depots.narrowed(shift.hours, start, end)
        capacity = [math.inf if (held := load.capacity[row]) is None else held for load in self._loads]
        scalars = self._scalars.row(row, hours, scale.metres)
        scalars["count"] = shift.count
        if self._scalars.cells["loading"][row] is None:
            scalars["loading"] = depots.service(start)
        reloads = self._reloads(row, points[2], start, depots, hours)
        if scalars["end_empty"] and not reloads:
            raise InputError('"end empty" needs a place to unload: a row whose type is tip, or "reload"')
        kmh = scalars["speed_factor"] * (number["speed"] or scale.default_kmh)
        scalars["speed_factor"] = tidy(kmh / scale.travel_kmh)
        return Vehicle(
            shift.name,
            **scalars,
            start=start,
            end=end,
            capacity=capacity if any(map(math.isfinite, capacity)) else None,
            hours=None if hours == (0, math.inf) else hours,
            skills=self._skills[row],
            allowed=self._stop_lists["allowed stops"][row] or None,
            locked=self._stop_lists["locked stops"][row],
            costs=self._costs(row, scale.metres),
            breaks=[
                Break(
                    length,
                    self._timeline.spans(each.windows[row], hours),
                    max_load=each.max_loads[row],
                    only_on_duty=bool(each.only_on_duty[row]),
                    interrupts=bool(each.interrupts[row]),
                )
                for each in self._breaks
                if (length := each.lengths[row])
            ],
            rest=[
                Rest(after, length, counts=each.counts)
                for each in self._rests
                if (after := each.after[row]) and (length := each.lengths[row])
            ],
            reloads=reloads,
            extra={title: texts[row] for title, texts in self._extras.items() if texts[row]},
        )

    def _reloads(
        self, row: int, place: Point | None, start: Point | None, depots: Depots, hours: Span
    ) -> list[Reload]:
        """At the vehicle's own place to reload, or else at any tip, or else at its start."""
        service, said = self._numbers["reload"][row], self._table.texts(self._table.find("reload"))[row]
        if place is None and service is None and (is_flag(said) or not depots.tips):
            return []
        points = [place] if place else [*depots.tips] or [start or NOWHERE]
        if NOWHERE in points:
            raise InputError('it has no start to reload at; give "reload lat" and "reload lon"')
        return [depots.reload(point, service, hours) for point in points]

    def _costs(self, row: int, metres: float) -> Costs | None:
        if not self.priced:
            return None
        rates = {key: self._numbers[name][row] or 0 for key, name in _RATES.items()}
        rates["distance"] *= metres
        if not (rates["duration"] or rates["driving"] or rates["distance"]):
            rates["duration"] = 1 / 3600
            self._table.doubt(
                "a vehicle with no cost per hour or per km costs 1 per hour, to keep its route short"
            )
        return Costs(fixed=self._numbers["fixed cost"][row] or 0, **rates)
