"""Tries many stops in many gaps at once, each in constant time, and says what each would break."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shiftroute.checker.gaps import Gaps
from shiftroute.checker.journey import measure_legs
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.problem.values import or_endless

RULES = (
    "no_road",
    "capacity",
    "time_window",
    "delivery_window",
    "other_window",
    "release",
    "hours",
    "shift_limit",
    "max_driving",
    "max_distance",
    "max_stops",
)
"""`time_window` is the stop's own, or a shipment's pickup's; `other_window` is a routed stop's."""

_LIMITS = ("shift_limit", "max_driving", "max_distance", "max_stops", "overtime_after")
_RATES = ("fixed", "duration", "driving", "distance", "toll", "task", "overtime")


class Screened(NamedTuple):
    excess: Floats
    """(rules, pairs): by how much each rule is broken; 0 where it is kept."""
    dimension: NDArray[np.intp]
    """The one in which the load is most over."""
    shortfall: Floats
    """0 for a fit. Fewer broken rules rank first, then those broken by a smaller share."""
    added_cost: Floats


class Screen:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        vehicles, columns = problem.vehicles, problem._columns
        self.limits = {
            key: np.array([or_endless(getattr(v, key)) for v in vehicles], np.float64) for key in _LIMITS
        }
        self.speed = np.array([vehicle.speed_factor for vehicle in vehicles], np.float64)
        self.break_time = np.array(
            [sum(b.duration for b in vehicle.breaks) for vehicle in vehicles], np.float64
        )
        self._rates = {key: np.array([getattr(v.costs, key) for v in vehicles], np.float64) for key in _RATES}
        self._fixed_start = np.array([vehicle.fixed_start for vehicle in vehicles], bool)
        self._types = {key: n for n, key in enumerate({**columns.service_per_type, **columns.setup_per_type})}
        self._type = np.array(
            [-1 if v.type is None else self._types.get(v.type, -1) for v in vehicles], np.intp
        )

    def __call__(self, gaps: Gaps, rows: NDArray[np.intp], at: NDArray[np.intp]) -> Screened:
        """Puts `rows[i]` in gap `at[i]`. Rows are all plain stops, or all pickups with the delivery next."""
        columns, fleet = self._problem._columns, self._problem._fleet
        vehicle, place = gaps.whole("vehicle")[at], gaps.whole("origin")[at]
        ends = [rows, rows + 1] if rows[0] >= columns.plain else [rows]
        over: dict[str, Any] = {rule: np.zeros(len(at)) for rule in RULES}
        totals = {key: gaps[key][at] for key in ("driving", "distance", "toll", "task")}
        release = np.maximum(columns.release[ends[0]], columns.release[ends[-1]])
        held_back = release - gaps["trip_latest"][at]
        must_leave = self._fixed_start[vehicle] & (gaps["elapsed"][at] == gaps["trip_elapsed"][at])
        over["release"] = np.where(must_leave, release - fleet.opens[vehicle], 0)
        over["other_window"] = np.where(must_leave, 0, held_back)
        now = np.maximum(gaps["earliest"][at], release + gaps["trip_elapsed"][at])
        elapsed, latest = gaps["elapsed"][at], gaps["latest"][at]
        calls: list[tuple[Any, ...]] = [
            (rule, columns.place[end], *self._window(end), *self._work(end, vehicle))
            for rule, end in zip(("time_window", "delivery_window"), ends, strict=False)
        ]
        following = (gaps[key][at] for key in ("next_opens", "next_closes", "next_setup", "next_service"))
        calls.append(("other_window", gaps.whole("destination")[at], *following))
        for rule, there, opens, closes, setup, service in calls:
            legs = np.array(measure_legs(self._problem, vehicle, place, there))
            lacking = ~np.isfinite(legs).all(axis=0)
            legs[:, lacking] = 0
            legs[0] /= self.speed[vehicle]
            now, elapsed = np.maximum(now + legs[0], opens), elapsed + legs[0]
            over["no_road"] += lacking
            over[rule] = np.maximum(over[rule], now - closes)
            latest = np.minimum(latest, np.maximum(closes, now) - elapsed)
            setup = setup * (there != place)
            now, elapsed, place = now + setup + service, elapsed + setup + service, there
            task = setup if rule == "other_window" else setup + service
            totals = {key: totals[key] + more for key, more in zip(totals, (*legs, task), strict=True)}
        deadline, length = gaps["after_latest"][at], gaps["after_length"][at]
        over["other_window"] = np.maximum(over["other_window"], now - deadline)
        latest = np.minimum(latest, np.maximum(deadline, now) - elapsed)
        busy = elapsed + length + self.break_time[vehicle]
        end = np.maximum(
            np.maximum(now + length, gaps["after_earliest_end"][at]), fleet.opens[vehicle] + busy
        )
        totals["duration"] = np.maximum(busy, end - latest)
        over["hours"] = end - fleet.closes[vehicle]
        over["capacity"], dimension, load_share = self._overload(gaps, rows, at)
        sizes = dict.fromkeys(RULES, totals["duration"]) | {"capacity": over["capacity"] / load_share}
        for rule, value in (
            ("shift_limit", totals["duration"]),
            ("max_driving", totals["driving"]),
            ("max_distance", totals["distance"]),
            ("max_stops", gaps["stops"][at] + len(ends)),
        ):
            over[rule], sizes[rule] = value - self.limits[rule][vehicle], value
        excess = np.array([over[rule] for rule in RULES])
        excess[excess <= 1e-6 + 4e-15 * np.abs(end)] = 0
        shares = excess / np.maximum(np.array([sizes[rule] for rule in RULES]), excess + 1e-30)
        shortfall = (excess > 0).sum(axis=0) + shares.sum(axis=0) + 100 * over["no_road"]
        return Screened(excess, dimension, shortfall, self._cost(vehicle, totals) - gaps["cost"][at])

    def _window(self, rows: NDArray[np.intp]) -> tuple[Floats, Floats]:
        windows, offsets = self._problem._columns.windows, self._problem._columns.window_offsets
        return windows[offsets[rows], 0], windows[offsets[rows + 1] - 1, 1]

    def _work(self, rows: NDArray[np.intp], vehicle: NDArray[np.intp]) -> tuple[Floats, Floats]:
        columns = self._problem._columns
        setup, service = columns.setup[rows], columns.service[rows]
        for key, number in self._types.items():
            own = np.flatnonzero(self._type[vehicle] == number)
            for column, by_type in ((setup, columns.setup_per_type), (service, columns.service_per_type)):
                column[own] = list(map(by_type.get(key, {}).get, rows[own].tolist(), column[own].tolist()))
        return setup, service

    def _overload(
        self, gaps: Gaps, rows: NDArray[np.intp], at: NDArray[np.intp]
    ) -> tuple[Floats, NDArray[np.intp], Floats]:
        """The excess, its dimension and its share of the load, where that share is largest."""
        columns, capacity = self._problem._columns, self._problem._fleet.capacity
        excess, dimension, share = np.zeros(len(at)), np.zeros(len(at), np.intp), np.full(len(at), 1e-30)
        for dim, peaks in enumerate(gaps.loads):
            added = (columns.demand[rows, dim], columns.carried[rows, dim], columns.pickup[rows, dim])
            peak = (peaks[:, at] + np.array(added)).max(axis=0)
            over = peak - capacity[gaps.whole("vehicle")[at], dim]
            worse = (over > 1e-6) & (over > share * peak)
            excess[worse], dimension[worse], share[worse] = over[worse], dim, over[worse] / peak[worse]
        return excess, dimension, share

    def _cost(self, vehicle: NDArray[np.intp], totals: dict[str, Floats]) -> Floats:
        overtime = np.maximum(totals["duration"] - self.limits["overtime_after"][vehicle], 0)
        cost: Floats = self._rates["fixed"][vehicle] + self._rates["overtime"][vehicle] * overtime
        for key, total in totals.items():
            cost += self._rates[key][vehicle] * total
        return cost
