"""A plan as a dispatcher counts it: by jobs, drivers and days, and with places by their names."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shiftroute.plan.parts import Route, Visit
from shiftroute.plan.plan import Plan
from shiftroute.problem.values import DAY, EPOCH, WEEKDAYS, Window


class Week(NamedTuple):
    """One driver's routes."""

    driver: str
    limit: float | None
    routes: list[int]
    """Positions in the plan, in order of time."""


class Overview:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._problem = plan, plan.problem
        self._clock, self._parts = plan.problem._time, plan.problem._source.parts_of_jobs
        self._depots = dict(plan.problem._source.depot_names)
        self.noun = "job" if self._parts else "stop"
        self.wanted = plan._stops_wanted - len(self._parts)

    @property
    def served(self) -> int:
        return self.wanted - len(set(self._plan._unserved_rows.tolist()) - self._parts)

    def jobs_on(self, route: Route) -> int:
        """A call at a shared store is none, but each carer of a pair has done one."""
        if not self._parts:
            return len(route.stops)
        return len(route.stops) - sum(v.kind == "pickup" and v._index in self._parts for v in route.visits)

    @cached_property
    def late(self) -> list[tuple[Route, Visit]]:
        """The latest first."""
        routes = [route for route in self._plan.routes if route.lateness] if self._plan.lateness else []
        visits = [(route, visit) for route in routes for visit in route.visits if is_late(visit)]
        return sorted(visits, key=lambda each: -each[1].lateness)

    def with_usual_driver(self) -> tuple[int, int]:
        """How many have theirs, of the served stops and shipments that name one."""
        columns, arrays = self._problem._columns, self._plan._arrays
        if len(columns.preferred_sets) < 2:
            return 0, 0
        vehicles = np.repeat(arrays.vehicle, np.diff(arrays.offsets)).tolist()
        usual = self._problem._preferences.vehicles
        kept = [
            vehicle in usual[wanted]
            for row, vehicle in zip(arrays.visits.tolist(), vehicles, strict=True)
            if row >= 0 and columns.kind(row) != "pickup" and (wanted := columns.preferred_set.item(row))
        ]
        return sum(kept), len(kept)

    def place_name(self, visit: Visit) -> str:
        """Of a depot or a tip, if it has one."""
        if visit.kind == "reload":
            return "" if visit.name is None else str(visit.name)
        return self._depots.get(visit.location, "") if visit.kind in ("start", "end") else ""

    def day_of(self, route: Route) -> int:
        """On the local clock. A night's route goes by the day on which its vehicle's hours begin."""
        hours = route.vehicle.hours
        begins = hours[0] if hours and hours[1] - hours[0] <= DAY else route.departure
        return int(self._clock.local(begins) // DAY)

    @cached_property
    def days(self) -> list[int]:
        """Those with routes, where the plan is one of several days that each route keeps to. Else none."""
        problem, routes = self._problem, self._plan.routes
        if not (self._clock.dated or problem._source.weekdays or problem.drivers):
            return []
        if not all(self._clock.shows(route.departure) and route.duration <= DAY for route in routes):
            return []
        days = sorted({self.day_of(route) for route in routes})
        return days if len(days) > 1 or problem._source.weekdays else []

    def day_name(self, day: int) -> str:
        if self._clock.dated:
            date = EPOCH + timedelta(days=day)
            return f"{date:%a} {date.day} {date:%b}"
        return WEEKDAYS[day % 7][:3] if self._problem._source.weekdays else f"Day {day + 1}"

    def of_its_day(self, route: Route, windows: Sequence[Window]) -> Sequence[Window]:
        """Those that bear on the route, where a stop has one on every day."""
        if len(windows) < 2 or not self.days:
            return windows
        midnight = self._clock.from_local(self.day_of(route) * DAY)
        last = max(midnight + DAY - 1, route.arrival)
        return [window for window in windows if window[0] <= last and window[1] > midnight] or windows

    @cached_property
    def weeks(self) -> list[Week]:
        """Each driver's, and then one for each route that has no driver."""
        drivers = [Week(str(driver.name), driver.max_total_shift, []) for driver in self._problem.drivers]
        routes, others = self._plan.routes, []
        for position, driver in enumerate(self._problem._driver_of[self._plan._arrays.vehicle].tolist()):
            if driver < 0:
                others.append(Week(routes[position].name, None, [position]))
            else:
                drivers[driver].routes.append(position)
        for week in drivers:
            week.routes.sort(key=lambda position: routes[position].departure)
        return drivers + others

    def hours(self, week: Week) -> dict[int, float]:
        """The driver's shifts, by day."""
        found: dict[int, float] = {}
        for route in (self._plan.routes[position] for position in week.routes):
            found[self.day_of(route)] = found.get(self.day_of(route), 0) + route.duration
        return found


def is_late(visit: Visit) -> bool:
    """By more than the dust of arithmetic."""
    return 1e-6 < visit.lateness < math.inf
