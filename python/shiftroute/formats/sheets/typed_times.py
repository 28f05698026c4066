"""A sheet's times and days as they were typed, before anything has settled which clock they are on."""

from __future__ import annotations

import re
from functools import partial
from typing import NamedTuple

from .days import SINGLE_TIMES, WHOLE_DAY, Days, Slot, parse_days, parse_slots, split_weekday
from .findings import listed_rows
from .grid import Cell, cell_text, quoted
from .headers import STOPS, Column
from .quantities import UNITS, CellError
from .table import Table
from .times import Moment, NotATime, could_be_window, parse_moment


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
    def is_within_shift(self) -> bool:
        return self.is_break or self.column.name == "latest start"

    @property
    def has_own_date(self) -> bool:
        return any(moment and moment.dates for moment in self[:2])


class TypedTimes:
    def __init__(self, table: Table) -> None:
        self.table, self.is_fleet = table, table.vocabulary is not STOPS
        self.windows: list[TypedWindow] = []
        self.dates = table.read(table.find("date"), _parse_date)
        self.days = _days_of_rows(table)
        for row, (date, days) in enumerate(zip(self.dates, self.days, strict=True)):
            if date and days:
                self._doubt_days_beside(date, days)
                self.days[row] = None

    def _doubt_days_beside(self, date: Moment, days: Days) -> None:
        agrees = any(reading.weekday() in days.weekdays for reading in date.dates)
        if not agrees or (self.is_fleet and len(days.weekdays) > 1):
            column = self.table.label(self.days_column)
            self.table.doubt(
                f'a row with a "date" is planned on that day alone, whatever {column} says; '
                "write several dates as 2026-03-02 to 2026-03-06"
            )

    @property
    def days_column(self) -> Column:
        names = ("days", "date", "window", "hours", *SINGLE_TIMES)
        return next(column for name in names for column in self.table.candidates(name))

    def weeks(self) -> list[tuple[int, Days]]:
        """Wherever a row names days, the row and those days."""
        found = [(row, days) for row, days in enumerate(self.days) if days]
        return found + [(w.row, w.days) for w in self.windows if w.days and not w.dated()]

    def moments(self) -> set[Moment]:
        """Those with a date, but for the ends of runs."""
        typed = {moment for window in self.windows for moment in window[:3]}.union(self.dates)
        return {moment for moment in typed if moment and moment.dates}

    def read(
        self, opens: Column | None, closes: Column | None = None, both: Column | None = None
    ) -> list[list[TypedWindow]]:
        table = self.table
        firsts, lasts = (table.read(column, partial(_parse_time, column)) for column in (opens, closes))
        for column in filter(None, (opens, closes, both)):
            # 8.15 and 8.30 are times of day, but 8.25 and 8.50 are just as likely to be decimal hours.
            if dotted := re.search(
                r"(?<![\d.,])([1-9]|\d\d)[.,](25|50)(?![\d.,])", " ".join(table.texts(column))
            ):
                table.doubt(f"{table.label(column)}: {dotted[0]} is read as {dotted[1]}:{dotted[2]}")
        rows = []
        slots = table.read(both, parse_days if both and both.name == "days" else parse_slots)
        cells = zip(firsts, lasts, slots, self.dates, self.days, strict=True)
        for row, (first, last, its, day, days) in enumerate(cells):
            windows = (
                _cell_windows(its, TypedWindow(None, None, day, table, row, both, days))
                if its and both
                else []
            )
            if (first and first.offset) or (last and last.offset):
                _refuse_window_as_offset(table, row, (opens, first), (closes, last))
            if (first or last) and (source := closes if last else opens):
                own = split_weekday(table.texts(source)[row])[0] if source.name in SINGLE_TIMES else None
                if own and day:
                    table.fault(row, source, 'has a day of the week, but the row has a "date"; write a date')
                windows.append(TypedWindow(first, last, day, table, row, source, own or days))
            self.windows += windows
            rows.append(windows)
        _doubt_small_hours(table, rows)
        return rows

    def read_windows(self) -> list[list[TypedWindow]]:
        """Each row's windows or hours, from all the columns that give them."""
        table = self.table
        both = "window" if table.vocabulary is STOPS else "hours"
        columns = [
            self.read(*(table.find(name, variant) for name in ("from", "to", both)))
            for variant in table.variants("from", "to", both)
        ]
        rows = self.read(None, None, table.find("days"))
        for row, beside_days in enumerate(rows):
            rows[row] = [window for column in columns for window in column[row]] or beside_days
            if beside_days and rows[row] is not beside_days:
                table.fault(row, beside_days[0].column, "has times, as another column has; give them in one")
        return rows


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


def _parse_time(column: Column | None, cell: Cell) -> Moment:
    cell = split_weekday(cell)[1] if column and column.name in SINGLE_TIMES else cell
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
