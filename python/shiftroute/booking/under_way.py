"""Quotes on a plan that has a past. They are made on the rest of its day, a problem like any other."""

from __future__ import annotations

import copy
from dataclasses import replace

import numpy as np

from shiftroute.booking.growth import moved, with_stops
from shiftroute.booking.order import Order
from shiftroute.checker.assessment import Assessment
from shiftroute.plan import Plan
from shiftroute.problem import Problem
from shiftroute.replanning.day import day_so_far
from shiftroute.replanning.fleet import altered
from shiftroute.replanning.joining import Seat, joined
from shiftroute.replanning.logs import record_of
from shiftroute.replanning.remainder import Remainder


class UnderWay:
    def __init__(self, plan: Plan) -> None:
        self._whole, self._remainder = plan, _remainder(plan.problem, plan)
        self.rest = Plan(self._remainder.problem, self._remainder.start, Assessment)

    def order(self, whole: Order) -> Order:
        """The same order in the rest of the day, where its goods have yet to be loaded."""
        remainder, columns, order = self._remainder, whole.columns, copy.copy(whole)
        positions = [shift.position for shift in remainder.shifts]
        legs = tuple(whole.located._legs[position] for position in positions)
        order.located = altered(remainder.problem, _places=whole.located._places, _legs=legs)
        loaded_from = np.where(columns.demand.any(axis=1), remainder.day.now, -np.inf)
        order.columns = replace(columns, release=np.maximum(columns.release, loaded_from))
        usual = whole.problem._preferences
        preferred = usual.vehicles[usual.of_stop[whole.row(0)]]
        shifts = frozenset(k for k, position in enumerate(positions) if position in preferred)
        order.problem = with_stops(order.located, order.columns, (shifts, usual.penalty.item(whole.row(0))))
        return order

    def in_whole(self, seat: Seat) -> Seat:
        shift = self._remainder.shifts[seat[0]]
        return shift.position, shift.numbers[seat[1] - 1]

    def in_rest(self, seat: Seat) -> Seat:
        """(-1, 0) if that vehicle's day is over."""
        for k, shift in enumerate(self._remainder.shifts):
            if shift.position == seat[0] and seat[1] in shift.numbers:
                return k, shift.numbers.index(seat[1]) + 1
        return -1, 0

    def joined(self, whole: Order, order: Order, placed: Plan) -> Plan:
        """The whole day, given its rest with the order placed."""
        before, arrays = self._remainder, placed._arrays
        rows = moved(before.rows, self._whole.problem._columns, whole.columns)
        rows = np.insert(rows, order.row(0), range(whole.row(0), whole.row(1))).tolist()
        ahead: list[list[int]] = [[] for _ in before.shifts]
        for route, k in enumerate(arrays.vehicle.tolist()):
            visits = arrays[route][len(before.heads[k]) :].tolist()
            ahead[k] = [visit if visit < 0 else rows[visit] for visit in visits]
        after = _remainder(whole.problem, self._whole)
        return joined(after, after.routes(ahead))


def _remainder(problem: Problem, plan: Plan) -> Remainder:
    return Remainder(day_so_far(problem, record_of(plan, problem), None), as_given=True)
