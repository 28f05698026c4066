"""Routes as spans on one axis of time, for the page's script to draw."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from shiftroute.plan import Route, Visit
from shiftroute.problem.values import Window
from shiftroute.report.units import Units

_WIDTH = 1000
_MOST_TICKS = 8
_WORK = {"break": "pause", "rest": "pause", "reload": "reload"}


@dataclass(frozen=True)
class Axis:
    first: float
    last: float

    @classmethod
    def over(cls, routes: Sequence[Route]) -> Axis:
        times = [t for route in routes for visit in route.visits for t in (visit.arrival, visit.departure)]
        times = [t for t in times if math.isfinite(t)] or [0]
        first, last = min(times), max(times)
        # A limit that is far off would squeeze the work into a corner.
        limits = [limit for route in routes if (limit := _shift_end(route)) <= last + 1.5 * (last - first)]
        last = max([last, *limits])
        margin = max((last - first) / 40 or 60, abs(last) * 1e-12)
        return cls(first - margin, last + margin)

    def at(self, time: float) -> float:
        share = (time - self.first) / (self.last - self.first)
        return round(min(max(share, 0), 1) * _WIDTH, 1)

    def spans(self, windows: Sequence[Window]) -> list[tuple[float, float]]:
        return [(self.at(a), self.at(b)) for a, b in windows if a <= self.last and b >= self.first]

    def ticks(self, units: Units) -> list[tuple[float, str]]:
        return [(self.at(time), label) for time, label in units.ticks(self.first, self.last, _MOST_TICKS)]


def windows_of(route: Route, visit: Visit) -> Sequence[Window]:
    """Those that bound anything."""
    windows = route.vehicle.breaks[visit._index].windows if visit.kind == "break" else ()
    return [w for w in (visit.stop.windows if visit.stop else windows) if w != (-math.inf, math.inf)]


def route_spans(route: Route, axis: Axis) -> dict[str, Any]:
    visits = []
    left = route.visits[0].arrival
    for visit in route.visits:
        parts = {
            "driving": (left, visit.arrival),
            "waiting": (visit.arrival, visit.start),
            _WORK.get(visit.kind, "service"): (visit.start, visit.departure),
        }
        spans = {kind: axis.spans([span]) for kind, span in parts.items() if span[1] > span[0]}
        if visit.stop and "service" not in spans:  # A stop that takes no time still shows.
            spans["service"] = axis.spans([(visit.start, visit.start)])
        if windows := windows_of(route, visit):
            spans["window"] = axis.spans(windows)
        visits.append(spans)
        left = visit.departure
    hours = axis.spans([route.vehicle.hours] if route.vehicle.hours else [])
    limit = _shift_end(route)
    return {
        "visits": visits,
        "hours": hours[0] if hours else None,
        "limit": axis.at(limit) if limit <= axis.last else None,
    }


def _shift_end(route: Route) -> float:
    return math.inf if route.vehicle.shift_limit is None else route.departure + route.vehicle.shift_limit
