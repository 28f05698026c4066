"""A plan's numbers as a dispatcher reads them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property

from shiftroute.plan import Plan
from shiftroute.problem.clock import Clock, ClockKind
from shiftroute.problem.values import DAY, EPOCH, WEEKDAYS, Window

_CLOCK_STEPS = (60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, DAY)
_HOUR = 3600
_UNKNOWN = "\N{EM DASH}"


def figure(value: float) -> str:
    if not math.isfinite(value):
        return _UNKNOWN
    return f"{value:.3g}" if 0 < abs(value) < 1 else f"{value + 0.0:,.2f}".rstrip("0").rstrip(".")


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= least)


@dataclass(frozen=True)
class Units:
    clock: ClockKind
    metres: bool
    midnight: float
    """The one that begins the first day, on the local clock."""
    zone: str | None = None
    weekdays: bool = False
    """Times count from the start of a Monday."""

    @classmethod
    def of(cls, plan: Plan) -> Units:
        first = min((route.departure for route in plan.routes if math.isfinite(route.departure)), default=0)
        clock = plan.problem._time
        kind = "numbers" if clock.dated and not clock.shows(first) else clock.kind
        metres = plan.problem._places.geographic or plan.problem._source.metres
        return cls(kind, metres, 0, clock.zone, plan.problem._source.weekdays).from_day_of(first)

    def from_day_of(self, time: float) -> Units:
        """Where times have dates or days, these units with that day as the first."""
        if not ((self.weekdays or (time and self._wall.dated)) and self._wall.shows(time)):
            return self
        return replace(self, midnight=self._wall.local(time) // DAY * DAY)

    def on_day(self, day: int) -> Units:
        return replace(self, midnight=day * DAY)

    @cached_property
    def _wall(self) -> Clock:
        return Clock(self.clock, self.zone)

    @property
    def day(self) -> str:
        if self.weekdays:
            return WEEKDAYS[int(self.midnight // DAY) % 7]
        return (
            f"{EPOCH + timedelta(seconds=self.midnight):%A %d %B %Y}"
            if self.midnight and self._wall.dated
            else ""
        )

    def _weekday(self, local: float) -> str:
        if self.weekdays:
            return WEEKDAYS[int(local // DAY) % 7][:3]
        return f"{EPOCH + timedelta(seconds=local):%a %d}"

    def time(self, value: float) -> str:
        if self.clock == "numbers" or not math.isfinite(value):
            return figure(value)
        days, minutes = divmod(math.floor((self._wall.local(value) - self.midnight) / 60 + 0.5), 1440)
        other_day = self._weekday(self.midnight + days * DAY) if self.weekdays else f"{days:+}d"
        return f"{minutes // 60:02}:{minutes % 60:02}" + f" {other_day}" * bool(days)

    def window(self, window: Window) -> str:
        opens, closes = window
        if self._wall.shows(opens) and self._wall.shows(closes) and opens < closes:
            first, last = self._wall.local(opens), self._wall.local(closes)
            if (self.weekdays or self._wall.dated) and not first % DAY and not last % DAY:
                return "\N{EN DASH}".join(map(self._weekday, dict.fromkeys((first, last - DAY))))
            if last == self.midnight + DAY:
                return f"{self.time(opens)}\N{EN DASH}24:00"
        if closes == math.inf:
            return f"from {self.time(opens)}"
        return (
            f"by {self.time(closes)}"
            if opens == -math.inf
            else f"{self.time(opens)}\N{EN DASH}{self.time(closes)}"
        )

    def duration(self, value: float) -> str:
        if self.clock == "numbers" or not math.isfinite(value):
            return figure(value)
        if 0.5 <= value < 59.5:
            return f"{value:.0f} s"
        hours, minutes = divmod(math.floor(value / 60 + 0.5), 60)
        if not hours:
            return f"{minutes} min"
        return f"{hours:,} h {minutes:02}" if minutes else f"{hours:,} h"

    def distance(self, value: float) -> str:
        if not self.metres or not math.isfinite(value):
            return figure(value)
        return f"{value:.0f} m" if value < 999.5 else f"{value / 1000:,.{int(value < 1e6)}f} km"

    def load(self, amounts: Iterable[float]) -> str:
        return " / ".join(figure(round(amount, 9)) for amount in amounts)

    def ticks(self, first: float, last: float, most: int) -> list[tuple[float, str]]:
        """Round times on the local clock, with their labels."""
        wall, step = self._wall, self._tick_step((last - first) / most)
        offset = wall.local(first) - first
        steps = range(math.ceil((first + offset) / step), math.floor((last + offset) / step) + 2)
        # Short steps stay even through a clock change, and long ones keep to the clock's round hours.
        times = (k * step - offset if step <= _HOUR else wall.from_local(k * step) for k in steps)
        times_shown = [time for time in times if time <= last]
        if (
            wall.dated
            and self.midnight
            and wall.shows(first)
            and wall.shows(last)
            and wall.local(last) >= self.midnight + DAY
        ):
            return [(time, f"{wall.local_datetime(time):%H:%M %a %d}") for time in times_shown]
        return [(time, self.time(time)) for time in times_shown]

    def _tick_step(self, least: float) -> float:
        if self.clock == "numbers":
            return max(round_step(least), 0.01)
        return next((step for step in _CLOCK_STEPS if step >= least), round_step(least / DAY) * DAY)
