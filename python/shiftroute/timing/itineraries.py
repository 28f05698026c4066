"""Looks up, for bare routes, everything that the problem says about them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, pairwise
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shiftroute.plan import RouteArrays
from shiftroute.plan.past import Past
from shiftroute.problem import Break, Problem
from shiftroute.problem.columns import Floats, window_columns
from shiftroute.problem.values import ANYTIME, Window, or_endless
from shiftroute.timing.segments import Positions, gathered, offsets_of, owners, previous, sum_before

BareRoute: TypeAlias = tuple[int, Sequence[int]]
"""A position in `Problem.vehicles`, and visits: a stop's row, or -1 - k for the k-th reload."""

# Routes are looked up many at a time, for speed, but not all at once, for memory.
_CALLS_AT_ONCE = 30_000
_HOUR = 3600


class VehicleColumns(dict[str, Floats]):
    """`columns["costs.fixed"]` is that number for each of some vehicles, with infinity for None."""

    def __init__(self, problem: Problem, vehicles: NDArray[Any]) -> None:
        self.used, self.which = np.unique(vehicles, return_inverse=True)
        self.vehicles = [problem.vehicles[index] for index in self.used.tolist()]

    def __missing__(self, field: str) -> Floats:
        return self.setdefault(field, self.each(list(map(or_endless, map(attrgetter(field), self.vehicles)))))

    def each(self, values: Sequence[float]) -> Floats:
        """A column from a value for each of `vehicles`, which are distinct."""
        return np.array(values, np.float64)[self.which]


class Windows(NamedTuple):
    """At least one for each call or break, sorted and disjoint."""

    offsets: Positions
    spans: Floats

    @property
    def opens(self) -> Floats:
        return self.spans[:, 0].take(self.offsets[:-1])

    @property
    def closes(self) -> Floats:
        return self.spans[:, 1].take(self.offsets[1:] - 1)

    def span_of(self, chosen: NDArray[Any]) -> tuple[Floats, Floats]:
        return self.spans[self.offsets[chosen], 0], self.spans[self.offsets[chosen + 1] - 1, 1]

    def of(self, chosen: NDArray[Any]) -> Windows:
        firsts = self.offsets[chosen]
        offsets, at = gathered(firsts, self.offsets[chosen + 1] - firsts)
        return Windows(offsets, self.spans.take(at, axis=0))


class Breaks(NamedTuple):
    """Those that each route owes, in order."""

    offsets: Positions
    duration: Floats
    windows: Windows
    max_load: Floats
    interrupts: NDArray[np.bool_]
    excused_from: Floats
    """Finite where it is only for those on duty."""
    position: Positions
    """In its vehicle's `breaks`."""


class Itineraries:
    """Some routes, with an entry for each call: a stop, a reload or the end, and the leg that leads to it.

    A route may have no visits.
    """

    def __init__(self, problem: Problem, arrays: RouteArrays, routes: range) -> None:
        columns, fleet = problem._columns, problem._fleet
        bounds = arrays.offsets[routes.start : routes.stop + 1]
        self.problem, self.routes = problem, routes
        self.vehicle = arrays.vehicle[routes.start : routes.stop]
        self.terms = VehicleColumns(problem, self.vehicle)
        self.offsets = offsets_of(np.diff(bounds) + 1)
        self.route = owners(self.offsets)
        self.number = np.arange(len(self.route)) - self.offsets[self.route]
        self.is_end = np.zeros(len(self.route), bool)
        self.is_end[self.offsets[1:] - 1] = True
        self.visit = np.full(len(self.route), -1, np.intp)
        self.visit[~self.is_end] = arrays.visits[bounds[0] : bounds[-1]]
        self.is_stop = self.visit >= 0
        self.trip_offsets = np.concatenate([[0], np.flatnonzero(~self.is_stop) + 1])
        self.rows = rows = np.maximum(self.visit, 0)

        self.place = columns.place[rows]
        self.place[self.is_end] = fleet.end[self.vehicle]
        self.past = past = arrays.past
        if past:
            self.place[self.offsets[1:][past.cut_short[routes]] - 1] = -1
        self.full_setup, self.service = work_at(problem, self.terms, self.route, rows) * self.is_stop
        opening_hours = {}
        for call in np.flatnonzero(~self.is_stop & ~self.is_end).tolist():
            vehicle, reload = self.vehicle.item(self.route.item(call)), -1 - self.visit.item(call)
            self.place[call] = fleet.reload_places[vehicle][reload]
            self.service[call] = problem.vehicles[vehicle].reloads[reload].service
            if windows := problem.vehicles[vehicle].reloads[reload].windows:
                opening_hours[call] = windows
        self.origin = previous(self.place, self.offsets, fleet.start[self.vehicle])
        self.setup = self.full_setup * (self.place != self.origin)
        self.work = self.setup + self.service
        legs, self.no_road = measure_legs(problem, self.terms, self.route, self.origin, self.place)
        self.driving, self.distance, self.toll = legs
        """Before any traffic."""
        self.meets_traffic = any(problem._traffic[vehicle] for vehicle in self.terms.used.tolist())

        self.windows = self._windows(opening_hours)
        self.due, self.per_lateness = self.of_stops("due", np.inf), columns.late_per_hour[rows] / _HOUR
        self.opens, self.closes = fleet.opens[self.vehicle], fleet.closes[self.vehicle]
        self.ready = np.full(len(rows), -np.inf)
        """On the first leg of a trip: when its goods are all there."""
        trips = self.trip_offsets[:-1]
        self.ready[trips] = np.maximum.reduceat(np.where(self.is_stop, columns.release[rows], -np.inf), trips)
        self.load = self._loads(rows)
        """(calls, dims): on board on the leg."""
        self.breaks = self._breaks()
        self.driven_already = np.zeros(len(rows), bool)
        if past:
            self._as_they_went(past, slice(bounds[0] + routes.start, bounds[-1] + routes.stop))

    def _as_they_went(self, past: Past, calls: slice) -> None:
        """What is over took the time that it took."""
        work, loading = past.work[calls], past.loading[self.routes]
        self.driven_already = ~np.isnan(past.driving[calls])
        self.driving[self.driven_already] = past.driving[calls][self.driven_already]
        self.work = np.where(np.isnan(work), self.work, work)
        self.setup = np.minimum(self.setup, self.work)
        self.service = self.work - self.setup
        self.terms["loading"] = np.where(np.isnan(loading), self.terms["loading"], loading)
        self.load += past.unlisted_load[calls]

    def total(self, of_calls: NDArray[Any]) -> Floats:
        return np.add.reduceat(of_calls, self.offsets[:-1], dtype=np.float64)

    def of_stops(self, field: str, otherwise: Any) -> NDArray[Any]:
        """A column of the stops, with this value at reloads and ends."""
        column: NDArray[Any] = getattr(self.problem._columns, field)
        return np.where(self.is_stop, column[self.rows], otherwise)

    @cached_property
    def rides(self) -> tuple[Positions, Positions]:
        """The calls that deliver a shipment with a `max_ride`, and those that picked it up."""
        limited = np.isfinite(self.of_stops("max_ride", np.inf))
        calls = np.flatnonzero(limited | (self.visit >= self.problem._columns.plain) & limited.any())
        last_call, rides = {}, []
        for call, route, row in np.column_stack([calls, self.route[calls], self.visit[calls]]).tolist():
            if not limited[call]:
                last_call[route, row] = call
            elif (route, row - 1) in last_call:
                rides.append((call, last_call.pop((route, row - 1))))
        deliveries, pickups = np.array(rides, np.intp).reshape(-1, 2).T
        return deliveries, pickups

    @cached_property
    def rests(self) -> Floats:
        """(3, rules, routes): `after`, `duration`, and 1 if it counts driving; inf past a route's last."""
        lists = [vehicle._rests for vehicle in self.terms.vehicles]
        table = np.full((3, max(map(len, lists)), len(lists)), np.inf)
        for number, rests in enumerate(lists):
            for rule, rest in enumerate(rests):
                table[:, rule, number] = rest.after, rest.duration, rest.counts == "driving"
        return table[:, :, self.terms.which]

    def rests_elapsed(self) -> Floats:
        """(rules, routes): what counts against each as the route begins."""
        table = np.zeros((self.rests.shape[1], len(self.terms.vehicles)))
        for number, vehicle in enumerate(self.terms.vehicles if len(table) else ()):
            table[: len(vehicle._rests), number] = [rest._elapsed for rest in vehicle._rests]
        return table[:, self.terms.which]

    def _windows(self, of_reloads: dict[int, tuple[Window, ...]]) -> Windows:
        columns = self.problem._columns
        firsts = columns.window_offsets[self.rows]
        counts = np.where(self.is_stop, columns.window_offsets[self.rows + 1] - firsts, 1)
        counts[list(of_reloads)] = list(map(len, of_reloads.values()))
        offsets, at = gathered(firsts, counts)
        spans = columns.windows.take(at, axis=0, mode="clip")
        spans[offsets[:-1][~self.is_stop]] = -np.inf, np.inf
        for call, windows in of_reloads.items():
            spans[offsets[call] : offsets[call + 1]] = windows
        return Windows(offsets, spans)

    def _loads(self, rows: Positions) -> Floats:
        columns, trips, at_stop = self.problem._columns, self.trip_offsets, self.is_stop[:, None]
        demand = columns.demand.take(rows, axis=0) * at_stop
        load: Floats = np.repeat(np.add.reduceat(demand, trips[:-1]), np.diff(trips), axis=0)
        load += sum_before(columns.pickup.take(rows, axis=0) * at_stop - demand, trips)
        if columns.plain < len(columns):  # Only shipments stay on board over a reload.
            load += sum_before(columns.carried[rows] * at_stop, self.offsets)
        return load

    def _breaks(self) -> Breaks:
        lists = [{n: b for n, b in enumerate(v.breaks) if is_ever_owed(b)} for v in self.terms.vehicles]
        owed = [pause for breaks in lists for pause in breaks.values()]
        counts = np.array(list(map(len, lists)), np.intp)
        offsets, at = gathered(offsets_of(counts)[self.terms.which], counts[self.terms.which])
        anything = (np.inf,) * self.problem._columns.dims
        max_load = np.array([pause.max_load or anything for pause in owed], np.float64)
        return Breaks(
            offsets,
            np.array([pause.duration for pause in owed], np.float64)[at],
            Windows(*window_columns([pause.windows for pause in owed])).of(at),
            max_load.reshape(len(owed), len(anything))[at],
            np.array([pause.interrupts for pause in owed], bool)[at],
            np.array(list(map(self.problem._excused_from, owed)), np.float64)[at],
            np.fromiter(chain.from_iterable(lists), np.intp)[at],
        )


def is_ever_owed(pause: Break) -> bool:
    return not pause.only_on_duty or (pause.windows or ANYTIME)[-1][1] < np.inf


def packed(routes: Sequence[BareRoute]) -> RouteArrays:
    """For looking up, not for a plan: empty routes stay, and none is numbered."""
    vehicles = np.array([vehicle for vehicle, _ in routes], np.int32)
    visits = np.fromiter(chain.from_iterable(visits for _, visits in routes), np.int32)
    return RouteArrays(vehicles, np.ones_like(vehicles), offsets_of([len(v) for _, v in routes]), visits)


def block_starts(arrays: RouteArrays, calls: int) -> list[int]:
    """The first route of each block of about so many calls, and then the number of routes."""
    block = (arrays.offsets[:-1] + np.arange(len(arrays))) // calls
    return [*np.flatnonzero(np.diff(block, prepend=-1)).tolist(), len(arrays)]


def in_blocks(problem: Problem, arrays: RouteArrays, *, whole: bool = False) -> Iterator[Itineraries]:
    for first, last in pairwise(block_starts(arrays, 2**62 if whole else _CALLS_AT_ONCE)):
        yield Itineraries(problem, arrays, range(first, last))


def measure_legs(
    problem: Problem, terms: VehicleColumns, driver: Positions, origins: NDArray[Any], places: NDArray[Any]
) -> tuple[Floats, NDArray[np.bool_]]:
    """Rows of time, distance and toll, which are 0 on the legs that have no road; and those legs.

    `driver` is a position in the columns of `terms`.
    """
    sources = [problem._legs[vehicle] for vehicle in terms.used.tolist()]
    profiles = {legs: number for number, legs in enumerate(dict.fromkeys(sources))}
    profile = terms.each([profiles[legs] for legs in sources])[driver] if len(profiles) > 1 else None
    times, distances, tolls = measures = np.zeros((3, len(driver)))
    for legs, number in profiles.items():
        own = slice(None) if profile is None else profile == number
        a, b = origins[own], places[own]
        times[own] = legs.durations(a, b)
        distances[own] = times[own] if legs.distance is legs.duration else legs.distances(a, b)
        tolls[own] = legs.tolls(a, b)
    no_road = ~np.isfinite(times + distances + tolls)
    measures[:, no_road] = 0
    times /= terms["speed_factor"][driver]
    return measures, no_road


def work_at(problem: Problem, terms: VehicleColumns, driver: Positions, rows: Positions) -> Floats:
    """Rows of set-up and service, for the type of each driver's vehicle."""
    columns = problem._columns
    work = np.array([columns.setup[rows], columns.service[rows]])
    for key in columns.timed_types:
        own = np.flatnonzero(terms.each([vehicle.type == key for vehicle in terms.vehicles])[driver])
        for times, by_type in zip(work, (columns.setup_per_type, columns.service_per_type), strict=True):
            times[own] = list(map(by_type.get(key, {}).get, rows[own].tolist(), times[own].tolist()))
    return work
