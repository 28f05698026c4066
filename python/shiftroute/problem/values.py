"""Turns the values that users write into plain numbers, or says what is wrong with them."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime, time, timedelta
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shiftroute.errors import InputError

Name: TypeAlias = str | int
Location: TypeAlias = int | tuple[float, float]
Window: TypeAlias = tuple[float, float]

TimeLike: TypeAlias = float | str | time | datetime | timedelta
DurationLike: TypeAlias = float | str | timedelta
WindowLike: TypeAlias = Sequence[TimeLike | None]
AmountLike: TypeAlias = float | Sequence[float] | NDArray[Any]
CellsLike: TypeAlias = ArrayLike | Sequence[Any]
"""An array, or lists that may also hold None and times."""
LocationLike: TypeAlias = int | Sequence[float] | NDArray[Any]

LARGEST = 1e30
"""Past any real quantity, and small enough that no sum or product of them leaves float64."""
MAX_PRIORITY = 1_000_000
MAX_COUNT = 2**31 - 1

ANYTIME: Sequence[Window] = ((-math.inf, math.inf),)
DAY = 86_400
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
EPOCH = datetime(1970, 1, 1)
FIRST_DATE, LAST_DATE = 1e8, 2e11
"""Seconds from `EPOCH`. Less is no timestamp in use, and more is past the calendar's end."""

EXACT_DECIMALS = Context(prec=40, rounding=ROUND_HALF_EVEN, traps=[])
"""The caller's own context may keep as few digits as it likes."""

_POSING_AS_INTEGERS = (bool, np.timedelta64)
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_PART = r"(?:(\d{1,15}(?:\.\d+)?)\s*(?:%s)\s*)?"
_UNITS = {"days?|d": DAY, "hours?|hrs?|h": 3600, "minutes?|mins?|m": 60, "seconds?|secs?|s": 1}
_DURATION = re.compile("".join(_PART % unit for unit in _UNITS), re.IGNORECASE)


def plain(value: float) -> float:
    """An int where the value is whole, unless it is so large that NumPy would make an object of it."""
    value = float(value)
    return int(value) if value.is_integer() and abs(value) <= 2**53 else value


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number(value: Any, what: str, *, signed: bool = False, endless: bool = False) -> float:
    if type(value) is int and 0 <= value < 2**53:
        return value
    if not is_number(value):
        raise InputError(f"{what} must be a number, not {value!r}")
    if value.is_nan() if isinstance(value, Decimal) else value != value:
        raise InputError(f"{what} must be a number, not NaN")
    if value < 0 and not signed:
        raise InputError(f"{what} must not be negative, and is {value}")
    if abs(value) > LARGEST:
        if not endless:
            raise InputError(f"{what} must be finite and at most {LARGEST:g}")
        return math.inf if value > 0 else -math.inf
    return plain(float(value))


def is_number(value: Any) -> bool:
    return isinstance(value, (float, numbers.Real, Decimal)) and not isinstance(value, _POSING_AS_INTEGERS)


def is_missing(cell: object) -> bool:
    """None, NaN, or what pandas has for them."""
    return (
        cell is None
        or (isinstance(cell, float) and cell != cell)
        or type(cell).__name__ in ("NAType", "NaTType")
    )


def is_integer(value: Any) -> bool:
    return isinstance(value, (int, np.integer)) and not isinstance(value, _POSING_AS_INTEGERS)


def whole(value: Any, what: str, *, least: int = 0, most: int = MAX_COUNT) -> int:
    result = number(value, what, signed=True)
    if result % 1 or not least <= result <= most:
        raise InputError(f"{what} must be a whole number from {least:,} to {most:,}, not {value!r}")
    return int(result)


def limit(value: float) -> float | None:
    return None if value == math.inf else value


def or_endless(limit: float | None) -> float:
    return math.inf if limit is None else limit


def name(value: Any, what: str) -> Name:
    if isinstance(value, str):
        return str(value)
    if is_integer(value):
        return int(value)
    raise InputError(f"{what} must be text or a whole number, not {value!r}")


def text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {value!r}")
    return str(value)


def choice(value: Any, what: str, words: Collection[str]) -> None:
    if not (isinstance(value, str) and value in words):
        raise InputError(f"{what} must be one of {', '.join(map(repr, words))}, not {value!r}")


def flag(value: Any, what: str) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise InputError(f"{what} must be True or False, not {value!r}")
    return bool(value)


def is_list(value: Any) -> bool:
    if isinstance(value, (tuple, list)):
        return True
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))


def items(value: Any, what: str, kind: type | None = None) -> tuple[Any, ...]:
    if not is_list(value):
        raise InputError(f"{what} must be a list, not {type(value).__name__}")
    result = tuple(value)
    if kind is not None:
        for position, item in enumerate(result):
            if not isinstance(item, kind):
                raise InputError(f"{what}[{position}] must be a {kind.__name__}, not {type(item).__name__}")
    return result


def mapping(value: Any, what: str) -> dict[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be a mapping, not {type(value).__name__}")
    return {text(key, f"a key of {what}"): item for key, item in value.items()}


def names(value: Any, what: str) -> frozenset[Name]:
    """One name, or several."""
    return frozenset([name(item, what) for item in (value if is_list(value) else (value,))])


def skills(value: Any) -> frozenset[Name]:
    """An empty text is a table's way of saying that there is none."""
    return names(value, "a skill") - {""}


def preferred(value: Any) -> frozenset[Name]:
    return names(value, "a preferred vehicle or driver") - {""}


def amounts(value: Any, what: str, *, endless: bool = False) -> tuple[float, ...]:
    return tuple([number(item, what, endless=endless) for item in (value if is_list(value) else (value,))])


def load(value: Any, what: str) -> tuple[float, ...]:
    """No load is (), whatever the number of dimensions."""
    result = amounts(value, what)
    return result if any(result) else ()


def location(value: Any, what: str) -> Location:
    if isinstance(value, (int, np.integer)):
        return whole(value, what)
    pair = tuple(value) if is_list(value) else ()
    if len(pair) != 2:
        hint = "; Addresses(extract).find() looks up street addresses" if isinstance(value, str) else ""
        raise InputError(f"{what} must be an index or a pair of coordinates, not {value!r}{hint}")
    return number(pair[0], what, signed=True), number(pair[1], what, signed=True)


def clock_seconds(value: str) -> float | None:
    match = _CLOCK.fullmatch(value.strip())
    return plain(int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3] or 0)) if match else None


def numpy_seconds(lengths: np.timedelta64 | NDArray[np.timedelta64], what: str) -> Any:
    if (unit := np.datetime_data(lengths.dtype)[0]) in ("Y", "M", "generic"):
        raise InputError(f"{what} must be in a unit of fixed length, such as timedelta64[s], not [{unit}]")
    return lengths / np.timedelta64(1, "s")


def duration(value: Any, what: str, *, endless: bool = False) -> float:
    if isinstance(value, str):
        if (seconds := clock_seconds(value)) is not None:
            return seconds
        match = _DURATION.fullmatch(value.strip())
        if not match or not any(match.groups()):
            raise InputError(f'{what} must be a number or a duration such as "8h" or "1h30m", not {value!r}')
        parts = zip(match.groups(), _UNITS.values(), strict=True)
        with localcontext(EXACT_DECIMALS):
            return plain(float(sum(Decimal(part or 0) * unit for part, unit in parts)))
    if isinstance(value, np.timedelta64):
        value = numpy_seconds(value, what)
    elif isinstance(value, timedelta):
        value = value.total_seconds()
    return number(value, what, endless=endless)


def joined(spans: Iterable[Window]) -> list[Window]:
    """Sorted, with overlaps joined."""
    result: list[Window] = []
    for opens, closes in sorted(spans):
        if result and opens <= result[-1][1]:
            result[-1] = (result[-1][0], max(closes, result[-1][1]))
        else:
            result.append((opens, closes))
    return result
