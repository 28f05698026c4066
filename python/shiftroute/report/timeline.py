"""Routes as spans on one axis of time, for the page's script to draw."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from shiftroute.plan import Plan, Route, Visit
from shiftroute.plan.overview import Overview, is_late
from shiftroute.problem import Problem
from shiftroute.problem.values import DAY, Window, joined
from shiftroute.report.units import Units

_WIDTH = 1000
_MOST_TICKS = 8
_WORK = {"break": "pause", "rest": "pause", "reload": "reload", "start": "loading"}


@dataclass(frozen=True)
class Axis:
    first: float
    last: float

    @classmethod
    def over(cls, routes: Sequence[Route], midnights: Sequence[float]) -> Axis:
        """With each route's times counted from its own midnight, so that one axis serves every day."""
        pairs = list(zip(routes, midnights, strict=True))
        times = [t - zero for route, zero in pairs for v in route.visits for t in (v.arrival, v.departure)]
        times = [t for t in times if math.isfinite(t)] or [0]
        first, last = min(times), max(times)
        # A limit that is far off would squeeze the work into a corner.
        limits = [_shift_end(route) - zero for route, zero in pairs]
        limits = [limit for limit in limits if limit <= last + 1.5 * (last - first)]
        last = max([last, *limits])
        margin = max((last - first) / 40 or 60, abs(last) * 1e-12)
        return cls(first - margin, last + margin)

    def later(self, seconds: float) -> Axis:
        return Axis(self.first + seconds, self.last + seconds)

    def at(self, time: float) -> float:
        share = (time - self.first) / (self.last - self.first)
        return round(min(max(share, 0), 1) * _WIDTH, 1)

    def spans(self, windows: Sequence[Window]) -> list[tuple[float, float]]:
        return [(self.at(a), self.at(b)) for a, b in windows if a <= self.last and b >= self.first]

    def ticks(self, units: Units) -> list[tuple[float, str]]:
        return [(self.at(time), label) for time, label in units.ticks(self.first, self.last, _MOST_TICKS)]


def midnights(plan: Plan, overview: Overview) -> list[float]:
    """From which each route's times count, where the plan has several days."""
    if not overview.days:
        return [0] * len(plan.routes)
    # By way of noon, so that the hours agree on a day on which the clocks change.
    noons = (plan.problem._time.from_local((overview.day_of(route) + 0.5) * DAY) for route in plan.routes)
    return [noon - DAY / 2 for noon in noons]


def windows_of(route: Route, visit: Visit) -> Sequence[Window]:
    """Those that bound anything."""
    if visit.kind in ("break", "reload"):
        windows = (route.vehicle.breaks if visit.kind == "break" else route.vehicle.reloads)[
            visit._index
        ].windows
    else:
        windows = visit.stop.windows if visit.stop else ()
    return [w for w in windows if w != (-math.inf, math.inf)]


def route_spans(route: Route, axis: Axis) -> dict[str, Any]:
    visits = []
    left = route.visits[0].arrival
    for visit in route.visits:
        parts = {
            "driving": (left, visit.arrival),
            "waiting": (visit.arrival, visit.start),
            "late" if is_late(visit) else _WORK.get(visit.kind, "service"): (visit.start, visit.departure),
        }
        spans = {kind: axis.spans([span]) for kind, span in parts.items() if span[1] > span[0]}
        if visit.stop and visit.start == visit.departure:  # A stop that takes no time still shows.
            spans["late" if is_late(visit) else "service"] = axis.spans([(visit.start, visit.start)])
        if windows := windows_of(route, visit):
            spans["window"] = axis.spans(windows)
        visits.append(spans)
        left = max(left, visit.departure)  # A break may lie within the service before it.
    hours = axis.spans([route.vehicle.hours] if route.vehicle.hours else [])
    limit = _shift_end(route)
    return {
        "visits": visits,
        "hours": hours[0] if hours else None,
        "limit": axis.at(limit) if limit <= axis.last else None,
    }


def slow_spans(problem: Problem, vehicle: int, route: Route, axis: Axis) -> list[tuple[float, float]]:
    """The periods in which the route's legs would take longer than usual."""
    if (traffic := problem._traffic[vehicle]) is None:
        return []
    places = np.array([visit._place for visit in route.visits if visit._place >= 0], np.int32)
    legs, ends = (places[:-1], places[1:]), [*traffic.starts[1:].tolist(), math.inf]
    usual = problem._legs[vehicle].durations(*legs).sum()
    first, last = np.searchsorted(traffic.starts, [axis.first, axis.last], "right").tolist()
    slow = [
        (traffic.starts.item(k), ends[k])
        for k in range(first - 1, last)
        if (
            traffic.factors[k] > 1
            if (table := traffic.tables[k]) is None
            else table.between(*legs).sum() > usual
        )
    ]
    return axis.spans(joined(slow))


def _shift_end(route: Route) -> float:
    return math.inf if route.vehicle.shift_limit is None else route.departure + route.vehicle.shift_limit
