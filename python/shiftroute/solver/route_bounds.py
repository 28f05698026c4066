"""How far a sensible route can go, which decides how fine a scale can be.

An estimate that is too low cannot overflow or break a rule, since the core refuses any route that runs off
its clock. One that is too high only makes the ticks coarser.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats, Indices
from shiftroute.problem.values import or_endless
from shiftroute.travel.base import Measure

_SAMPLE = 16
_MARGIN = 8
"""How much longer than a tidy tour windows and loads may force a route to be."""


def most_stops(problem: Problem, vehicles: Sequence[int]) -> int:
    """No route of these vehicles has more."""
    columns = problem._columns
    stops = min(len(columns), max(or_endless(problem.vehicles[v].max_stops) for v in vehicles))
    if columns.dims and not any(problem.vehicles[v].reloads for v in vehicles):
        largest = problem._fleet.capacity[list(vehicles)].max(axis=0).tolist()
        for capacity, lightest in zip(largest, columns.demand.min(axis=0).tolist(), strict=True):
            if lightest:
                stops = min(stops, capacity / lightest + 1)
    return int(stops)


def sample_of(places: Indices) -> Indices:
    return places[:: max(1, len(places) // _SAMPLE)]


def depots_of(problem: Problem, vehicles: Sequence[int]) -> Indices:
    fleet = problem._fleet
    depots = {p for v in vehicles for p in (fleet.start.item(v), fleet.end.item(v), *fleet.reload_places[v])}
    return np.array(sorted(depots - {-1}), np.int32)


def route_length(
    problem: Problem,
    vehicles: Sequence[int],
    measure: Measure,
    stops: int,
    *,
    room: float,
    ceiling: float = math.inf,
) -> float:
    """Of `measure`, over a route of `stops` that has no leg longer than `ceiling`.

    It looks closer only if the plain bound is more than `room`.
    """
    reloading = any(problem.vehicles[v].reloads for v in vehicles)
    most_legs = stops * (2 if reloading else 1) + 1
    largest = measure.largest
    if most_legs * largest <= room or not largest:
        return most_legs * largest
    place, plain = problem._columns.place, problem._columns.plain
    depots = depots_of(problem, vehicles)
    hubs = (depots[:_SAMPLE] if len(depots) else place[:1])[:, None]

    def roads(origins: ArrayLike, destinations: ArrayLike) -> Floats:
        legs = measure.between(origins, destinations)
        return np.where(legs < ceiling, legs, 0)

    if largest > ceiling:
        largest = 2 * float(roads(np.concatenate([hubs, sample_of(place)[:, None]]), place).max())
    if measure.kind == "matrix":
        # A few huge entries often stand for barred roads, so go by the legs that a route would really take.
        sample = measure.between(sample_of(place)[:, None], place)
        rank = min(5, len(place) - 1)
        near = np.partition(sample, rank, axis=1)[:, rank]
        furthest = float(roads(hubs, place).max() + roads(place, hubs).max())
        tour = _MARGIN * stops * float(np.where(near < ceiling, near, largest).mean()) + 2 * furthest
    else:
        # A good tour of k points is shorter than sqrt(k) + 2 diagonals of the box around them.
        furthest = 2 * largest
        tour = _MARGIN * (math.sqrt(stops) + 2) * largest
    shipments = 2 * float(roads(place[plain::2], place[plain + 1 :: 2]).sum())
    return min(most_legs * largest, tour + shipments + (stops * furthest if reloading else 0))
