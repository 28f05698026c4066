"""Travel as the crow flies."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shiftroute.errors import InputError
from shiftroute.problem import values
from shiftroute.problem.places import Places
from shiftroute.travel.base import Legs, Measure, Travel

EARTH_RADIUS = 6_371_008.8
"""The mean, in metres."""


@dataclass(frozen=True, kw_only=True)
class StraightLine(Travel):
    """The great circle between (latitude, longitude) points, in whole seconds and metres."""

    speed_kmh: float = 30

    def __post_init__(self) -> None:
        vars(self)["speed_kmh"] = values.number(self.speed_kmh, "speed_kmh")
        if self.speed_kmh < 0.001:
            raise InputError(f"speed_kmh must be at least 0.001, not {self.speed_kmh}")

    def _resolve(self, places: Places, describe: Callable[[int], str]) -> Legs:
        where = places.coordinates
        assert where is not None
        # No two points are further apart than the way along a meridian and then a parallel.
        widest = min(math.pi, math.radians(np.ptp(where, axis=0).sum())) if len(where) else 0.0

        def measure(per_radian: float) -> Measure:
            return Measure(
                "sphere", where, widest * per_radian + 1, decimals=0, factor=per_radian, rounding="nearest"
            )

        return Legs(measure(EARTH_RADIUS * 3.6 / self.speed_kmh), measure(EARTH_RADIUS))
