"""What every source of travel gives a problem: legs between its places, many at a time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shiftroute.errors import InputError
from shiftroute.problem.columns import Floats
from shiftroute.problem.places import Places

NO_ROAD = 1e9
"""A matrix entry of this much or more means that there is no road, as NaN does."""


@dataclass(frozen=True, eq=False)
class Measure:
    """One quantity between places: rounding(raw * factor) / divisor.

    Raw is a matrix's entry, the distance between two points of a plane, or the angle in radians between two
    (latitude, longitude) points of a sphere.
    """

    kind: Literal["matrix", "plane", "sphere"]
    values: NDArray[Any]
    largest: float
    """No leg that has a road is longer."""
    decimals: int | None
    """The decimal places that hold every leg exactly, or None if a few do not."""
    factor: float = 1.0
    rounding: Literal["none", "nearest", "down"] = "none"
    divisor: float = 1.0

    def between(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Broadcasts. It is inf where there is no road, and 0 to or from place -1, which is no place."""
        a, b = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if not len(self.values):
            return np.zeros(np.broadcast_shapes(a.shape, b.shape))
        legs = self._raw(a, b) * self.factor
        if self.rounding != "none":
            legs = np.rint(legs) if self.rounding == "nearest" else np.floor(legs)
        return np.where((a < 0) | (b < 0), 0.0, legs / self.divisor)

    def _raw(self, a: NDArray[np.intp], b: NDArray[np.intp]) -> Floats:
        if self.kind == "matrix":
            entries = self.values[a, b].astype(np.float64)
            legs: Floats = np.where(entries < NO_ROAD, entries, np.inf)
            return legs
        first, second = self.values[:, 0], self.values[:, 1]
        if self.kind == "plane":
            return np.asarray(np.sqrt((first[a] - first[b]) ** 2 + (second[a] - second[b]) ** 2))
        north_a, north_b, east = np.radians(first[a]), np.radians(first[b]), np.radians(second[a] - second[b])
        haversine = (
            np.sin((north_a - north_b) / 2) ** 2 + np.cos(north_a) * np.cos(north_b) * np.sin(east / 2) ** 2
        )
        return np.asarray(2 * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


@dataclass(frozen=True, eq=False)
class Legs:
    """Travel between a problem's places. Where any measure has no road, `duration` has none.

    `distance is duration` where they are one table. A measure that is not known reads as 0.
    """

    duration: Measure
    distance: Measure | None = None
    toll: Measure | None = None

    def durations(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Before any vehicle's speed factor."""
        return self.duration.between(origins, destinations)

    def distances(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        return _between(self.distance, origins, destinations)

    def tolls(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        return _between(self.toll, origins, destinations)


class Travel(ABC):
    """The base of Matrix, Euclidean, StraightLine, Roads and Osrm."""

    @property
    def _geographic(self) -> bool:
        """Its coordinates are (latitude, longitude), its times seconds and its distances metres."""
        return True

    @property
    def _points(self) -> Floats | None:
        """The coordinates of its own places."""
        return None

    @property
    def _size(self) -> int | None:
        """How many places of its own it has. With None, `_resolve` is sure to get coordinates."""
        return None if self._points is None else len(self._points)

    @abstractmethod
    def _resolve(self, places: Places, describe: Callable[[int], str]) -> Legs:
        """Called once, as a problem is made. `describe` names whoever is at a place, for messages."""

    def _for_profile(self, profile: str | None) -> Travel:
        """What serves vehicles of this profile, where this is the one source for a whole fleet."""
        return self

    def _in_place_of_durations(self, table: NDArray[Any]) -> Measure:
        """The legs of a period of traffic that has its own table."""
        raise InputError("durations need a Matrix as the travel; with any other, give a factor")

    def _warn_of_profiles(self, profiles: Iterable[str | None]) -> None:  # noqa: B027
        """Names those for which `_for_profile` has no times of their own."""

    def _geometry(self, points: Floats) -> Floats | None:
        """The (latitude, longitude) line of the road through these points, or None for straight lines."""
        return None


def _between(measure: Measure | None, origins: ArrayLike, destinations: ArrayLike) -> Floats:
    if measure is None:
        return np.zeros(np.broadcast_shapes(np.shape(origins), np.shape(destinations)))
    return measure.between(origins, destinations)
