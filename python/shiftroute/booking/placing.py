"""Finds the cheapest place for an order in each slot: estimates all, then times and checks the likeliest."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from shiftroute.booking.estimates import Estimates, Estimator
from shiftroute.booking.growth import moved
from shiftroute.booking.openings import IDLE, Openings
from shiftroute.booking.order import Order
from shiftroute.checker.assessment import Assessment
from shiftroute.checker.breaches import breaches
from shiftroute.checker.walk import Walk
from shiftroute.plan import Plan, Reason, RouteArrays, Violation
from shiftroute.timing.authority import best_timetable
from shiftroute.timing.itineraries import in_blocks, packed
from shiftroute.timing.segments import Flags, Positions

# Visits of routes that are timed for one slot: at first, and in all while nothing fits.
_FIRST_EFFORT = 200
_MOST_EFFORT = 100_000
_LEAST_TIMED = 4


class Placement(NamedTuple):
    added_cost: float
    gap: int
    last_gap: int
    duration: float
    """Of the route with the order."""


class Placing:
    def __init__(
        self, openings: Openings, order: Order, among: Flags | None = None, price: float | None = None
    ) -> None:
        """`among` narrows the openings down. With a `price`, only a placement that adds just that will do."""
        self.openings, self.order, self._price = openings, order, price
        self.best: list[Placement | None] = [None] * order.size
        self._broken_gap: dict[int, Violation] = {}
        """For a slot, what goes wrong where a route has room, but others wait for it."""
        if not len(openings):
            return
        among = np.ones(len(openings), bool) if among is None else among
        if openings.plan.problem.goal == "fewest_vehicles":
            self._search(among & (openings["route"] != IDLE))
            among = among & (openings["route"] == IDLE)
        self._search(among)

    def plan(self, slot: int, placement: Placement) -> Plan:
        """The whole plan, with the order placed so."""
        arrays, gaps, gap = self._arrays, self.openings, placement.gap
        route, vehicle, number = gaps["route"].item(gap), arrays.vehicle, arrays.number
        lengths = np.diff(arrays.offsets)
        if route == IDLE:
            route, lengths = len(arrays), np.append(lengths, 0)
            vehicle = np.append(vehicle, np.int32(gaps["vehicle"].item(gap)))
            number = np.append(number, np.int32(gaps.number(gap)))
        visits, first = np.array(self._visits(slot, placement), np.int32), arrays.offsets[route]
        every_visit = np.concatenate([arrays.visits[:first], visits, arrays.visits[first + lengths[route] :]])
        lengths[route] = len(visits)
        offsets = np.concatenate([[0], np.cumsum(lengths)])
        return Plan(
            self.order.problem,
            replace(arrays, vehicle=vehicle, number=number, offsets=offsets, visits=every_visit),
            Assessment,
        )

    def why_not(self, slot: int) -> tuple[Reason, str]:
        if not any(vehicle.count for vehicle in self.order.located.vehicles):
            return "fleet_full", "No vehicle is at work."
        if violation := self._broken_gap.get(slot):
            return "relation", f"In the closest plan that has it, {violation.detail}."
        return self._reasons[self.order.row(slot)]

    @cached_property
    def _reasons(self) -> Mapping[int, tuple[Reason, str]]:
        order = self.order
        rows = [row for slot, best in enumerate(self.best) if best is None for row in self._rows(slot)]
        return Plan(order.problem, self._arrays, Assessment)._assessment.reasons(np.array(rows, np.intp))

    @cached_property
    def _arrays(self) -> RouteArrays:
        """The plan's routes, in the rows of the order's problem."""
        plan, hints = self.openings.plan, self.openings.plan._arrays.hints
        if hints is not None:
            hints = np.insert(hints, self.order.row(0), np.full(len(self.order.columns), np.nan))
        visits = moved(plan._arrays.visits, plan.problem._columns, self.order.columns)
        return replace(plan._arrays, visits=visits, hints=hints)

    def _rows(self, slot: int) -> range:
        return range(self.order.row(slot), self.order.row(slot + 1))

    def _visits(self, slot: int, placement: Placement) -> list[int]:
        return self.openings.visits(self._arrays, placement.gap, placement.last_gap, self._rows(slot))

    def _search(self, among: Flags) -> None:
        gaps, slots = self.openings, [slot for slot, best in enumerate(self.best) if best is None]
        if not slots or not len((found := Estimator(gaps, self.order)(among)).gap):
            return
        added = found.cost - gaps.costs[gaps["route"][found.gap]]
        exact = gaps["exact"][found.gap] & (self.order.is_plain and len(self.order.ends) == 1)
        certain = np.where(found.in_time & exact & self._has_the_price(added), added, np.inf)
        queues: dict[int, Positions] = {}
        for slot in slots:
            if (least := certain.item(slot, at := certain[slot].argmin())) < np.inf:
                self.best[slot] = Placement(
                    least, found.gap.item(at), found.gap.item(at), found.duration.item(slot, at)
                )
            if not exact.all():
                hopeful = gaps.may_be_quicker | (found.in_time[slot] & (added[slot] < least))
                queues[slot] = np.flatnonzero(hopeful & ~exact)
        self._work_through(found, queues)

    def _work_through(self, found: Estimates, queues: dict[int, Positions]) -> None:
        """Times the likeliest of each slot's placements, and ever more of them until one fits."""
        gaps = self.openings
        for slot, queue in queues.items():
            likely_cost = found.cost[slot, queue] - gaps["estimate"][found.gap[queue]]
            queues[slot] = queue[np.argsort(likely_cost, kind="stable")]
            late = ~found.in_time[slot, queues[slot]]
            queues[slot] = np.concatenate([queues[slot][~late], queues[slot][late]])
        effort, least = _FIRST_EFFORT, _LEAST_TIMED
        while queues and effort <= _MOST_EFFORT:
            trials = []
            for slot, queue in queues.items():
                likeliest = found.gap[queue[:effort]]
                visits = np.cumsum(gaps["stops"][likeliest] + 1)
                now, queues[slot] = np.split(queue, [max(least, int(visits.searchsorted(effort)))])
                pairs = zip(found.gap[now].tolist(), found.last_gap[now].tolist(), strict=True)
                trials += [(slot, Placement(0, *pair, 0)) for pair in pairs]
            for slot, placement in sorted(self._timed(trials), key=lambda trial: trial[1]):
                self._consider(slot, placement)
            queues = {slot: queue for slot, queue in queues.items() if len(queue) and self.best[slot] is None}
            effort, least = 4 * effort, 2 * least

    def _timed(self, trials: Sequence[tuple[int, Placement]]) -> Iterator[tuple[int, Placement]]:
        """Those whose routes keep every rule of their own, with their true figures."""
        gaps = self.openings
        routes = [
            (gaps["vehicle"].item(placement.gap), self._visits(slot, placement)) for slot, placement in trials
        ]
        for block in in_blocks(self.order.problem, packed(routes)) if routes else ():
            walk = Walk(block, best_timetable(block))
            broken = {breach.route for breach in breaches(walk)}
            for position, trial in enumerate(block.routes):
                if position not in broken:
                    slot, (_, gap, last_gap, _) = trials[trial]
                    added = walk.totals["cost"].item(position) - gaps.costs.item(gaps["route"].item(gap))
                    yield slot, Placement(added, gap, last_gap, walk.totals["duration"].item(position))

    def _consider(self, slot: int, placement: Placement) -> None:
        """Keeps it if it is the best so far, and keeps the rules that no route breaks alone."""
        gaps, best = self.openings, self.best[slot]
        if best is not None and best.added_cost <= placement.added_cost:
            return
        if placement.duration > gaps.longest_shift(placement.gap) + 1e-6:
            return
        neighbours = pairwise(self._visits(slot, placement)) if gaps.directly_after else ()
        if any(gaps.directly_after.get(row, after) != after for row, after in neighbours):
            return
        if gaps["route"].item(placement.gap) in gaps.waits_for_others:
            plan, known = self.plan(slot, placement), {each.detail for each in gaps.plan.violations}
            if violation := next((each for each in plan.violations if each.detail not in known), None):
                self._broken_gap.setdefault(slot, violation)
                return
            placement = placement._replace(added_cost=plan.cost - gaps.plan.cost)
        if self._has_the_price(placement.added_cost) and (best is None or placement < best):
            self.best[slot] = placement

    def _has_the_price(self, added_cost: Any) -> Any:
        return (
            self._price is None or abs(added_cost - self._price) <= 1e-5 + 1e-12 * self.openings.costs.max()
        )
