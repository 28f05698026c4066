"""The vehicles' shifts, pauses and trips in ticks."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from shiftroute._core import MAX_TICKS
from shiftroute.problem import Break, Problem, Vehicle
from shiftroute.problem.columns import Floats, Indices, window_columns
from shiftroute.problem.fields import VEHICLE_FIELDS
from shiftroute.problem.values import ANYTIME, or_endless
from shiftroute.solver.loads import LoadScales
from shiftroute.solver.scales import Scale
from shiftroute.solver.tick_problem import Columns, offsets_of
from shiftroute.solver.time_scale import lengthened, tick_windows


def vehicle_numbers(used: Sequence[Vehicle], stops: int) -> dict[str, Floats]:
    """The fields that are rounded for the core, still in the user's units."""
    numbers = {f.name: f.column([getattr(v, f.name) for v in used]) for f in VEHICLE_FIELDS if f.safe_side}
    if numbers["max_stops"].min() >= stops:
        numbers["max_stops"][:] = math.inf
    return numbers


def fixed_starts(problem: Problem, clock: Scale) -> NDArray[np.bool_]:
    """For each vehicle. A latest start that leaves it no whole tick to start at fixes it too."""
    latest = clock.not_after([or_endless(vehicle.latest_start) for vehicle in problem.vehicles])
    fixed = np.array([vehicle.fixed_start for vehicle in problem.vehicles], bool)
    return np.asarray(fixed | (latest < clock.not_before(problem._fleet.opens)))


def starts_early(problem: Problem, clock: Scale) -> Indices:
    """1 for a fixed start between two ticks: it is earlier than the core believes, so its duty is longer."""
    return np.asarray(fixed_starts(problem, clock) * clock.gained(problem._fleet.opens), np.int32)


def vehicle_columns(
    problem: Problem,
    examples: list[int],
    numbers: Mapping[str, Floats],
    clock: Scale,
    loads: LoadScales,
    stops: int,
) -> Columns:
    """For routes of at most `stops`."""
    fleet, used = problem._fleet, [problem.vehicles[v] for v in examples]
    early = starts_early(problem, clock)[examples]
    result: Columns = {
        "start": fleet.start[examples],
        "end": fleet.end[examples],
        "opens": clock.not_before(fleet.opens[examples]),
        "closes": clock.not_after(fleet.closes[examples]),
        "capacity": loads.limits(fleet.capacity[examples]),
    }
    for each in VEHICLE_FIELDS:
        if each.safe_side and each.quantity != "distance" and each.is_given(numbers[each.name]):
            ticks = np.maximum(clock.safely(each, numbers[each.name]), 0)
            result[each.name] = _shortened(ticks, early) if each.quantity == "shift" else ticks
    result |= _rate_columns(used, clock)
    result |= _rest_columns(used, clock, early)
    result |= _break_columns(problem, used, clock, loads)
    result |= _trip_columns(problem, examples, clock)
    if "max_work" in result:
        result["max_work"] = _shortened(result["max_work"], _work_counted_as_pause(used, clock, stops))
    return result


def _shortened(limits: Indices, ticks: Indices) -> Indices:
    return np.where(limits < MAX_TICKS, np.maximum(limits - ticks, 0), limits).astype(np.int32)


def _work_counted_as_pause(used: Sequence[Vehicle], clock: Scale, stops: int) -> Indices:
    """The most ticks that each route's breaks and rests can gain by rounding."""

    def gained(vehicle: Vehicle) -> int:
        breaks = [pause.duration for pause in vehicle.breaks]
        narrow = sum(bool(clock.gained(pause.windows).any()) for pause in vehicle.breaks)
        rests = clock.gained([rest.duration for rest in vehicle._rests]).any()
        return int(clock.gained(breaks).sum() + narrow + rests * 2 * (stops + 1))

    return np.array([0 if v.max_work is None else gained(v) for v in used], np.int32)


def _rate_columns(used: Sequence[Vehicle], clock: Scale) -> Columns:
    rates = [(v.costs.fixed, v.costs.duration, v.costs.task, v.costs.overtime, v.min_paid) for v in used]
    fixed, duration, task, overtime, min_paid = np.array(rates, np.float64).T
    # No shift outlasts the clock, so paid time that does is a fixed cost.
    off_the_clock = np.maximum(min_paid - (MAX_TICKS + 1) / clock.per_unit, 0)
    result: Columns = {
        "fixed_cost": fixed + duration * off_the_clock,
        "per_duration": duration / clock.per_unit,
    }
    others = {"per_task": task, "per_overtime": overtime}
    return result | {name: rate / clock.per_unit for name, rate in others.items() if rate.any()}


def _rest_columns(used: Sequence[Vehicle], clock: Scale, early: Indices) -> Columns:
    lists = [vehicle._rests for vehicle in used]
    if not (rests := [rest for some in lists for rest in some]):
        return {}
    offsets, elapsed = offsets_of(lists), np.array([rest._elapsed for rest in rests], np.float64)
    return {
        "rest_offsets": offsets,
        "rest_after": _shortened(clock.down([r.after for r in rests]), np.repeat(early, np.diff(offsets))),
        "rest_duration": clock.up([rest.duration for rest in rests]),
        "rest_elapsed": clock.up(elapsed.clip(0)) - clock.down(-elapsed.clip(None, 0)),
        "rest_counts_driving": np.array([rest.counts == "driving" for rest in rests], np.int32),
    }


def _break_columns(problem: Problem, used: Sequence[Vehicle], clock: Scale, loads: LoadScales) -> Columns:
    def is_ever_owed(pause: Break) -> bool:
        return not pause.only_on_duty or clock.not_after((pause.windows or ANYTIME)[-1][1]).item() < MAX_TICKS

    lists = [[pause for pause in vehicle.breaks if is_ever_owed(pause)] for vehicle in used]
    if not (breaks := [pause for some in lists for pause in some]):
        return {}
    offsets, windows, extra = tick_windows(clock, *window_columns([pause.windows for pause in breaks]))
    unlimited = (math.inf,) * problem._columns.dims
    excused = np.array([problem._excused_from(pause) for pause in breaks], np.float64)
    return {
        "break_offsets": offsets_of(lists),
        "break_duration": lengthened(clock.up([pause.duration for pause in breaks]), extra),
        "break_max_load": loads.limits(np.array([b.max_load or unlimited for b in breaks], np.float64)),
        "break_interrupts": np.array([pause.interrupts for pause in breaks], np.int32),
        "break_excused_from": np.where(excused < math.inf, clock.not_before(excused), -1).astype(np.int32),
        "break_window_offsets": offsets,
        "break_windows": windows,
    }


def _trip_columns(problem: Problem, examples: Sequence[int], clock: Scale) -> Columns:
    result: Columns = {}
    if any(places := [problem._fleet.reload_places[v] for v in examples]):
        reloads = [reload for v in examples for reload in problem.vehicles[v].reloads]
        result["reload_offsets"] = offsets_of(places)
        result["reload_location"] = np.array([place for some in places for place in some], np.int32)
        result["reload_service"] = clock.up([reload.service for reload in reloads])
        if any(hours := [reload.windows for reload in reloads]):
            offsets, windows, extra = tick_windows(clock, *window_columns(hours))
            result |= {"reload_window_offsets": offsets, "reload_windows": windows}
            result["reload_service"] = lengthened(result["reload_service"], extra)
    if any(locked := [problem._fleet.locked[v] for v in examples]):
        result["locked_offsets"] = offsets_of(locked)
        result["locked"] = np.array([visit for some in locked for visit in some], np.int32)
    return result
