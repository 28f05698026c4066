"""Looks up, for bare routes, everything that the problem says about them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import inf
from operator import add
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute.checker.itinerary import DueBreak, Itinerary, Windows
from shiftroute.checker.tolerance import exceeds
from shiftroute.plan import RouteArrays
from shiftroute.problem import Problem, Vehicle
from shiftroute.problem.columns import Floats, StopColumns
from shiftroute.problem.values import ANYTIME

BareRoute = tuple[int, Sequence[int]]
"""A position in `Problem.vehicles`, and visits: a stop's row, or -1 - k for the k-th reload."""

# Routes are looked up many at a time, for speed, but not all at once, for memory.
_BATCH_VISITS = 20_000


@dataclass(slots=True)
class Journey:
    """One route. Leg i leads from `places[i]` to `places[i + 1]`, the place of `visits[i]`."""

    vehicle_index: int
    vehicle: Vehicle
    visits: Sequence[int]
    places: list[int]
    itinerary: Itinerary
    distances: list[float]
    tolls: list[float]
    setups: list[float]
    services: list[float]
    loads: list[list[float]]
    """For each dimension, what is on board on each leg."""
    reloads: list[int]
    """Positions in `visits`."""
    no_road: list[int]
    """Legs that have no road. They count as zero."""

    def trips(self) -> Iterator[tuple[int, int]]:
        """The first leg of each trip, and the one after its last."""
        return pairwise([0, *(call + 1 for call in self.reloads), len(self.visits) + 1])


def bare_route(arrays: RouteArrays, route: int) -> BareRoute:
    return arrays.vehicle.item(route), arrays[route].tolist()


def journeys(problem: Problem, routes: Sequence[BareRoute]) -> Iterator[Journey]:
    first = size = 0
    for last, (_, visits) in enumerate(routes, 1):
        size += len(visits) + 1
        if size >= _BATCH_VISITS or last == len(routes):
            yield from _Batch(problem, routes[first:last]).journeys()
            first, size = last, 0


def measure_legs(
    problem: Problem, vehicles: NDArray[Any], origins: NDArray[Any], destinations: NDArray[Any]
) -> tuple[Floats, Floats, Floats]:
    """Time before the speed factor, distance and toll of each leg, by its vehicle's profile."""
    used, which = np.unique(vehicles, return_inverse=True)
    sources = [problem._legs[vehicle] for vehicle in used.tolist()]
    profiles = {legs: number for number, legs in enumerate(dict.fromkeys(sources))}
    profile = np.array([profiles[legs] for legs in sources])[which]
    times, distances, tolls = np.zeros((3, len(vehicles)))
    for legs, number in profiles.items():
        own = slice(None) if len(profiles) == 1 else profile == number
        a, b = origins[own], destinations[own]
        times[own] = legs.durations(a, b)
        distances[own] = times[own] if legs.distance is legs.duration else legs.distances(a, b)
        tolls[own] = legs.tolls(a, b)
    return times, distances, tolls


class _Batch:
    """Lists with an entry for each leg of some routes: the leg, and the stop (if any) that it leads to."""

    def __init__(self, problem: Problem, routes: Sequence[BareRoute]) -> None:
        self.problem, self.routes = problem, routes
        columns, fleet = problem._columns, problem._fleet
        vehicles = np.array([vehicle for vehicle, _ in routes])
        counts = np.array([len(visits) + 1 for _, visits in routes])
        ends = np.cumsum(counts)
        drivers = np.repeat(vehicles, counts)
        coded = np.array([visit for _, visits in routes for visit in (*visits, 0)])
        rows = np.maximum(coded, 0)
        places = columns.place[rows]
        for at in np.flatnonzero(coded < 0).tolist():
            places[at] = fleet.reload_places[drivers[at]][-1 - coded[at]]
        places[ends - 1] = fleet.end[vehicles]
        origins = np.concatenate([places[:1], places[:-1]])
        origins[ends - counts] = fleet.start[vehicles]
        measures = np.array(measure_legs(problem, drivers, origins, places))
        no_road = ~np.isfinite(measures).all(axis=0)
        measures[:, no_road] = 0
        measures[0] /= np.repeat([problem.vehicles[vehicle].speed_factor for vehicle, _ in routes], counts)
        self.no_road = no_road.tolist() if no_road.any() else None
        self.times, self.distances, self.tolls = measures.tolist()
        self.origins: list[int] = origins.tolist()
        self.places: list[int] = places.tolist()
        self.services: list[float] = columns.service[rows].tolist()
        self.setups: list[float] = (columns.setup[rows] * (places != origins)).tolist()
        self.windows = _windows(columns, rows)
        releases = np.where(coded < 0, -inf, columns.release[rows])
        self.releases = releases.tolist() if releases.max() > -inf else None
        is_stop = coded[:, None] >= 0
        self.demand: list[list[float]] = (columns.demand[rows] * is_stop).T.tolist()
        self.pickup: list[list[float]] = (columns.pickup[rows] * is_stop).T.tolist()
        change = columns.pickup[rows] - columns.demand[rows] + columns.carried[rows]
        self.change: list[list[float]] = (change * is_stop).T.tolist()

    def journeys(self) -> Iterator[Journey]:
        first = 0
        for vehicle, visits in self.routes:
            yield self._journey(vehicle, visits, first)
            first += len(visits) + 1

    def _journey(self, index: int, visits: Sequence[int], first: int) -> Journey:
        vehicle, fleet = self.problem.vehicles[index], self.problem._fleet
        calls, legs = slice(first, first + len(visits)), slice(first, first + len(visits) + 1)
        places = [self.origins[first], *self.places[legs]]
        services, setups, windows = self.services[calls], self.setups[calls], self.windows[calls]
        if vehicle.type is not None:
            own_services = self.problem._columns.service_per_type.get(vehicle.type, {})
            own_setups = self.problem._columns.setup_per_type.get(vehicle.type, {})
            for call, row in enumerate(visits):
                services[call] = own_services.get(row, services[call])
                if places[call] != places[call + 1]:
                    setups[call] = own_setups.get(row, setups[call])
        reloads = [call for call, visit in enumerate(visits) if visit < 0] if vehicle.reloads else []
        for call in reloads:
            services[call] = vehicle.reloads[-1 - visits[call]].service
            setups[call], windows[call] = 0, ANYTIME
        itinerary = Itinerary(
            self.times[legs],
            list(map(add, setups, services)),
            windows,
            fleet.opens.item(index),
            fleet.closes.item(index),
            vehicle.fixed_start,
        )
        no_road = [leg for leg, lacking in enumerate(self.no_road[legs]) if lacking] if self.no_road else []
        distances, tolls = self.distances[legs], self.tolls[legs]
        journey = Journey(
            vehicle_index=index,
            vehicle=vehicle,
            visits=visits,
            places=places,
            itinerary=itinerary,
            distances=distances,
            tolls=tolls,
            setups=setups,
            services=services,
            loads=[],
            reloads=reloads,
            no_road=no_road,
        )
        self._add_trips(journey, first)
        _add_pauses(journey)
        return journey

    def _add_trips(self, journey: Journey, first: int) -> None:
        journey.loads = [[] for _ in self.demand]
        shipments = [0.0] * len(self.demand)
        for begin, end in journey.trips():
            stops = slice(first + begin, first + end - 1)
            if self.releases and (release := max(self.releases[stops], default=-inf)) > -inf:
                journey.itinerary.releases[begin] = release
            for dim, loads in enumerate(journey.loads):
                loaded = shipments[dim] + sum(self.demand[dim][stops])
                loads += accumulate(self.change[dim][stops], initial=loaded)
                # Only shipments stay on board over a reload.
                shipments[dim] = loads[-1] - sum(self.pickup[dim][stops])


def _windows(columns: StopColumns, rows: NDArray[Any]) -> list[Windows]:
    firsts, lasts = columns.window_offsets[rows], columns.window_offsets[rows + 1]
    opens, closes = columns.windows[firsts].T.tolist()
    windows: list[Windows] = list(zip(zip(opens, closes, strict=True), strict=True))
    for at in np.flatnonzero(lasts - firsts > 1).tolist():
        windows[at] = [(opens, closes) for opens, closes in columns.windows[firsts[at] : lasts[at]].tolist()]
    return windows


def _add_pauses(journey: Journey) -> None:
    vehicle, itinerary = journey.vehicle, journey.itinerary
    if vehicle.rest is not None:
        itinerary.rest_after, itinerary.rest_duration = vehicle.rest.after, vehicle.rest.duration
    breaks = []
    for due in vehicle.breaks:
        limits = zip(journey.loads, due.max_load or (), strict=False)
        too_heavy = (leg for loads, most in limits for leg, load in enumerate(loads) if exceeds(load, most))
        breaks.append(DueBreak(due.duration, due.windows or ANYTIME, frozenset(too_heavy)))
    itinerary.breaks = breaks
