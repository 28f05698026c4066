"""Turns a problem into whole ticks. A plan that keeps the rules in ticks keeps them in the user's numbers."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shiftroute._core import MAX_TICKS
from shiftroute.errors import InputError
from shiftroute.problem import Problem, Vehicle
from shiftroute.problem.columns import Floats, Indices, window_columns
from shiftroute.problem.fields import STOP_FIELDS, VEHICLE_FIELDS, Field
from shiftroute.problem.memory import require_memory
from shiftroute.solver.access import access_of
from shiftroute.solver.loads import LoadScales
from shiftroute.solver.locks import lock_error
from shiftroute.solver.route_bounds import most_stops
from shiftroute.solver.scales import Scale
from shiftroute.solver.tables import travel_columns
from shiftroute.solver.tick_problem import Columns, TickProblem
from shiftroute.solver.time_scale import lengthened, tick_windows, time_scale
from shiftroute.solver.vehicle_types import VehicleTypes

_WHOLE = Scale(1, MAX_TICKS, exact=True)


@dataclass(frozen=True)
class Conversion:
    ticks: TickProblem | None
    """None where there is no stop, no vehicle that can be used, or no time."""
    types: VehicleTypes
    exact: bool
    """Nothing was rounded, so the core accepts the very routes that the checker does."""
    timed_out: bool = False
    outliers: Mapping[int, str] = field(default_factory=dict)
    """Stops that may be out of the core's reach, each with what is out of proportion about it."""


def convert(problem: Problem, deadline: float = math.inf) -> Conversion:
    """Gives up between its steps once `deadline` has passed: thousands of different vehicles take a while."""
    _refuse_rules_unknown_to_the_core(problem)
    given_up = Conversion(None, VehicleTypes(problem, []), exact=False, timed_out=True)
    if (types := VehicleTypes.of(problem, deadline)) is None:
        return given_up
    if not types.members or not len(problem._columns):
        return Conversion(None, types, exact=True)
    if time.perf_counter() > deadline:
        return given_up
    stops = most_stops(problem, types.examples)
    clock = time_scale(problem, types.examples, stops)
    if time.perf_counter() > deadline:
        return given_up
    types = _on_the_clock(types, clock)
    if not types.members:
        return Conversion(None, types, clock.exact)
    examples = types.examples
    used = [problem.vehicles[v] for v in examples]
    loads = LoadScales.fitting(problem, examples, stops)
    timed = problem._columns.timed_types
    kinds: dict[str | None, int] = {}
    kind = [kinds.setdefault(v.type if v.type in timed else None, len(kinds)) for v in used]

    stop_columns = _stop_columns(problem, clock, loads, list(kinds))
    numbers = _vehicle_numbers(used, len(problem._columns))
    tables, travel, length_scales = travel_columns(problem, examples, numbers, clock, stops)
    if time.perf_counter() > deadline:
        return given_up
    vehicles = {"count": types.counts(), **travel}
    vehicles |= _shift_columns(problem, examples, numbers, clock, loads)
    vehicles |= _break_columns(used, clock, loads, problem._columns.dims)
    vehicles |= _trip_columns(problem, examples, clock)
    if len(kinds) > 1:
        vehicles["kind"] = np.array(kind, np.int32)
    if (access := access_of(problem, examples)) is not None:
        stop_columns["group"] = access.group
        vehicles |= {"access": access.row, "allowed": access.allowed}
    scales = [*loads.scales.values(), *length_scales, clock]
    return Conversion(
        TickProblem(tables, stop_columns, vehicles),
        types,
        exact=all(scale.exact for scale in scales),
        outliers={row: what for scale in scales for row, what in scale.outliers.items()},
    )


def _refuse_rules_unknown_to_the_core(problem: Problem) -> None:
    columns = problem._columns
    rules = [problem._ties, problem.drivers, problem.goal != "cost", problem.balance, any(problem._traffic)]
    rules += [np.isfinite([columns.due, columns.max_ride]).any(), columns.finish_in_window.any()]
    rules.append(columns.preferred_set.any())
    for v in problem.vehicles:
        rules += [v.min_paid, v.loading, v.latest_start is not None, v.max_work is not None, v.end_empty]
        rules += [len(v._rests) > 1, *(rest.counts != "duty" for rest in v._rests)]
        rules += [*(b.only_on_duty or b.interrupts for b in v.breaks), *(r.windows for r in v.reloads)]
    if any(rules):
        raise InputError("the problem has a rule that the search does not take yet")


def _on_the_clock(types: VehicleTypes, clock: Scale) -> VehicleTypes:
    """Without the types whose hours hold no whole tick, or whose fixed start is before the first."""
    problem, examples = types.problem, types.examples
    opens, closes = problem._fleet.opens[examples], problem._fleet.closes[examples]
    fixed = np.array([problem.vehicles[v].fixed_start for v in examples])
    usable = (clock.not_before(opens) <= clock.not_after(closes)) & ~(fixed & (clock.not_after(opens) < 0))
    if usable.all():
        return types
    for position in np.flatnonzero(~usable):
        if problem.vehicles[examples[position]].locked:
            raise lock_error(problem, examples[position])
    return VehicleTypes(problem, [members for members, ok in zip(types.members, usable, strict=True) if ok])


def _stop_columns(problem: Problem, clock: Scale, loads: LoadScales, kinds: Sequence[str | None]) -> Columns:
    columns = problem._columns
    require_memory(
        40 * len(kinds) * len(columns),
        f"a service time for each of {len(columns):,} stops and {len(kinds):,} types of vehicle",
        "use fewer types, or split the problem",
    )
    offsets, windows, extra = tick_windows(clock, columns.window_offsets, columns.windows)
    result: Columns = {"location": columns.place, "window_offsets": offsets, "windows": windows}
    numbers = {f.name: getattr(columns, f.name) for f in STOP_FIELDS}
    numbers["priority"] = np.where(np.isnan(columns.prize), columns.priority, 0).astype(np.int32)
    for each in STOP_FIELDS:
        column = numbers[each.name]
        if each.by_type:
            column = np.array([columns.for_type(each.name, kind) for kind in kinds])
        if each.name != "service" and not _given(each, column):
            continue
        if each.quantity == "time" and each.safe_side == "up":
            ticks = _after_fixed_starts(problem, column, clock)
            extra[ticks > MAX_TICKS] = MAX_TICKS + 1
            result[each.name] = np.minimum(ticks, MAX_TICKS)
        else:
            result[each.name] = _rounded(each, column, clock) if each.safe_side else column
    result["service"] = lengthened(result["service"], extra)
    result["delivery"] = loads.amounts(columns.demand)
    if loads.scales and columns.pickup.any():
        result["pickup"] = loads.amounts(columns.pickup)
    if columns.plain < len(columns):
        result["partner"] = columns.partners()
        result["carried"] = loads.amounts(np.abs(columns.carried))
        result["carried"][columns.plain + 1 :: 2] *= -1
        result["is_pickup"] = np.zeros(len(columns), np.int32)
        result["is_pickup"][columns.plain :: 2] = 1
    return result


def _given(field: Field, column: Floats) -> bool:
    return not (np.isnan(column) if math.isnan(field.absent) else column == field.absent).all()


def _rounded(field: Field, column: Floats, clock: Scale) -> Indices:
    scale, up = _WHOLE if field.quantity in ("count", "flag") else clock, field.safe_side == "up"
    if field.quantity == "time":
        return scale.not_before(column) if up else scale.not_after(column)
    return scale.up(column) if up else scale.down(column)


def _after_fixed_starts(problem: Problem, times: Floats, clock: Scale) -> Indices:
    """A time just after a fixed start stays after it, even where both round to one tick."""
    ticks = clock.not_before(times)
    starts = np.sort(problem._fleet.opens[[vehicle.fixed_start for vehicle in problem.vehicles]])
    starts = starts[clock.not_before(starts) != clock.not_after(starts)]
    if len(starts):
        earlier = np.searchsorted(starts, times) - 1
        ticks += (earlier >= 0) & (clock.not_before(starts)[earlier] == ticks)
    return ticks


def _vehicle_numbers(used: Sequence[Vehicle], stops: int) -> dict[str, Floats]:
    """The fields that are rounded for the core, still in the user's units."""
    numbers = {f.name: f.column([getattr(v, f.name) for v in used]) for f in VEHICLE_FIELDS if f.safe_side}
    if numbers["max_stops"].min() >= stops:
        numbers["max_stops"][:] = math.inf
    return numbers


def _shift_columns(
    problem: Problem, examples: list[int], numbers: Mapping[str, Floats], clock: Scale, loads: LoadScales
) -> Columns:
    fleet, used = problem._fleet, [problem.vehicles[v] for v in examples]
    opens = clock.not_before(fleet.opens[examples])
    result: Columns = {
        "start": fleet.start[examples],
        "end": fleet.end[examples],
        "opens": opens,
        "closes": clock.not_after(fleet.closes[examples]),
        "capacity": loads.limits(fleet.capacity[examples]),
        "fixed_cost": np.array([v.costs.fixed for v in used], np.float64),
        "per_duration": np.array([v.costs.duration for v in used], np.float64) / clock.per_unit,
    }
    # A fixed start between two ticks is earlier than the core believes, so its duty is a little longer.
    early = (numbers["fixed_start"] > 0) & (opens != clock.not_after(fleet.opens[examples]))

    def on_duty(ticks: Indices) -> Indices:
        return np.where(ticks < MAX_TICKS, np.maximum(ticks - early, 0), ticks).astype(np.int32)

    for each in VEHICLE_FIELDS:
        if each.safe_side and each.quantity != "distance" and _given(each, numbers[each.name]):
            ticks = _rounded(each, numbers[each.name], clock)
            result[each.name] = on_duty(ticks) if each.quantity == "shift" else ticks
    if any(v.costs.task for v in used):
        result["per_task"] = np.array([v.costs.task for v in used], np.float64) / clock.per_unit
    if any(v.costs.overtime for v in used):
        result["per_overtime"] = np.array([v.costs.overtime for v in used], np.float64) / clock.per_unit
    if any(v.rest for v in used):
        result["rest_after"] = on_duty(clock.down([v._rests[0].after if v.rest else math.inf for v in used]))
        result["rest_duration"] = clock.up([v._rests[0].duration if v.rest else 0 for v in used])
    return result


def _break_columns(used: Sequence[Vehicle], clock: Scale, loads: LoadScales, dims: int) -> Columns:
    breaks = [pause for vehicle in used for pause in vehicle.breaks]
    if not breaks:
        return {}
    offsets, windows, extra = tick_windows(clock, *window_columns([pause.windows for pause in breaks]))
    max_load = np.array([pause.max_load or (math.inf,) * dims for pause in breaks], np.float64)
    return {
        "break_offsets": _offsets([vehicle.breaks for vehicle in used]),
        "break_duration": lengthened(clock.up([pause.duration for pause in breaks]), extra),
        "break_max_load": loads.limits(max_load),
        "break_window_offsets": offsets,
        "break_windows": windows,
    }


def _trip_columns(problem: Problem, examples: Sequence[int], clock: Scale) -> Columns:
    result: Columns = {}
    if any(places := [problem._fleet.reload_places[v] for v in examples]):
        result["reload_offsets"] = _offsets(places)
        result["reload_location"] = np.array([place for some in places for place in some], np.int32)
        result["reload_service"] = clock.up(
            [r.service for v in examples for r in problem.vehicles[v].reloads]
        )
    if any(locked := [problem._fleet.locked[v] for v in examples]):
        result["locked_offsets"] = _offsets(locked)
        result["locked"] = np.array([visit for some in locked for visit in some], np.int32)
    return result


def _offsets(lists: Sequence[Sequence[Any]]) -> Indices:
    return np.cumsum([0, *map(len, lists)], dtype=np.int32)
