"""Locations as files give them: by index, by coordinates with longitude first, or by both."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError
from shiftroute.formats.far_places import centre_and_reach, is_lone, km_from
from shiftroute.formats.json_output import file_pairs
from shiftroute.formats.vroom import schema
from shiftroute.formats.vroom.tasks import Tasks
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.problem.values import plain

Owner: TypeAlias = int | tuple[int, str | int]
"""A task's row, or a vehicle's position with "start", "end" or the position of a reload."""
Site: TypeAlias = tuple[schema.Pair | None, int | None]

BOTH_GIVEN = "sites"
"""In `Source.details`: the sites that had both forms, which a plan repeats as they were."""


class Sites:
    """Every location in a problem file: the tasks' first, then the vehicles'."""

    def __init__(self, document: schema.Document, tasks: Tasks) -> None:
        self._tasks, self._vehicles = tasks, document.vehicles
        depots = list(_depots(document))
        self.owners: list[Owner] = [*range(len(tasks.rows)), *(depot[0] for depot in depots)]
        self.pairs = [task.location for task in tasks.rows] + [depot[1] for depot in depots]
        self.indices = [task.location_index for task in tasks.rows] + [depot[2] for depot in depots]

    def both_given(self) -> dict[Owner, Site]:
        every = zip(self.owners, self.pairs, self.indices, strict=True)
        return {owner: (pair, index) for owner, pair, index in every if pair and index is not None}

    def as_indices(self, size: int) -> NDArray[np.int32]:
        if None in self.indices:
            who, key = self._describe(self.indices.index(None))
            raise InputError(
                f"{who} needs {key}_index, since travel is given by a matrix or a list of places"
            )
        indices = np.array(self.indices, np.int32)
        if (outside := np.flatnonzero(indices >= size)).size:
            who, key = self._describe(outside.item(0))
            raise InputError(
                f"{who}: {key}_index is {indices[outside[0]]}, "
                f"but the matrix has only {size:,} places, counted from 0"
            )
        return indices

    def as_points(self, geographic: bool, why: str) -> Floats:
        """(latitude, longitude) if `geographic`."""
        if None in self.pairs:
            who, key = self._describe(self.pairs.index(None))
            raise InputError(f"{who} needs {key} as {'[lon, lat]' if geographic else '[x, y]'}, since {why}")
        if geographic and (wrong := np.flatnonzero(off_the_globe(self.points))).size:
            who, key = self._describe(wrong.item(0))
            pair = self.points[wrong[0]]
            swapped = not off_the_globe(pair[None, ::-1]).any()
            hint = "they look swapped" if swapped else 'for x and y, add "travel": {"type": "euclidean"}'
            raise InputError(f"{who}: {key} {pair.tolist()} is no [longitude, latitude]; {hint}")
        return np.ascontiguousarray(self.points[:, ::-1]) if geographic else self.points

    def far_from_the_rest(self) -> list[str]:
        """A sentence for each lone site. All must be given as [lon, lat]."""
        everything, count = self.points[:, ::-1], len(self._tasks.rows)
        if not count:
            return []
        centre, reach = centre_and_reach(everything[:count], everything)
        away, found = km_from(everything, centre), []
        for position in np.flatnonzero(away > reach)[:2000].tolist():
            pair = self.points[position]
            swapped = km_from(pair[None], centre)[0] <= reach
            if swapped or is_lone(everything[position], everything, reach):
                who, key = self._describe(position)
                hint = "it looks swapped: the order is [lon, lat]" if swapped else "check its coordinates"
                found.append(
                    f"{who}: {key} {pair.tolist()} is {away[position]:,.0f} km from the others; {hint}"
                )
        return found

    @cached_property
    def points(self) -> Floats:
        """In the file's order. All must be given."""
        return np.array(self.pairs, np.float64).reshape(-1, 2)

    def _describe(self, position: int) -> tuple[str, str]:
        owner = self.owners[position]
        if isinstance(owner, int):
            return self._tasks.describe(owner), "location"
        who = f"vehicle {self._vehicles[owner[0]].id!r}"
        return (who, owner[1]) if isinstance(owner[1], str) else (f"reloads[{owner[1]}] of {who}", "location")


class Locator:
    """Gives the location keys for a problem's places."""

    def __init__(self, problem: Problem, *, by_index: bool = False) -> None:
        places = problem._places
        self._given: dict[Owner, Site] = {} if by_index else problem._source.details.get(BOTH_GIVEN, {})
        self._indexed = places.indexed or by_index
        self._pairs = (
            None if places.coordinates is None else file_pairs(places.coordinates, places.geographic)
        )

    def site(self, owner: Owner, place: int) -> Site:
        if place < 0:
            return None, None
        if given := self._given.get(owner):
            pair, index = given
            return pair and (plain(pair[0]), plain(pair[1])), index
        return self._pairs[place] if self._pairs else None, place if self._indexed else None


def off_the_globe(pairs: Floats) -> NDArray[np.bool_]:
    return (np.abs(pairs[:, 0]) > 180) | (np.abs(pairs[:, 1]) > 90)


def _depots(document: schema.Document) -> Iterator[tuple[Owner, schema.Pair | None, int | None]]:
    for position, vehicle in enumerate(document.vehicles):
        if vehicle.start or vehicle.start_index is not None:
            yield (position, "start"), vehicle.start, vehicle.start_index
        if vehicle.end or vehicle.end_index is not None:
            yield (position, "end"), vehicle.end, vehicle.end_index
        for number, reload in enumerate(vehicle.reloads):
            yield (position, number), reload.location, reload.location_index
