"""Finds places near a place without measuring the way to all of them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from shiftroute.problem import Problem

_BITS = 16
_MATRIX_SAMPLE = 2048


class Nearby:
    """Answers with positions in `places`, which may repeat. The answer is near, not always the nearest."""

    def __init__(self, problem: Problem, places: NDArray[np.intp]) -> None:
        self._problem, self._places = problem, places
        self._keys = None
        if (points := problem._places.coordinates) is not None and len(places):
            self._keys = _curve_positions(points)
            self._order = np.argsort(self._keys[places], kind="stable")
            self._sorted = self._keys[places][self._order]
        else:
            self._order = np.arange(0, len(places), len(places) // _MATRIX_SAMPLE + 1)

    def __call__(self, place: int, count: int) -> NDArray[np.intp]:
        if count >= len(self._order):
            return self._order
        if self._keys is None:
            times = self._problem._legs[0].durations(place, self._places[self._order])
            return self._order[np.argpartition(times, count)[:count]]
        middle = int(self._sorted.searchsorted(self._keys[place]))
        first = max(0, min(middle - count // 2, len(self._order) - count))
        return self._order[first : first + count]


def _curve_positions(points: NDArray[np.float64]) -> NDArray[np.int64]:
    """Along a Hilbert curve, on which neighbours are also neighbours in the plane."""
    side = 1 << _BITS
    span = max(float(np.ptp(points, axis=0).max()), 1e-30)
    x, y = ((points - points.min(axis=0)) / span * (side - 1)).astype(np.int64).T
    positions = np.zeros(len(points), np.int64)
    for bit in reversed(range(_BITS)):
        right, up = (x >> bit) & 1, (y >> bit) & 1
        positions = 4 * positions + ((3 * right) ^ up)
        mirror = (side - 1) * (right & (1 - up))
        x, y = np.where(up, x, y ^ mirror), np.where(up, y, x ^ mirror)
    return positions
