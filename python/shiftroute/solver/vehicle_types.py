"""Merges like vehicles into types for the core, and hands the core's routes back to real vehicles."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from operator import attrgetter

import numpy as np

from shiftroute.plan import RouteArrays
from shiftroute.problem import Break, Problem, Reload, Vehicle
from shiftroute.problem.columns import Indices
from shiftroute.solver.tick_routes import TickRoutes, take_routes


def _all_but(kind: type, *names: str) -> Callable[[object], object]:
    """So that a field which is new keeps vehicles apart."""
    return attrgetter(*(field.name for field in fields(kind) if field.name not in names))


_LABELS = ("name", "description", "extra")
_RULES = _all_but(
    Vehicle, *_LABELS, "count", "steps", "breaks", "reloads", "skills", "type", "profile", "locked"
)
_BREAK_RULES, _RELOAD_RULES = _all_but(Break, *_LABELS), _all_but(Reload, *_LABELS)
_BETWEEN_CLOCK_READINGS = 256


def bound_drivers(problem: Problem) -> Indices:
    """Each vehicle's driver, or -1 where it makes no difference whose it is."""
    matters = [bool(problem.balance) or driver.max_total_shift is not None for driver in problem.drivers]
    return np.where(np.array([*matters, False])[problem._driver_of], problem._driver_of, -1).astype(np.int32)


def route_of_stops(routes: RouteArrays, stops: int) -> Indices:
    """Each stop's position in `routes`, or -1."""
    route_of, is_stop = np.full(stops, -1, np.int32), routes.visits >= 0
    route_of[routes.visits[is_stop]] = np.repeat(np.arange(len(routes)), np.diff(routes.offsets))[is_stop]
    return route_of


@dataclass(frozen=True)
class VehicleTypes:
    problem: Problem
    members: list[list[int]]
    """For each type, its positions in `Problem.vehicles`."""

    @classmethod
    def of(cls, problem: Problem, deadline: float = math.inf) -> VehicleTypes | None:
        """None once `deadline` has passed, on `time.perf_counter`."""
        columns = problem._columns
        timed_types = columns.timed_types
        wanted_skills = frozenset().union(*columns.skill_sets)
        drivers = bound_drivers(problem).tolist()
        preferred_by: dict[int, list[int]] = {}
        for number, preferred in enumerate(problem._preferences.vehicles):
            for position in preferred:
                preferred_by.setdefault(position, []).append(number)
        known = set(problem._moves.vehicle.tolist()) if problem._moves else set()
        members: dict[object, list[int]] = {}
        for position, (vehicle, legs) in enumerate(zip(problem.vehicles, problem._legs, strict=True)):
            if not (position + 1) % _BETWEEN_CLOCK_READINGS and time.perf_counter() > deadline:
                return None
            if vehicle.count:
                key = (
                    _RULES(vehicle),
                    tuple(map(_BREAK_RULES, vehicle.breaks)),
                    tuple(map(_RELOAD_RULES, vehicle.reloads)),
                    vehicle.skills & wanted_skills or None,
                    vehicle.type if vehicle.type in timed_types else None,
                    legs,
                    problem._traffic[position],
                    drivers[position],
                    tuple(preferred_by.get(position, ())),
                    position if vehicle.locked or position in known else None,
                    tuple(rest._elapsed for rest in vehicle._rests),
                )
                members.setdefault(key, []).append(position)
        return cls(problem, list(members.values()))

    @cached_property
    def examples(self) -> list[int]:
        """One vehicle of each type."""
        return [members[0] for members in self.members]

    def counts(self) -> Indices:
        """No plan uses more vehicles than there are stops."""
        vehicles, most = self.problem.vehicles, len(self.problem._columns)
        return np.array(
            [min(most, sum(vehicles[v].count for v in group)) for group in self.members], np.int32
        )

    def to_core(self, routes: RouteArrays) -> TickRoutes:
        """Leaves out the routes of vehicles that cannot be used."""
        types = self._type_of_vehicle()[routes.vehicle]
        return take_routes((types, routes.offsets, routes.visits), np.flatnonzero(types >= 0))

    def from_core(self, routes: TickRoutes, earlier: RouteArrays | None = None) -> RouteArrays:
        """Among like vehicles, each keeps the route that is most like its `earlier` one."""
        routes = take_routes(routes, np.flatnonzero(np.diff(routes[1])))
        drivers = {} if earlier is None else self._earlier_drivers(routes, earlier)
        taken = set(drivers.values())
        free: dict[int, Iterator[tuple[int, int]]] = {}
        for route, its_type in enumerate(routes[0].tolist()):
            if route not in drivers:
                if its_type not in free:
                    free[its_type] = self.idle(its_type, taken)
                drivers[route] = next(free[its_type])
        order = sorted(drivers, key=drivers.__getitem__)
        _, offsets, visits = take_routes(routes, np.array(order, np.intp))
        vehicle, number = np.array([drivers[route] for route in order], np.int32).reshape(-1, 2).T.copy()
        return RouteArrays(vehicle, number, offsets, visits)

    def idle(self, its_type: int, taken: Container[tuple[int, int]]) -> Iterator[tuple[int, int]]:
        """The position and number of each vehicle of the type that is not taken."""
        for vehicle in self.members[its_type]:
            for number in range(1, self.problem.vehicles[vehicle].count + 1):
                if (vehicle, number) not in taken:
                    yield vehicle, number

    def _type_of_vehicle(self) -> Indices:
        types = np.full(len(self.problem.vehicles), -1, np.int32)
        for its_type, members in enumerate(self.members):
            types[members] = its_type
        return types

    def _earlier_drivers(self, routes: TickRoutes, earlier: RouteArrays) -> dict[int, tuple[int, int]]:
        types, offsets, visits = routes
        was_on = route_of_stops(earlier, len(self.problem._columns))
        new = np.repeat(np.arange(len(types)), np.diff(offsets))[visits >= 0]
        old = was_on[visits[visits >= 0]]
        pairs, shared = np.unique((new * len(earlier) + old)[old >= 0], return_counts=True)
        type_of = self._type_of_vehicle()
        drivers: dict[int, tuple[int, int]] = {}
        taken = set()
        for pair in pairs[np.argsort(-shared, kind="stable")].tolist():
            route, before = divmod(pair, len(earlier))
            vehicle, number = earlier.vehicle.item(before), earlier.number.item(before)
            exists = number <= self.problem.vehicles[vehicle].count
            if exists and route not in drivers and before not in taken and type_of[vehicle] == types[route]:
                drivers[route] = vehicle, number
                taken.add(before)
        return drivers
