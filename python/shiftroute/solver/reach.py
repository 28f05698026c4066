"""How far a sensible route can go, which decides how fine a scale can be.

An estimate that is too low cannot overflow or break a rule, since the core refuses any route that runs off
its clock. One that is too high only makes the ticks coarser.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from shiftroute.problem import Problem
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


def route_length(
    problem: Problem, vehicles: Sequence[int], measure: Measure, stops: int, *, room: float
) -> float:
    """Of `measure`, over a route of `stops`. It looks closer only if the plain bound is more than `room`."""
    reloading = any(problem.vehicles[v].reloads for v in vehicles)
    bound = (stops * (2 if reloading else 1) + 1) * measure.largest
    if bound <= room or not bound:
        return bound
    place, plain, fleet = problem._columns.place, problem._columns.plain, problem._fleet
    depots = {p for v in vehicles for p in (fleet.start.item(v), fleet.end.item(v), *fleet.reload_places[v])}
    hubs = np.array(sorted(depots - {-1})[:_SAMPLE] or [place[0]])[:, None]

    def roads(
        origins: np.typing.ArrayLike, destinations: np.typing.ArrayLike
    ) -> np.typing.NDArray[np.float64]:
        legs = measure.between(origins, destinations)
        return np.where(legs < np.inf, legs, 0)

    if measure.kind == "matrix":
        # A few huge entries often stand for barred roads, so go by the legs that a route would really take.
        sample = measure.between(place[:: max(1, len(place) // _SAMPLE), None], place)
        rank = min(5, len(place) - 1)
        near = np.partition(sample, rank, axis=1)[:, rank]
        furthest = float(roads(hubs, place).max() + roads(place, hubs).max())
        tour = _MARGIN * stops * float(np.where(near < np.inf, near, measure.largest).mean()) + 2 * furthest
    else:
        # A good tour of k points is shorter than sqrt(k) + 2 diagonals of the box around them.
        furthest = 2 * measure.largest
        tour = _MARGIN * (math.sqrt(stops) + 2) * measure.largest
    shipments = 2 * float(roads(place[plain::2], place[plain + 1 :: 2]).sum())
    return min(bound, tour + shipments + (stops * furthest if reloading else 0))
