"""Lays a timetable's events beside what the problem says of their routes, and adds them up."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute.checker.driving import share_driven, time_to_drive
from shiftroute.plan.timetable import BREAK, CALL, REST, Timetable
from shiftroute.problem import Costs
from shiftroute.problem.columns import Floats
from shiftroute.timing.itineraries import Itineraries
from shiftroute.timing.periods import Periods
from shiftroute.timing.segments import Positions, owners, previous
from shiftroute.timing.tolerance import noise


def priced(totals: Mapping[str, Floats], term: Callable[[str], Floats]) -> dict[str, Floats]:
    """The totals, with overtime and cost. `term` gives a field of each route's vehicle."""
    result = {**totals, "overtime": np.maximum(totals["duration"] - term("overtime_after"), 0)}
    owed = result | {"duration": np.maximum(totals["duration"], term("min_paid"))}
    paid = (term(f"costs.{rate.name}") * owed[rate.name] for rate in fields(Costs) if rate.name != "fixed")
    return result | {"cost": sum(paid, term("costs.fixed")) + totals.get("penalties", 0)}


class Walk:
    """An entry for each event. Times count from their route's origin, as the timetable's do.

    Calls are counted here, so that a timetable which skips or repeats one can still be read.
    """

    def __init__(self, routes: Itineraries, times: Timetable) -> None:
        self.routes, self.times = routes, times
        self.route = owners(times.offsets)
        self.first, self.last = times.offsets[:-1], times.offsets[1:] - 1
        self.origin = times.origin[self.route]
        self.departure: Floats = times.origin + times.start[self.first]
        self.noise = noise(np.abs(self.origin) + np.abs(times.departure))
        self.is_call = times.kind == CALL
        self.is_pause = (times.kind == BREAK) | (times.kind == REST)
        count: Positions = np.cumsum(self.is_call) - self.is_call
        self.calls_made = count - count[self.first][self.route]
        self.leg = np.minimum(
            routes.offsets[self.route] + self.calls_made, routes.offsets[self.route + 1] - 1
        )
        """The one that leads to the event, or on which it falls, as a position among the calls."""

        is_known = (times.number >= 0) & (times.number < np.diff(routes.breaks.offsets)[self.route])
        self.breaks = np.flatnonzero((times.kind == BREAK) & is_known)
        self.owed = routes.breaks.offsets[self.route[self.breaks]] + times.number[self.breaks]
        """For each event in `breaks`, which of the routes' breaks it is."""

        self.host = np.maximum.accumulate(np.arange(len(self.route)) * ~self.is_pause)
        """For a pause, the call or start that it follows; for any other event, itself."""
        self.interrupts = self.is_pause & (times.arrival < times.departure[self.host] - self.noise)
        self.interrupts &= self.is_call[self.host]
        host_leaves = np.where(self.interrupts, times.departure[self.host], -np.inf)
        leaves = np.maximum(times.departure, host_leaves)
        free = self.before(leaves, times.arrival[self.first])

        self.arrived = np.isnan(times.driven)
        self.driving = self._legs_in_traffic(free) if routes.meets_traffic else routes.driving
        """Of each call's leg."""
        self.settled = np.zeros(len(self.route), bool)
        """It stands as it is, having begun when the plan was made."""
        if routes.past:
            self.driving = np.where(routes.driven_already, routes.driving, self.driving)
            position = np.arange(len(self.route)) - self.first[self.route]
            self.settled = position < routes.past.settled[routes.routes][self.route]
        self.driven = np.where(self.arrived, self.driving[self.leg], times.driven)
        self.at_next = self.arrived | (
            (self.driven > 0) & (self.driven >= self.driving[self.leg] - self.noise)
        )
        self.step = self.driven - self.before(self.driven * ~self.is_call, 0)
        """The driving since the event before."""
        self.idle = (times.arrival - free - self.step) * ~self.interrupts
        """The time since the event before that this driving does not explain."""
        self.waiting = times.start - times.arrival
        self.length = np.where(times.kind == REST, times.departure - times.start, 0)
        """How long the event must last, apart from what interrupts it."""
        self.length += routes.work[self.leg] * self.is_call
        self.length[self.breaks] = routes.breaks.duration[self.owed]
        self.length = np.where(self.settled & self.is_pause, times.departure - times.start, self.length)
        self.length[self.first] = routes.terms["loading"]
        overdue = times.start + self.origin - routes.due[self.leg]
        self.lateness = np.where(self.is_call & (overdue > self.noise), overdue, 0)

    def before(self, values: NDArray[Any], at_start: Any) -> NDArray[Any]:
        return previous(values, self.times.offsets, at_start)

    def total(self, of_events: NDArray[Any]) -> Floats:
        return np.add.reduceat(of_events, self.first, dtype=np.float64)

    def _legs_in_traffic(self, free: Floats) -> Floats:
        """`free` is when the vehicle may drive on to each event."""
        routes, origin = self.routes, self.times.origin.item(0)
        periods, legs = Periods(routes, origin), np.array(routes.driving, np.float64)
        in_traffic = periods.profile[self.route] >= 0
        sets_out = np.maximum(free + (self.origin - origin), routes.ready[self.leg] - origin)
        driven = np.where(self.arrived, 0, self.times.driven)
        on_the_way = in_traffic & (driven > 0)
        calls, steps = self.leg[on_the_way], (driven - self.before(driven, 0))[on_the_way]
        shares = share_driven(periods, calls, sets_out[on_the_way], steps)
        spent, done = (np.bincount(calls, each, len(legs)) for each in (steps, shares))
        arrives = in_traffic & self.arrived & ~self.before(self.arrived & self.is_pause, False)
        calls = self.leg[arrives]
        legs[calls] = spent[calls] + time_to_drive(periods, calls, sets_out[arrives], 1.0 - done[calls])
        return legs

    @cached_property
    def totals(self) -> dict[str, Floats]:
        """For each route: the fields of `Totals`, and whatever else a limit or a rate is on."""
        routes = self.routes
        totals = {key: routes.total(getattr(routes, key)) for key in ("distance", "toll", "setup")}
        totals["driving"], totals["stops"] = routes.total(self.driving), routes.total(routes.is_stop)
        if routes.past:
            totals["stops"] -= routes.total(np.isin(routes.visit, list(routes.past.waypoints)))
        totals["service"] = routes.total(routes.service) + routes.terms["loading"]
        totals["task"] = routes.total(routes.work * routes.is_stop)
        totals["waiting"] = self.total(self.waiting + self.idle * (self.idle > self.noise))
        totals["breaks"] = self.total(self.length * self.is_pause)
        parts = (totals[key] for key in ("setup", "service", "breaks", "waiting"))
        totals["duration"] = sum(parts, totals["driving"])
        totals["work"] = totals["duration"] - totals["breaks"]
        totals["lateness"] = self.total(self.lateness)
        totals["penalties"] = self.total(self.lateness * routes.per_lateness[self.leg]) + self._surcharges()
        totals["trips"] = routes.total(~routes.is_stop & previous(routes.is_stop, routes.offsets, False))
        return priced(totals, routes.terms.__getitem__)

    def _surcharges(self) -> Floats:
        routes, preferences = self.routes, self.routes.problem._preferences
        calls = np.flatnonzero(routes.is_stop & (preferences.penalty[routes.rows] > 0))
        route = routes.route[calls]
        costs = list(map(preferences.cost, routes.visit[calls].tolist(), routes.vehicle[route].tolist()))
        return np.asarray(np.bincount(route, costs, len(routes.vehicle)), np.float64)
