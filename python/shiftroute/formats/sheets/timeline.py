"""Puts both sheets' times on one clock: seconds since midnight or, if any has a date, since 1970 (UTC).

A week with no dates counts from the midnight at which its Monday begins.
"""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from shiftroute.problem.clock import Clock, zone_named
from shiftroute.problem.values import DAY, WEEKDAYS, joined

from .days import WHOLE_DAY, Days, Slot, parse_days, parse_slots
from .findings import listed_rows
from .grid import Cell, cell_text, quoted
from .headers import STOPS, Column
from .quantities import UNITS, CellError
from .table import Table
from .times import Moment, NotATime, could_be_window, parse_moment
from .zones import ASK_FOR_ZONE, infer_zone

Span = tuple[float, float]
_EPOCH = dt.date(1970, 1, 1)
_MAX_DAYS = 31
_LONGEST_RUN = 92  # Of days in one cell.
_LONGEST_NIGHT_SHIFT = 16 * 3600


class TypedWindow(NamedTuple):
    opens: Moment | None
    closes: Moment | None
    day: Moment | None  # From the row's date column.
    table: Table
    row: int
    column: Column
    days: Days | None = None  # From its own cell, or else from the row's column of days.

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
        self.dated = self.weekdays = False
        self._clock = Clock("dated", None if timezone is None else zone_named(timezone))
        self._windows: list[TypedWindow] = []
        self._days: dict[Table, list[Moment | None]] = {}
        self._weeks: dict[Table, list[Days | None]] = {}
        self._dates: dict[tuple[Days, bool], list[dt.date]] = {}
        self._calendar: list[dt.date] = []  # The days that a weekday may mean.
        self._working_days: list[dt.date] = []  # The fleet's, where there are several days.
        self._stops_days: set[dt.date] = set()  # Where every stop has a date.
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
            self._weeks[table] = _days_of_rows(table)
        firsts, lasts = (table.read(column, partial(_parse_time, column)) for column in (opens, closes))
        for column in filter(None, (opens, closes, both)):
            # 8.15 and 8.30 are times of day, but 8.25 and 8.50 are just as likely to be decimal hours.
            if dotted := re.search(
                r"(?<![\d.,])([1-9]|\d\d)[.,](25|50)(?![\d.,])", " ".join(table.texts(column))
            ):
                table.doubt(f"{table.label(column)}: {dotted[0]} is read as {dotted[1]}:{dotted[2]}")
        rows = []
        slots = table.read(both, parse_days if both and both.name == "days" else parse_slots)
        cells = zip(firsts, lasts, slots, self._days[table], self._weeks[table], strict=True)
        for row, (first, last, its, day, days) in enumerate(cells):
            windows = (
                _cell_windows(its, TypedWindow(None, None, day, table, row, both, days))
                if its and both
                else []
            )
            if (first and first.offset) or (last and last.offset):
                _refuse_window_as_offset(table, row, (opens, first), (closes, last))
            if (first or last) and (source := closes if last else opens):
                windows.append(TypedWindow(first, last, day, table, row, source, days))
            self._windows += windows
            rows.append(windows)
        _doubt_small_hours(table, rows)
        return rows

    def read_windows(self, table: Table) -> list[list[TypedWindow]]:
        """Each row's windows or hours, from all the columns that give them."""
        both = "window" if table.vocabulary is STOPS else "hours"
        columns = [
            self.read(table, *(table.find(name, variant) for name in ("from", "to", both)))
            for variant in table.variants("from", "to", both)
        ]
        rows = self.read(table, None, None, table.find("days"))
        for row, beside_days in enumerate(rows):
            rows[row] = [window for column in columns for window in column[row]] or beside_days
            if beside_days and rows[row] is not beside_days:
                table.fault(row, beside_days[0].column, "has times, as another column has; give them in one")
        return rows

    def whole_days(self, table: Table, row: int) -> list[TypedWindow]:
        """A row with a day and no times belongs to that day, which matters only if there are other days."""
        day, days = self._days[table][row], self._weeks[table][row]
        if not (day or days) or self._one_working_day:
            return []
        return [TypedWindow(*WHOLE_DAY, day, table, row, _days_column(table), days)]

    def settle(self) -> None:
        weeks = {days for column in self._weeks.values() for days in column if days}
        weeks |= {window.days for window in self._windows if window.days}
        moments = {moment for window in self._windows for moment in window[:3] if moment and moment.dates}
        moments |= {day for days in self._days.values() for day in days if day}
        moments |= {end for days in weeks for run in days.runs for end in run}
        self.dated, self.weekdays = bool(moments), bool(weeks) and not moments
        if not (moments or weeks):
            return
        self._settle_order(moments)
        zone_doubt = self.dated and self._settle_zone(moments)
        named = {table: self._dates_named(table) for table in self._days}
        days = set().union(*named.values()) or {_EPOCH}
        self._day, self._several_days = min(days), len(days) > 1 or bool(weeks)
        self._one_working_day = not weeks and len({self._date(moment) for moment in moments}) == 1
        self._one_working_day &= not any(map(self._runs_far_into_next_day, self._windows))
        if self._several_days:
            self._settle_days(named, zone_doubt)

    def _dates_named(self, table: Table) -> set[dt.date]:
        moments = {window.dated() for window in self._windows if window.table is table}
        moments.update(self._days[table])
        moments.update(end for days in self._weeks_of(table) for run in days.runs for end in run)
        return {self._date(moment) for moment in moments if moment}

    def _weeks_of(self, table: Table) -> set[Days]:
        in_cells = (window.days for window in self._windows if window.table is table)
        return {days for days in (*self._weeks[table], *in_cells) if days}

    def _settle_days(self, named: dict[Table, set[dt.date]], zone_doubt: bool) -> None:
        fleet = next(table for table in named if table.vocabulary is not STOPS)
        stops = [table for table in named if table is not fleet]
        weeks = self._weeks_of(fleet)
        dates = named[fleet] or set().union(*named.values()) or {_EPOCH}
        first, last = min(dates), max(dates)
        if self.dated and any(not days.runs for days in weeks):  # "Mon-Fri" is in the weeks of those dates.
            first, last = _later(first, -first.weekday()), _later(last, 6 - last.weekday())
        length = min(max((last - first).days + 1, 7), _LONGEST_RUN)
        self._calendar = sorted({_later(first, days) for days in range(length)})
        if all(self._days[stops[-1]]):
            self._stops_days = named[stops[-1]]
        singles = {w.dated() for w in self._windows if w.table is fleet}.union(self._days[fleet])
        working = {self._date(day) for day in singles if day}
        self._working_days = sorted(working.union(*(self._dates_of(days, fleet) for days in weeks)))
        for table in named:
            self._check_days(table)
        cause = "has no date, and other times fall on several days"
        cause += (
            f", from {self._first_and_last_day()}"
            if self.dated and not any(map(self._weeks_of, named))
            else ""
        )
        cause += "; give it one, here or in a date column" if self.dated else '; give its "days"'
        for window in self._windows if named[fleet] or weeks or not any(map(self._weeks_of, stops)) else ():
            is_daily = window.is_break or window.column.name == "latest start"
            is_daily |= window.table is not fleet and bool(self._working_days) and not zone_doubt
            if not (window.dated() or window.days or is_daily):
                window.table.fault(window.row, window.column, cause + f", or {ASK_FOR_ZONE}" * zone_doubt)

    def _check_days(self, table: Table) -> None:
        rows = {row: days for row, days in enumerate(self._weeks[table]) if days}
        rows |= {window.row: window.days for window in self._windows if window.table is table and window.days}
        for row, days in rows.items():
            column, date = _days_column(table), self._days[table][row]
            lengths = [(self._date(last) - self._date(first)).days for first, last in days.runs]
            if not all(0 <= length < _LONGEST_RUN for length in lengths):
                table.fault(row, column, f"ends before it begins, or spans more than {_LONGEST_RUN} days")
            elif not self._dates_of(days, table):
                table.fault(row, column, "none of its dates is on one of its days of the week")
            elif not self._working_days:
                table.fault(row, column, 'names a day, but the fleet has neither "days" nor a "date"')
            elif (
                date
                and (table.vocabulary is not STOPS or days.weekdays)
                and (
                    self._weekday(self._date(date)) not in days.weekdays
                    or (table.vocabulary is not STOPS and len(days.weekdays) > 1)
                )
            ):
                table.doubt(
                    f'a row with a "date" is planned on that day alone, whatever {table.label(column)} says; '
                    "write several dates as 2026-03-02 to 2026-03-06"
                )

    def _weekday(self, date: dt.date) -> int:
        return date.weekday() if self.dated else (date - _EPOCH).days % 7

    def _dates_of(self, days: Days, table: Table) -> list[dt.date]:
        key = days, table.vocabulary is STOPS
        if key not in self._dates:
            runs = [(self._date(first), self._date(last)) for first, last in days.runs]
            within = {_later(a, n) for a, b in runs for n in range(min((b - a).days + 1, _LONGEST_RUN))}
            dates = sorted(within) if runs else self._calendar
            dates = [date for date in dates if not days.weekdays or self._weekday(date) in days.weekdays]
            if self._stops_days and not (runs or key[1]):  # On the fleet's other days there is nothing to do.
                dates = [date for date in dates if date in self._stops_days] or dates[:1]
            self._dates[key] = dates
        return self._dates[key]

    def day_name(self, date: dt.date) -> str:
        """Enough to tell the working days apart."""
        name, span = WEEKDAYS[self._weekday(date)][:3], self._working_days[-1] - self._working_days[0]
        return name if span.days < 7 else f"{name} {date.day} {date:%b}"

    def names_days(self, table: Table, row: int, hours: list[TypedWindow]) -> bool:
        """Whether a vehicle's row gives days, and the fleet works on several."""
        has_days = self._weeks[table][row] or any(window.days for window in hours)
        return bool(has_days) and not self._days[table][row] and len(self._working_days) > 1

    def shifts(self, table: Table, row: int, hours: list[TypedWindow]) -> list[tuple[dt.date | None, Span]]:
        """A vehicle's hours on each of its days."""
        found: list[tuple[dt.date | None, Span]] = []
        for window in hours or self.whole_days(table, row):
            if window.days and not window.dated():
                dates = self._dates_of(window.days, table)
                found += [(date, self._within_day(window, date)) for date in dates]
            else:
                dated = window.dated()
                found.append((self._date(dated) if dated else None, self.span(window)))
        if len({date for date, _ in found}) < len(found):
            table.fault(row, hours[0].column, "has more than one shift; give each a row of its own")
        return sorted(found, key=lambda shift: shift[1]) or [(None, (self.midnight, math.inf))]

    def instant(self, window: TypedWindow, working: Span) -> float:
        """For a column that holds one time, such as a release."""
        if window.opens and window.opens.seconds is None and window.column.name == "late after":
            return self._days_later(self.span(window)[0], 1)  # All of that day is in time.
        spans = self.spans([window], working)
        if window.table.vocabulary is STOPS and self._several_days and not window.dated():
            dates = self._dates_of(window.days, window.table) if window.days else self._working_days
            if len(dates) > 1:
                cause = "is one time, but the stop may be served on several days; give it a date, or one day"
                window.table.fault(window.row, window.column, cause)
            return self.span(window, dates[0])[0] if dates else 0
        return spans[0][0]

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
            for row, week in enumerate(self._weeks[table]):
                if week and any(len(end.dates) > 1 for run in week.runs for end in run):
                    table.fault(row, _days_column(table), cause)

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

    def span(self, window: TypedWindow, day: dt.date | None = None) -> Span:
        dated = window.dated()
        day = self._date(dated) if dated else day or self._day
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
        key = (working, *((*window[:3], window.days, window.is_break) for window in windows))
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
            elif self._several_days and window.table.vocabulary is STOPS:
                found += self._on_each_day(window, working)
            else:
                found += self._daily(self.span(window), working)
        return joined(found)

    def _within_day(self, window: TypedWindow, day: dt.date | None = None) -> Span:
        """With no end of its own, it ends at midnight."""
        opens, closes = self.span(window, day)
        return opens, self._from_local((self._local(opens) // DAY + 1) * DAY) if math.isinf(
            closes
        ) else closes

    def _on_each_day(self, window: TypedWindow, working: Span) -> list[Span]:
        """If none of them meets the working hours, one is kept, since no window at all is no rule."""
        dates: Iterable[dt.date] = self._working_days
        if window.days:
            dates = self._dates_of(window.days, window.table)
        else:  # A night's shift runs into the next day.
            dates = sorted({_later(date, days) for date in dates for days in (0, 1)})
        spans = [self._within_day(window, date) for date in dates]
        return [span for span in spans if span[0] <= working[1] and span[1] >= working[0]] or spans[:1]

    def _on_its_day(self, window: TypedWindow, working: Span) -> Span:
        if not self._one_working_day:
            return self._within_day(window)
        opens, closes = span = self.span(window)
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
            if self._several_days:
                opens = self._days_later(
                    opens, int(self._local(working[0]) // DAY - self._local(opens) // DAY)
                )
                span = opens, closes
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


def _later(date: dt.date, days: int) -> dt.date:
    return dt.date.fromordinal(min(max(date.toordinal() + days, 1), dt.date.max.toordinal()))


def _days_column(table: Table) -> Column:
    return next(column for name in ("days", "date", "window", "hours") for column in table.candidates(name))


def _days_of_rows(table: Table) -> list[Days | None]:
    """From a column of days, or from a window's cell that holds nothing else."""
    found: list[Days | None] = [None] * len(table)
    for name in ("window", "hours", "days"):
        column = table.find(name)
        for row, slots in enumerate(table.read(column, parse_days if name == "days" else parse_slots)):
            if slots and not any(window for _, window in slots):
                weekdays = frozenset(day for days, _ in slots if days for day in days.weekdays)
                found[row] = (slots[0].days or Days())._replace(weekdays=weekdays)
    return found


def _cell_windows(slots: list[Slot], blank: TypedWindow) -> list[TypedWindow]:
    """A date in the cell holds for the windows after it too."""
    windows = []
    for days, window in slots if any(window for _, window in slots) else ():
        opens, closes = window or WHOLE_DAY
        windows.append(TypedWindow(opens, closes, *blank[2:6], days or blank.days))
        if (day := windows[-1].dated()) is not blank.day:
            blank = blank._replace(day=day)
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
