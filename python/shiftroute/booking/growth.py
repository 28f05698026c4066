"""A problem with a few more places and stops, made without checking or measuring the rest again."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from shiftroute.problem import Problem, Stop
from shiftroute.problem.columns import Indices, StopColumns
from shiftroute.problem.drivers import Preferences, preferences_of, preferred_vehicles
from shiftroute.problem.names import StopIndex
from shiftroute.problem.places import Places, check_degrees, location_array, number_places
from shiftroute.travel.base import Legs, Travel
from shiftroute.travel.engine import RoadTable
from shiftroute.travel.road_travel import RoadTravel

Value = TypeVar("Value")
Preference: TypeAlias = tuple[frozenset[int], float]
"""The positions of the vehicles that a stop prefers, and what any other costs."""
_LOADS = ("demand", "pickup", "carried")


def with_places(problem: Problem, stops: Sequence[Stop]) -> tuple[Problem, Indices]:
    """The problem with travel to and from these stops, and the place of each."""
    known = problem._places
    travels = {
        id(travel): (travel, legs) for travel, legs in zip(problem._travels, problem._legs, strict=True)
    }
    sources = list(problem.travel.values()) if isinstance(problem.travel, Mapping) else [problem.travel]

    def owner(position: int) -> str:
        return f"stop {stops[position].name!r}"

    locations = location_array([stop.location for stop in stops], owner)
    if known.indexed or locations.ndim == 1:  # The wrong kind of location is refused here too.
        return problem, number_places(locations, sources, owner)[1]
    if known.geographic:
        check_degrees(locations, owner)
    assert known.coordinates is not None
    coordinates, place = known.coordinates, np.zeros(len(stops), np.int32)
    for position, point in enumerate(locations):
        same = np.flatnonzero((coordinates[:, 0] == point[0]) & (coordinates[:, 1] == point[1]))
        place[position] = same.item(0) if len(same) else len(coordinates)
        coordinates = coordinates if len(same) else np.concatenate([coordinates, [point]])
    if len(coordinates) == known.count:
        return problem, place

    def describe(at: int) -> str:
        return owner(place.tolist().index(at)) if at >= known.count else problem._describe_place(at)

    places = replace(known, count=len(coordinates), coordinates=coordinates)
    legs = {key: _legs(*each, places, describe) for key, each in travels.items()}
    result = copy.copy(problem)
    vars(result).update(_places=places, _legs=tuple(legs[id(travel)] for travel in problem._travels))
    return result, place


def _legs(travel: Travel, known: Legs, places: Places, describe: Callable[[int], str]) -> Legs:
    """Of roads, only the legs to and from the new places are asked for."""
    if not isinstance(travel, RoadTravel):
        return travel._resolve(places, describe)
    assert known.distance is not None and places.coordinates is not None
    measures, count = (known.duration, known.distance), len(known.duration.values)
    durations, distances = (np.pad(each.values, (0, places.count - count)) for each in measures)
    table, engine = RoadTable(durations, distances, np.zeros(places.count)), travel._engine
    new = slice(count, places.count)
    for some in engine._cut(slice(0, count)):
        engine._fill(table, places.coordinates, new, some)
        engine._fill(table, places.coordinates, some, new)
    engine._fill(table, places.coordinates, new, new)
    far, grown = table.off_road > travel.max_off_road, []
    for measure, legs in zip(measures, (durations, distances), strict=True):
        legs[far, :] = legs[:, far] = np.inf
        np.fill_diagonal(legs, 0)
        added = np.concatenate([legs[new], legs[:, new].T])
        largest = float(added.max(initial=measure.largest, where=np.isfinite(added)))
        grown.append(replace(measure, values=legs, largest=largest))
    return Legs(*grown)


def first_new_row(columns: StopColumns, more: StopColumns) -> int:
    """Plain stops go before the shipments, whose rows then move."""
    return columns.plain if more.plain else len(columns)


def moved(visits: NDArray[Any], columns: StopColumns, more: StopColumns) -> NDArray[Any]:
    """The same visits, once the problem has `more`."""
    return np.where(visits >= columns.plain, visits + more.plain, visits)


def with_stops(problem: Problem, more: StopColumns, preference: Preference | None = None) -> Problem:
    """`more` holds versions of one stop or shipment, at places that the problem has."""
    old, fleet, source = problem._columns, problem._fleet, problem._source
    at = first_new_row(old, more)
    if more.dims > old.dims:  # The first load in a problem that limits none.
        old = replace(old, **dict.fromkeys(_LOADS, np.zeros((len(old), more.dims))))  # type: ignore[arg-type]
        fleet = replace(fleet, capacity=np.full((len(problem.vehicles), more.dims), np.inf))
    columns = _joined(old, more, at)
    if at < len(old):

        def rows(visits: Any) -> tuple[int, ...]:
            return tuple(visit + len(more) * (visit >= at) for visit in visits)

        lists = {id(each): each if each is None else moved(each, old, more) for each in fleet.allowed}
        fleet = replace(
            fleet,
            allowed=tuple(lists[id(each)] for each in fleet.allowed),
            locked=tuple(map(rows, fleet.locked)),
            steps=tuple(map(rows, fleet.steps)),
        )
        source = replace(source, parts_of_jobs=frozenset(rows(source.parts_of_jobs)))
    # The usual penalty follows from the stops, and must not change for those that are planned already.
    usual, (preferred, penalty) = problem._preferences, preference or _preference(problem, columns, at)
    penalties = np.zeros(len(more))
    penalties[:: 1 if more.plain else 2] = penalty
    preferences = Preferences(
        (*usual.vehicles, preferred)[: len(columns.preferred_sets)],
        columns.preferred_set,
        np.insert(usual.penalty, at, penalties),
    )
    result = copy.copy(problem)
    vars(result).update(
        _columns=columns,
        _fleet=fleet,
        _source=source,
        _preferences=preferences,
        _stop_index=StopIndex(columns),
    )
    return result


def _preference(problem: Problem, columns: StopColumns, row: int) -> Preference:
    if not columns.preferred_set[row]:
        return frozenset(), 0
    preferred = preferred_vehicles(columns, problem.vehicles, problem._vehicle_index, problem.drivers)
    preferences = preferences_of(columns, preferred, problem.vehicles, problem._fleet, problem._legs)
    return preferred[columns.preferred_set.item(row)], preferences.penalty.item(row)


def _joined(old: StopColumns, more: StopColumns, at: int) -> StopColumns:
    def spliced(column: NDArray[Any], new: NDArray[Any], position: int = at) -> NDArray[Any]:
        return np.concatenate([column[:position], new, column[position:]])

    def by_row(known: Mapping[int, Value], new: Mapping[int, Value]) -> dict[int, Value]:
        kept = known if at == len(old) else {row + len(more) * (row >= at): v for row, v in known.items()}
        return {**kept, **{at + row: value for row, value in new.items()}}

    changed: dict[str, Any] = {
        field.name: spliced(column, getattr(more, field.name))
        for field in fields(old)
        if isinstance(column := getattr(old, field.name), np.ndarray)
    }
    counts = spliced(np.diff(old.window_offsets), np.diff(more.window_offsets))
    changed |= {
        "plain": old.plain + more.plain,
        "names": (*old.names[:at], *more.names, *old.names[at:]),
        "window_offsets": np.concatenate([[0], np.cumsum(counts)]),
        "windows": spliced(old.windows, more.windows, old.window_offsets.item(at)),
        "descriptions": by_row(old.descriptions, more.descriptions),
        "extras": by_row(old.extras, more.extras),
    }
    for name in ("service_per_type", "setup_per_type"):
        known, new = getattr(old, name), getattr(more, name)
        changed[name] = {key: by_row(known.get(key, {}), new.get(key, {})) for key in {**known, **new}}
    for name in ("skill_set", "preferred_set"):
        new = getattr(more, f"{name}s")
        changed[f"{name}s"] = sets = tuple(dict.fromkeys((*getattr(old, f"{name}s"), *new)))
        changed[name][at : at + len(more)] = [sets.index(new[number]) for number in getattr(more, name)]
    return StopColumns(**changed)
