"""Costs and speeds as VROOM states them: by the hour and kilometre, and to two decimals."""

from __future__ import annotations

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache

from shiftroute.errors import InputError
from shiftroute.formats.vroom import schema
from shiftroute.problem import Costs, Vehicle
from shiftroute.problem.values import EXACT_DECIMALS, LARGEST, plain

HOUR = 3600
KILOMETRE = 1000
MAX_SPEED_FACTOR = 5


@lru_cache(maxsize=256)
def per_unit(rate: float | str | None, units: int) -> float:
    """In decimal arithmetic, so that `per_many` is undone exactly."""
    return float(Fraction(str(rate)) / units) if rate else 0


@lru_cache(maxsize=256)
def per_many(rate: float, units: int) -> float | str:
    with localcontext(EXACT_DECIMALS):
        exact = Decimal(str(rate)) * units
        rounded = float(f"{exact:.12g}")
    for short in (rounded, float(exact)):
        if short <= LARGEST and per_unit(short, units) == rate:
            return plain(short)
    return f"{exact:f}"


def read_costs(vehicle: schema.Vehicle, has_cost_matrix: bool) -> Costs:
    given = vehicle.costs or schema.Costs()
    per_hour, per_km, per_toll = given.per_hour, given.per_km, given.per_toll
    if has_cost_matrix and per_toll is None:
        # The matrix stands in for both of VROOM's rates on travel.
        if per_hour not in (None, 0, HOUR):
            raise InputError(
                "costs.per_hour cannot go with a matrix of costs; to pay both, add costs.per_toll: 1"
            )
        per_hour, per_km, per_toll = 0, 0, 1
    if per_hour is None:
        per_hour = HOUR if given.per_shift_hour is None and per_toll is None else 0
    task = per_unit(given.per_task_hour, HOUR)
    # VROOM pays the task rate on breaks too. For those that every route takes, that is a fixed cost.
    always = (pause.service for pause in vehicle.breaks if not pause.only_on_duty)
    paid_breaks = 0 if given.unpaid_breaks else math.fsum(always)
    return Costs(
        fixed=given.fixed + task * paid_breaks,
        duration=per_unit(given.per_shift_hour, HOUR),
        driving=per_unit(per_hour, HOUR),
        distance=per_unit(per_km, KILOMETRE),
        task=task,
        overtime=per_unit(vehicle.overtime.per_hour, HOUR) if vehicle.overtime else 0,
        toll=per_toll or 0,
    )


def written_costs(vehicle: Vehicle, has_cost_matrix: bool) -> schema.Costs | None:
    """With VROOM's own keys wherever they are enough."""
    costs = vehicle.costs
    break_pay = costs.task * math.fsum(pause.duration for pause in vehicle.breaks if not pause.only_on_duty)
    without_breaks = round(costs.fixed - break_pay)
    holds_break_pay = without_breaks >= 0 and without_breaks + break_pay == costs.fixed
    result = schema.Costs(
        fixed=without_breaks if break_pay and holds_break_pay else costs.fixed,
        unpaid_breaks=bool(break_pay) and not holds_break_pay,
        per_task_hour=per_many(costs.task, HOUR) or None,
        per_km=per_many(costs.distance, KILOMETRE) or None,
        per_shift_hour=per_many(costs.duration, HOUR) or None,
    )
    if not (has_cost_matrix and (costs.toll, costs.driving, costs.distance) == (1, 0, 0)):
        if has_cost_matrix or costs.toll:
            result.per_toll = costs.toll
        usual = 1 if result.per_shift_hour is None and result.per_toll is None else 0
        if costs.driving != usual:
            result.per_hour = per_many(costs.driving, HOUR)
    return None if result == schema.Costs() else result


def vroom_speed(factor: float) -> float | None:
    """The speed that VROOM drives at, or None if it refuses: it keeps two decimals of 1 / factor."""
    if not 1e-6 <= factor <= MAX_SPEED_FACTOR:
        return None
    return 100 / math.floor(1 / factor * 100 + 0.5)


def written_speed(factor: float) -> tuple[float, bool]:
    """`speed_factor` and `exact_speed`."""
    for short in (round(factor, 1), round(factor, 2), factor):
        if vroom_speed(short) == factor:
            return short, False
    return factor, True
