"""What a problem's times mean, how they are written, and how they read on the local clock.

Every time is a number. One that was written as a time of day or as a date remembers so, through copies and
pickles, and the problem that it ends up in takes its clock from that.
"""

from __future__ import annotations

import math
import re
import zoneinfo
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta, timezone, tzinfo
from functools import cache
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError
from shiftroute.problem import values
from shiftroute.problem.values import EPOCH, FIRST_DATE, LAST_DATE, Window

ClockKind: TypeAlias = Literal["numbers", "clock", "dated"]
"""The user's own units, seconds from midnight, or seconds from 1970 (UTC)."""

_FIRST_IN_CALENDAR = -6e10
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])([01]?\d)(?::?([0-5]\d))?", re.IGNORECASE | re.ASCII)
# Tried first where only offsets are known, since their names claim no city.
_REGIONAL_ZONES = ("CET", "WET", "EET", "EST5EDT", "CST6CDT", "MST7MDT", "PST8PDT")


@dataclass(frozen=True)
class Clock:
    kind: ClockKind = "numbers"
    zone: str | None = None
    """Where dated times are read, as `zone_named` gives it. With none they are shown as they are."""

    @property
    def in_seconds(self) -> bool:
        return self.kind != "numbers"

    @property
    def dated(self) -> bool:
        return self.kind == "dated"

    def shows(self, at: float) -> bool:
        """Whether it can be shown as a time of day or a date. If not, it is shown as a number."""
        return self.in_seconds and (_FIRST_IN_CALENDAR if self.dated else 0) <= at <= LAST_DATE

    def local(self, at: float) -> float:
        """Seconds as the local clock counts them, so that `divmod(local, DAY)` is the day and the time."""
        if self.zone is None or not self.shows(at):
            return at
        return at + _offset((EPOCH + timedelta(seconds=at)).replace(tzinfo=timezone.utc), self.zone)

    def from_local(self, local: float) -> float:
        """The inverse of `local`. Of an hour that comes twice, the first is meant."""
        if self.zone is None or not self.shows(local):
            return local
        return local - _offset((EPOCH + timedelta(seconds=local)).replace(tzinfo=_tzinfo(self.zone)))

    def local_datetime(self, at: float) -> datetime:
        """With no tzinfo. The clock must be one that `shows` it."""
        return EPOCH + timedelta(seconds=self.local(at))

    def mark(self, at: float) -> float:
        """The same number, which remembers this clock."""
        plain = values.plain(at)
        marked: float = _marked_type(self, isinstance(plain, int))(plain)
        return marked

    def claim(self, at: float) -> float:
        """Marks a bare number, unless it is no time of this kind: an open end, or a 0 among dates."""
        suits = self.in_seconds and math.isfinite(at) and (at >= FIRST_DATE) == self.dated
        return self.mark(at) if suits else values.plain(at)

    def claim_window(self, window: Iterable[float]) -> Window:
        opens, closes = window
        if closes >= FIRST_DATE > opens and not self.dated:
            return values.plain(opens), values.plain(closes)
        return self.claim(opens), self.claim(closes)

    def fitted(self, openings: NDArray[np.float64]) -> Clock:
        """Bare seconds may be timestamps, or too large to be seconds at all. Most of the openings decide.

        Closings have no say, as any large number is written for "never".
        """
        if not self.in_seconds:
            return self
        counts = np.histogram(openings[openings > 0], [0, FIRST_DATE, LAST_DATE, np.inf])[0]
        early, dates, beyond = counts.tolist()
        if beyond > early + dates:
            return NUMBERS
        return Clock("dated", self.zone) if self.dated or dates >= max(early, 1) else TIME_OF_DAY


NUMBERS, TIME_OF_DAY, DATED = Clock(), Clock("clock"), Clock("dated")


class _Marked:
    __slots__ = ()
    clock: Clock

    def __reduce__(self) -> tuple[Any, ...]:
        return self.clock.mark, (float(self),)  # type: ignore[arg-type]


@cache
def _marked_type(clock: Clock, whole: bool) -> type:
    """A class for each clock, so that a time takes no more memory than a number."""
    return type("Time", (_Marked, int if whole else float), {"__slots__": (), "clock": clock})


def clock_of(times: Iterable[float | None]) -> Clock | None:
    """The clock that these were written on, or None if they are bare numbers."""
    marked: list[Any] = [at for at in times if isinstance(at, _Marked)]
    clocks = {at.clock for at in {type(at): at for at in marked}.values()}
    if len({clock.kind for clock in clocks}) > 1:
        raise InputError("some times have a date and others are times of day; write them all one way")
    zones = {clock.zone for clock in clocks} - {None}
    zones = zones - {"UTC"} or zones  # UTC is how programs write times, wherever they are.
    if len(zones) < 2:
        return Clock(clocks.pop().kind, next(iter(zones), None)) if clocks else None
    zoned = [at for at in marked if at.clock.zone in zones]
    commonest = Counter(at.clock.zone for at in zoned).most_common(1)[0][0]
    offsets = {at: at.clock.local(at) - at for at in zoned}
    return Clock("dated", zone_fitting(offsets.items(), sorted(filter(None, zones))) or commonest)


def zone_named(name: str) -> str:
    """ "UTC", an offset as "+02:00", or a name from the time zone database, from how a user types it."""
    name = name.strip()
    if name.upper() in ("UTC", "Z", "GMT"):
        return "UTC"
    if match := _OFFSET.fullmatch(name):
        return zone_at(int(match[1] + "1") * (int(match[2]) * 3600 + int(match[3] or 0) * 60))
    try:
        return zoneinfo.ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        known = {each.casefold(): each for each in zoneinfo.available_timezones()}
    if found := known.get(name.casefold().replace(" ", "_")):
        return found
    raise InputError(f"{name[:60]!r} is not a time zone; give a name such as Europe/Berlin, or +02:00")


def zone_at(offset: float) -> str:
    """The zone that is always this many seconds ahead of UTC."""
    hours, minutes = divmod(round(abs(offset) / 60), 60)
    return f"{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}" if hours or minutes else "UTC"


def zone_fitting(offsets: Iterable[tuple[float, float]], likely: Iterable[str] = ()) -> str | None:
    """A zone with each of these offsets at its time (UTC), as when the clocks change between two of them."""
    seen = sorted(set(offsets))
    if len(distinct := {offset for _, offset in seen}) < 2:
        return zone_at(distinct.pop()) if distinct else None

    def candidates() -> Iterator[str]:
        yield from likely
        known = zoneinfo.available_timezones()
        yield from (zone for zone in _REGIONAL_ZONES if zone in known)
        yield from sorted(known)

    def fits(clock: Clock) -> bool:
        return all(round(clock.local(at) - at - offset) == 0 for at, offset in [seen[-1], *seen])

    return next((zone for zone in candidates() if fits(Clock("dated", zone))), None)


@cache
def _tzinfo(zone: str) -> tzinfo:
    if zone[0] in "+-":
        return timezone(int(zone[0] + "1") * timedelta(hours=int(zone[1:3]), minutes=int(zone[4:])))
    return timezone.utc if zone == "UTC" else zoneinfo.ZoneInfo(zone)


def _offset(aware: datetime, zone: str | None = None) -> int:
    offset = (aware.astimezone(_tzinfo(zone)) if zone else aware).utcoffset()
    return round(offset.total_seconds()) if offset else 0


def _zone_of(aware: datetime) -> str:
    named = aware.tzinfo.key if isinstance(aware.tzinfo, zoneinfo.ZoneInfo) else None
    return named or zone_at(_offset(aware))


def moment(value: Any, what: str, *, endless: bool = False) -> float:
    """A time as a number, which remembers how it was written."""
    if isinstance(value, _Marked):
        return value  # type: ignore[return-value]
    if isinstance(value, str):
        if (seconds := values.clock_seconds(value)) is not None:
            return TIME_OF_DAY.mark(seconds)
        try:
            value = datetime.fromisoformat(value.strip().replace("Z", "+00:00") if "-" in value else "")
        except ValueError:
            raise _not_a_time(value, what) from None
    if isinstance(value, (datetime, np.datetime64)) and value != value:
        raise InputError(f"{what} must be a time, not NaT; write None where there is none")
    if isinstance(value, datetime):
        if value.utcoffset() is not None:
            return Clock("dated", _zone_of(value)).mark(value.timestamp())
        # A time with no zone is read as UTC, so that the result is the same on every machine.
        return DATED.mark(value.replace(tzinfo=timezone.utc).timestamp())
    if isinstance(value, np.datetime64):
        return DATED.mark((value - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    if isinstance(value, time):
        seconds = value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
        return TIME_OF_DAY.mark(seconds)
    if isinstance(value, (timedelta, np.timedelta64)):
        return TIME_OF_DAY.mark(values.duration(value, what))
    if not values.is_number(value):
        raise _not_a_time(value, what)
    return values.number(value, what, signed=True, endless=endless)


def _not_a_time(value: Any, what: str) -> InputError:
    return InputError(
        f'{what} must be a number or a time such as "08:00" or "2030-05-17 08:00", not {value!r}'
    )


def window(value: Any, what: str) -> Window:
    pair = tuple(value) if values.is_list(value) else ()
    if len(pair) != 2:
        raise InputError(f"{what} must be a pair (opens, closes), not {value!r}")
    opens = -math.inf if pair[0] is None else moment(pair[0], what, endless=True)
    closes = math.inf if pair[1] is None else moment(pair[1], what, endless=True)
    if closes < opens:
        overnight = TIME_OF_DAY in (clock_of([opens]), clock_of([closes]))
        hint = '; write 02:00 of the next day as "26:00"' if overnight else ""
        raise InputError(f"{what} closes at {pair[1]}, before it opens at {pair[0]}{hint}")
    if opens == math.inf or closes == -math.inf:
        raise InputError(f"{what} is never open: {value!r}")
    return opens, closes


def windows(value: Any, what: str) -> tuple[Window, ...]:
    """Sorted, with overlaps joined. Always open is ()."""
    given = () if value is None else values.items(value, what + "s")
    if given and not values.is_list(given[0]):
        given = (given,)
    result = values.joined([window(item, what) for item in given])
    return () if result == [(-math.inf, math.inf)] else tuple(result)
