"""TSPLIB's ways to make a whole number of the leg between two coordinates."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from shiftroute.formats.vrplib.sections import Sections
from shiftroute.problem.columns import Floats
from shiftroute.problem.memory import require_memory
from shiftroute.travel.base import NO_ROAD

# TSPLIB's own constants, on which its optimal tour lengths rest.
_PI = 3.141592
_EARTH_RADIUS = 6378.388


def _squared(origin: Floats, points: Floats) -> Floats:
    return np.asarray((points[:, 0] - origin[0]) ** 2 + (points[:, 1] - origin[1]) ** 2)


def _kilometres(origin: Floats, points: Floats) -> Floats:
    (east, north), (easts, norths) = origin * _PI / 180, points.T * _PI / 180
    across = np.cos(east - easts)
    cosine = ((1 + across) * np.cos(north - norths) - (1 - across) * np.cos(north + norths)) / 2
    return np.asarray(np.floor(_EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1)) + 1))


TABULATED: dict[str, Callable[[Floats, Floats], Floats]] = {
    "CEIL_2D": lambda origin, points: np.ceil(np.sqrt(_squared(origin, points))),
    "ATT": lambda origin, points: np.ceil(np.sqrt(_squared(origin, points) / 10)),
    "GEO": _kilometres,
}


def longitudes_and_latitudes(coordinates: Floats) -> Floats:
    """GEO gives the latitude first, and writes 16 degrees and 47 minutes as 16.47."""
    degrees = np.trunc(coordinates)
    return np.ascontiguousarray((degrees + 5 * (coordinates - degrees) / 3)[:, ::-1])


def tabulate(sections: Sections, measure: str, points: Floats) -> NDArray[np.int32]:
    size = len(points)
    require_memory(4 * size**2, f"{sections.path}: the {measure} matrix for {size:,} nodes", "use EUC_2D")
    matrix = np.empty((size, size), np.int32)
    for node, point in enumerate(points):
        legs = TABULATED[measure](point, points)
        if legs.max() >= NO_ROAD:
            raise sections["NODE_COORD"].fault(None, f"with {measure}, a leg must be shorter than a billion")
        matrix[node] = legs
    np.fill_diagonal(matrix, 0)
    return matrix
