"""Lays a timetable's events beside what the problem says of their routes, and adds them up."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute.plan.timetable import BREAK, CALL, END, REST, START, Timetable
from shiftroute.problem import Costs
from shiftroute.problem.columns import Floats
from shiftroute.timing.itineraries import Itineraries
from shiftroute.timing.segments import Flags, Positions, owners, previous
from shiftroute.timing.tolerance import noise


def priced(totals: Mapping[str, Floats], term: Callable[[str], Floats]) -> dict[str, Floats]:
    """The totals, with overtime and cost. `term` gives a field of each route's vehicle."""
    result = {**totals, "overtime": np.maximum(totals["duration"] - term("overtime_after"), 0)}
    paid = (term(f"costs.{rate.name}") * result[rate.name] for rate in fields(Costs) if rate.name != "fixed")
    return result | {"cost": sum(paid, term("costs.fixed"))}


class Walk:
    """An entry for each event. Times count from their route's origin, as the timetable's do.

    Calls and breaks are counted here, so that a timetable which skips or repeats one can still be read.
    """

    def __init__(self, routes: Itineraries, times: Timetable) -> None:
        self.routes, self.times = routes, times
        self.route = owners(times.offsets)
        self.first, self.last = times.offsets[:-1], times.offsets[1:] - 1
        self.origin = times.origin[self.route]
        self.noise = noise(np.abs(self.origin) + np.abs(times.departure))
        self.is_call = times.kind == CALL
        self.calls_made = self._count_before(self.is_call)
        self.leg = np.minimum(
            routes.offsets[self.route] + self.calls_made, routes.offsets[self.route + 1] - 1
        )
        """The one that leads to the event, or on which it falls, as a position among the calls."""

        is_break = times.kind == BREAK
        self.breaks_taken = self._count_before(is_break)
        self.breaks = np.flatnonzero(
            is_break & (self.breaks_taken < np.diff(routes.breaks.offsets)[self.route])
        )
        self.owed = routes.breaks.offsets[self.route[self.breaks]] + self.breaks_taken[self.breaks]
        """For each event in `breaks`, which of the routes' breaks it is."""

        self.arrived = np.isnan(times.driven)
        self.driven = np.where(self.arrived, routes.driving[self.leg], times.driven)
        self.step = self.driven - self.before(self.driven * ~self.is_call, 0)
        """The driving since the event before."""
        self.idle = times.arrival - self.before(times.departure, times.arrival[self.first]) - self.step
        """The time since the event before that this driving does not explain."""
        self.waiting = times.start - times.arrival
        self.length = np.where(times.kind == REST, times.departure - times.start, 0)
        """How long the event must last."""
        self.length += routes.work[self.leg] * self.is_call
        self.length[self.breaks] = routes.breaks.duration[self.owed]
        self.departure: Floats = times.origin + times.start[self.first]

    def before(self, values: NDArray[Any], at_start: Any) -> NDArray[Any]:
        return previous(values, self.times.offsets, at_start)

    def _count_before(self, flags: Flags) -> Positions:
        count: Positions = np.cumsum(flags) - flags
        return count - count[self.first][self.route]

    @cached_property
    def totals(self) -> dict[str, Floats]:
        """For each route: the fields of `Totals`, and whatever else a limit or a rate is on."""
        routes = self.routes
        totals = {key: routes.total(getattr(routes, key)) for key in ("driving", "distance", "toll", "setup")}
        totals["service"], totals["stops"] = routes.total(routes.service), routes.total(routes.is_stop)
        totals["task"] = routes.total(routes.work * routes.is_stop)
        totals["waiting"] = np.add.reduceat(self.waiting + self.idle * (self.idle > self.noise), self.first)
        totals["breaks"] = np.add.reduceat(self.length * ~self.is_call, self.first)
        parts = (totals[key] for key in ("setup", "service", "breaks", "waiting"))
        totals["duration"] = sum(parts, totals["driving"])
        return priced(totals, routes.terms.__getitem__)

    def spells(self, pause: Floats) -> tuple[Positions, Floats]:
        """Each time on duty: the event that ends it, and its length. `pause` is each route's shortest."""
        times, kind, enough = self.times, self.times.kind, pause[self.route] - self.noise
        at_next = self.arrived | ((self.driven > 0) & (self.driven == self.routes.driving[self.leg]))
        at_call = np.where(at_next, ~self.routes.is_end[self.leg], (self.driven == 0) & (self.calls_made > 0))
        stayed = at_call & (at_next == self.before(at_next, False))
        # A rest takes in the wait before it, and any pause lasts until work resumes.
        is_rest = kind == REST
        paused = at_call & (is_rest | (kind == BREAK)) & (self.length + self.waiting * is_rest >= enough)
        paused |= is_rest & stayed & self.before(paused, False)
        waited = (at_call & (self.waiting >= enough)) | (stayed & self.before(paused, False))
        off_duty = np.column_stack([waited | (paused & is_rest) | (kind == START), paused | (kind == END)])
        event, part = np.nonzero(off_duty)
        moments = np.array([times.arrival, times.start, times.departure])
        spells = moments[part[1:], event[1:]] - moments[part[:-1] + 1, event[:-1]]
        within_a_route = kind[event[1:]] != START
        return event[1:][within_a_route], spells[within_a_route]
