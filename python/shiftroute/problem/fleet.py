"""A problem's vehicles, with their locations and stop names resolved."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from shiftroute.errors import InputError
from shiftroute.problem.columns import Floats, Indices, StopColumns
from shiftroute.problem.names import StopIndex
from shiftroute.problem.stop import Stop
from shiftroute.problem.values import Location, Name, counted
from shiftroute.problem.vehicle import StepLike, Vehicle


@dataclass(frozen=True, eq=False)
class Fleet:
    """One row for each entry of `Problem.vehicles`. What needs no resolving is read from the Vehicle."""

    start: Indices
    """A place, or -1 for none. So is `end`."""
    end: Indices
    opens: Floats
    """Always finite. With no hours it is 0, or the earliest time in the problem if that is negative."""
    closes: Floats
    capacity: Floats
    """(vehicles, dims), inf where unlimited."""
    reload_places: tuple[tuple[int, ...], ...]
    allowed: tuple[Indices | None, ...]
    """The sorted rows that it may serve, or None for all. Equal sets are one array."""
    locked: tuple[tuple[int, ...], ...]
    """Rows, and -1 - k for its k-th reload."""
    steps: tuple[tuple[int, ...], ...]
    """The whole route to start from: the locked visits, then its other steps."""


def vehicle_locations(vehicles: Sequence[Vehicle]) -> Iterator[tuple[Location, Vehicle, str]]:
    for vehicle in vehicles:
        if vehicle.start is not None:
            yield vehicle.start, vehicle, "the start"
        if vehicle.end is not None:
            yield vehicle.end, vehicle, "the end"
        for reload in vehicle.reloads:
            yield reload.location, vehicle, "a reload"


def load_dimensions(vehicles: Sequence[Vehicle]) -> int:
    """0 where no vehicle limits its load."""
    dims = 0
    for vehicle in vehicles:
        limits = [
            ("capacity", vehicle.capacity),
            *(("a break's max_load", b.max_load) for b in vehicle.breaks),
        ]
        for what, limit in limits:
            if limit is not None and len(limit) != (dims := dims or len(limit)):
                raise InputError(
                    f"vehicle {vehicle.name!r}: {what} has {counted(len(limit), 'dimension')}, "
                    f"where the problem has {dims}"
                )
    return dims


def fleet_of(
    vehicles: Sequence[Vehicle],
    places: Indices,
    columns: StopColumns,
    index: StopIndex,
    stop_at: Callable[[int], Stop],
) -> Fleet:
    """`places` holds the place of each of `vehicle_locations`."""
    place = iter(places.tolist())
    starts, ends, reloads = [], [], []
    for vehicle in vehicles:
        starts.append(-1 if vehicle.start is None else next(place))
        ends.append(-1 if vehicle.end is None else next(place))
        reloads.append(tuple(next(place) for _ in vehicle.reloads))

    def visits(vehicle: Vehicle, steps: Sequence[StepLike], what: str) -> tuple[int, ...]:
        def unknown(step: str) -> NoReturn:
            raise InputError(f"vehicle {vehicle.name!r}: {what}: there is no {step}")

        return tuple(index.visits(steps, vehicle, stop_at, unknown)) if steps else ()

    locked = [visits(vehicle, vehicle.locked, "locked") for vehicle in vehicles]
    _refuse_double_locks(vehicles, locked, columns)
    steps = [after_locks(head, visits(v, v.steps, "steps")) for v, head in zip(vehicles, locked, strict=True)]
    hours = np.array([v.hours or (-math.inf, math.inf) for v in vehicles], np.float64).reshape(-1, 2)
    breaks = np.array(
        [w for vehicle in vehicles for each in vehicle._with_windows for w in each.windows], np.float64
    )
    latest_starts = np.array([v.latest_start or 0 for v in vehicles], np.float64)
    times = (hours, breaks, latest_starts, columns.windows, columns.moments())
    dawn = min(float(some.min(initial=0, where=some > -np.inf)) for some in times)
    unlimited = (math.inf,) * columns.dims
    capacity = np.array([vehicle.capacity or unlimited for vehicle in vehicles], np.float64)
    return Fleet(
        start=np.array(starts, np.int32),
        end=np.array(ends, np.int32),
        opens=np.maximum(hours[:, 0], dawn),
        closes=hours[:, 1].copy(),
        capacity=capacity.reshape(len(vehicles), columns.dims),
        reload_places=tuple(reloads),
        allowed=_allowed_rows(vehicles, columns, index),
        locked=tuple(locked),
        steps=tuple(steps),
    )


def after_locks(locked: tuple[int, ...], route: tuple[int, ...]) -> tuple[int, ...]:
    """The route with the locked visits at its head, whether or not it lists them."""
    if route[: len(locked)] == locked:
        return route
    fixed = set(locked)
    return locked + tuple(visit for visit in route if visit < 0 or visit not in fixed)


def _refuse_double_locks(
    vehicles: Sequence[Vehicle], locked: Sequence[tuple[int, ...]], columns: StopColumns
) -> None:
    holder: dict[int, Name] = {}
    for vehicle, visits in zip(vehicles, locked, strict=True):
        for row in (visit for visit in visits if visit >= 0):
            name = columns.names[row]
            if row in holder:
                raise InputError(f"stop {name!r} is locked twice: on {holder[row]!r} and on {vehicle.name!r}")
            if columns.kind(row) == "delivery" and holder.get(row - 1) != vehicle.name:
                raise InputError(
                    f"vehicle {vehicle.name!r}: delivery {name!r} is locked with no pickup before it"
                )
            holder[row] = vehicle.name


def _allowed_rows(
    vehicles: Sequence[Vehicle], columns: StopColumns, index: StopIndex
) -> tuple[Indices | None, ...]:
    known: dict[frozenset[Name] | None, Indices | None] = {None: None}
    for vehicle in vehicles:
        if vehicle.allowed is None or vehicle.allowed in known:
            continue
        rows: list[int] = []
        for name in vehicle.allowed:
            if not (found := index.rows(name)):
                raise InputError(f"vehicle {vehicle.name!r}: allowed: there is no stop named {name!r}")
            rows += found
        # Naming either end of a shipment allows the shipment.
        rows += [columns.partner(row) for row in rows if row >= columns.plain]
        known[vehicle.allowed] = np.unique(np.array(rows, np.int32))
    return tuple(known[vehicle.allowed] for vehicle in vehicles)
