"""Travel across a plane."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from shiftroute.problem import values
from shiftroute.problem.arrays import points
from shiftroute.problem.columns import Floats
from shiftroute.problem.places import Places
from shiftroute.travel.base import Legs, Measure, Travel

Rounding: TypeAlias = Literal["round", "trunc", "dimacs", "exact"]

ROUNDINGS: dict[str, tuple[Literal["nearest", "down"], int]] = {
    "round": ("nearest", 0),
    "trunc": ("down", 0),
    "dimacs": ("down", 1),
    "exact": ("nearest", 3),
}
"""Which way each rounds, and to how many decimals."""


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Euclidean(Travel):
    """Time and distance are both the length of the straight line between two (x, y) points.

    With `coordinates`, locations are indices into them. `rounding` keeps the unit: "round" and "trunc" give
    whole numbers, "dimacs" truncates to one decimal, and "exact" rounds to three.
    """

    coordinates: Floats | None
    rounding: Rounding | None

    def __init__(self, coordinates: ArrayLike | None = None, *, rounding: Rounding | None = None) -> None:
        if rounding is not None:
            values.choice(rounding, "rounding", ROUNDINGS)
        where = None if coordinates is None else points(coordinates, "coordinates")
        vars(self).update(coordinates=where, rounding=rounding)

    @property
    def _geographic(self) -> bool:
        return False

    @property
    def _points(self) -> Floats | None:
        return self.coordinates

    def _resolve(self, places: Places, describe: Callable[[int], str]) -> Legs:
        where = places.coordinates if self.coordinates is None else self.coordinates
        assert where is not None
        across = math.hypot(*np.ptp(where, axis=0)) if len(where) else 0.0
        if self.rounding is None:
            measure = Measure("plane", where, across, None)
        else:
            mode, decimals = ROUNDINGS[self.rounding]
            unit = 10.0**decimals
            measure = Measure(
                "plane", where, across + 1 / unit, decimals, factor=unit, rounding=mode, divisor=unit
            )
        return Legs(measure, measure)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Euclidean):
            return NotImplemented
        same_places = np.array_equal(np.asarray(self.coordinates), np.asarray(other.coordinates))
        return same_places and self.rounding == other.rounding

    def __hash__(self) -> int:
        return hash((self._size, self.rounding))

    def __repr__(self) -> str:
        where = "" if self._size is None else f"<{self._size:,} places>, "
        return f"Euclidean({where}rounding={self.rounding!r})"
