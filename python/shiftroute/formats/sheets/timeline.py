"""Puts both sheets' times on one clock: seconds since midnight or, if any has a date, since 1970 (UTC).

A week with no dates counts from the midnight at which its Monday begins.
"""

from __future__ import annotations

import datetime as dt
import math

from shiftroute.problem.clock import Clock, zone_named
from shiftroute.problem.values import DAY, joined

from .days import WHOLE_DAY
from .findings import listed_rows
from .headers import STOPS, Column
from .table import Table
from .times import Moment
from .typed_times import TypedTimes, TypedWindow
from .working_days import FIRST_DAY, NamedDays, WorkingDays, later
from .zones import ASK_FOR_ZONE, infer_zone

Span = tuple[float, float]
_MAX_DAYS = 31
_LONGEST_NIGHT_SHIFT = 16 * 3600


class Timeline:
    """Read every window, then `settle`, and only then ask for spans: one cell can decide how all are read."""

    def __init__(self, timezone: str | None = None) -> None:
        self.dated = self.weekdays = False
        self._clock = Clock("dated", None if timezone is None else zone_named(timezone))
        self._sheets: dict[Table, TypedTimes] = {}
        no_days = NamedDays(set(), set(), is_all_dated=False)
        self.working_days = WorkingDays(no_days, no_days, self._date)  # Settled only where there are several.
        self._overnight: dict[Table, list[int]] = {}
        self._next_morning: dict[Table, list[int]] = {}
        self._several_days = False  # On which windows begin.
        self._one_working_day = True  # No cell names another day, and no shift runs far into one.
        self._plain_spans: dict[object, list[Span]] = {}
        self._remarks = 0
        self._order = 0
        self._day = FIRST_DAY

    def read(
        self, table: Table, opens: Column | None, closes: Column | None = None, both: Column | None = None
    ) -> list[list[TypedWindow]]:
        return self._sheet(table).read(opens, closes, both)

    def read_windows(self, table: Table) -> list[list[TypedWindow]]:
        return self._sheet(table).read_windows()

    def _sheet(self, table: Table) -> TypedTimes:
        if table not in self._sheets:
            self._sheets[table] = TypedTimes(table)
        return self._sheets[table]

    @property
    def _windows(self) -> list[TypedWindow]:
        return [window for sheet in self._sheets.values() for window in sheet.windows]

    def whole_days(self, table: Table, row: int) -> list[TypedWindow]:
        """A row with a day and no times belongs to that day, which matters only if there are other days."""
        sheet = self._sheets[table]
        day, days = sheet.dates[row], sheet.days[row]
        if not (day or days) or self._one_working_day:
            return []
        return [TypedWindow(*WHOLE_DAY, day, table, row, sheet.days_column, days)]

    def settle(self) -> None:
        sheets = list(self._sheets.values())
        weeks = {days for sheet in sheets for _, days in sheet.weeks()}
        runs = {end for days in weeks for run in days.runs for end in run}
        moments = runs.union(*(sheet.moments() for sheet in sheets))
        self.dated, self.weekdays = bool(moments), bool(weeks) and not moments
        if not (moments or weeks):
            return
        self._settle_order(moments)
        zone_doubt = self.dated and self._settle_zone(moments)
        stops, fleet = (
            self._named_days([s for s in sheets if s.is_fleet == is_fleet]) for is_fleet in (0, 1)
        )
        days = {*stops.dates, *fleet.dates, *map(self._date, runs)}
        self._day, self._several_days = min(days, default=FIRST_DAY), len(days) > 1 or bool(weeks)
        self._one_working_day = not weeks and len({self._date(moment) for moment in moments}) == 1
        self._one_working_day &= not any(map(self._runs_far_into_next_day, self._windows))
        if not self._several_days:
            return
        self.working_days = WorkingDays(stops, fleet, self._date)
        for sheet in sheets:
            for row, its_days in sheet.weeks():
                if cause := self.working_days.fault_in(its_days):
                    sheet.table.fault(row, sheet.days_column, cause)
        if self.working_days.dates or not weeks:
            self._require_days(has_weeks=bool(weeks), zone_doubt=zone_doubt)

    def _named_days(self, sheets: list[TypedTimes]) -> NamedDays:
        """The last of the sheets of stops is the stops' own; one before it holds the depots."""
        typed = {window.dated() for sheet in sheets for window in sheet.windows}
        dates = {self._date(day) for day in typed.union(*(sheet.dates for sheet in sheets)) if day}
        weeks = {days for sheet in sheets for _, days in sheet.weeks()}
        return NamedDays(dates, weeks, all(sheets[-1].dates))

    def _require_days(self, *, has_weeks: bool, zone_doubt: bool) -> None:
        """A stop's time holds on each of the fleet's days, and a break's on its vehicle's."""
        cause = "has no date, and other times fall on several days"
        cause += "" if has_weeks else f", from {self._first_and_last_day()}"
        cause += "; give it one, here or in a date column" if self.dated else '; give its "days"'
        stops_are_daily = bool(self.working_days.dates) and not zone_doubt
        for window in self._windows:
            is_daily = stops_are_daily if window.table.vocabulary is STOPS else window.is_within_shift
            if not (window.dated() or window.days or is_daily):
                window.table.fault(window.row, window.column, cause + f", or {ASK_FOR_ZONE}" * zone_doubt)

    def names_days(self, table: Table, row: int, hours: list[TypedWindow]) -> bool:
        """Whether a vehicle's row gives days, and the fleet works on several."""
        has_days = self._sheets[table].days[row] or any(w.days and not w.dated() for w in hours)
        return bool(has_days) and len(self.working_days.dates) > 1

    def shifts(self, table: Table, row: int, hours: list[TypedWindow]) -> list[tuple[dt.date | None, Span]]:
        """A vehicle's hours on each of its days."""
        found: list[tuple[dt.date | None, Span]] = []
        for window in hours or self.whole_days(table, row):
            if window.days and not window.dated():
                dates = self.working_days.worked(window.days)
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
            dates = self.working_days.meant(window.days) if window.days else self.working_days.dates
            if len(dates) > 1:
                cause = "is one time, but the stop may be served on several days; give it a date, or one day"
                cause += "" if self.dated else ", as in Wed 12:00"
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
            {(self._seconds(each, FIRST_DAY, 0), each.offset) for each in moments if each.offset is not None}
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
            next(iter(self._sheets)).findings.notes.append(
                f"times are shown in {name}; for local ones, {ASK_FOR_ZONE}"
            )
        return True

    def _first_and_last_day(self) -> str:
        """With a cell for each, since one of them is often a slip."""
        cells = [
            (self._date(day), table, row)
            for table, sheet in self._sheets.items()
            for row, day in enumerate(sheet.dates)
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
            next(iter(self._sheets)).doubt(
                f"the date is read as {first.day} {first:%B %Y}; to be sure, {advice}"
            )
            return
        cause = f"the date could be day/month or month/day; {advice}"
        for window in self._windows:
            if any(moment and len(moment.dates) > 1 for moment in window[:2]):
                window.table.fault(window.row, window.column, cause)
        for table, sheet in self._sheets.items():
            for row, day in enumerate(sheet.dates):
                if day and len(day.dates) > 1:
                    table.fault(row, table.find("date"), cause)
            for row, days in sheet.weeks():
                if any(len(end.dates) > 1 for run in days.runs for end in run):
                    table.fault(row, sheet.days_column, cause)

    def _date(self, moment: Moment) -> dt.date:
        """On the local calendar."""
        written = moment.dates[-self._order]
        if moment.offset is None or not self._clock.shows(at := self._seconds(moment, written, 0)):
            return written
        return self._clock.local_datetime(at).date()

    def _seconds(self, moment: Moment, day: dt.date, default: float) -> float:
        midnight = ((moment.dates[-self._order] if moment.dates else day) - FIRST_DAY).days * DAY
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
        key = (working, *((*window[:3], window.days, window.is_break, window.table) for window in windows))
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
        if window.days:
            dates = self.working_days.meant(window.days)
        else:  # A night's shift runs into the next day.
            dates = sorted({later(date, days) for date in self.working_days.dates for days in (0, 1)})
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
        return self._from_local((self._day - FIRST_DAY).days * DAY)

    def report(self) -> None:
        for table, rows in self._overnight.items():
            where = listed_rows(sorted(set(rows)))
            daily = "; with no date such a window comes round daily, so the first morning is open too"
            table.doubt(
                f"in {where} the end is before the start, and is read as the next day"
                + daily * (table.vocabulary is STOPS and not all(self._sheets[table].dates))
            )
        for table, rows in self._next_morning.items():
            table.doubt(
                f"in {listed_rows(sorted(set(rows)))} the time is before the night's shift begins, and "
                "is read as the morning after its date; to be sure, write that morning's date"
            )


def _days_within(daily: Span, working: Span) -> range:
    """The days, counted from its own, on which a daily window meets the working hours."""
    if math.isinf(working[1]):
        return range(0)
    first = math.floor((working[0] - daily[1]) / DAY) + 1
    return range(first, min(math.ceil((working[1] - daily[0]) / DAY), first + _MAX_DAYS))
