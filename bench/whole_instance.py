"""A benchmark problem in the whole numbers and the full matrix that the other solvers need."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import shiftroute as sr

Routes = list[tuple[str | int, list[Any]]]

_MOST_PLACES = 12_000


class Unsupported(Exception):
    """The instance has a rule that this script does not model for the solver."""


@dataclass(frozen=True)
class Client:
    name: str | int
    place: int
    demand: int
    service: int
    opens: int
    closes: int
    release: int
    prize: int | None


@dataclass(frozen=True)
class Kind:
    """A kind of vehicle."""

    name: str | int
    count: int
    depot: int
    capacity: int
    opens: int
    closes: int
    shift_limit: int
    fixed_cost: int
    per_distance: int
    per_duration: int
    allowed: frozenset[str | int] | None
    reloads: tuple[int, ...]


class WholeInstance:
    def __init__(self, problem: sr.Problem) -> None:
        stops, vehicles = list(problem.stops), problem.vehicles
        if problem.shipments or any(stop.pickup or len(stop.demand) > 1 for stop in stops):
            raise Unsupported("pickups, or loads in several dimensions")
        if any(v.end != v.start or v.max_distance is not None or v.costs.distance % 1 for v in vehicles):
            raise Unsupported("open routes, limits on distance or fractional rates")
        # The problem's own legs, so that every solver gets the same rounding.
        if problem._places.count > _MOST_PLACES:
            raise Unsupported("a matrix of this size")
        places, legs = np.arange(problem._places.count), problem._legs[0]
        scale = {"dimacs": 10, "exact": 1000}.get(problem._source.rounding or "", 1)
        self.matrix: NDArray[np.int64] = np.array(
            [np.rint(scale * legs.durations(place, places)) for place in places], np.int64
        )
        np.fill_diagonal(self.matrix, 0)
        self.timed = any(stop.windows for stop in stops)

        def whole(value: Any, default: int = 0) -> int:
            return default if value is None else round(scale * value)

        hours = [vehicle.hours[1] for vehicle in vehicles if vehicle.hours]
        longest = self.matrix.max(axis=1).sum() + sum(whole(stop.service) for stop in stops)
        self.horizon = (
            whole(max(hours)) if hours else int(longest) + whole(max(s.release or 0 for s in stops))
        )
        self.clients = [
            Client(
                stop.name,
                _index(stop.location),
                whole(sum(stop.demand)),
                whole(stop.service),
                whole(stop.windows[0][0]) if stop.windows else 0,
                whole(stop.windows[0][1]) if stop.windows else self.horizon,
                whole(stop.release),
                None if stop.prize is None else whole(stop.prize),
            )
            for stop in stops
        ]
        self.kinds = [
            Kind(
                vehicle.name,
                vehicle.count,
                _index(vehicle.start),
                whole(vehicle.capacity[0]) if vehicle.capacity else sum(c.demand for c in self.clients),
                whole(vehicle.hours[0]) if vehicle.hours else 0,
                whole(vehicle.hours[1]) if vehicle.hours else self.horizon,
                whole(vehicle.shift_limit, self.horizon),
                whole(vehicle.costs.fixed),
                int(vehicle.costs.distance),
                int(vehicle.costs.duration),
                vehicle.allowed,
                tuple(_index(reload.location) for reload in vehicle.reloads),
            )
            for vehicle in vehicles
        ]

    def refuse(self, *rules: str) -> None:
        """Raises Unsupported if the instance has any of these."""
        kinds, clients = self.kinds, self.clients
        present = {
            "prizes": any(client.prize is not None for client in clients),
            "trips": any(kind.reloads for kind in kinds) or any(client.release for client in clients),
            "shift limits": any(kind.shift_limit < self.horizon for kind in kinds),
            "barred vehicles": any(kind.allowed is not None for kind in kinds),
            "a cost on duration": any(kind.per_duration for kind in kinds),
            "vehicle costs": any(kind.fixed_cost or kind.per_distance > 1 for kind in kinds),
            "a mixed fleet": len(kinds) > 1,
        }
        for rule in rules:
            if present[rule]:
                raise Unsupported(rule)

    def fleet(self) -> list[Kind]:
        """An entry for each vehicle. More of one kind than there are stops would only slow a solver."""
        return [kind for kind in self.kinds for _ in range(min(kind.count, len(self.clients)))]


def _index(location: object) -> int:
    assert isinstance(location, int)
    return location
