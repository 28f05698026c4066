"""Days of the week, runs of dates and halves of a day, alone or before a window: "Mon-Wed", "Tue PM"."""

from __future__ import annotations

import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from shiftroute.problem.values import DAY

from .grid import Cell, cell_text, folded
from .quantities import CellError
from .times import Moment, Window, parse_moment, parse_windows
from .wording import wording

SINGLE_TIMES = ("late after", "release")
"""The columns whose time may follow its own day of the week."""
WHOLE_DAY: Window = Moment(0), Moment(DAY)
_HALVES = {"morning": (Moment(0), Moment(DAY // 2)), "afternoon": (Moment(DAY // 2), Moment(DAY))}
# From Monday. Three letters or more of a name will do; the shorter forms are listed.
_NAMES = (
    "monday montag lundi lunes segunda lunedi maandag mo ma",
    "tuesday dienstag mardi martes terca martedi dinsdag tu di",
    "wednesday mittwoch mercredi miercoles quarta mercoledi woensdag weds we mi wo",
    "thursday donnerstag jeudi jueves quinta giovedi donderdag th do",
    "friday freitag vendredi viernes sexta venerdi vrijdag fr vr",
    "saturday samstag samedi sabado sabato zaterdag sa za",
    "sunday sonntag dimanche domingo domenica zondag su so zo",
)
_WEEKDAYS = {
    name[:length]: (day,)
    for day, names in enumerate(_NAMES)
    for name in (*names.split(), f"{names.split()[0]}s")
    for length in range(min(3, len(name)), len(name) + 1)
} | {"weekdays": (0, 1, 2, 3, 4), "weekend": (5, 6), "weekends": (5, 6), "daily": tuple(range(7))}
_THROUGH = {"-", "to", "through", "thru", "bis", "a", "au", "al", "tot", "t/m"}
_AND = {"and", "or", "und", "oder", "et", "ou", "y", "o", "e", "en", "of"}
_WORD = re.compile(r"[ ,./&+:]*(t/m|[a-z]+|-)(?:-feira)?")
_NOT_DAYS = "is neither days nor a window; write it as Tue, Mon-Fri, Tue AM or 2026-03-02 to 2026-03-06"


class Days(NamedTuple):
    """With both weekdays and runs, those days of the runs."""

    weekdays: frozenset[int] = frozenset()  # Monday is 0.
    runs: tuple[tuple[Moment, Moment], ...] = ()  # The first and the last date of each.


class Slot(NamedTuple):
    days: Days | None
    window: Window | None


def parse_slots(cell: Cell) -> list[Slot]:
    """A cell of windows, each of which may follow its days: "Mon AM; Thu 14-16"."""
    try:
        return [Slot(None, window) for window in parse_windows(cell)]
    except CellError:
        text = _plain(cell)
        if len(text) > 1000 or not (_leading_weekdays(text)[0] or _half(text.partition(";")[0])):
            raise
    return _slots(text)


def parse_days(cell: Cell) -> list[Slot]:
    """As `parse_slots`, but a date stands for its whole day."""
    text = _plain(cell)
    if len(text) > 1000:
        raise CellError("is too long for a list of days")
    with suppress(CellError):
        return [Slot(Days(runs=(_run(text if isinstance(cell, str) else cell),)), None)]
    parts = [part.strip() for part in re.split("[;|]" if ";" in text else "[,|]", text) if part.strip()]
    runs, others = [], []
    for part in parts:
        try:
            runs.append(_run(part))
        except CellError:
            others.append(part)
    if not runs:
        return [] if text in ("any", "any day", "all", "all day", "anytime") else _slots(text)
    slots = _slots(";".join(others)) or [Slot(None, None)]
    return [Slot((days or Days())._replace(runs=tuple(runs)), window) for days, window in slots]


def split_weekday(cell: Cell) -> tuple[Days | None, Cell]:
    """The day and the time of "Wed 12:00". Any other cell comes back whole."""
    weekdays, rest = _leading_weekdays(_plain(cell)[:100])
    with suppress(CellError):
        if len(weekdays) == 1 and rest and not parse_moment(rest).dates:
            return Days(weekdays), rest
    return None, cell


def _plain(cell: Cell) -> str:
    text = unicodedata.normalize("NFKD", folded(cell_text(cell).replace("\n", ";")))
    return "".join(letter for letter in text if not unicodedata.combining(letter))


def _run(cell: Cell) -> tuple[Moment, Moment]:
    try:
        ends: list[Moment | None] = [parse_moment(cell)] * 2
    except CellError:
        ends = [end for window in parse_windows(cell) for end in window]
    dates = [Moment(None, end.dates, end.order) for end in ends if end and end.dates and not end.seconds]
    if len(dates) != 2 or len(ends) != 2:
        raise CellError(_NOT_DAYS)
    return dates[0], dates[1]


def _slots(text: str) -> list[Slot]:
    slots: list[Slot] = []
    days = None
    for part in filter(str.strip, re.split(r"[;|]|(?<=[\dm]), ?(?=[a-z])", text)):
        weekdays, rest = _leading_weekdays(part.strip())
        days = Days(weekdays) if weekdays else days  # They hold for the windows after them too.
        try:
            windows = [half] if (half := _half(rest)) else parse_windows(rest) if rest else []
        except CellError:
            raise CellError(_NOT_DAYS) from None
        if any(end and end.dates for window in windows for end in window):
            raise CellError(_NOT_DAYS)
        slots += [Slot(days, window) for window in windows] or [Slot(days, None)]
    return [slot for slot in slots if any(slot)]


def _leading_weekdays(text: str) -> tuple[frozenset[int], str]:
    """And the text after them."""
    days: list[int] = []
    at = end = 0
    through = False
    while word := _WORD.match(text, at):
        at = word.end()
        if named := _WEEKDAYS.get(word[1]):
            between = range(days[-1], days[-1] + (named[0] - days[-1]) % 7) if through else ()
            days += [*(day % 7 for day in between), *named]
            end, through = at, False
        elif days and word[1] in _THROUGH:
            through = True
        elif not days or word[1] not in _AND:
            break
    return frozenset(days), text[end:].strip(" ,.:")


def _half(text: str) -> Window | None:
    text = text.replace(".", "").strip()
    if len(text) > 20 or any(map(str.isdigit, text)):
        return None
    said = wording(text)
    halves = [window for half, window in _HALVES.items() if said.has(half)]
    if not said.is_only("morning afternoon") or said.has("evening"):
        return None
    return halves[0] if len(halves) == 1 else WHOLE_DAY
