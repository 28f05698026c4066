"""Puts both sheets' times on one clock: seconds since midnight or, if any has a date, since 1970 (UTC)."""

from __future__ import annotations

import datetime as dt
import math
import re
from functools import partial
from typing import NamedTuple

from shiftroute.problem.clock import Clock, zone_named
from shiftroute.problem.values import DAY, joined

from .findings import listed_rows
from .grid import Cell, cell_text, quoted
from .headers import STOPS, Column
from .quantities import UNITS, CellError
from .table import Table
from .times import Moment, NotATime, Window, could_be_window, parse_moment, parse_windows
from .zones import ASK_FOR_ZONE, infer_zone

Span = tuple[float, float]
_EPOCH = dt.date(1970, 1, 1)
_MAX_DAYS = 31
_LONGEST_NIGHT_SHIFT = 16 * 3600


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

    @property
    def is_break(self) -> bool:
        return self.column.field is not None and self.column.field.name.startswith("break")

    @property
    def has_own_date(self) -> bool:
        return any(moment and moment.dates for moment in self[:2])


class Timeline:
    """Read every window, then `settle`, and only then ask for spans: one cell can decide how all are read."""

    def __init__(self, timezone: str | None = None) -> None:
        self.dated = False
        self._clock = Clock("dated", None if timezone is None else zone_named(timezone))
        self._windows: list[TypedWindow] = []
        self._days: dict[Table, list[Moment | None]] = {}
        self._overnight: dict[Table, list[int]] = {}
        self._next_morning: dict[Table, list[int]] = {}
        self._several_days = False  # On which windows begin.
        self._one_working_day = True  # No cell names another day, and no shift runs far into one.
        self._plain_spans: dict[object, list[Span]] = {}
        self._remarks = 0
        self._order = 0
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
            windows = _cell_windows(pairs, day, table, row, both) if pairs and both else []
            if (first and first.offset) or (last and last.offset):
                _refuse_window_as_offset(table, row, (opens, first), (closes, last))
            if (first or last) and (source := closes if last else opens):
                windows.append(TypedWindow(first, last, day, table, row, source))
            self._windows += windows
            rows.append(windows)
        _doubt_small_hours(table, rows)
        return rows

    def whole_day(self, table: Table, row: int) -> list[TypedWindow]:
        """A row with a date and no times belongs to that day, which matters only if there are other days."""
        day, column = self._days[table][row], table.candidates("date")
        if day is None or self._one_working_day:
            return []
        return [TypedWindow(Moment(0), Moment(DAY), day, table, row, column[0])]

    def settle(self) -> None:
        moments = {moment for window in self._windows for moment in window[:3] if moment and moment.dates}
        moments |= {day for days in self._days.values() for day in days if day}
        self.dated = bool(moments)
        if not moments:
            return
        self._settle_order(moments)
        zone_doubt = self._settle_zone(moments)
        days = {self._date(moment) for moment in {window.dated() for window in self._windows} if moment}
        days |= {self._date(day) for column in self._days.values() for day in set(column) if day}
        self._day, self._several_days = min(days), len(days) > 1
        self._one_working_day = len({self._date(moment) for moment in moments}) == 1 and not any(
            map(self._runs_far_into_next_day, self._windows)
        )
        if not self._several_days:
            return
        cause = (
            f"has no date, and other times fall on several days, from {self._first_and_last_day()}; "
            "give it one, here or in a date column" + f", or {ASK_FOR_ZONE}" * zone_doubt
        )
        for window in self._windows:
            if not window.dated() and not window.is_break:
                window.table.fault(window.row, window.column, cause)

    def _runs_far_into_next_day(self, window: TypedWindow) -> bool:
        if window.table.vocabulary is STOPS or window.is_break or not window.closes:
            return False
        opens, closes = self.span(window)
        return closes - opens > _LONGEST_NIGHT_SHIFT and closes > self._days_later(self.midnight, 1)

    @property
    def zone(self) -> str | None:
        return self._clock.zone if self.dated else None

    def _settle_zone(self, moments: set[Moment]) -> bool:
        """Whether it is in doubt."""
        if self._clock.zone is not None:
            return False
        zone, is_sure = infer_zone(
            {(self._seconds(each, _EPOCH, 0), each.offset) for each in moments if each.offset is not None}
        )
        self._clock = Clock("dated", zone)
        if is_sure:
            return False
        name = "UTC" if zone == "UTC" else f"UTC{zone}"
        plain = (w for w in self._windows if any(moment and moment.offset is None for moment in w[:2]))
        if window := next(plain, None):
            window.table.findings.doubt(
                f"{window.table.place(window.row, window.column)}: times with no zone, like this one, are "
                f"read as {name}, in which others are written; if they are local, {ASK_FOR_ZONE}"
            )
        else:
            next(iter(self._days)).findings.notes.append(
                f"times are shown in {name}; for local ones, {ASK_FOR_ZONE}"
            )
        return True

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
        """On the local calendar."""
        written = moment.dates[-self._order]
        if moment.offset is None or not self._clock.shows(at := self._seconds(moment, written, 0)):
            return written
        return self._clock.local_datetime(at).date()

    def _seconds(self, moment: Moment, day: dt.date, default: float) -> float:
        midnight = ((moment.dates[-self._order] if moment.dates else day) - _EPOCH).days * DAY
        written = midnight + (default if moment.seconds is None else moment.seconds)
        return self._from_local(written) if moment.offset is None else written - moment.offset

    def _from_local(self, local: float) -> float:
        return self._clock.from_local(local) if self.dated else local

    def _local(self, time: float) -> float:
        return self._clock.local(time) if self.dated else time

    def _days_later(self, time: float, days: int) -> float:
        """At the same time of day, though the clocks may have changed."""
        return self._from_local(self._local(time) + DAY * days) if days else time

    def span(self, window: TypedWindow) -> Span:
        dated = window.dated()
        day = self._date(dated) if dated else self._day
        opens = self._seconds(window.opens or Moment(0), day, 0)
        closes = self._seconds(window.closes, day, DAY) if window.closes else math.inf
        if window.closes and not window.closes.dates and (closes < opens or window.closes.seconds == 0):
            closes = self._seconds(Moment((window.closes.seconds or 0) + DAY), day, 0)
            if self._local(closes) % DAY:
                self._remark(self._overnight, window)
        if closes < opens:
            self._remarks += 1
            window.table.fault(window.row, window.column, "ends before it begins")
            return opens, opens
        return opens, closes

    def _remark(self, rows: dict[Table, list[int]], window: TypedWindow) -> None:
        self._remarks += 1
        rows.setdefault(window.table, []).append(window.table.row_numbers[window.row])

    def spans(self, windows: list[TypedWindow], working: Span) -> list[Span]:
        """A time with no date comes round daily: for a shift of 22:00 to 06:00, 01:00 is the next morning."""
        key = (working, *((*window[:3], window.is_break) for window in windows))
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
            if window.has_own_date:
                found.append(self.span(window))
            elif window.day and not window.is_break:
                found.append(self._on_its_day(window, working))
            else:
                found += self._daily(self.span(window), working)
        return joined(found)

    def _on_its_day(self, window: TypedWindow, working: Span) -> Span:
        opens, closes = span = self.span(window)
        if not self._one_working_day:
            if math.isinf(closes):
                closes = self._from_local((self._local(opens) // DAY + 1) * DAY)
            return opens, closes
        # A night's work goes by the date on which it begins.
        is_night = working[1] - working[0] <= _LONGEST_NIGHT_SHIFT
        if is_night and (math.isinf(closes) or closes <= working[0]):
            later = [each for each in self._daily(span, working) if each[0] > opens]
            if later:
                self._remark(self._next_morning, window)
                return later[0]
        return span

    def _daily(self, span: Span, working: Span) -> list[Span]:
        opens, closes = span
        if math.isinf(closes):
            tomorrow = self._days_later(opens, 1)
            return [(tomorrow, closes) if opens < working[0] <= tomorrow <= working[1] < math.inf else span]
        days = _days_within(*((self._local(first), self._local(last)) for first, last in (span, working)))
        return [(max(self._days_later(opens, n), 0), self._days_later(closes, n)) for n in days] or [span]

    @property
    def midnight(self) -> float:
        return self._from_local((self._day - _EPOCH).days * DAY)

    def report(self) -> None:
        for table, rows in self._overnight.items():
            where = listed_rows(sorted(set(rows)))
            daily = "; with no date such a window comes round daily, so the first morning is open too"
            table.doubt(
                f"in {where} the end is before the start, and is read as the next day"
                + daily * (table.vocabulary is STOPS and not all(self._days[table]))
            )
        for table, rows in self._next_morning.items():
            table.doubt(
                f"in {listed_rows(sorted(set(rows)))} the time is before the night's shift begins, and "
                "is read as the morning after its date; to be sure, write that morning's date"
            )


def _cell_windows(
    pairs: list[Window], day: Moment | None, table: Table, row: int, column: Column
) -> list[TypedWindow]:
    """A date in the cell holds for the windows after it too."""
    windows = []
    for pair in pairs:
        windows.append(TypedWindow(*pair, day, table, row, column))
        day = windows[-1].dated()
    return windows


def _refuse_window_as_offset(table: Table, row: int, *ends: tuple[Column | None, Moment | None]) -> None:
    """Only an offset stands after both the opening and the closing, give or take a clock change."""
    offsets = [moment.offset for _, moment in ends if moment and moment.offset is not None]
    if len(offsets) == 2 and abs(offsets[0] - offsets[1]) <= 3600:
        return
    for column, moment in ends:
        if moment and moment.offset and could_be_window(text := table.texts(column)[row]):
            cause = (
                'could be a whole window, or a time with an offset from UTC; put a window under "window", '
                "or write an offset as in 2026-03-02T08:00-05:00"
            )
            table.fault(row, column, f"{quoted(text)} {cause}")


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
    # Programs write a bare date as midnight UTC.
    return moment._replace(offset=None) if moment.seconds == moment.offset == 0 else moment
