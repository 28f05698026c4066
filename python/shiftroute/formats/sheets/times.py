"""Times of day, dates, windows and durations, as people and Excel write them."""

from __future__ import annotations

import datetime as dt
import re
from typing import NamedTuple

from shiftroute.problem.values import DAY, EPOCH

from .grid import Cell, cell_text, folded
from .quantities import UNITS, AmbiguousCell, CellError, parse_quantity, tidy

_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"({'|'.join(_MONTHS)})[a-z]*\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_AFTER_DATE = r"(?:$|t|,? (?:at )?)"
_YEAR_FIRST = re.compile(rf"{_WEEKDAY}(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_AFTER_DATE}")
_YEAR_LAST = re.compile(rf"{_WEEKDAY}(\d\d?)([-/.])(\d\d?)\2(\d{{4}}|\d\d(?= \d|$)){_AFTER_DATE}")
_DAY_MONTH = re.compile(rf"{_WEEKDAY}(\d\d?)(?:st|nd|rd|th|\.)?[- ]{_MONTH}[- ,]+(\d{{4}}|\d\d){_AFTER_DATE}")
_MONTH_DAY = re.compile(rf"{_WEEKDAY}{_MONTH} (\d\d?)(?:st|nd|rd|th)?,? (\d{{4}}){_AFTER_DATE}")
_CLOCK = re.compile(
    r"(\d\d?)(?:(?:[:.]| ?h ?|u)?(\d\d)(?::(\d\d(?:\.\d+)?))?)? ?(?:([ap])\.? ?(?:m\.?)?|h|hrs|uhr|uur)?"
    r"(?: ?\(?\+([1-9]) ?d?\)?)?"
)
_OFFSET = re.compile(r"(?<=[\dm]) ?(?:z|utc|gmt|(?:utc|gmt|(?=[-+]\d\d|\+\d:)) ?([-+])(\d\d?):?([0-5]\d)?)$")
_MAX_OFFSET = 14 * 3600
# As in "2026-07-01 08:00-10:00". A program that means an offset writes a T before the time, or seconds.
_WINDOW_OR_OFFSET = re.compile(r" \d\d?(?:[:.h]?\d\d)? ?(?:[ap]m)? ?-\d\d(?::?\d\d)?$")
_UNTIL = re.compile(r" ?(?:-+|~|/|\.\.|\bto\b|\buntil\b|\bbis\b|à) ?")


class NotATime(CellError):
    def __init__(self) -> None:
        super().__init__("is not a time; write it as 08:30, 2:15 pm or 2026-03-02 08:30")


class Moment(NamedTuple):
    seconds: float | None  # Since midnight; None for a date alone.
    dates: tuple[dt.date, ...] = ()  # Two if it reads either way: day first, then month first.
    order: int | None = None  # Which of those two ways this cell proves.
    offset: int | None = None  # Seconds ahead of UTC.


Window = tuple[Moment | None, Moment | None]


def parse_moment(cell: Cell) -> Moment:
    if isinstance(cell, dt.datetime):
        seconds = round((cell - cell.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds())
        days = _days_of_a_time(cell.date())
        return Moment(seconds, (cell.date(),)) if days is None else Moment(seconds + DAY * days)
    if isinstance(cell, dt.date):
        days = _days_of_a_time(cell)
        return Moment(DAY * days) if days else Moment(None, (cell,))
    if isinstance(cell, dt.time):
        return Moment(round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6))
    if isinstance(cell, dt.timedelta) and cell >= dt.timedelta():
        return Moment(round(cell.total_seconds()))
    return _typed_moment(folded(cell_text(cell)))


def _days_of_a_time(date: dt.date) -> int | None:
    """Excel keeps 25:30 as a date: a day and a bit into its calendar, which begins in 1900 or in 1904."""
    if date.year <= 1900:
        return max((date - dt.date(1899, 12, 31)).days, 0)
    return (date - dt.date(1904, 1, 1)).days if date.year == 1904 else None


def _typed_moment(text: str) -> Moment:
    if re.fullmatch(r"0[.,](?:\d|[27]5|\d{3,})|1[.,]\d{3,}|\d{5}(?:[.,]\d+)?|\d{10}", text):
        return _serial(float(text.replace(",", ".")))
    dates, order, rest = _split_date(text)
    if dates and not rest:
        return Moment(None, dates, order)
    offset = None
    if dates and (zone := _OFFSET.search(rest)):
        offset = (int(zone[2] or 0) * 3600 + int(zone[3] or 0) * 60) * (-1 if zone[1] == "-" else 1)
        rest = rest[: zone.start()]
        if abs(offset) > _MAX_OFFSET and not could_be_window(text):
            raise NotATime
    elif dates and (ahead := re.search(r"[\dm] ?\+(\d)$", rest)):
        raise AmbiguousCell(
            f"could be an offset from UTC or a later day; write +0{ahead[1]}:00, or the later day's date"
        )
    return Moment(_clock(rest), dates, order, offset)


def could_be_window(text: str) -> bool:
    """Whether what reads as a time with an offset from UTC could be a whole window."""
    return bool(_WINDOW_OR_OFFSET.search(folded(text)))


def _serial(number: float) -> Moment:
    """Excel's days and fractions of a day, or Unix seconds."""
    if number < 2:
        return Moment(round(number * 1440) * 60)
    if number >= 1e9:
        return parse_moment(EPOCH + dt.timedelta(seconds=number))._replace(offset=0)
    if not 30_000 < number < 70_000:
        raise NotATime
    moment = parse_moment(_EXCEL_EPOCH + dt.timedelta(minutes=round(number * 1440)))
    return moment if number % 1 else moment._replace(seconds=None)


def _split_date(text: str) -> tuple[tuple[dt.date, ...], int | None, str]:
    if match := _YEAR_FIRST.match(text):
        readings = [(match[1], int(match[2]), int(match[3]))]
    elif match := _DAY_MONTH.match(text):
        readings = [(match[3], _MONTHS.index(match[2]) + 1, int(match[1]))]
    elif match := _MONTH_DAY.match(text):
        readings = [(match[3], _MONTHS.index(match[1]) + 1, int(match[2]))]
    elif match := _YEAR_LAST.match(text):
        first, second = int(match[1]), int(match[3])
        readings = [(match[4], second, first)] + [(match[4], first, second)] * (match[2] != ".")
    else:
        return (), None, text
    dates = {}
    for order, (year, month, day) in enumerate(readings):
        try:
            dates[order] = dt.date(int(year) + (2000 if len(year) == 2 else 0), month, day)
        except ValueError:
            continue
    if not dates:
        raise CellError("is not a day of the calendar")
    proven = next(iter(dates)) if len(dates) < len(readings) else None
    return tuple(dict.fromkeys(dates.values())), proven, text[match.end() :]


def _clock(text: str) -> float:
    if text in ("noon", "midday", "12 noon", "midnight"):
        return 0 if text == "midnight" else DAY // 2
    if re.fullmatch(r"\d\d?[.,]\d", text):
        raise AmbiguousCell("could be hours and minutes, or decimal hours; write it as 08:30")
    match = _CLOCK.fullmatch(text)
    if not match:
        raise NotATime
    hours, minutes, seconds = int(match[1]), int(match[2] or 0), float(match[3] or 0)
    if minutes > 59 or seconds >= 60 or hours > (12 if match[4] else 48 if ":" in text else 24):
        raise NotATime
    if match[4]:
        hours = hours % 12 + (12 if match[4] == "p" else 0)
    return round(hours * 3600 + minutes * 60 + seconds) + DAY * int(match[5] or 0)


def parse_windows(cell: Cell) -> list[Window]:
    """One cell with one or more windows: "8-10; 14:00-16:30", "before 11", "9 to 5 pm"."""
    text = folded(cell_text(cell).replace("\n", ";"))
    if len(text) > 1000:
        raise CellError("is too long for a window")
    if text in ("any", "any time", "anytime", "all day", "24h", "24/7"):
        return []
    try:
        return [_window(text)]
    except CellError:
        parts = [part.strip() for part in re.split(r"[;|&]|,(?!\d+$)| and | or | / ", text) if part.strip()]
        if len(parts) < 2:
            raise
        return [_window(part) for part in parts]


def _window(text: str) -> Window:
    if match := re.fullmatch(r"(?:before|by|until|to|<=?|-) ?(.+)", text):
        return None, _typed_moment(match[1])
    text = text.removeprefix("from ") if _UNTIL.search(text) else text
    # Dates have dashes too, so try each place where the cell could divide.
    for divide in list(_UNTIL.finditer(text))[:12]:
        first, second = text[: divide.start()], text[divide.end() :]
        if divide[0] == " / " and could_be_window(first):
            continue
        try:
            opens, closes = _typed_moment(first), _typed_moment(second) if second else None
        except CellError:
            continue
        borrows_pm = re.search(r"\d ?p", second) and re.fullmatch(r"[1-9]\d?(?:[:.]\d\d)?", first)
        if borrows_pm and closes and (opens.seconds or 0) + DAY // 2 < (closes.seconds or 0):
            opens = Moment((opens.seconds or 0) + DAY // 2)
        return opens, closes
    if match := re.fullmatch(r"(?:after|from|>=?) ?(.+)", text):
        return _typed_moment(match[1]), None
    raise CellError("is not a window; write it as 08:00-10:30, before 11:00 or after 14:00")


def parse_duration(cell: Cell, unit: str, decimal: str | None, advice: str = "") -> tuple[float, bool]:
    """Seconds, and whether the cell was a bare number, which is taken to be in `unit`.

    `advice` ends the error for a cell that looks like a time of day.
    """
    if isinstance(cell, dt.date | dt.time | dt.timedelta):
        moment = parse_moment(cell)
        if moment.dates or moment.seconds is None:
            raise CellError("is a date, not a length of time")
        cell = cell_text(dt.timedelta(seconds=moment.seconds))
    text = folded(cell_text(cell))
    if match := re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?(?: ?h)?", text):
        hours, minutes = int(match[1]), int(match[2])
        if UNITS[unit][1] < 3600 and hours >= 4:
            raise AmbiguousCell(
                f"could be hours or minutes; write {hours}h{minutes:02} or {hours} min{advice}"
            )
        return hours * 3600 + minutes * 60 + int(match[3] or 0), False
    text = re.sub(r"^(\d+ ?h ?[0-5]\d)$", r"\1m", text.removeprefix("pt").removesuffix("."))
    parts = re.findall(r"(\d[\d.,]*) ?([a-z]+)(?:,? and |,? )?", text[:100])
    if parts and not re.sub(r"(\d[\d.,]*) ?([a-z]+)(?:,? and |,? )?", "", text[:100]):
        return tidy(sum(parse_quantity(n, decimal)[0] * _seconds_in(word) for n, word in parts)), False
    try:
        number, word = parse_quantity(cell, decimal)
    except AmbiguousCell:
        raise
    except CellError:
        raise CellError("is not a length of time; write it as 15 min, 1h30 or 1:30") from None
    if number < 0:
        raise CellError("is negative")
    # To the millisecond, since a third of an hour is saved as 0.333333333.
    return tidy(round(number * _seconds_in(word or unit), 3)), not word


def _seconds_in(word: str) -> float:
    measure, size = UNITS.get({"m": "min", "d": "day"}.get(word, word), ("", 0))
    if measure != "time":
        raise CellError(f'is not a length of time: "{word}" is not a unit of time')
    return size
