"""Tries many stops in many gaps at once, each in constant time, and says what each would break."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from shiftroute.checker.rules import LIMITS
from shiftroute.checker.walk import priced
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.reasons.gaps import Gaps
from shiftroute.reasons.masks import RuleMasks
from shiftroute.timing.itineraries import VehicleColumns, Windows, measure_legs, work_at
from shiftroute.timing.segments import Positions
from shiftroute.timing.tolerance import noise

MISSES = (
    "no_road",
    "capacity",
    "time_window",
    "delivery_window",
    "other_window",
    "release",
    "hours",
    *LIMITS,
)
"""`time_window` is the stop's own, or a shipment's pickup's; `other_window` is a routed stop's."""

NO_ROAD_SHARE = 100


class Screened(NamedTuple):
    excess: Floats
    """(rules, pairs): by how much each rule is broken; 0 where it is kept."""
    dimension: Positions
    """The one in which the load is most over."""
    shortfall: Floats
    """0 for a fit. Fewer broken rules rank first, then those broken by a smaller share."""
    added_cost: Floats
    rules: Positions
    """The mask of the route with the stop in it. Where it is 0, these figures are exact."""


def share_of(excess: Any, size: Any) -> Any:
    """Stays near 1 from `size` on, but still grows, so that a day too late is closer than three."""
    return excess / np.maximum(size, excess + 1e-30) + 1e-6 * np.log1p(excess) * (excess >= size)


class Screen:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.masks = RuleMasks(problem)
        self.terms = VehicleColumns(problem, np.arange(len(problem.vehicles)))
        always = [[b.duration for b in v.breaks if not b.only_on_duty] for v in problem.vehicles]
        self.break_time = self.terms.each(list(map(sum, always)))
        self._pauses = self.terms.each([bool(v.breaks or v.rest) for v in problem.vehicles])

    def __call__(self, gaps: Gaps, rows: Positions, at: Positions) -> Screened:
        """Puts `rows[i]` in gap `at[i]`. Rows are all plain stops, or all pickups with the delivery next."""
        problem, columns, fleet = self._problem, self._problem._columns, self._problem._fleet
        vehicle, place = gaps["vehicle"][at], gaps["origin"][at]
        ends = [rows, rows + 1] if rows[0] >= columns.plain else [rows]
        over: dict[str, Any] = {rule: np.zeros(len(at)) for rule in MISSES}
        totals = {key: gaps[key][at] for key in ("driving", "distance", "toll", "task")}
        release = np.maximum(columns.release[ends[0]], columns.release[ends[-1]])
        must_leave = gaps["trip_is_fixed"][at]
        over["release"] = np.where(must_leave, release - fleet.opens[vehicle], 0)
        over["other_window"] = np.where(must_leave, 0, release - gaps["trip_latest"][at])
        now = np.maximum(gaps["earliest"][at], release + gaps["trip_elapsed"][at])
        elapsed, latest = gaps["elapsed"][at], gaps["latest"][at]
        calls: list[tuple[Any, ...]] = []
        for rule, end in zip(("time_window", "delivery_window"), ends, strict=False):
            window = Windows(columns.window_offsets, columns.windows).span_of(end)
            calls.append((rule, columns.place[end], *window, *work_at(problem, self.terms, vehicle, end)))
        following = ("destination", "next_opens", "next_closes", "next_setup", "next_service")
        calls.append(("other_window", *(gaps[key][at] for key in following)))
        for rule, there, opens, closes, setup, service in calls:
            legs, no_road = measure_legs(problem, self.terms, vehicle, place, there)
            now, elapsed = np.maximum(now + legs[0], opens), elapsed + legs[0]
            over["no_road"] += no_road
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
        without_waiting, by_windows = fleet.opens[vehicle] + busy, gaps["after_earliest_end"][at]
        end = np.maximum(now + length, by_windows)
        end = np.maximum(end, without_waiting)
        totals |= {"duration": np.maximum(busy, end - latest), "stops": gaps["stops"][at] + len(ends)}
        totals["work"] = np.where(self._pauses[vehicle], elapsed + length, totals["duration"])
        over["hours"] = end - fleet.closes[vehicle]
        sizes = dict.fromkeys(MISSES, totals["duration"])
        over["capacity"], sizes["capacity"], dimension = self._overload(gaps, rows, at)
        for rule, total in LIMITS.items():
            over[rule], sizes[rule] = totals[total] - self.terms[rule][vehicle], totals[total]
        excess = np.array([over[rule] for rule in MISSES])
        excess[excess <= noise(end)] = 0
        shortfall = NO_ROAD_SHARE * over["no_road"]
        for rule, row in zip(MISSES, excess, strict=True):
            broken = np.flatnonzero(row)
            shortfall[broken] += 1 + share_of(row[broken], sizes[rule][broken])
        cost = priced(totals, lambda field: self.terms[field][vehicle])["cost"]
        rules = gaps["rules"][at] | self.masks.stops[ends[0]] | self.masks.stops[ends[-1]]
        return Screened(excess, dimension, shortfall, cost - gaps["cost"][at], rules)

    def _overload(self, gaps: Gaps, rows: Positions, at: Positions) -> tuple[Floats, Floats, Positions]:
        """The excess, the load and its dimension, where the excess is the largest share of the load."""
        columns, capacity = self._problem._columns, self._problem._fleet.capacity
        excess, load, dimension = np.zeros(len(at)), np.ones(len(at)), np.zeros(len(at), np.intp)
        added = {"peak_before": columns.demand, "load": columns.carried, "peak_after": columns.pickup}
        for dim in range(columns.dims):
            peak = np.max([gaps[key][at, dim] + more[rows, dim] for key, more in added.items()], axis=0)
            over = peak - capacity[gaps["vehicle"][at], dim]
            worse = (over > 1e-6) & (over > excess / load * peak)
            excess[worse], load[worse], dimension[worse] = over[worse], peak[worse], dim
        return excess, load, dimension
