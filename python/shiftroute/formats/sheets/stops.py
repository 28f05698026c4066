"""The sheet of stops."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from shiftroute.problem.arrays import array_columns
from shiftroute.problem.columns import Floats, Indices, StopColumns
from shiftroute.problem.fields import STOP_FIELDS
from shiftroute.problem.names import MAX_SUGGESTIONS, suggestion

from .grid import folded, quoted
from .loads import Load
from .names import read_names
from .places import Point
from .priorities import parse_priority
from .row_types import paired_rows
from .scalars import Scalars
from .table import Table
from .timeline import Span, Timeline
from .wording import words

Times = tuple[list[list[Span]], dict[str, list[float | None]]]
_NO_WINDOW = (math.nan, math.nan)


class StopSheet:
    """Reads every cell when made, and builds the stops once the sheets are known to have no faults."""

    def __init__(
        self,
        table: Table,
        timeline: Timeline,
        loads: list[Load],
        types: list[str],
        points: list[Point | None],
    ) -> None:
        self._table, self._timeline, self._loads = table, timeline, loads
        self.names = read_names(table, "stop")
        self._suggestions = 0
        self._scalars = Scalars(table, timeline, STOP_FIELDS)
        self.prizes = self._scalars.cells["prize"]
        self._by_type = [self._read_by_type(name, types) for name in ("service", "setup")]
        self._skills = read_skills(table)
        self._priorities = table.read(table.find("priority"), parse_priority)
        self._windows = [
            timeline.read(table, *(table.find(name, variant) for name in ("from", "to", "window")))
            for variant in table.variants("from", "to", "window")
        ]
        self._pickups = self._read_pickups() or paired_rows(table, points, self._have_one_load)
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

    def _read_pickups(self) -> dict[int, int]:
        """The row of each shipment's pickup, by the row of its delivery."""
        table, pickups, taken = self._table, {}, set()
        column = table.find("picked up at")
        sources = table.texts(column)
        for row, name in enumerate(sources):
            if not name:
                continue
            source = self.row_named(name)
            if source is None:
                table.fault(row, column, f"no row is named {quoted(name)}{self.nearest_name(name)}")
            elif source in taken or sources[source]:
                table.fault(
                    row, column, f"{quoted(name)} is in another shipment; give each its own pickup row"
                )
            elif not self._have_one_load(source, row):
                table.fault(row, column, "a shipment has one load: write it once, as this row's demand")
            else:
                taken.add(source)
                pickups[row] = source
        return pickups

    def _have_one_load(self, pickup: int, delivery: int) -> bool:
        return not any(_loads_differ(load, pickup, delivery) for load in self._loads)

    def order(self) -> list[int]:
        """The rows as a problem numbers them: plain stops, then each shipment's pickup and delivery."""
        ends = [end for row, source in self._pickups.items() for end in (source, row)]
        paired = set(ends)
        return [row for row in range(len(self.names)) if row not in paired] + ends

    def times(self, working: Span) -> Times:
        """Each row's windows, and the plain columns, of which some are times."""
        timeline, windows = self._timeline, []
        for row in range(len(self.names)):
            typed = [window for column in self._windows for window in column[row]]
            windows.append(timeline.spans(typed or timeline.whole_day(self._table, row), working))
        return windows, {f.name: self._scalars.column(f, working) for f in STOP_FIELDS if f.header}

    def columns(self, times: Times, place: Indices, dims: int) -> StopColumns:
        """Straight to arrays: an object for each stop would take longer than all the reading."""
        order = self.order()

        def column(values: Sequence[float | None]) -> Floats:
            return np.array(values, np.float64)[order]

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
        plain = len(order) - 2 * len(self._pickups)
        for at in range(plain, len(order), 2):
            skills[at] = skills[at + 1] = skills[at] + skills[at + 1]
        columns = array_columns(
            place,
            dims,
            names=[self.names[row] for row in order],
            demand=loads([load.demand for load in self._loads]),
            pickup=loads([load.pickup for load in self._loads]),
            windows=np.array(windows, np.float64).reshape(-1, most, 2),
            skills=skills,
            priority=np.nan_to_num(column(self._priorities)),
            written=[],
            **{name: column(values) for name, values in scalars.items()},
        )
        extras = ({title: texts[row] for title, texts in self.extras.items() if texts[row]} for row in order)
        _join_shipments(columns, plain)
        return replace(
            columns,
            plain=plain,
            service_per_type=by_type(self._by_type[0]),
            setup_per_type=by_type(self._by_type[1]),
            extras={at: extra for at, extra in enumerate(extras) if extra},
        )


def read_skills(table: Table) -> list[list[str]]:
    return table.lists("skills", ";,|", lambda skill: folded(skill).rstrip("."))


def _loads_differ(load: Load, source: int, row: int) -> bool:
    amounts = {load.demand[row], load.demand[source], load.pickup[source]} - {None, 0}
    return bool(load.pickup[row]) or len(amounts) > 1


def _join_shipments(columns: StopColumns, plain: int) -> None:
    """A shipment's load, priority and prize may be written in either of its two rows."""
    pickups, deliveries = slice(plain, None, 2), slice(plain + 1, None, 2)
    amount = np.maximum.reduce([columns.demand[deliveries], columns.demand[pickups], columns.pickup[pickups]])
    columns.carried[pickups], columns.carried[deliveries] = amount, -amount
    columns.demand[plain:] = columns.pickup[plain:] = 0
    priority = np.maximum(columns.priority[pickups], columns.priority[deliveries])
    columns.priority[pickups] = columns.priority[deliveries] = priority
    columns.prize[pickups] = np.fmax(columns.prize[pickups], columns.prize[deliveries])
    columns.prize[deliveries] = columns.prize[pickups] * 0
