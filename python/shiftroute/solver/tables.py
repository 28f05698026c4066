"""The travel tables that the core needs, and the rates and limits that go with them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from shiftroute._core import MAX_TICKS
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.problem.values import or_endless
from shiftroute.solver import outliers
from shiftroute.solver.route_bounds import route_length
from shiftroute.solver.scales import Scale, common_decimals
from shiftroute.solver.tick_problem import Columns, TickTable
from shiftroute.travel.base import Measure


def travel_columns(
    problem: Problem, vehicles: Sequence[int], clock: Scale, stops: int
) -> tuple[list[TickTable], Columns, list[Scale]]:
    """The tables, the columns of `vehicles` that refer to them, and the scales of distance and toll."""
    positions: dict[tuple[Measure, float], int] = {}

    def table(measure: Measure | None, per_unit: float) -> int:
        return -1 if measure is None else positions.setdefault((measure, per_unit), len(positions))

    time_table, per_driving, max_driving, max_distance = [], [], [], []
    distances: list[Measure | None] = []
    tolls: list[Measure | None] = []
    for v in vehicles:
        vehicle, legs = problem.vehicles[v], problem._legs[v]
        rate, limit, furthest = (
            vehicle.costs.driving,
            or_endless(vehicle.max_driving),
            or_endless(vehicle.max_distance),
        )
        # Where distance is the same table as time, it is driving by another name, and one table serves.
        folded = legs.distance is legs.duration
        if folded:
            rate += vehicle.costs.distance * vehicle.speed_factor
            limit, furthest = min(limit, furthest / vehicle.speed_factor), math.inf
        time_table.append(table(legs.duration, clock.per_unit / vehicle.speed_factor))
        per_driving.append(rate / clock.per_unit)
        max_driving.append(limit)
        max_distance.append(furthest)
        distances.append(
            legs.distance if not folded and (vehicle.costs.distance or furthest < math.inf) else None
        )
        tolls.append(legs.toll if vehicle.costs.toll else None)

    columns: Columns = {"time_table": np.array(time_table, np.int32), "per_driving": np.array(per_driving)}
    if min(max_driving) < math.inf:
        columns["max_driving"] = clock.down(max_driving)
    scales = []
    for name, measures, limits in (
        ("distance", distances, max_distance),
        ("toll", tolls, [math.inf] * len(tolls)),
    ):
        if any(measures):
            longest = max(limit for limit, measure in zip(limits, measures, strict=True) if measure)
            scale = _length_scale(problem, vehicles, name, {m for m in measures if m}, stops, longest)
            rates = [
                getattr(problem.vehicles[v].costs, name) if m else 0
                for v, m in zip(vehicles, measures, strict=True)
            ]
            columns[f"{name}_table"] = np.array([table(m, scale.per_unit) for m in measures], np.int32)
            columns[f"per_{name}"] = np.array(rates, np.float64) / scale.per_unit
            if min(limits) < math.inf:
                columns["max_distance"] = scale.down(limits)
            scales.append(scale)
    tables = [
        TickTable(m.values, m.kind, per_unit / m.divisor, m.factor, m.rounding) for m, per_unit in positions
    ]
    return tables, columns, scales


def _length_scale(
    problem: Problem, vehicles: Sequence[int], name: str, measures: set[Measure], stops: int, longest: float
) -> Scale:
    decimals = common_decimals(np.zeros(0), *(measure.decimals for measure in measures))
    room = 0 if decimals is None else MAX_TICKS / 10.0**decimals

    def fitted(ceiling: float) -> Scale:
        length = max(route_length(problem, vehicles, m, stops, room=room, ceiling=ceiling) for m in measures)
        return Scale.fitting(min(length, longest), decimals, MAX_TICKS, terms=2 * stops)

    def refit(ceiling: float) -> tuple[Scale, dict[str, Floats]] | None:
        far, fleet = outliers.remoteness(problem, measures, ceiling), problem._fleet
        if outliers.lower_median(np.maximum(far[fleet.start], far[fleet.end])[list(vehicles)]) > ceiling:
            return None
        return fitted(ceiling), {name: far[problem._columns.place]}

    if (scale := fitted(math.inf)).exact:
        return scale
    return outliers.without_outliers(problem, scale, outliers.typical_leg(problem, measures), refit)
