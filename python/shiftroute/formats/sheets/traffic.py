"""Traffic as a dispatcher gives it: times of day with a factor each, which come round daily."""

from __future__ import annotations

import os
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shiftroute.errors import InputError, located
from shiftroute.formats.files import PathLike
from shiftroute.problem import Period, Problem, values
from shiftroute.problem.traffic import LEAST_FACTOR, MAX_PERIODS, MOST_FACTOR
from shiftroute.problem.values import DAY, FIRST_DATE, LAST_DATE

from .days import WHOLE_DAY, Slot, parse_days, parse_slots
from .findings import Findings
from .grid import Cell, Grid, cell_text, quoted
from .headers import TRAFFIC
from .opening import read_grids
from .quantities import CellError, parse_quantity
from .table import Table
from .times import parse_moment
from .wording import wording

TrafficLike = PathLike | Mapping[str, float]
_MOST_RUSHES = 1000
_LONGEST_HOURS = 92 * DAY  # A vehicle whose hours close later than this has none.
_DAYS_WITHOUT_END = 7
_THURSDAY = 3  # 1 January 1970


class Rush(NamedTuple):
    opens: float  # From midnight.
    closes: float
    weekdays: frozenset[int]  # Empty for every day.
    factor: float


def traffic_sheet(grids: list[Grid]) -> Grid | None:
    return next((grid for grid in grids if wording(grid.sheet or "").is_only("traffic time")), None)


def read_traffic(given: TrafficLike) -> list[Rush]:
    if isinstance(given, (str, os.PathLike)):
        grids, findings = read_grids(given), Findings()
        rushes = read_rushes(traffic_sheet(grids) or grids[0], findings)
        findings.finish()
        return rushes
    if not isinstance(given, Mapping) or not all(isinstance(when, str) for when in given):
        raise InputError(
            'traffic must be the path of a sheet, or map times to factors, as {"07:30-09:30": 1.4}'
        )
    rushes = []
    for when, factor in given.items():
        with located(f"traffic {quoted(when)}"):
            try:
                pace = _factor(values.number(factor, "the factor"))
            except CellError as error:
                raise InputError(f"{float(factor):g} {error}") from None
            try:
                rushes += _rushes(parse_slots(when), frozenset(), pace)
            except CellError as error:
                raise InputError(str(error)) from None
    return rushes


def read_rushes(grid: Grid, findings: Findings) -> list[Rush]:
    table = Table(grid, TRAFFIC, findings)
    factor, days = table.find("factor"), table.find("days")
    if factor is None or not (table.find("window") or table.find("from") or days):
        raise InputError(f'{grid}: a sheet of traffic needs the columns "from", "to" and "factor"')
    cells = zip(
        table.read(table.find("window"), parse_slots),
        table.read(table.find("from"), parse_moment),
        table.read(table.find("to"), parse_moment),
        table.read(days, parse_days),
        table.read(factor, _factor, strict=True),
        strict=True,
    )
    rushes = []
    for row, (slots, opens, closes, day_slots, pace) in enumerate(cells):
        if pace is None:
            table.fault(row, factor, "is empty; write 1.4 where a journey takes 40% longer")
            continue
        try:
            slots = (slots or []) + [Slot(None, (opens, closes))] * bool(opens or closes)
            weekdays = frozenset(
                day for each in _rushes(day_slots or [], frozenset(), 1) for day in each.weekdays
            )
            rushes += _rushes(slots or day_slots or [], weekdays, pace)
        except CellError as error:
            table.fault(row, None, str(error))
    for column in (each for each in table.columns if not each.field and table.sample(each)):
        if not wording(column.header).has("note name"):
            table.doubt(f"{table.label(column)} is not used; traffic holds for every vehicle and place")
    return rushes


def _factor(cell: Cell) -> float:
    factor, unit = parse_quantity(cell, "," if "," in cell_text(cell) else ".")
    if unit not in ("", "x") or not LEAST_FACTOR <= factor <= MOST_FACTOR:
        raise CellError(f"is not a factor from {LEAST_FACTOR} to {MOST_FACTOR:,}, such as 1.4")
    return factor


def _rushes(slots: list[Slot], weekdays: frozenset[int], factor: float) -> list[Rush]:
    rushes = []
    for days, window in slots or [Slot(None, None)]:
        first, last = window or WHOLE_DAY
        if (days and days.runs) or any(end and end.dates for end in (first, last)):
            raise CellError("has a date; traffic comes round daily, or on days of the week such as Mon-Fri")
        opens, closes = (first.seconds or 0) if first else 0, (last.seconds or 0) if last else DAY
        rushes.append(
            Rush(opens, closes + DAY * (closes <= opens), days.weekdays if days else weekdays, factor)
        )
    return rushes


def with_traffic(problem: Problem, rushes: list[Rush]) -> Problem:
    """Where two overlap, the slower holds."""
    clock = problem._time
    if len(rushes) > _MOST_RUSHES:
        raise InputError(f"traffic has {len(rushes):,} times of day, and the limit is {_MOST_RUSHES:,}")
    if any(rush.weekdays for rush in rushes) and not (clock.dated or problem._source.weekdays):
        raise InputError("the traffic names days of the week, but the problem has neither days nor dates")
    days = _days_of(problem)
    if len(days) * len(rushes) > 10 * MAX_PERIODS:
        raise InputError(f"traffic over {len(days):,} days passes the limit of {MAX_PERIODS:,} periods")
    spans = np.array(
        [
            (day * DAY + rush.opens, day * DAY + rush.closes, rush.factor)
            for day in days
            for rush in rushes
            if not rush.weekdays or (day + _THURSDAY * clock.dated) % 7 in rush.weekdays
        ]
    ).reshape(-1, 3)
    edges = np.unique(np.maximum(spans[:, :2], 0))
    factors = np.zeros(len(edges))
    for opens, closes, factor in spans:
        during = slice(*np.searchsorted(edges, [opens, closes]))
        factors[during] = np.maximum(factors[during], factor)
    # By their true times, as an hour that the clocks skip has none of its own.
    paces = dict(
        zip(map(clock.from_local, edges.tolist()), np.where(factors, factors, 1).tolist(), strict=True)
    )
    changes = [now for before, now in pairwise([(0, 1), *sorted(paces.items())]) if now[1] != before[1]]
    return problem.replace(traffic=[Period(clock.claim(start), factor) for start, factor in changes])


def _days_of(problem: Problem) -> range:
    """Those on which a vehicle could be out, counted on the local clock, from the eve of the first."""
    clock, fleet = problem._time, problem._fleet

    def shown(times: np.ndarray) -> np.ndarray:
        return np.asarray(times[(times >= FIRST_DATE * clock.dated) & (times <= LAST_DATE)])

    openings, starts = shown(problem._openings()), shown(fleet.opens)
    if not len(openings):
        return range(-1, _DAYS_WITHOUT_END)
    first = float(starts.min() if len(starts) == len(fleet.opens) > 0 else openings.min())
    last = float(fleet.closes.max(initial=first))
    if last > starts.max(initial=first) + _LONGEST_HOURS:
        last = min(float(openings.max()), first + _LONGEST_HOURS) + _DAYS_WITHOUT_END * DAY
    return range(int(clock.local(first) // DAY) - 1, int(clock.local(last) // DAY) + 1)
