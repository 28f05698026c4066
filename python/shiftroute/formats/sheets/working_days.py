"""Which dates the days in a sheet fall on."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from typing import NamedTuple

from shiftroute.problem.values import WEEKDAYS

from .days import Days
from .times import Moment

FIRST_DAY = dt.date(1970, 1, 1)
"""Day 0 of the clock. In a week with no dates it stands for Monday."""
LONGEST_RUN = 92


class NamedDays(NamedTuple):
    """All that one sheet says of days."""

    dates: set[dt.date]
    weeks: set[Days]
    is_all_dated: bool  # Every row has a date.


def later(date: dt.date, days: int) -> dt.date:
    return dt.date.fromordinal(min(max(date.toordinal() + days, 1), dt.date.max.toordinal()))


class WorkingDays:
    def __init__(self, stops: NamedDays, fleet: NamedDays, date_of: Callable[[Moment], dt.date]) -> None:
        self._date_of, self._stops = date_of, stops
        self._known: dict[Days, list[dt.date]] = {}
        dates = self._with_runs(fleet) or self._with_runs(stops)
        self._dated = bool(dates)
        first, last = min(dates, default=FIRST_DAY), max(dates, default=FIRST_DAY)
        if dates and any(not days.runs for days in fleet.weeks):  # "Mon-Fri" is in the weeks of those dates.
            first, last = later(first, -first.weekday()), later(last, 6 - last.weekday())
        length = min(max((last - first).days + 1, 7), LONGEST_RUN)
        self._calendar = sorted({later(first, days) for days in range(length)})
        self.dates = sorted(fleet.dates.union(*map(self.worked, fleet.weeks)))
        """Those on which any vehicle works."""

    def _with_runs(self, sheet: NamedDays) -> set[dt.date]:
        return sheet.dates | {self._date_of(end) for days in sheet.weeks for run in days.runs for end in run}

    def _weekday(self, date: dt.date) -> int:
        return date.weekday() if self._dated else (date - FIRST_DAY).days % 7

    def meant(self, days: Days) -> list[dt.date]:
        if days not in self._known:
            runs = [(self._date_of(first), self._date_of(last)) for first, last in days.runs]
            within = {later(a, n) for a, b in runs for n in range(min((b - a).days + 1, LONGEST_RUN))}
            dates = sorted(within) if runs else self._calendar
            self._known[days] = [d for d in dates if not days.weekdays or self._weekday(d) in days.weekdays]
        return self._known[days]

    def worked(self, days: Days) -> list[dt.date]:
        """By a vehicle. Where every stop has a date, its other days of the week have nothing to do."""
        dates = self.meant(days)
        if days.runs or not self._stops.is_all_dated:
            return dates
        return [date for date in dates if date in self._stops.dates] or dates[:1]

    def fault_in(self, days: Days) -> str:
        lengths = [(self._date_of(last) - self._date_of(first)).days for first, last in days.runs]
        if not all(0 <= length < LONGEST_RUN for length in lengths):
            return f"ends before it begins, or spans more than {LONGEST_RUN} days"
        if not self.meant(days):
            return "none of its dates is on one of its days of the week"
        return "" if self.dates else 'names a day, but the fleet has neither "days" nor a "date"'

    def name(self, date: dt.date) -> str:
        """Enough to tell the working days apart."""
        weekday = WEEKDAYS[self._weekday(date)][:3]
        return weekday if (self.dates[-1] - self.dates[0]).days < 7 else f"{weekday} {date.day} {date:%b}"
