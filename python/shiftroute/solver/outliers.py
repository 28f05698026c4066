"""Keeps one odd value, such as a window in milliseconds, from making the ticks coarse for every stop.

A scale that is too coarse is fitted again, to the values below a ceiling. What then lies off the scale is out
of the core's reach, so this can leave a stop out but never break a rule.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats, window_columns
from shiftroute.solver.route_bounds import depots_of, sample_of
from shiftroute.solver.scales import Scale
from shiftroute.travel.base import Measure

_TICKS_IN_TYPICAL = 200
"""With this many ticks to a typical value, rounding does no harm."""
_GAP = 100
"""An outlier is this many times the size of nearly all the rest. A long tail is not cut."""
_CELLS_AT_ONCE = 1 << 18

Refit = Callable[[float], tuple[Scale, Mapping[str, Floats]] | None]
"""From a ceiling: the scale for the values below it, and each stop's sizes by what they are sizes of."""


def without_outliers(
    problem: Problem, scale: Scale, typical: float, refit: Refit, *, coarsest: float = math.inf
) -> Scale:
    """A finer scale than the inexact `scale`, if that is too coarse and only a few stops are the cause."""
    if not typical:
        return scale
    tick = min(coarsest, 10.0 ** math.floor(math.log10(typical / _TICKS_IN_TYPICAL)))
    locked = [row for rows in problem._fleet.locked for row in rows if row >= 0]
    for share in (4, 40, 400):  # Lower ceilings are for legs, many of which add up to a route.
        ceiling = scale.most * tick / share
        if scale.per_unit * tick > 0.5 or (found := refit(ceiling)) is None:
            break
        finer, sizes = found
        size = np.max(list(sizes.values()), axis=0)
        odd = size > ceiling
        if odd.all() or odd.sum() > max(1, len(odd) // 4) or odd[locked].any():
            break
        if odd.any() and size[odd].min() < _GAP * np.quantile(size[~odd], 0.9):
            break
        if finer.per_unit > scale.per_unit:
            rows = {what: np.flatnonzero(values > ceiling).tolist() for what, values in sizes.items()}
            scale = replace(finer, exact=False, outliers={row: what for what in rows for row in rows[what]})
    return scale


def typical_leg(problem: Problem, measures: Iterable[Measure]) -> float:
    """From a stop to the nearest other place, which is short even where most legs are barred."""
    place = problem._columns.place
    others = np.concatenate([place, depots_of(problem, range(len(problem.vehicles)))])
    legs = np.concatenate([measure.between(sample_of(place)[:, None], others) for measure in measures])
    nearest = legs.min(axis=1, where=legs > 0, initial=np.inf)
    return lower_median(nearest[nearest < np.inf])


def lower_median(values: Floats) -> float:
    return float(np.quantile(values, 0.5, method="lower")) if len(values) else 0.0


def remoteness(problem: Problem, measures: Iterable[Measure], ceiling: float) -> Floats:
    """How far each place is from the heart of the problem, by the kindest measure, with a last 0 for none.

    It is past `ceiling` only if no shorter legs lead there and back.
    """
    return np.asarray(np.min([_remoteness(problem, measure, ceiling) for measure in measures], axis=0))


def _remoteness(problem: Problem, measure: Measure, ceiling: float) -> Floats:
    place = problem._columns.place
    depots = depots_of(problem, range(len(problem.vehicles)))
    places = np.unique(np.concatenate([place, depots]))
    hubs = np.concatenate([sample_of(depots), sample_of(place)])
    hub = hubs[(measure.between(hubs[:, None], place) <= ceiling).sum(axis=1).argmax()]
    size = np.maximum(measure.between(hub, places), measure.between(places, hub))
    size[size == np.inf] = 0  # No road is no outlier: it takes up no ticks.
    if measure.kind == "matrix":
        outward = _connected(places, hub, lambda a, b: measure.between(a, b) <= ceiling)
        inward = _connected(places, hub, lambda a, b: measure.between(b, a) <= ceiling)
        size[outward & inward & (size > ceiling)] = 0
    result = np.zeros(problem._places.count + 1)
    result[places] = size
    return result


def _connected(
    places: NDArray[np.int32], hub: int, linked: Callable[..., NDArray[np.bool_]]
) -> NDArray[np.bool_]:
    reached = places == hub
    waiting = places[reached]
    while len(waiting) and len(rest := np.flatnonzero(~reached)):
        batch = max(1, _CELLS_AT_ONCE // len(rest))
        new = rest[linked(waiting[:batch, None], places[rest]).any(axis=0)]
        reached[new] = True
        waiting = np.concatenate([waiting[batch:], places[new]])
    return np.asarray(reached)


def stop_windows(problem: Problem) -> Floats:
    """With none opening before its stop can be served."""
    columns = problem._columns
    return np.maximum(
        columns.windows, np.repeat(columns.not_before(), np.diff(columns.window_offsets))[:, None]
    )


def time_from(centre: float, offsets: NDArray[np.int64], windows: Floats) -> Floats:
    """To the nearest of each owner's windows."""
    outside = np.maximum(windows[:, 0] - centre, centre - windows[:, 1])
    apart = np.maximum(outside, 0)
    return np.asarray(np.minimum.reduceat(apart, offsets[:-1]))


def ordinary_vehicles(
    problem: Problem, vehicles: Sequence[int], centre: float, ceiling: float, far: Floats, leg: float
) -> list[int]:
    """Those whose hours, breaks, depots and time for a typical `leg` are within the ceiling.

    None at all if the others cannot be spared: they are most of the fleet, or have locked visits.
    """
    fleet = problem._fleet

    def size(index: int) -> float:
        vehicle, opens = problem.vehicles[index], fleet.opens[index]
        starts = [(opens, opens if vehicle.fixed_start else fleet.closes[index])]
        times = time_from(centre, *window_columns([starts, *(pause.windows for pause in vehicle.breaks)]))
        depots = far[[fleet.start[index], fleet.end[index]]]
        pauses = [pause.duration for pause in vehicle.breaks]
        return float(max(*times, *depots, *pauses, leg / vehicle.speed_factor))

    odd = {index for index, vehicle in enumerate(problem.vehicles) if vehicle.count and size(index) > ceiling}
    lost = sum(problem.vehicles[index].count for index in odd)
    if 2 * lost > sum(vehicle.count for vehicle in problem.vehicles) or any(fleet.locked[v] for v in odd):
        return []
    return [index for index in vehicles if index not in odd]
