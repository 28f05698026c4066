"""A problem's travel as plain tables, whatever it was worked out from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from shiftroute.errors import InputError
from shiftroute.problem import Problem, values
from shiftroute.problem.columns import Floats, Indices
from shiftroute.problem.memory import require_memory
from shiftroute.problem.places import Places
from shiftroute.problem.values import LocationLike, Name
from shiftroute.travel.base import Measure
from shiftroute.travel.matrix import Matrix

_LEGS_AT_A_TIME = 2**18


def travel_tables(problem: Problem, locations: Iterable[LocationLike] | None, vehicle: Name | None) -> Matrix:
    index = _vehicle(problem, vehicle)
    legs, speed = problem._legs[index], problem.vehicles[index].speed_factor
    known = problem._places
    places = np.arange(known.count, dtype=np.int32) if locations is None else _places_of(known, locations)
    measures = 1 + (legs.distance is not None) + (legs.toll is not None)
    what = f"the travel tables for {len(places):,} places"
    require_memory(8 * measures * len(places) ** 2, what, "ask for fewer locations")

    def table(measure: Measure) -> Floats:
        result = np.empty((len(places), len(places)))
        for first, rows in blocks_of_legs(measure, places):
            result[first : first + len(rows)] = rows
        return result

    durations = table(legs.duration)
    durations /= speed
    return Matrix(
        durations,
        None if legs.distance is None else table(legs.distance),
        tolls=None if legs.toll is None else table(legs.toll),
        coordinates=None if known.coordinates is None else known.coordinates[places],
        geographic=known.geographic,
    )


def blocks_of_legs(measure: Measure, places: Indices) -> Iterator[tuple[int, Floats]]:
    """The table between the places, a few rows at a time, each block with the number of its first row."""
    step = max(1, _LEGS_AT_A_TIME // max(1, len(places)))
    for first in range(0, len(places), step):
        yield first, measure.between(places[first : first + step, None], places)


def travel_alike(problem: Problem, vehicles: Sequence[int]) -> bool:
    return len({(id(problem._legs[at]), problem.vehicles[at].speed_factor) for at in vehicles}) <= 1


def _vehicle(problem: Problem, name: Name | None) -> int:
    if name is not None:
        if (index := problem._vehicle_index.find(values.name(name, "vehicle"))) is None:
            raise InputError(f"there is no vehicle {name!r}")
        return index
    if not problem.vehicles:
        raise InputError("a problem with no vehicles has no travel tables")
    if not travel_alike(problem, range(len(problem.vehicles))):
        first = problem.vehicles[0].name
        raise InputError(f"the vehicles differ in profile or speed, so name one, as vehicle={first!r}")
    return 0


def _places_of(places: Places, locations: Iterable[LocationLike]) -> Indices:
    place_of = {places.location(place): place for place in range(places.count)}
    wanted = [values.location(given, "a location") for given in values.items(locations, "locations")]
    if (stray := next((at for at in wanted if at not in place_of), None)) is not None:
        raise InputError(f"{stray} is not one of the problem's locations")
    return np.array([place_of[at] for at in wanted], np.int32)
