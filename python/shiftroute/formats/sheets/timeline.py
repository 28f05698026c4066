"""Puts the times of both sheets on one clock: seconds since midnight or, if any has a date, since 1970."""

from __future__ import annotations

import datetime as dt
import math
import re
from functools import partial
from typing import NamedTuple

from shiftroute.problem.values import DAY, joined

from .findings import listed_rows
from .grid import Cell, cell_text, quoted
from .headers import STOPS, Column
from .quantities import UNITS, CellError
from .table import Table
from .times import Moment, NotATime, parse_moment, parse_windows

Span = tuple[float, float]
_EPOCH = dt.date(1970, 1, 1)
_MAX_DAYS = 31


class TypedWindow(NamedTuple):
    opens: Moment | None
    closes: Moment | None
    day: Moment | None  # From the row's date column.
    table: Table
    row: int
    column: Column

    def dated(self) -> Moment | None:
        for moment in self[:3]:
            if moment and moment.dates:
                return moment
        return None


class Timeline:
    """Read every window, then `settle`, and only then ask for spans: one cell can decide how all are read."""

    def __init__(self, timezone: str | None = None) -> None:
        self.dated = False
        self._timezone = timezone
        self._windows: list[TypedWindow] = []
        self._days: dict[Table, list[Moment | None]] = {}
        self._overnight: dict[Table, list[int]] = {}
        self._several_days = False
        self._plain_spans: dict[object, list[Span]] = {}
        self._remarks = 0
        self._order = 0
        self._offset: int | None = None
        self._day = _EPOCH

    def read(
        self, table: Table, opens: Column | None, closes: Column | None = None, both: Column | None = None
    ) -> list[list[TypedWindow]]:
        if table not in self._days:
            self._days[table] = table.read(table.find("date"), _parse_date)
        firsts, lasts = (table.read(column, partial(_parse_time, column)) for column in (opens, closes))
        for column in filter(None, (opens, closes, both)):
            # 8.15 and 8.30 are times of day, but 8.25 and 8.50 are just as likely to be decimal hours.
            if dotted := re.search(
                r"(?<![\d.,])([1-9]|\d\d)[.,](25|50)(?![\d.,])", " ".join(table.texts(column))
            ):
                table.doubt(f"{table.label(column)}: {dotted[0]} is read as {dotted[1]}:{dotted[2]}")
        rows = []
        cells = zip(firsts, lasts, table.read(both, parse_windows), self._days[table], strict=True)
        for row, (first, last, pairs, day) in enumerate(cells):
            windows = [TypedWindow(*pair, day, table, row, both) for pair in pairs] if pairs and both else []
            if (first or last) and (source := closes if last else opens):
                windows.append(TypedWindow(first, last, day, table, row, source))
            self._windows += windows
            rows.append(windows)
        _doubt_small_hours(table, rows)
        return rows

    def whole_day(self, table: Table, row: int) -> list[TypedWindow]:
        """A row with a date and no times belongs to that day, which matters only if there are other days."""
        day, column = self._days[table][row], table.candidates("date")
        if day is None or not self._several_days:
            return []
        return [TypedWindow(Moment(0), Moment(DAY), day, table, row, column[0])]

    def settle(self) -> None:
        moments = {moment for window in self._windows for moment in window[:3] if moment and moment.dates}
        moments |= {day for days in self._days.values() for day in days if day}
        self.dated = bool(moments)
        if not moments:
            return
        self._offset = min((moment.offset for moment in moments if moment.offset is not None), default=None)
        self._settle_order(moments)
        days = {self._date(moment) for window in self._windows if (moment := window.dated())}
        days |= {self._date(day) for column in self._days.values() for day in column if day}
        self._day, self._several_days = min(days), len(days) > 1
        if not self._several_days:
            return
        cause = (
            f"has no date, and other times fall on several days, from {self._first_and_last_day()}; "
            "give it one, here or in a date column"
        )
        for window in self._windows:
            if not window.dated() and not window.column.header.lower().startswith(("break", "lunch")):
                window.table.fault(window.row, window.column, cause)

    def _first_and_last_day(self) -> str:
        """With a cell for each, since one of them is often a slip."""
        cells = [
            (self._date(day), table, row)
            for table, days in self._days.items()
            for row, day in enumerate(days)
            if day
        ]
        cells += [(self._date(day), w.table, w.row) for w in self._windows if (day := w.dated())]
        ends = (pick(cells, key=lambda cell: cell[0]) for pick in (min, max))
        return " to ".join(f"{day} ({table.place(row, None)})" for day, table, row in ends)

    def _settle_order(self, moments: set[Moment]) -> None:
        proven = {moment.order for moment in moments if moment.order is not None}
        self._order = max(proven, default=0)
        if len(proven) == 1 or all(len(moment.dates) == 1 for moment in moments):
            return
        # One day, or one night, gives the same routes whichever way it is read.
        readings = [[moment.dates[-order] for moment in moments] for order in (0, 1)]
        close = [order for order in (0, 1) if (max(readings[order]) - min(readings[order])).days <= 1]
        advice = "write dates as 2026-03-02"
        if close and not proven:
            self._order, first = close[0], min(readings[close[0]])
            next(iter(self._days)).doubt(
                f"the date is read as {first.day} {first:%B %Y}; to be sure, {advice}"
            )
            return
        cause = f"the date could be day/month or month/day; {advice}"
        for window in self._windows:
            if any(moment and len(moment.dates) > 1 for moment in window[:2]):
                window.table.fault(window.row, window.column, cause)
        for table, days in self._days.items():
            for row, day in enumerate(days):
                if day and len(day.dates) > 1:
                    table.fault(row, table.find("date"), cause)

    def _date(self, moment: Moment) -> dt.date:
        return moment.dates[-self._order]

    def _seconds(self, moment: Moment, day: dt.date, default: float) -> float:
        midnight = ((self._date(moment) if moment.dates else day) - _EPOCH).days * DAY
        shift = 0 if moment.offset is None or self._offset is None else self._offset - moment.offset
        return midnight + shift + (default if moment.seconds is None else moment.seconds)

    def span(self, window: TypedWindow) -> Span:
        dated = window.dated()
        day = self._date(dated) if dated else self._day
        opens = self._seconds(window.opens or Moment(0), day, 0)
        closes = self._seconds(window.closes, day, DAY) if window.closes else math.inf
        if window.closes and not window.closes.dates and (closes < opens or window.closes.seconds == 0):
            closes += DAY
            if closes % DAY:
                self._remarks += 1
                self._overnight.setdefault(window.table, []).append(window.table.row_numbers[window.row])
        if closes < opens:
            self._remarks += 1
            window.table.fault(window.row, window.column, "ends before it begins")
            return opens, opens
        return opens, closes

    def spans(self, windows: list[TypedWindow], working: Span) -> list[Span]:
        """A time with no date comes round daily: for a shift of 22:00 to 06:00, 01:00 is the next morning."""
        key = (working, *(window[:3] for window in windows))
        if key not in self._plain_spans:
            before = self._remarks
            spans = self._spans(windows, working)
            if self._remarks > before:  # Each such row has to be named.
                return spans
            self._plain_spans[key] = spans
        return self._plain_spans[key]

    def _spans(self, windows: list[TypedWindow], working: Span) -> list[Span]:
        found = []
        for window in windows:
            opens, closes = span = self.span(window)
            if (window.dated() and self._several_days) or any(m and m.dates for m in window[:2]):
                found.append(span)
            elif math.isinf(closes):
                found.append((opens + DAY, closes) if _after_midnight(opens, working) else span)
            else:
                days = _days_within(span, working)
                found += [(max(opens + DAY * day, 0), closes + DAY * day) for day in days] or [span]
        return joined(found)

    @property
    def midnight(self) -> float:
        return (self._day - _EPOCH).days * DAY

    def report(self) -> None:
        for table, rows in self._overnight.items():
            where = listed_rows(sorted(set(rows)))
            daily = "; with no date such a window comes round daily, so the first morning is open too"
            table.doubt(
                f"in {where} the end is before the start, and is read as the next day"
                + daily * (table.vocabulary is STOPS)
            )


def _doubt_small_hours(table: Table, rows: list[list[TypedWindow]]) -> None:
    """In "2-4" and "9-5" the afternoon is mostly meant. Those who mean the night write 04:00 or 4 am."""
    doubtful = []
    for windows in rows:
        for window in windows:
            last = window.closes or window.opens
            if last and last.seconds and 3600 <= last.seconds < (7 if window.closes else 5) * 3600:
                typed = table.texts(window.column)[window.row]
                if re.search(
                    rf"(?<![\d:.,]){int(last.seconds // 3600)}(?:[:.h]\d\d)?(?![\d:.]| ?[aA])", typed
                ):
                    doubtful.append((window, typed, int(last.seconds // 60)))
    if doubtful:
        window, typed, minutes = doubtful[0]
        where = listed_rows(sorted({table.row_numbers[each.row] for each, *_ in doubtful}))
        end, (hour, minute) = "closing" if window.closes else "opening", divmod(minutes, 60)
        table.doubt(
            f"in {where}, {table.label(window.column)}: {quoted(typed)} is read as {end} at "
            f"{hour:02}:{minute:02} in the morning; for the afternoon write pm or {hour + 12}:{minute:02}"
        )


def _days_within(daily: Span, working: Span) -> range:
    """The days, counted from its own, on which a daily window meets the working hours."""
    if math.isinf(working[1]):
        return range(0)
    first = math.floor((working[0] - daily[1]) / DAY) + 1
    return range(first, min(math.ceil((working[1] - daily[0]) / DAY), first + _MAX_DAYS))


def _after_midnight(time: float, working: Span) -> bool:
    return time < working[0] and working[0] <= time + DAY <= working[1] < math.inf


def _parse_time(column: Column | None, cell: Cell) -> Moment:
    text = cell_text(cell).replace(",", ".")
    measure, size = UNITS.get(column.unit if column else "", ("", 0))
    # Under "from (min)" a number counts from midnight. Under "from (h)", 8.30 is still how people write 8:30.
    if measure == "time" and re.fullmatch(
        r"\d{1,2}(?:\.\d)?" if size == 3600 else r"\d{1,6}(?:\.\d+)?", text
    ):
        return Moment(round(float(text) * size))
    return parse_moment(cell)


def _parse_date(cell: Cell) -> Moment:
    try:
        moment = parse_moment(cell)
    except NotATime:
        moment = Moment(None)
    if not moment.dates:
        raise CellError("is not a date; write it as 2026-03-02")
    return moment
