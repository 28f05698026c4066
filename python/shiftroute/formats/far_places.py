"""Tells the places that lie far from a day's others. Points are (latitude, longitude)."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

_KM_A_DEGREE = 111.2
_FAR_KM, _FAR_TIMES = 50, 5  # A lone stop is this far from every other, and this many times their spread.


def centre_and_reach(
    points: NDArray[np.float64], everything: NDArray[np.float64]
) -> tuple[NDArray[np.float64], float]:
    """`points` are the stops, and `everything` has the depots too. Past the reach, in km, a place is far."""
    # A point of the day itself, as the plain median of two towns may lie in neither.
    centre = points[km_from(points, np.median(everything, axis=0)).argmin()]
    reach = max(_FAR_KM, _FAR_TIMES * float(np.quantile(km_from(points, centre), 0.75, method="lower")))
    return centre, reach


def is_lone(point: NDArray[np.float64], everything: NDArray[np.float64], reach: float) -> bool:
    sample = everything[:: 1 + len(everything) // 5000]
    return int((km_from(sample, point) <= reach).sum()) <= max(1, len(sample) // 20)


def km_from(points: NDArray[np.float64], centre: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rough, which is enough to tell near from far."""
    east = ((points[:, 1] - centre[1] + 180) % 360 - 180) * np.cos(np.radians((points[:, 0] + centre[0]) / 2))
    distances: NDArray[np.float64] = np.hypot(points[:, 0] - centre[0], east) * _KM_A_DEGREE
    return distances
