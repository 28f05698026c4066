"""The travel tables that the core needs, and the rates and limits that go with them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from shiftroute._core import MAX_TICKS
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats, Indices
from shiftroute.problem.traffic import Traffic
from shiftroute.solver import outliers
from shiftroute.solver.route_bounds import route_length
from shiftroute.solver.scales import Scale, common_decimals
from shiftroute.solver.tick_problem import Columns, TickTable, offsets_of
from shiftroute.travel.base import Measure


def travel_columns(
    problem: Problem, vehicles: Sequence[int], numbers: dict[str, Floats], clock: Scale, stops: int
) -> tuple[list[TickTable], Columns, Columns, list[Scale]]:
    """The tables, the vehicles' and periods' columns that refer to them, and the scales of distance and toll.

    `numbers` holds the vehicles' fields. A limit on distance may move to `max_driving` there.
    """
    positions: dict[tuple[Measure, float], int] = {}

    def table(measure: Measure | None, per_unit: float) -> int:
        return -1 if measure is None else positions.setdefault((measure, per_unit), len(positions))

    used = [(problem.vehicles[v], problem._legs[v]) for v in vehicles]
    speed, per_driving, per_distance, per_toll = np.array(
        [(v.speed_factor, v.costs.driving, v.costs.distance, v.costs.toll) for v, _ in used], np.float64
    ).T
    # Where distance is the same table as time, it is driving by another name, and one table serves.
    # Under traffic, the two part ways.
    in_traffic = np.array([problem._traffic[v] is not None for v in vehicles])
    folded = np.array([legs.distance is legs.duration for _, legs in used]) & ~in_traffic
    furthest = numbers["max_distance"]
    numbers["max_driving"] = np.minimum(numbers["max_driving"], np.where(folded, furthest / speed, math.inf))
    furthest = np.where(folded, math.inf, furthest)
    distances = [
        legs.distance if v._needs_distances and not one_table else None
        for (v, legs), one_table in zip(used, folded.tolist(), strict=True)
    ]
    tolls = [legs.toll if v.costs.toll else None for v, legs in used]

    columns: Columns = {
        "time_table": np.array(
            [table(legs.duration, clock.per_unit / v.speed_factor) for v, legs in used], np.int32
        ),
        "per_driving": (per_driving + folded * per_distance * speed) / clock.per_unit,
    }
    scales = []
    for name, measures, rates, limits in (
        ("distance", distances, per_distance, furthest),
        ("toll", tolls, per_toll, np.full(len(used), math.inf)),
    ):
        if (measured := np.array([measure is not None for measure in measures])).any():
            longest = float(limits[measured].max())
            scale = _length_scale(problem, vehicles, name, {m for m in measures if m}, stops, longest)
            columns[f"{name}_table"] = np.array([table(m, scale.per_unit) for m in measures], np.int32)
            columns[f"per_{name}"] = rates * measured / scale.per_unit
            if limits.min() < math.inf:
                columns["max_distance"] = scale.down(limits)
            scales.append(scale)
    periods: Columns = {}
    if in_traffic.any():
        columns["traffic"], periods = _traffic_columns(problem, vehicles, clock, table)
    tables = [
        TickTable(m.values, m.kind, per_unit / m.divisor, m.factor, m.rounding) for m, per_unit in positions
    ]
    return tables, columns, periods, scales


def _traffic_columns(
    problem: Problem, vehicles: Sequence[int], clock: Scale, table: Callable[[Measure | None, float], int]
) -> tuple[Indices, Columns]:
    """A period's table is in a vehicle's own ticks, so where there are tables each speed has an entry."""
    entries: dict[tuple[Traffic, float], int] = {}
    has_tables = {traffic: any(traffic.tables) for traffic in set(problem._traffic) if traffic}
    of_vehicle = np.full(len(vehicles), -1, np.int32)
    for position, vehicle in enumerate(vehicles):
        if traffic := problem._traffic[vehicle]:
            speed = problem.vehicles[vehicle].speed_factor if has_tables[traffic] else 1
            of_vehicle[position] = entries.setdefault((traffic, speed), len(entries))
    tables = [table(each, clock.per_unit / speed) for traffic, speed in entries for each in traffic.tables]
    return of_vehicle, {
        "period_offsets": offsets_of([traffic.tables for traffic, _ in entries]),
        "period_from": np.concatenate([t.starts * clock.per_unit - clock.origin for t, _ in entries]),
        "period_factor": np.concatenate([traffic.factors for traffic, _ in entries]),
        "period_table": np.array(tables, np.int32),
    }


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
