"""The times on a plan's sheets, and what a dispatcher has noted there about the day."""

from __future__ import annotations

import contextlib
import datetime as dt
import math
import re
from collections.abc import Sequence
from typing import cast, get_args

from shiftroute.errors import InputError
from shiftroute.plan import Event, NamedRoute, VisitKind
from shiftroute.plan.record import TASKS, EventKind, Line, Log
from shiftroute.problem import Problem, Step
from shiftroute.problem.clock import TIME_OF_DAY
from shiftroute.problem.columns import StopKind
from shiftroute.problem.values import DAY, EPOCH, WEEKDAYS, Location
from shiftroute.problem.vehicle import StepLike

from .grid import Cell, cell_text, folded, quoted
from .quantities import CellError
from .table import Table
from .times import parse_moment

HAPPENED, EXACT = "what happened", "exact times"
ABOUT_THE_DAY = ("now", "vehicle")
"""The kinds of row that are no visit."""
HALF_A_MINUTE = 30
_MARK = re.compile(r"(done|failed|delayed|out of action)(?: +(?:at|until|till|to|from|since))?(?: +(.+))?")


def words_for(kind: EventKind, time: str = "") -> str:
    return kind.replace("_", " ") + (f" until {time}" if time else "")


class DaySheet:
    def __init__(self, table: Table, problem: Problem) -> None:
        self._table, self._problem = table, problem
        self._kinds = [folded(kind) for kind in table.texts(table.find("kind"))]
        self._marks = [cell_text(cell) for cell in self._cells(HAPPENED)]
        self.is_marked = any(self._marks)

    def now(self) -> float | None:
        rows = [row for row, kind in enumerate(self._kinds) if kind == "now"]
        exact = _numbers(self._cells(EXACT)[rows[0]]) if rows else []
        if rows and not exact:
            raise self._error(rows[0], EXACT, "the time at which the plan was made is missing")
        return exact[0] if rows else None

    def events(self) -> list[Event]:
        events = []
        for row in (row for row, kind in enumerate(self._kinds) if kind == "vehicle" and self._marks[row]):
            kind, time = self._mark(row)
            exact = _numbers(self._cells(EXACT)[row])
            if time is not None and exact and abs(exact[0] - time) <= HALF_A_MINUTE:
                time = exact[0]
            if kind in ("done", "failed") or not (
                name := self._table.texts(self._table.find("vehicle"))[row]
            ):
                raise self._error(
                    row, HAPPENED, "this row is for a named vehicle that is delayed or out of action"
                )
            events.append(Event(kind, name, time))
        return events

    def stranded(self) -> list[StepLike]:
        cells = zip(self._cells("stop"), self._kinds, self._cells("reason"), strict=True)
        return [
            Step(cell_text(name), cast("StopKind", kind))
            for name, kind, reason in cells
            if reason == "out of action" and kind in TASKS
        ]

    def logs(self, routes: Sequence[tuple[NamedRoute, dict[int, int | None]]]) -> list[Log]:
        """Each route comes with its rows, and the position among its steps of those that have one."""
        times = list(zip(*map(self._cells, ("arrival", "start", "departure", EXACT)), strict=True))
        headers = [key for key in self._table.headed if re.fullmatch(r"load\b.*", key)]
        loads = [self._cells(header) for header in headers[: self._problem._columns.dims]]
        axes = [self._cells(axis) for axis in (("lat", "lon") if self._problem._places.geographic else "xy")]
        labels, logs = self._cells("stop"), []
        for route, rows in routes:
            index = self._problem._vehicle_index.find(route.vehicle)
            breaks = () if index is None else self._problem.vehicles[index].breaks
            names = [pause.description or ("" if pause.name is None else str(pause.name)) for pause in breaks]
            lines, next_break = [], 0
            for row, position in rows.items():
                step, kind = None if position is None else route.steps[position], self._kinds[row]
                if step is not None and not kind:
                    kind = step.kind if isinstance(step, Step) else "stop"
                if kind not in get_args(VisitKind):
                    continue
                line = Line(cast("VisitKind", kind), step, *self._times(times[row]))
                if kind == "break":
                    label = cell_text(labels[row])
                    line.index = names.index(label, next_break) if label in names[next_break:] else next_break
                    next_break = line.index + 1
                line.load = [number for column in loads for number in _numbers(column[row])]
                point = tuple(number for column in axes for number in _numbers(column[row]))
                line.location = cast("Location", point) if len(point) == 2 else None
                if self._marks[row]:
                    line.mark, line.marked_at = self._mark(row)
                    if line.mark == "failed" and kind not in TASKS:
                        raise self._error(row, HAPPENED, f"only a stop can have failed, and this is a {kind}")
                lines.append(line)
            logs.append(Log(route, lines))
        return logs

    def _cells(self, header: str) -> list[Cell]:
        table = self._table
        found = table.headed.get(header)
        return table.cells(table.columns[found[0]]) if found else [""] * len(table)

    def _times(self, cells: Sequence[Cell]) -> tuple[float, float, float]:
        """A start has only its departure, and an end its arrival."""
        shown = [math.nan] * 3
        for position, cell in enumerate(cells[:3]):
            with contextlib.suppress(CellError, ValueError):
                shown[position] = float(self._time(cell)) if cell != "" else math.nan
        known = [time for time in shown if not math.isnan(time)] or [math.nan]
        arrival, start, departure = known if len(known) == 3 else (known[0], known[0], known[-1])
        if len(exact := _numbers(cells[3])) == 3 and abs(exact[1] - start) <= HALF_A_MINUTE + 1:
            arrival, start, departure = exact
        return arrival, start, departure

    def _time(self, cell: Cell) -> float:
        """One that names no day is marked as a time of day."""
        clock, days = self._problem._time, [day[:3].lower() for day in WEEKDAYS]
        if not clock.in_seconds and ":" not in cell_text(cell):
            (number,) = _numbers(cell)
            return number
        if isinstance(cell, float) and 0 <= cell < 1000:
            return round(cell * DAY)
        if isinstance(cell, str) and (day := cell[:3].lower()) in days and self._problem._source.weekdays:
            return days.index(day) * DAY + float(self._time(cell.partition(" ")[2]))
        moment = parse_moment(cell)
        if moment.dates and clock.dated:
            midnight = dt.datetime.combine(moment.dates[0], dt.time()) - EPOCH
            return clock.from_local(midnight.total_seconds() + (moment.seconds or 0))
        if moment.seconds is None:
            raise ValueError(cell)
        return TIME_OF_DAY.mark(moment.seconds)

    def _mark(self, row: int) -> tuple[EventKind, float | None]:
        """A time alone says when the stop was done."""
        text = " ".join(self._marks[row].lower().replace("_", " ").split())
        match = _MARK.fullmatch(text)
        kind, time = (match[1], match[2]) if match else ("done", self._cells(HAPPENED)[row])
        with contextlib.suppress(CellError, ValueError):
            if time is not None or kind != "delayed":
                return cast("EventKind", kind.replace(" ", "_")), None if time is None else self._time(time)
        forms = '"done", "done 10:42", "failed", "delayed until 11:30" or "out of action"'
        raise self._error(row, HAPPENED, f"{quoted(self._marks[row])} is not understood; write {forms}")

    def _error(self, row: int, header: str, cause: str) -> InputError:
        table = self._table
        column = table.columns[table.headed[header][0]] if header in table.headed else None
        return InputError(f"{table.place(row, column)}: {cause}")


def _numbers(cell: Cell) -> list[float]:
    """None at all unless the cell holds only numbers."""
    try:
        numbers = (
            [float(cell)] if isinstance(cell, float) else [float(part) for part in cell_text(cell).split()]
        )
    except ValueError:
        return []
    return numbers if all(abs(number) < 1e15 for number in numbers) else []
