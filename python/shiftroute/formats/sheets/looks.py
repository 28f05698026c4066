"""What a column's cells look like, whatever the language of its header."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from enum import Enum, auto
from functools import lru_cache
from itertools import pairwise

from .days import parse_days
from .grid import folded
from .headers import Column
from .quantities import UNITS, CellError, parse_quantity
from .table import Table
from .times import parse_duration, parse_moment, parse_windows
from .wording import wording

_CLOCK_MARK = re.compile(r"\d:\d\d|\d ?(?:[ap]\.?m\b|uhr|uur)|\d[hu]\d\d|\d ?h ?[-/aà]")
_CLOCK = r"(?:[01]?\d|2[0-4])[:.h][0-5]\d"
_TWO_CLOCKS = re.compile(rf"\D{{0,12}}{_CLOCK}\D{{1,8}}{_CLOCK}\D{{0,6}}")
_WORD_AND_CLOCK = re.compile(rf"[^\W\d]{{1,6}} (?:{_CLOCK}|\d\d? uhr)\D{{0,4}}")
_PLAIN_RANGE = re.compile(r"(\d\d?)([.,]?(?:00|15|30|45))? ?- ?(\d\d?)([.,]?(?:00|15|30|45))?")
_MEASURED = re.compile(r"\d[\d.,' ]*([^\W\d]+3?)\.?")
_AMOUNT = re.compile(r"(?:0|[1-9][\d.,' ]{0,7})(?:[.,]\d+)?")
_JUDGED = 40  # Of a column's distinct cells.


class Look(Enum):
    TIMES = auto()
    DATED_TIMES = auto()
    WINDOWS = auto()
    DURATIONS = auto()
    LOADS = auto()
    PARTS_OF_WEEK = auto()


def look_of(texts: list[str]) -> Look | None:
    """That of most of the cells. Notes mention a time here and there, and have none."""
    looks = [_look(folded(text)) if len(text) < 60 else None for text in texts[:_JUDGED]]
    found = Counter(filter(None, looks))
    if 2 * found.total() < len(looks) or not found:
        return None
    if found.keys() == {Look.TIMES, Look.DURATIONS}:
        return Look.TIMES
    return found.most_common(1)[0][0]


@lru_cache(maxsize=4096)
def _look(text: str) -> Look | None:
    with suppress(CellError):
        if (
            text[:1].isalpha()
            and len(text) > 2
            and any(days and days.weekdays for days, _ in parse_days(text))
        ):
            return Look.PARTS_OF_WEEK
    if not any(map(str.isdigit, text)):
        return Look.PARTS_OF_WEEK if wording(text).is_only("morning afternoon") else None
    if measured := _MEASURED.fullmatch(text):
        unit = wording(measured[1])
        if unit.has("weight volume goods") or (measured[1] in ("t", "l") and " " in text):
            return Look.LOADS
        if unit.has("span") and (len(measured[1]) > 1 or measured[1] == "h"):
            return Look.TIMES if measured[1] == "h" and re.match(r"[7-9]|\d\d", text) else Look.DURATIONS
    if plain := _PLAIN_RANGE.fullmatch(text):
        is_window = 4 <= int(plain[1]) < int(plain[3]) <= 24 and bool(plain[2]) == bool(plain[4])
        return Look.WINDOWS if is_window else None
    if _CLOCK_MARK.search(text):
        return _clock_look(text)
    with suppress(CellError):
        if re.search(r"\d ?(?:h|min)|^pt\d", text) and parse_duration(text, "min", ".")[0] < UNITS["day"][1]:
            return Look.DURATIONS
    return Look.WINDOWS if _TWO_CLOCKS.fullmatch(text) and "-" in text else None


def _clock_look(text: str) -> Look | None:
    with suppress(CellError):
        moment = parse_moment(text)
        seconds = moment.seconds or 0
        if moment.dates:  # A machine's timestamp has odd minutes and seconds.
            return Look.DATED_TIMES if seconds and seconds % 300 == 0 else None
        return Look.DURATIONS if 0 < seconds < 3 * 3600 else Look.TIMES
    with suppress(CellError):
        if parse_windows(text):
            return Look.WINDOWS
    return Look.WINDOWS if _TWO_CLOCKS.fullmatch(text) or _WORD_AND_CLOCK.fullmatch(text) else None


def amounts(table: Table, column: Column) -> list[float]:
    """Its numbers, unless they look like those of orders, phones, postcodes, years or rows."""
    texts = table.sample(column)[:_JUDGED]
    numbers = []
    for text in filter(_AMOUNT.fullmatch, texts):
        with suppress(CellError):
            numbers.append(parse_quantity(text, ".")[0])
    if 5 * len(numbers) < 4 * len(texts) or not any(numbers):
        return []
    if wording(column.header).has("weight volume goods capacity odd_unit span duration time max"):
        return numbers
    counts_rows = len(numbers) > 2 and all(b - a == 1 for a, b in pairwise(numbers))
    labels = all(number >= 1000 and number % 1 == 0 for number in numbers) and any(n % 50 for n in numbers)
    return [] if counts_rows or labels or max(numbers) <= 1 else numbers


def is_number_pair(table: Table, opens: Column | None, closes: Column | None) -> bool:
    """Two columns of round numbers, the first always the less: 8 and 12, 540 and 720, 8.30 and 9.00."""
    if opens is None or closes is None:
        return False
    pairs = [pair for pair in zip(table.texts(opens)[:200], table.texts(closes), strict=False) if all(pair)]
    if not pairs or not all(
        re.fullmatch(r"\d{1,5}|\d\d?[.,](?:[03]0?|15|45)", t) for pair in pairs for t in pair
    ):
        return False
    numbers = [(float(a.replace(",", ".")), float(b.replace(",", "."))) for a, b in pairs]
    every = [number for pair in numbers for number in pair]
    hours = all(4 <= number <= 24 for number in every)
    minutes = all(n % 15 == 0 or n % 100 in (0, 15, 30, 45) for n in every) and all(
        b >= 360 for _, b in numbers
    )
    return (hours or minutes) and all(a < b and (a == 0 or b <= 5 * a) for a, b in numbers)
