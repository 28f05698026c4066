"""Numbers the places of a problem, so that every location becomes an index."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError
from shiftroute.problem.columns import Floats, Indices
from shiftroute.problem.values import Location, plain

if TYPE_CHECKING:
    from shiftroute.travel.base import Travel

UNLOCATED = "an address that can be found"
"""A stop whose address is not found borrows a place, and needs this skill, which no vehicle has."""


@dataclass(frozen=True, eq=False)
class Places:
    count: int
    coordinates: Floats | None
    """(count, 2), where known: (latitude, longitude) if `geographic`, else (x, y)."""
    geographic: bool
    indexed: bool
    """The user's locations are these indices. Otherwise they are pairs, each distinct one a place."""

    def location(self, place: int) -> Location:
        """As the user wrote it."""
        if self.indexed or self.coordinates is None:
            return int(place)
        first, second = self.coordinates[place].tolist()
        return plain(first), plain(second)


def location_array(locations: Sequence[Location], owner: Callable[[int], str]) -> NDArray[Any]:
    pairs = bool(locations) and isinstance(locations[0], tuple)
    for position, location in enumerate(locations):
        if isinstance(location, tuple) != pairs:
            raise InputError(
                f"{owner(0)} is at {locations[0]} and {owner(position)} is at {location}: "
                "locations must be all indices or all pairs of coordinates"
            )
    return np.array(locations, np.float64 if pairs else np.int32)


def number_places(
    locations: NDArray[Any], travels: Sequence[Travel], owner: Callable[[int], str]
) -> tuple[Places, Indices]:
    """The places, and the place of each of `locations`. `owner` names whoever is at one of those."""
    if (
        len({travel._geographic for travel in travels if travel._size is None or travel._points is not None})
        > 1
    ):
        raise InputError("the travel profiles mix plane coordinates with latitude and longitude")
    geographic = any(travel._geographic for travel in travels)
    sizes = [travel._size for travel in travels if travel._size is not None]
    if locations.ndim == 2 or not (sizes or len(locations)):
        if sizes:
            raise InputError(
                f"{owner(0)} is at a pair of coordinates, but the travel has places of its own: "
                "give each location as an index into them"
            )
        return _distinct_pairs(locations.reshape(-1, 2).astype(np.float64), geographic, owner)
    coordinates = next((travel._points for travel in travels if travel._points is not None), None)
    if coordinates is None and len(sizes) < len(travels):
        pair = "(latitude, longitude)" if geographic else "(x, y)"
        who = f"{owner(0)} is at index {locations[0]}, but " if len(locations) else ""
        raise InputError(f"{who}the travel needs coordinates: give each location as {pair}")
    count = min(sizes)
    if len(locations) and locations.max() >= count:
        first = int(np.argmax(locations >= count))
        raise InputError(
            f"{owner(first)} is at location {locations[first]}, "
            f"but the travel has only {count:,} places, counted from 0"
        )
    coordinates = None if coordinates is None else coordinates[:count]
    return Places(count, coordinates, geographic, indexed=True), locations.astype(np.int32)


def check_degrees(pairs: Floats, owner: Callable[[int], str]) -> None:
    if (wrong := (np.abs(pairs[:, 0]) > 90) | (np.abs(pairs[:, 1]) > 180)).any():
        first = int(np.argmax(wrong))
        raise InputError(
            f"{owner(first)} is at {tuple(pairs[first].tolist())}, which is no (latitude, longitude): "
            "latitude comes first and is within 90 degrees, longitude within 180"
        )


def _distinct_pairs(pairs: Floats, geographic: bool, owner: Callable[[int], str]) -> tuple[Places, Indices]:
    if geographic:
        check_degrees(pairs, owner)
    as_one_number = np.ascontiguousarray(pairs).view(np.complex128)[:, 0]
    _, first, distinct = np.unique(as_one_number, return_index=True, return_inverse=True)
    # Number them as they first appear, which keeps the user's order.
    order = np.argsort(first)
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order))
    return Places(len(order), pairs[first[order]], geographic, indexed=False), rank[distinct]
