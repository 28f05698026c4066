"""What the scheduler needs to know of one route, and what it answers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import floor
from typing import NamedTuple, TypeAlias

from shiftroute.checker.labels import Choice
from shiftroute.problem.values import Window

Windows: TypeAlias = Sequence[Window]


class DueBreak(NamedTuple):
    duration: float
    windows: Windows
    too_heavy: frozenset[int] = frozenset()
    """The legs whose load bars it."""


@dataclass(slots=True)
class Itinerary:
    """A route's calls (stops and reloads). Leg i leads to call i, and the last leg to the end.

    Windows are sorted and disjoint, and there is always at least one.
    """

    legs: list[float]
    work: list[float]
    """Set-up and service at each call."""
    windows: Sequence[Windows]
    opens: float
    closes: float
    fixed_start: bool = False
    releases: dict[int, float] = field(default_factory=dict)
    """The earliest that the vehicle may set out on a leg, for those that begin a trip."""
    breaks: Sequence[DueBreak] = ()
    rest_after: float | None = None
    rest_duration: float = 0

    @property
    def earliest_departure(self) -> float:
        return self.opens if self.fixed_start else max(self.opens, self.releases.get(0, self.opens))

    def origin(self) -> float:
        """A whole time that the route must pass. Counted from here, epoch-sized clocks add no error."""
        openings = [each[0][0] for each in self.windows]
        openings += [each.windows[0][0] for each in self.breaks]
        return floor(max([self.opens, *openings, *self.releases.values()]))


class Schedule(NamedTuple):
    departure: float
    duration: float
    waiting: float
    on_time: bool
    """Whether windows, hours, releases, breaks and rest are all kept."""
    last: Choice | None
    """The last event, where the choices were traced."""
