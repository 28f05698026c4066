"""Bare routes: by name, as people and files give them, and as arrays for one problem."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError, warn
from shiftroute.plan.parts import Route
from shiftroute.problem import Problem, Step, values
from shiftroute.problem.names import route_name, split_route_name
from shiftroute.problem.values import Name
from shiftroute.problem.vehicle import StepLike, Vehicle, steps_of

if TYPE_CHECKING:
    from shiftroute.plan.past import Past
    from shiftroute.plan.plan import Plan


@dataclass(frozen=True)
class NamedRoute:
    """Somebody's route by name. A plan's reader returns a list of these."""

    vehicle: Name
    steps: Sequence[StepLike]
    number: int | None = None
    """Which of the vehicle's `count`, from 1. None takes the first that is free."""
    where: str = ""
    """For messages: "plan.sol, line 3"."""
    starts: Sequence[float] = ()
    """When each step started, or NaN. They are hints for the stops that have gaps between them."""


@dataclass(frozen=True, eq=False)
class RouteArrays:
    """Route r is `visits[offsets[r]:offsets[r + 1]]`, and none is empty.

    A visit is a stop's row, or -1 - k for the vehicle's k-th reload. Nothing here says that rules are kept:
    a stop may come twice, and a `number` may pass the vehicle's count.
    """

    vehicle: NDArray[np.int32]
    """Its position in `Problem.vehicles`."""
    number: NDArray[np.int32]
    """Which of that vehicle's `count`, from 1. No two routes share both."""
    offsets: NDArray[np.int64]
    visits: NDArray[np.int32]
    hints: NDArray[np.float64] | None = None
    """For each stop's row, NaN or a start at which its gaps to other stops are known to hold."""
    past: Past | None = None
    """What stands, where the routes were planned during the day."""

    @classmethod
    def of(cls, routes: Iterable[tuple[int, int | None, Sequence[int]]]) -> RouteArrays:
        """From (vehicle, number or None, visits). A number that is missing or taken becomes a free one."""
        used = [route for route in routes if len(route[2])]
        holder: dict[tuple[int, int | None], int] = {}
        for position, (vehicle, number, _) in enumerate(used):
            holder.setdefault((vehicle, number), position)
        numbers, last = [], {vehicle: 0 for vehicle, _, _ in used}
        for position, (vehicle, number, _) in enumerate(used):
            if number is None or holder[vehicle, number] != position:
                number = last[vehicle] + 1
                while (vehicle, number) in holder:
                    number += 1
                last[vehicle] = number
            numbers.append(number)
        return cls(
            np.array([route[0] for route in used], np.int32),
            np.array(numbers, np.int32),
            np.cumsum([0, *(len(route[2]) for route in used)], dtype=np.int64),
            np.fromiter(chain.from_iterable(route[2] for route in used), np.int32),
        )

    def __len__(self) -> int:
        return len(self.vehicle)

    def __getitem__(self, route: int) -> NDArray[np.int32]:
        return self.visits[self.offsets[route] : self.offsets[route + 1]]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RouteArrays):
            return NotImplemented
        keys = ("vehicle", "number", "offsets", "visits")
        return all(np.array_equal(vars(self)[key], vars(other)[key]) for key in keys)


RoutesLike: TypeAlias = Union[
    "Plan",
    RouteArrays,
    Mapping[Any, Iterable[object]],  # Type checkers take a list of names and reloads for one of objects.
    Iterable[tuple[Name | Vehicle, Iterable[object]] | Route | NamedRoute],
]


def resolve_routes(problem: Problem, routes: RoutesLike, *, drop_unknown: bool = False) -> RouteArrays:
    """Looks every name up. One that the problem lacks is an error, or is dropped with a warning."""
    if isinstance(routes, RouteArrays):
        return routes
    arrays = getattr(routes, "_arrays", None)
    if isinstance(arrays, RouteArrays) and getattr(routes, "problem", None) is problem:
        return replace(arrays, past=None) if arrays.past else arrays
    dropped: list[str] = []
    resolved = []
    hints = np.full(len(problem._columns), np.nan) if problem._ties else None
    for route in named_routes(routes):

        def unknown(what: str, route: NamedRoute = route) -> None:
            if not drop_unknown:
                raise InputError(f"{route.where or f'route of {route.vehicle!r}'}: the problem has no {what}")
            dropped.append(what)

        if not len(route.steps):
            continue
        vehicle, number = find_vehicle(problem, route)
        if vehicle is None:
            unknown(f"vehicle named {route.vehicle!r}")
        else:
            visits = problem._stop_index.visits(
                route.steps, problem.vehicles[vehicle], problem._stop, unknown
            )
            resolved.append((vehicle, number, visits))
            if hints is not None and len(route.starts) == len(visits):
                rows = np.array(visits, np.intp)
                hints[rows[rows >= 0]] = np.array(route.starts)[rows >= 0]
    if dropped := list(dict.fromkeys(dropped)):
        more = f", and {len(dropped) - 5:,} more" if len(dropped) > 5 else ""
        warn(f"dropped from the earlier plan, since the problem has no {', no '.join(dropped[:5])}{more}")
    return replace(RouteArrays.of(resolved), hints=hints)


def find_vehicle(problem: Problem, route: NamedRoute) -> tuple[int | None, int | None]:
    """By its name, or by `Route.name`: "van 2", which may since have been listed apart to lock its stops."""
    find = problem._vehicle_index.find
    vehicle = find(route.vehicle)
    if vehicle is None and (parts := split_route_name(route.vehicle)) and find(parts[0]) is not None:
        return find(parts[0]), parts[1]
    if route.number is None:
        return vehicle, None
    number = values.whole(route.number, "a vehicle's number", least=1)
    is_gone = vehicle is None or number > problem.vehicles[vehicle].count
    if is_gone and (apart := find(route_name(route.vehicle, number))) is not None:
        return apart, None
    return vehicle, number


def named_routes(routes: Any) -> Iterator[NamedRoute]:
    if isinstance(arrays := getattr(routes, "_arrays", None), RouteArrays):
        for r in range(len(arrays)):
            vehicle, columns = routes.problem.vehicles[arrays.vehicle[r]], routes.problem._columns
            steps = [
                vehicle.reloads[-1 - visit] if visit < 0 else Step(columns.names[visit], columns.kind(visit))
                for visit in arrays[r].tolist()
            ]
            starts = () if arrays.hints is None else arrays.hints[arrays[r].clip(0)].tolist()
            yield NamedRoute(vehicle.name, steps, arrays.number.item(r), starts=starts)
        return
    for route in routes.items() if isinstance(routes, Mapping) else values.items(routes, "routes"):
        if isinstance(route, NamedRoute):
            yield route
        elif isinstance(route, Route):
            starts = [visit.start for visit in route.visits if visit.stop or visit.kind == "reload"]
            yield NamedRoute(route.vehicle.name, list(_steps_of_route(route)), route.number, starts=starts)
        elif isinstance(route, (tuple, list)) and len(route) == 2 and values.is_list(route[1]):
            name = (
                route[0].name if isinstance(route[0], Vehicle) else values.name(route[0], "a vehicle's name")
            )
            given = tuple(route[1])
            for one in given if given and all(map(values.is_list, given)) else (given,):
                yield NamedRoute(name, steps_of(one, f"the route of {name!r}"))
        else:
            raise InputError(
                f"a route must be a pair (vehicle name, list of stop names), not {route!r}; "
                'for bare lists of stops, name their vehicle: {"van": [[3, 1], [2]]}'
            )


def _steps_of_route(route: Route) -> Iterator[StepLike]:
    for visit in route.visits:
        if visit.kind == "reload":
            yield route.vehicle.reloads[visit._index]
        elif visit.stop is not None and visit.kind in ("stop", "pickup", "delivery"):
            yield Step(visit.stop.name, visit.kind)
