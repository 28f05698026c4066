"""The times that miss a route's windows by least, where a service may start early as well as late.

Take from each time all the work and driving that must come before it, and what is left may only grow along
the route. Some best timetable has each such remainder at the edge of a window or at a bound, so those few
values are all that is tried. Scores are complex numbers, which NumPy ranks by the real part first: the
windows missed, and then the length of the shift.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from shiftroute.problem.columns import Floats
from shiftroute.problem.values import Window

_TICKS = 1000  # In a second. Whole numbers compare exactly.
_Scores = NDArray[np.complex128]


@dataclass(frozen=True)
class Event:
    """The start, a stop, a break or the end."""

    windows: Sequence[Window]
    earliest: float
    latest: float
    """These two bound its start, and must hold."""
    work: float
    leg: float | None
    """The driving that leads to it. None for a break, which may fall anywhere on the next leg."""


def least_missed(events: Sequence[Event]) -> list[float] | None:
    """When each event starts, or None if the bounds cannot hold.

    The seconds outside windows are fewest, then the shift is shortest, and then all is earliest.
    """
    ahead = np.cumsum([_ticks(e.leg or 0) + _ticks(e.work) for e in events]) - [
        _ticks(e.work) for e in events
    ]
    marks = [_Marks(event, before) for event, before in zip(events, ahead.tolist(), strict=True)]
    calls = [position for position, event in enumerate(events) if event.leg is not None]
    legs = [
        _Leg(marks[first + 1 : last], marks[last], _ticks(events[last].leg or 0))
        for first, last in pairwise(calls)
    ]
    grid = np.unique(np.concatenate([marks[0].edges, *(leg.edges() for leg in legs)]))
    # Only the scores at which a later time does better are kept: an earlier time is otherwise as good.
    fronts = [_front(grid, marks[0].missed(grid) - 1j * grid)]
    for leg in legs:
        scores = leg.onward(*fronts[-1], grid) + leg.call.missed(grid)
        fronts.append(_front(grid, scores + 1j * grid if leg is legs[-1] else scores))
    if not len(fronts[-1][0]):
        return None
    chosen = [fronts[-1][0].item(-1)]
    for leg, front in zip(legs[::-1], fronts[-2::-1], strict=True):
        chosen += leg.back(*front, grid, chosen[-1])
    return [(rest + before) / _TICKS for rest, before in zip(chosen[::-1], ahead.tolist(), strict=True)]


def _ticks(seconds: float) -> float:
    return float(round(seconds * _TICKS)) if math.isfinite(seconds) else seconds


def _front(grid: Floats, scores: _Scores) -> tuple[Floats, _Scores]:
    improves = (scores < np.append(np.inf, np.minimum.accumulate(scores)[:-1])) & np.isfinite(scores)
    return grid[improves], scores[improves]


class _Marks:
    """An event's windows and bounds, less what must come before it."""

    def __init__(self, event: Event, before: float) -> None:
        spans = [(event.earliest, event.latest), *(event.windows or [(-math.inf, math.inf)])]
        shifted = np.round(np.array(spans, np.float64) * _TICKS) - before
        (self._earliest, self._latest), self._windows = shifted[0], shifted[1:]
        self.edges: Floats = shifted[np.isfinite(shifted)]

    def missed(self, grid: Floats) -> _Scores:
        opens, closes = self._windows.T
        last = np.maximum(opens.searchsorted(grid, "right") - 1, 0)
        outside = np.maximum(grid - closes[last], opens[last] - grid)
        late = np.maximum(outside, 0)
        gap = np.minimum(late, np.append(opens, np.inf)[last + 1] - grid)
        within = (self._earliest <= grid) & (grid <= self._latest)
        return np.asarray(np.where(within, gap, np.inf), np.complex128)


@dataclass(frozen=True)
class _Leg:
    """The way to a call. Its breaks count none of its driving as done, so they may be that much later."""

    breaks: Sequence[_Marks]
    call: _Marks
    driving: float

    def edges(self) -> Floats:
        own = [pause.edges - driven for pause in self.breaks for driven in (0, self.driving)]
        return np.concatenate([self.call.edges, *own])

    def onward(self, times: Floats, scores: _Scores, grid: Floats) -> _Scores:
        """The best score with which the call can be reached by each time of the grid."""
        if not self.breaks:
            best: _Scores = np.append(np.inf, scores)[times.searchsorted(grid, "right")]
            return best
        fine = np.union1d(grid, grid + self.driving)
        missed, arrivals = (
            [pause.missed(fine) for pause in self.breaks],
            fine.searchsorted(grid + self.driving),
        )
        best = np.full(len(grid), np.inf, np.complex128)
        for time, score in zip(times.tolist(), scores.tolist(), strict=True):
            through = np.minimum.accumulate(_through(missed, fine, time)[-1])[arrivals]
            best = np.minimum(best, np.where(grid >= time, through + score, np.inf))
        return best

    def back(self, times: Floats, scores: _Scores, grid: Floats, arrival: float) -> list[float]:
        """The times of the breaks, last first, and then that of the call before."""
        times, scores = times[times <= arrival], scores[times <= arrival]
        if not self.breaks:
            return [times.item(-1)]
        fine = np.union1d(grid, grid + self.driving)
        fine = fine[fine <= arrival + self.driving]
        missed = [pause.missed(fine) for pause in self.breaks]
        totals = scores + [_through(missed, fine, time)[-1].min() for time in times.tolist()]
        left, chosen, last = times.item(totals.argmin()), [], len(fine) - 1
        for scored in _through(missed, fine, left)[::-1]:
            last = int(scored[: last + 1].argmin())
            chosen.append(fine.item(last))
        return [*chosen, left]


def _through(missed: Sequence[_Scores], fine: Floats, left: float) -> list[_Scores]:
    """For each break and each time of it, the least that it and those before it miss."""
    scores = [np.where(fine >= left, missed[0], np.inf)]
    for own in missed[1:]:
        scores.append(np.minimum.accumulate(scores[-1]) + own)
    return scores
