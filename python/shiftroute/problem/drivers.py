"""Drivers, whose days are vehicles, and the vehicles or drivers that stops prefer."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from shiftroute.errors import InputError, located
from shiftroute.problem import values
from shiftroute.problem.columns import Floats, Indices, StopColumns
from shiftroute.problem.fleet import Fleet
from shiftroute.problem.names import NameIndex, split_route_name, suggestion
from shiftroute.problem.values import DurationLike, Name
from shiftroute.problem.vehicle import Vehicle

if TYPE_CHECKING:
    from shiftroute.travel.base import Legs

_PENALTY_TIME = 3600
"""A stop's usual vehicle is worth this much driving, unless the stop says otherwise."""
_LEGS_SAMPLED = 1000


@dataclass(frozen=True, init=False)
class Driver:
    """One person, whose days are these `vehicles`. Their shifts add up to `max_total_shift` at most."""

    name: Name
    vehicles: tuple[Name, ...]
    max_total_shift: float | None

    def __init__(
        self, name: Name, vehicles: Iterable[Name | Vehicle], *, max_total_shift: DurationLike | None = None
    ) -> None:
        with located(f"driver {name!r}"):
            days = [v.name if isinstance(v, Vehicle) else v for v in values.items(vehicles, "vehicles")]
            most = math.inf if max_total_shift is None else max_total_shift
            vars(self).update(
                name=values.name(name, "name"),
                vehicles=tuple(values.name(day, "a vehicle's name") for day in days),
                max_total_shift=values.limit(values.duration(most, "max_total_shift", endless=True)),
            )


@dataclass(frozen=True, eq=False)
class Preferences:
    vehicles: tuple[frozenset[int], ...]
    """For each of the stops' `preferred_sets`, the positions of its vehicles."""
    of_stop: Indices
    penalty: Floats
    """What each stop costs on any other vehicle. 0 where none is preferred, and at a shipment's delivery."""

    def cost(self, row: int, vehicle: int) -> float:
        return 0.0 if vehicle in self.vehicles[self.of_stop.item(row)] else self.penalty.item(row)


@dataclass(frozen=True, eq=False)
class Moves:
    """What the search pays for a stop that changes vehicle. It is no part of a plan's cost."""

    vehicle: Indices
    """Each stop's in the earlier plan, or -1."""
    cost: float


def drivers_of_vehicles(drivers: Sequence[Driver], vehicles: Sequence[Vehicle], index: NameIndex) -> Indices:
    """The position of each vehicle's driver, or -1."""
    NameIndex(tuple(driver.name for driver in drivers)).refuse_repeats("drivers")
    result = np.full(len(vehicles), -1, np.int32)
    for position, driver in enumerate(drivers):
        for name in driver.vehicles:
            if (vehicle := index.find(name)) is None:
                raise InputError(f"driver {driver.name!r}: {_unknown(name, 'vehicle', vehicles, index)}")
            if result[vehicle] not in (-1, position):
                other = drivers[result.item(vehicle)].name
                raise InputError(f"vehicle {name!r} has two drivers: {other!r} and {driver.name!r}")
            result[vehicle] = position
    return result


def preferred_vehicles(
    columns: StopColumns, vehicles: Sequence[Vehicle], index: NameIndex, drivers: Sequence[Driver]
) -> tuple[frozenset[int], ...]:
    """A name that is both a vehicle's and a driver's means the vehicle, as it would with no drivers."""
    people = NameIndex(tuple(driver.name for driver in drivers))

    def positions(name: Name, number: int) -> list[int | None]:
        if (vehicle := index.find(name)) is not None:
            return [vehicle]
        if (driver := people.find(name)) is not None:
            return [index.find(day) for day in drivers[driver].vehicles]
        stop = columns.names[int(np.argmax(columns.preferred_set == number))]
        what = "vehicle or driver" if drivers else "vehicle"
        raise InputError(f"stop {stop!r}: preferred: {_unknown(name, what, vehicles, index, drivers)}")

    return tuple(
        frozenset(v for name in sorted(names, key=str) for v in positions(name, number) if v is not None)
        for number, names in enumerate(columns.preferred_sets)
    )


def preferences_of(
    columns: StopColumns,
    preferred: tuple[frozenset[int], ...],
    vehicles: Sequence[Vehicle],
    fleet: Fleet,
    legs: Sequence[Legs],
) -> Preferences:
    penalty = np.where(columns.preferred_set > 0, columns.preferred_penalty, 0)
    penalty[columns.plain + 1 :: 2] = 0
    if (unstated := np.isnan(penalty)).any():
        depots = fleet.start[fleet.start >= 0][:1]
        places = np.concatenate([depots, columns.place[:_LEGS_SAMPLED]])
        penalty[unstated] = _usual_penalty(vehicles, legs, places)
    return Preferences(preferred, columns.preferred_set, penalty)


def _usual_penalty(vehicles: Sequence[Vehicle], legs: Sequence[Legs], places: Indices) -> float:
    """What an hour's driving costs the dearest vehicle, to two figures."""
    paces = {id(each): _pace(each, places) for each in {id(each): each for each in legs}.values()}
    rates = [0.0]
    for vehicle, its_legs in zip(vehicles, legs, strict=True):
        costs, (distance, toll) = vehicle.costs, paces[id(its_legs)]
        by_road = (costs.distance * distance + costs.toll * toll) * vehicle.speed_factor
        rates.append(costs.duration + costs.driving + by_road)
    return float(f"{max(rates) * _PENALTY_TIME:.2g}") or 1.0


def _pace(legs: Legs, places: Indices) -> tuple[float, float]:
    """The distance and the toll of a unit of driving, over the legs from each of `places` to the next."""
    ends = places[:-1], places[1:]
    durations = legs.durations(*ends)
    roads = np.isfinite(durations)
    time = float(durations[roads].sum()) or math.inf
    return float(legs.distances(*ends)[roads].sum()) / time, float(legs.tolls(*ends)[roads].sum()) / time


def _unknown(
    name: Name, what: str, vehicles: Sequence[Vehicle], index: NameIndex, drivers: Sequence[Driver] = ()
) -> str:
    parts = split_route_name(name)
    if parts and (group := index.find(parts[0])) is not None and vehicles[group].count > 1:
        return f"{name!r} is one of several like vehicles; name them all as {parts[0]!r}, or list it apart"
    known = [*(vehicle.name for vehicle in vehicles), *(driver.name for driver in drivers)]
    return f"there is no {what} named {name!r}{suggestion(name, known)}"
