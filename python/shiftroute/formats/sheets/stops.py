"""The sheet of stops."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from shiftroute.problem import Relation
from shiftroute.problem.arrays import array_columns
from shiftroute.problem.columns import Floats, Indices, StopColumns
from shiftroute.problem.fields import STOP_FIELDS
from shiftroute.problem.names import MAX_SUGGESTIONS, suggestion
from shiftroute.problem.places import UNLOCATED

from .evidence import MOST_STAFF
from .grid import folded, quoted
from .loads import Load
from .names import read_names
from .places import Point
from .priorities import parse_priority
from .quantities import UNITS
from .relations import RelationReader
from .row_types import paired_rows
from .scalars import Scalars
from .table import Table
from .timeline import Span, Timeline
from .wording import words

Times = tuple[list[list[Span]], dict[str, list[Any]]]
_NO_WINDOW = (math.nan, math.nan)


class Call(NamedTuple):
    """One stop of the problem. A row makes several if it needs several staff, or is a store for many jobs."""

    row: int
    name: str
    is_helper: bool = False
    is_at_store: bool = False


class StopSheet:
    """Reads every cell when made, and builds the stops once the sheets are known to have no faults."""

    def __init__(
        self,
        table: Table,
        timeline: Timeline,
        loads: list[Load],
        types: list[str],
        points: list[Point | None],
        unlocated: set[int],
    ) -> None:
        self._table, self._timeline, self._loads = table, timeline, loads
        self.names = read_names(table, "stop")
        self._suggestions = 0
        self._scalars = Scalars(table, timeline, STOP_FIELDS)
        self.prizes = self._scalars.cells["prize"]
        self._by_type = [self._read_by_type(name, types) for name in ("service", "setup")]
        self._skills = [own + [UNLOCATED] * (row in unlocated) for row, own in enumerate(read_skills(table))]
        self._priorities = table.read(table.find("priority"), parse_priority)
        self._windows = timeline.read_windows(table)
        self._late_rates = self._read_late_rates()
        self._rides = table.durations("max ride")
        self.usual_drivers = table.lists("usual driver", ";|")
        self._pickups = self._read_pickups() or paired_rows(table, points, self._have_one_load)
        self._shipped = {*self._pickups, *self._pickups.values()}
        self.relations = RelationReader(table, self.names, self.row_named, self._shipped).read()
        self.calls = self._plain_calls() + self._shipment_calls()
        for name in ("usual driver", "staff needed"):
            table.show(table.find(name))
        self.extras = table.extras()

    def row_named(self, name: str) -> int | None:
        return self._rows.get(name, self._rows.get(folded(name)))

    def nearest_name(self, name: str) -> str:
        self._suggestions += 1
        return suggestion(name, self.names) if self._suggestions <= MAX_SUGGESTIONS else ""

    @cached_property
    def _rows(self) -> dict[str, int]:
        exact = {name: row for row, name in enumerate(self.names)}
        return {folded(name): row for name, row in exact.items()} | exact

    def _read_by_type(self, name: str, types: list[str]) -> dict[str, list[float | None]]:
        found = {}
        for variant in filter(None, self._table.variants(name)):
            times = self._table.durations(name, variant)
            matching = [kind for kind in types if kind and " ".join(words(kind)) == variant]
            found.update(dict.fromkeys(matching, times))
            if not matching:
                self._table.doubt(f'"{name} for {variant}" changes nothing, as no vehicle has that type')
        return found

    def _read_late_rates(self) -> list[float | None]:
        column = self._table.find("cost per late hour")
        measure, size = UNITS.get(column.unit if column else "", ("", 0))
        per_hour = 3600 / size if measure == "time" else 1
        return [rate and rate * per_hour for rate in self._table.numbers(column)]

    def _read_pickups(self) -> dict[int, int]:
        """The row of each shipment's pickup, by the row of its delivery."""
        table, pickups = self._table, {}
        column = table.find("picked up at")
        sources = table.texts(column)
        for row, name in enumerate(sources):
            if not name:
                continue
            source = self.row_named(name)
            if source is None:
                table.fault(row, column, f"no row is named {quoted(name)}{self.nearest_name(name)}")
            elif sources[source]:
                table.fault(
                    row, column, f"{quoted(name)} is itself picked up somewhere; give it a second row"
                )
            elif not self._have_one_load(source, row):
                table.fault(row, column, "a shipment has one load: write it once, as this row's demand")
            else:
                pickups[row] = source
        return pickups

    def _have_one_load(self, pickup: int, delivery: int) -> bool:
        return not any(_loads_differ(load, pickup, delivery) for load in self._loads)

    def _plain_calls(self) -> list[Call]:
        table, column = self._table, self._table.find("staff needed")
        calls, taken = [], set(self.names)
        alternatives = {name for each in self.relations if each.kind == "one_of" for name in each.stops}
        for row, count in enumerate(table.numbers(column, whole=True)):
            name, staff = self.names[row], int(count or 1)
            most = 1 if row in self._shipped or name in alternatives else MOST_STAFF
            if staff > most:
                table.fault(
                    row, column, f"must be at most {most}" + ' for a shipment or under "one of"' * (most == 1)
                )
            elif row not in self._shipped:
                if self._rides[row] is not None:
                    table.fault(row, table.find("max ride"), 'needs "picked up at" as well')
                calls.append(Call(row, name))
                if staff > 1:
                    helpers = [_free(f"{name} ({k} of {staff})", taken) for k in range(2, staff + 1)]
                    calls += [Call(row, helper, is_helper=True) for helper in helpers]
                    self.relations.append(Relation("time_gap", [name, *helpers], max_gap=0))
                    self.relations.append(Relation("different_vehicles", [name, *helpers]))
        return calls

    def _shipment_calls(self) -> list[Call]:
        """Each pickup, and then its delivery."""
        jobs, calls, taken = Counter(self._pickups.values()), [], set(self.names)
        for row, source in self._pickups.items():
            name, shared = self.names[source], jobs[source] > 1
            name = _free(f"{name} for {self.names[row]}", taken) if shared else name
            calls += [Call(source, name, is_at_store=shared), Call(row, self.names[row])]
        return calls

    def with_their_calls(self, names: list[str]) -> list[str]:
        """These rows' names, and those of the further stops that the rows make."""
        rows = {self.row_named(name) for name in names}
        return [call.name for call in self.calls if call.row in rows] if rows else []

    def times(self, working: Span, hourly_cost: float | None, *, finish_in_window: bool) -> Times:
        """Each row's windows, and the plain columns, of which some are times."""
        table, timeline = self._table, self._timeline
        windows = [
            timeline.spans(typed or timeline.whole_days(table, row), working)
            for row, typed in enumerate(self._windows)
        ]
        scalars = {f.name: self._scalars.column(f, working) for f in STOP_FIELDS if f.header}
        scalars["late_per_hour"] = [
            rate if rate is not None else hourly_cost if hourly_cost and due is not None else 3600
            for rate, due in zip(self._late_rates, scalars["due"], strict=True)
        ]
        closes = table.find("to")
        if finish_in_window or (closes and words(closes.header) == ["finish", "by"]):
            scalars["finish_in_window"] = [
                flag is not False for flag in self._scalars.cells["finish_in_window"]
            ]
        return windows, scalars

    def columns(self, times: Times, preferred: list[list[str]], place: Indices, dims: int) -> StopColumns:
        """Straight to arrays: an object for each stop would take longer than all the reading."""
        order = [call.row for call in self.calls]

        def column(values: Sequence[float | None]) -> Floats:
            return np.array(values, np.float64)[order]

        def in_order(values: list[Any]) -> Any:
            return [values[row] for row in order] if values and type(values[0]) is bool else column(values)

        def loads(kinds: list[list[float | None]]) -> Floats | None:
            return np.nan_to_num(np.column_stack([column(kind) for kind in kinds])) if kinds else None

        def by_type(given: dict[str, list[float | None]]) -> dict[str, dict[int, float]]:
            found = {
                kind: {at: time for at, row in enumerate(order) if (time := values[row]) is not None}
                for kind, values in given.items()
            }
            return {kind: rows for kind, rows in found.items() if rows}

        spans, scalars = times
        most = max(map(len, spans), default=0) or 1
        windows = [spans[row] + [_NO_WINDOW] * (most - len(spans[row])) for row in order]
        skills = [self._skills[row] for row in order]
        usual = [preferred[row] for row in order]
        plain = len(order) - 2 * len(self._pickups)
        for at in range(plain, len(order), 2):
            skills[at] = skills[at + 1] = skills[at] + skills[at + 1]
            usual[at] = usual[at + 1] = usual[at + 1] or usual[at]
        columns = array_columns(
            place,
            dims,
            names=[call.name for call in self.calls],
            demand=loads([load.demand for load in self._loads]),
            pickup=loads([load.pickup for load in self._loads]),
            windows=np.array(windows, np.float64).reshape(-1, most, 2),
            skills=skills,
            priority=np.nan_to_num(column(self._priorities)),
            preferred=usual if any(usual) else None,
            written=[],
            **{name: in_order(values) for name, values in scalars.items()},
        )
        extras = ({title: texts[row] for title, texts in self.extras.items() if texts[row]} for row in order)
        columns = replace(
            columns,
            plain=plain,
            service_per_type=by_type(self._by_type[0]),
            setup_per_type=by_type(self._by_type[1]),
            extras={at: extra for at, extra in enumerate(extras) if extra},
        )
        _join_shipments(columns, column(self._rides))
        helpers = [at for at, call in enumerate(self.calls) if call.is_helper]
        columns.demand[helpers] = columns.pickup[helpers] = 0
        columns.prize[helpers] *= 0
        return _served_once_a_visit(columns, [at for at, call in enumerate(self.calls) if call.is_at_store])


def read_skills(table: Table) -> list[list[str]]:
    return table.lists("skills", ";,|", lambda skill: folded(skill).rstrip("."))


def _loads_differ(load: Load, source: int, row: int) -> bool:
    amounts = {load.demand[row], load.demand[source], load.pickup[source]} - {None, 0}
    return bool(load.pickup[row]) or len(amounts) > 1


def _free(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "'"
    taken.add(name)
    return name


def _served_once_a_visit(columns: StopColumns, stores: list[int]) -> StopColumns:
    """Their service becomes set-up, which stops in a row at one address share."""
    if not stores:
        return columns
    services = {kind: dict(columns.service_per_type.get(kind, {})) for kind in columns.timed_types}
    setups = {kind: dict(columns.setup_per_type.get(kind, {})) for kind in columns.timed_types}
    for kind, at in ((kind, at) for kind in services for at in stores):
        service = services[kind].pop(at, columns.service.item(at))
        setups[kind][at] = setups[kind].get(at, columns.setup.item(at)) + service
    columns.setup[stores] += columns.service[stores]
    columns.service[stores] = 0
    services = {kind: rows for kind, rows in services.items() if rows}
    return replace(columns, service_per_type=services, setup_per_type=setups)


def _join_shipments(columns: StopColumns, rides: Floats) -> None:
    """What belongs to a shipment as a whole may be written in either of its two rows."""
    plain = columns.plain
    pickups, deliveries = slice(plain, None, 2), slice(plain + 1, None, 2)
    shorter = np.fmin(rides[pickups], rides[deliveries])
    columns.max_ride[deliveries] = np.fmin(shorter, np.inf)
    penalties = columns.preferred_penalty
    penalties[pickups] = penalties[deliveries] = np.fmax(penalties[pickups], penalties[deliveries])
    amount = np.maximum.reduce([columns.demand[deliveries], columns.demand[pickups], columns.pickup[pickups]])
    columns.carried[pickups], columns.carried[deliveries] = amount, -amount
    columns.demand[plain:] = columns.pickup[plain:] = 0
    priority = np.maximum(columns.priority[pickups], columns.priority[deliveries])
    columns.priority[pickups] = columns.priority[deliveries] = priority
    columns.prize[pickups] = np.fmax(columns.prize[pickups], columns.prize[deliveries])
    columns.prize[deliveries] = columns.prize[pickups] * 0
