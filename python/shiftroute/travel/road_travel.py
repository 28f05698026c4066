"""What Roads and Osrm share: a matrix for a problem's places, and the line of a route."""

from __future__ import annotations

import time
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np

from shiftroute.errors import InputError, ShiftrouteError, warn
from shiftroute.problem.columns import Floats
from shiftroute.problem.memory import require_memory
from shiftroute.problem.places import Places
from shiftroute.travel.base import Legs, Travel
from shiftroute.travel.engine import Engine, RoadTable
from shiftroute.travel.matrix import Matrix

_WORTH_A_WARNING = 200  # Metres off the road: more than a yard or a car park explains.
_MOST_NAMED = 20
_QUIET_AFTER_FAILURE = 60  # Seconds, so that a dead server is waited for once, not once a route.


class RoadTravel(Travel):
    """Subclasses are frozen dataclasses. Their engine opens at first use, and is left out of a pickle."""

    max_off_road: float
    _retry_lines_at = -np.inf

    @abstractmethod
    def _open(self) -> Engine: ...

    @cached_property
    def _engine(self) -> Engine:
        return self._open()

    def _resolve(self, places: Places, describe: Callable[[int], str]) -> Legs:
        assert places.coordinates is not None
        require_memory(
            8 * places.count**2,
            f"the table of road times for {places.count:,} places",
            "plan a part at a time, or use straight-line travel, which needs no table",
        )
        table = self._engine.table(places.coordinates)
        far = table.off_road > self.max_off_road
        if places.count and far.all():
            nearest = int(table.off_road.argmin())
            raise InputError(
                f"{self._engine.name} has no road near any place; the nearest, {describe(nearest)}, is "
                f"{_length(table.off_road[nearest])} from one. Check that the map covers the area, "
                "and that latitude comes before longitude"
            )
        for values in (table.durations, table.distances):
            values[far, :] = values[:, far] = np.inf
            np.fill_diagonal(values, 0)
        self._warn(table, describe)
        return Matrix(table.durations, table.distances)._legs

    def _warn(self, table: RoadTable, describe: Callable[[int], str]) -> None:
        far = table.off_road > self.max_off_road
        doubtful = far | (table.off_road > _WORTH_A_WARNING)
        # One place in each row and column is the place itself.
        ways_out = np.array([np.isfinite(row).sum() for row in table.durations]) - 1
        ways_in = sum((np.isfinite(row) for row in table.durations), np.zeros(len(far), int)) - 1
        cut_off = ~far & (ways_out + ways_in == 0) & ((~far).sum() > 1)
        places = sorted(np.flatnonzero(doubtful | cut_off).tolist(), key=lambda place: -table.off_road[place])
        for place in places[:_MOST_NAMED]:
            gap = f"is {_length(table.off_road[place])} from the nearest usable road"
            if far[place]:
                fault = (
                    f"{gap}, so it counts as unreachable; check its coordinates and that the map covers it"
                )
            elif cut_off[place]:
                fault = "has no road to or from any other place"
            else:
                fault = f"{gap}; its times are to that road"
            warn(f"{describe(place)} {fault}")
        if rest := places[_MOST_NAMED:]:
            warn(f"{len(rest):,} more places are off the roads, {far[rest].sum():,} too far to reach")

    def _geometry(self, points: Floats) -> Floats | None:
        if time.monotonic() < self._retry_lines_at:
            return None
        try:
            return self._engine.line(np.asarray(points, np.float64))
        except ShiftrouteError as error:
            # The plan is made by now, and is worth more than its drawing.
            vars(self)["_retry_lines_at"] = time.monotonic() + _QUIET_AFTER_FAILURE
            warn(f"routes are drawn as straight lines: {error}")
            return None

    def _streets(self, points: Floats) -> list[Floats]:
        """The streets around these points, where they can be had without burdening a server."""
        return []

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
