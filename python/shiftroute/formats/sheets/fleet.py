"""The sheet of vehicles."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from shiftroute.errors import InputError
from shiftroute.problem import Break, Costs, Reload, Rest, Vehicle
from shiftroute.problem.fields import VEHICLE_FIELDS

from .grid import quoted
from .loads import Load
from .names import read_names
from .places import NOWHERE, Places, Point, holds_pairs, read_places, require_places
from .quantities import UNITS, parse_flag, tidy
from .scalars import Scalars
from .stops import StopSheet, read_skills
from .table import Table
from .timeline import Span, Timeline

_RATES = {
    "duration": "cost per hour",
    "driving": "cost per driving hour",
    "task": "cost per service hour",
    "distance": "cost per km",
    "overtime": "overtime per hour",
}
_NEEDS = {"rest": "rest after", "rest after": "rest", "overtime per hour": "overtime after"}


class TravelScale(NamedTuple):
    """How the sheet's speeds and distances turn into the travel's."""

    default_kmh: float = 1
    travel_kmh: float = 1
    metres: float = 1  # In the travel's unit of distance.


def read_fleet_places(
    table: Table, named: Mapping[str, Point], home: Point | None, homes: int
) -> list[Places]:
    """Starts, ends and places to reload.

    `named` holds the rows of stops that could be meant; `homes` of them are depots, and `home` the only one.
    """
    # "start" and "end" head times in some sheets and places in others.
    for times, place in (("from", "location"), ("to", "end location")):
        for column in table.candidates(times):
            is_place = any(text.casefold() in named for text in table.texts(column) if not text[:1].isdigit())
            if is_place or holds_pairs(table, column):
                table.reassign(column, place)
    starts, ends, reloads = (read_places(table, role, named) for role in ("", "end", "reload"))
    if starts.column is None and home:
        starts.points[:] = [home] * len(table)
    elif starts.column is None and homes > 1:
        table.fault(None, None, f'the stops have {homes} depots; name each vehicle\'s in a column "depot"')
    else:
        require_places(starts, '; "anywhere" lets a route begin at its first stop')
    return [starts, ends, reloads]


class FleetSheet:
    """Reads every cell when made, and builds the vehicles once the sheets are known to have no faults."""

    def __init__(self, table: Table, timeline: Timeline, loads: list[Load], *, has_speed: bool) -> None:
        self._table, self._timeline, self._loads = table, timeline, loads
        for column in table.candidates("hours"):  # "8" under "hours" is a length, and "8-17" is not.
            if not column.given and all(
                re.fullmatch(r"(?:[\d.,:]+ ?[a-zA-Z]*)?", text) for text in table.texts(column)
            ):
                table.reassign(column, "shift limit")
        self.names = read_names(table, "vehicle")
        self._scalars = Scalars(table, timeline, VEHICLE_FIELDS)
        self.types = table.texts(table.find("type"))
        self._skills = read_skills(table)
        self._returns = table.read(table.find("returns"), parse_flag)
        self._hours = timeline.read(table, table.find("from"), table.find("to"), table.find("hours"))
        self._stop_lists = {name: table.lists(name, ";|") for name in ("allowed stops", "locked stops")}
        self._numbers = self._read_numbers(has_speed)
        self._breaks = [
            (
                table.durations("break", variant),
                timeline.read(
                    table, *(table.find(f"break {end}", variant) for end in ("from", "to", "window"))
                ),
                self._read_break_load(variant),
            )
            for variant in sorted(
                table.variants(*(n for n in table.vocabulary.fields if n.startswith("break")))
            )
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
        numbers = {name: table.durations(name) for name in ("rest after", "rest")}
        numbers["reload"] = table.durations("reload", yes=True)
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
        given = {name for name, values in numbers.items() if values[row]}
        if "rest after" in given and "rest" not in given and self._breaks:
            lengths, windows, _ = self._breaks[0]
            if lengths[row] and not windows[row]:  # "break" beside "break after" is a rest.
                numbers["rest"][row], lengths[row] = lengths[row], None
                given.add("rest")
        for name, needed in _NEEDS.items():
            if name in given and numbers[needed][row] is None:
                table.fault(row, table.find(name), f'needs "{needed}" as well')
        for name in ("speed", "speed factor"):
            if numbers[name][row] == 0:
                table.fault(row, table.find(name), "must be more than 0")
        if numbers["fixed start"][row] and not any(window.opens for window in self._hours[row]):
            table.fault(row, table.find("fixed start"), 'needs a time under "from"')
        if len(self._hours[row]) > 1:
            table.fault(
                row, self._hours[row][0].column, "has more than one shift; give each a row of its own"
            )
        for lengths, windows, max_loads in self._breaks:
            if windows[row] and lengths[row] is None:
                table.fault(row, windows[row][0].column, 'needs the length of the break, under "break"')
            if max_loads[row] is not None and len(self._loads) != 1:
                table.fault(row, None, '"break max load" needs exactly one kind of load')

    def resolve_stops(self, stops: StopSheet) -> None:
        for name, lists in self._stop_lists.items():
            for row, typed in enumerate(lists):
                rows = [stops.row_named(stop) for stop in typed]
                lists[row] = [stops.names[found] for found in rows if found is not None]
                for unknown in (stop for stop, found in zip(typed, rows, strict=True) if found is None):
                    hint = '; divide names by ";"' if "," in unknown else stops.nearest_name(unknown)
                    self._table.fault(
                        row, self._table.find(name), f"no stop is named {quoted(unknown)}{hint}"
                    )

    def hours(self) -> list[Span]:
        typed = (hours or self._timeline.whole_day(self._table, row) for row, hours in enumerate(self._hours))
        return [self._timeline.span(one[0]) if one else (self._timeline.midnight, math.inf) for one in typed]

    def build(self, places: list[Places], scale: TravelScale) -> list[Vehicle]:
        vehicles = []
        for row, hours in enumerate(self.hours()):
            try:
                points = [each.points[row] for each in places]
                vehicles.append(self._vehicle(row, points, hours, scale))
                self._doubt_breaks(row, hours)
            except InputError as error:
                self._table.fault(row, None, str(error))
        return vehicles

    def _doubt_breaks(self, row: int, hours: Span) -> None:
        for lengths, windows, _ in self._breaks:
            if not (length := lengths[row]) or not windows[row]:
                continue
            spans = self._timeline.spans(windows[row], hours)
            if all(max(opens, hours[0]) > min(closes, hours[1] - length) for opens, closes in spans):
                where = self._table.place(row, windows[row][0].column)
                self._table.findings.doubt(
                    f"{where}: the break does not fit in the vehicle's hours, so it can serve no stop"
                )

    def _vehicle(self, row: int, points: list[Point | None], hours: Span, scale: TravelScale) -> Vehicle:
        number = {name: values[row] for name, values in self._numbers.items()}
        start, end, depot = (None if (at := point or points[0]) == NOWHERE else at for point in points)
        capacity = [math.inf if (held := load.capacity[row]) is None else held for load in self._loads]
        reloads = number["reload"] is not None or points[2] is not None
        if reloads and depot is None:
            raise InputError('it has no start to reload at; give "reload lat" and "reload lon"')
        scalars = self._scalars.row(row, hours, scale.metres)
        kmh = scalars["speed_factor"] * (number["speed"] or scale.default_kmh)
        scalars["speed_factor"] = tidy(kmh / scale.travel_kmh)
        return Vehicle(
            self.names[row],
            **scalars,
            start=start,
            end=None if self._returns[row] is False else end,
            capacity=capacity if any(map(math.isfinite, capacity)) else None,
            hours=None if hours == (0, math.inf) else hours,
            skills=self._skills[row],
            allowed=self._stop_lists["allowed stops"][row] or None,
            locked=self._stop_lists["locked stops"][row],
            costs=self._costs(row, scale.metres),
            breaks=[
                Break(length, self._timeline.spans(windows[row], hours), max_load=max_loads[row])
                for lengths, windows, max_loads in self._breaks
                if (length := lengths[row])
            ],
            rest=Rest(after, number["rest"]) if (after := number["rest after"]) and number["rest"] else None,
            reloads=[Reload(depot, number["reload"] or 0)] if reloads and depot else (),
            extra={title: texts[row] for title, texts in self._extras.items() if texts[row]},
        )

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
