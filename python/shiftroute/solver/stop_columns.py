"""The stops in ticks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from shiftroute._core import MAX_TICKS
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats, Indices, StopColumns
from shiftroute.problem.fields import STOP_FIELDS
from shiftroute.problem.memory import require_memory
from shiftroute.solver.loads import LoadScales
from shiftroute.solver.plan_terms import priorities, relation_columns
from shiftroute.solver.scales import Scale
from shiftroute.solver.tick_problem import Columns
from shiftroute.solver.time_scale import lengthened, tick_windows
from shiftroute.solver.vehicle_columns import fixed_starts

_HOUR = 3600
_OUT_OF_REACH = MAX_TICKS + 1


def stop_columns(
    problem: Problem, clock: Scale, loads: LoadScales, kinds: Sequence[str | None]
) -> tuple[Columns, Columns]:
    """The stops' own, and those of the relations between them."""
    columns = problem._columns
    require_memory(
        40 * len(kinds) * len(columns),
        f"a service time for each of {len(columns):,} stops and {len(kinds):,} types of vehicle",
        "use fewer types, or split the problem",
    )
    offsets, windows, extra = tick_windows(clock, columns.window_offsets, columns.windows)
    starts_late = (extra == 1).astype(np.int32)
    result: Columns = {"location": columns.place, "window_offsets": offsets, "windows": windows}
    for each in STOP_FIELDS:
        column = getattr(columns, each.name)
        if each.by_type:
            column = np.array([columns.for_type(each.name, kind) for kind in kinds])
        if not each.safe_side or (each.name != "service" and not each.is_given(column)):
            continue
        if each.quantity == "time" and each.safe_side == "up":
            ticks = _after_fixed_starts(problem, column, clock)
            extra[ticks > MAX_TICKS] = _OUT_OF_REACH
            result[each.name] = np.minimum(ticks, MAX_TICKS)
        else:
            result[each.name] = np.maximum(clock.safely(each, column), 0)
    if (priority := priorities(problem)).any():
        result["priority"] = priority
    if not np.isnan(columns.prize).all():
        result["prize"] = columns.prize
    if "due" in result:
        result["per_lateness"] = np.isfinite(columns.due) * columns.late_per_hour / _HOUR / clock.per_unit
    if np.isfinite(columns.max_ride).any():
        rides = _ride_limits(columns, clock, kinds, starts_late)
        extra[rides < 0] = _OUT_OF_REACH
        result["max_ride"] = np.maximum(rides, 0)
        result["ride_from"] = np.where(rides < MAX_TICKS, columns.partners(), -1).astype(np.int32)
    relations, hopeless = relation_columns(problem, clock, starts_late)
    extra[hopeless] = _OUT_OF_REACH
    result["service"] = lengthened(result["service"], extra)
    return result | _load_columns(problem, loads), relations


def lateness_before(problem: Problem, clock: Scale) -> Floats:
    """What each stop's lateness costs by the clock's first tick, which is where the core starts to count."""
    columns = problem._columns
    return np.maximum(clock.origin / clock.per_unit - columns.due, 0) * columns.late_per_hour / _HOUR


def _load_columns(problem: Problem, loads: LoadScales) -> Columns:
    columns = problem._columns
    result: Columns = {"delivery": loads.amounts(columns.demand)}
    if loads.scales and columns.pickup.any():
        result["pickup"] = loads.amounts(columns.pickup)
    if any(vehicle.end_empty for vehicle in problem.vehicles):
        result["collects"] = columns.pickup.any(axis=1).astype(np.int32)
    if columns.plain < len(columns):
        partners, rows = columns.partners(), np.arange(len(columns), dtype=np.int32)
        result["first"] = np.minimum(partners, rows)
        result["next"] = np.where(partners > rows, partners, -1).astype(np.int32)
        result["carried"] = loads.amounts(np.abs(columns.carried))
        result["carried"][columns.plain + 1 :: 2] *= -1
    return result


def _ride_limits(
    columns: StopColumns, clock: Scale, kinds: Sequence[str | None], starts_late: Indices
) -> Indices:
    """A pickup whose time was rounded up ends before the core believes, so the ride is that much longer."""
    gained = [
        clock.gained(columns.service_for(kind)) + clock.gained(columns.setup_for(kind)) for kind in kinds
    ]
    unseen = (np.max(gained, axis=0) + starts_late)[columns.partners()] + starts_late
    limits = clock.down(columns.max_ride)
    return np.where(limits < MAX_TICKS, limits - unseen, limits).astype(np.int32)


def _after_fixed_starts(problem: Problem, times: Floats, clock: Scale) -> Indices:
    """A time just after a fixed start stays after it, even where both round to one tick."""
    ticks = clock.not_before(times)
    starts = np.sort(problem._fleet.opens[fixed_starts(problem, clock)])
    starts = starts[clock.not_before(starts) != clock.not_after(starts)]
    if len(starts):
        earlier = np.searchsorted(starts, times) - 1
        ticks += (earlier >= 0) & (clock.not_before(starts)[earlier] == ticks)
    return ticks
