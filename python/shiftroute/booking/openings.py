"""Where a plan could take an order. This is what is kept between quotes."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shiftroute.booking.order import Order
from shiftroute.checker.walk import priced
from shiftroute.plan import Plan, RouteArrays
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.problem.values import or_endless
from shiftroute.reasons.gaps import Gaps
from shiftroute.reasons.screen import Screen
from shiftroute.timing.itineraries import measure_legs
from shiftroute.timing.segments import Flags

IDLE = -1
"""In place of a route, for a vehicle that has none yet."""
_RELOADS_TRIED = 3


class _Way(NamedTuple):
    """A route as it is, or with `reloads` more visits to `reload` from position `at`, for another trip."""

    route: int
    vehicle: int
    first_leg: int
    last_leg: int
    at: int = 0
    reload: int = 0
    reloads: int = 0


class Openings:
    """The columns of `Gaps` for each leg that may take a stop, with those of its `_Way`, and these:

    `legs_after`: how many more its way offers; `replaced`: the leg's own driving, distance, toll and
    set-up; `exact`: the estimates know every rule of the route; `estimate`: what they take the route to cost
    without the order.
    """

    def __init__(self, plan: Plan, problem: Problem) -> None:
        """`problem` is the plan's, or one with more stops where that has none."""
        self.plan, arrays = plan, plan._arrays
        self.screen = Screen(problem)
        # One more for the idle, which come last.
        self.costs = np.array([*(route.cost for route in plan.routes), 0], np.float64)
        self.durations = np.array([*(route.duration for route in plan.routes), 0], np.float64)
        self._broken = {violation.route for violation in plan.violations}
        self.directly_after = {
            before: after
            for tie in problem._ties
            if tie.relation.direct
            for before, after in pairwise(tie.rows)
        }
        gapped = [row for tie in problem._ties if tie.relation.kind == "time_gap" for row in tie.rows]
        self.waits_for_others = {r for r in range(len(arrays)) if gapped and np.isin(arrays[r], gapped).any()}
        self.may_be_quicker = any(
            traffic.factors.min() < 1 or any(traffic.tables) for traffic in filter(None, problem._traffic)
        )
        """Then traffic may leave room where the usual times have none."""
        idle = [(IDLE, vehicle) for vehicle in range(len(problem.vehicles)) if self._has_idle(vehicle)]
        self._columns = self._gaps(problem, [*enumerate(arrays.vehicle.tolist()), *idle])

    def __len__(self) -> int:
        return len(self._columns.get("route", ()))

    def __getitem__(self, field: str) -> NDArray[Any]:
        return self._columns[field]

    def after(self, plan: Plan, order: Order, gap: int, added_cost: float, duration: float) -> Openings:
        """For the plan that has taken an order at this gap. Only its route is looked up again."""
        route, vehicle = self["route"].item(gap), self["vehicle"].item(gap)
        is_first = not len(self.plan.problem._columns)
        if is_first or route in self.waits_for_others or order.columns.dims != self["load"].shape[1]:
            return Openings(plan, plan.problem)
        result = copy.copy(self)
        result.plan, result.screen = plan, copy.copy(self.screen)
        masks = result.screen.masks = copy.copy(self.screen.masks)
        masks.stops = np.insert(masks.stops, order.row(0), [not order.is_plain] * len(order.ends))
        result.costs, result.durations = self.costs.copy(), self.durations.copy()
        if route == IDLE:
            route = len(plan._arrays) - 1
            result.costs, result.durations = np.append(self.costs, 0), np.append(self.durations, 0)
        result.costs[route] += added_cost
        result.durations[route] = duration
        kept = self["route"] != route
        if not result._has_idle(vehicle):
            kept &= (self["route"] != IDLE) | (self["vehicle"] != vehicle)
        new = result._gaps(plan.problem, [(route, vehicle)])
        result._columns = {key: np.concatenate([self[key][kept], column]) for key, column in new.items()}
        return result

    def number(self, gap: int, *, idle: bool = False) -> int:
        """Which of its vehicle's `count` the gap is on, or which is the first that is `idle`."""
        arrays, route = self.plan._arrays, self["route"].item(gap)
        if route != IDLE and not idle:
            return int(arrays.number.item(route))
        taken = set(arrays.number[arrays.vehicle == self["vehicle"].item(gap)].tolist())
        return next(number for number in count(1) if number not in taken)

    def of_vehicle(self, vehicle: int, number: int) -> Flags:
        if not len(self):
            return np.zeros(0, bool)
        own: Flags = self["vehicle"] == vehicle
        idle_number = np.int32(self.number(int(own.argmax()), idle=True))
        numbers = np.append(self.plan._arrays.number, idle_number)
        own &= numbers[self["route"]] == number
        return own

    def visits(self, arrays: RouteArrays, gap: int, last_gap: int, rows: Sequence[int]) -> list[int]:
        """The route with a stop at `gap`, or with a shipment from there to `last_gap`."""
        visits = _visits(arrays, _Way(*(self[field].item(gap) for field in _Way._fields)))
        for at, row in reversed(list(zip((gap, last_gap), rows, strict=False))):
            visits.insert(self["leg"].item(at), row)
        return visits

    def longest_shift(self, gap: int) -> float:
        """What its driver's other routes leave for the gap's own."""
        problem, arrays = self.plan.problem, self.plan._arrays
        if (driver := problem._driver_of.item(self["vehicle"].item(gap))) < 0:
            return np.inf
        worked = self.durations[:-1][problem._driver_of[arrays.vehicle] == driver].sum()
        others = float(worked - self.durations[self["route"].item(gap)])
        return or_endless(problem.drivers[driver].max_total_shift) - others

    def _has_idle(self, vehicle: int) -> bool:
        problem = self.plan.problem
        used = int(np.count_nonzero(self.plan._arrays.vehicle == vehicle))
        return used < problem.vehicles[vehicle].count and not problem._fleet.locked[vehicle]

    def _ways(self, route: int, vehicle: int) -> Iterator[_Way]:
        """The route as it is comes first."""
        problem = self.plan.problem
        visits = _visits(self.plan._arrays, _Way(route, vehicle, 0, 0))
        fixed, end = len(problem._fleet.locked[vehicle]), len(visits)
        yield _Way(route, vehicle, fixed, end)
        trips = [0, *(at + 1 for at, visit in enumerate(visits) if visit < 0)]
        for reload in range(-1, -1 - min(len(problem.vehicles[vehicle].reloads), _RELOADS_TRIED), -1):
            yield from (_Way(route, vehicle, at, at, at, reload, 1) for at in trips if fixed <= at < end)
            if visits:
                yield _Way(route, vehicle, end + 1, end + 1, end, reload, 1)
            if problem.vehicles[vehicle].end_empty:
                yield _Way(route, vehicle, max(fixed, trips[-1]), end, end, reload, 1)
                if visits:
                    yield _Way(route, vehicle, end + 1, end + 1, end, reload, 2)

    def _gaps(self, problem: Problem, routes: Sequence[tuple[int, int]]) -> dict[str, NDArray[Any]]:
        ways = [way for each in routes if each[0] not in self._broken for way in self._ways(*each)]
        if not ways:
            return {}
        bare = [(way.vehicle, _visits(self.plan._arrays, way)) for way in ways]
        gaps = dict(Gaps(problem, self.screen.masks, bare, 0, -1)._columns)
        legs, _ = measure_legs(
            problem, self.screen.terms, gaps["vehicle"], gaps["origin"], gaps["destination"]
        )
        way, of_ways = gaps["route"], dict(zip(_Way._fields, np.array(ways).T, strict=True))
        unchanged = np.maximum.accumulate(np.arange(len(ways)) * (of_ways["reloads"] == 0))
        last_gaps = np.cumsum(np.bincount(way)) - 1
        gaps["estimate"] = self._estimates(problem, gaps, legs)[last_gaps[unchanged[way]]]
        gaps |= {field: column[way] for field, column in of_ways.items()}
        gaps["legs_after"] = gaps["last_leg"] - gaps["leg"]
        gaps["replaced"] = np.column_stack(
            [*legs, gaps["next_setup"] * (gaps["origin"] != gaps["destination"])]
        )
        gaps["exact"] = gaps["rules"] == 0
        gaps["estimate"][gaps["route"] == IDLE] = 0
        offered = (gaps["leg"] >= gaps["first_leg"]) & (gaps["legs_after"] >= 0)
        return {key: column[offered] for key, column in gaps.items()}

    def _estimates(self, problem: Problem, gaps: dict[str, NDArray[Any]], legs: Floats) -> Floats:
        """Of the whole route, at its last gap."""
        vehicle = gaps["vehicle"]
        busy = gaps["elapsed"] + legs[0] + self.screen.break_time[vehicle]
        end = np.maximum(gaps["earliest"] + legs[0], problem._fleet.opens[vehicle] + busy)
        totals = {
            key: gaps[key] + leg for key, leg in zip(("driving", "distance", "toll"), legs, strict=True)
        }
        totals |= {"task": gaps["task"], "duration": np.maximum(busy, end - gaps["latest"])}
        return priced(totals, lambda field: self.screen.terms[field][vehicle])["cost"]


def _visits(arrays: RouteArrays, way: _Way) -> list[int]:
    visits: list[int] = [] if way.route == IDLE else arrays[way.route].tolist()
    visits[way.at : way.at] = [way.reload] * way.reloads
    return visits
