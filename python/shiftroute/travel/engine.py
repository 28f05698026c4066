"""What is asked of OSRM, in process or over HTTP, and how its answers become tables and lines."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import polyline
from numpy.typing import NDArray

from shiftroute.errors import ServiceError
from shiftroute.travel.base import NO_ROAD

Points = NDArray[np.float64]  # Rows of (lat, lon).


class RefusalError(ServiceError):
    """OSRM understood a request and declined it, with one of its documented codes."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class RoadTable:
    """Whole seconds and metres, infinite where there is no route."""

    durations: NDArray[np.float32]
    distances: NDArray[np.float32]
    off_road: NDArray[np.float64]  # Metres from each place to the road that OSRM took for it.


class Engine(ABC):
    """Splits work into requests of a size that OSRM accepts, and halves that size when told `TooBig`."""

    def __init__(self, name: str, block: int) -> None:
        self.name = name
        self._block = block
        self._waypoints = 200

    @abstractmethod
    def ask_table(self, points: Points, sources: range, destinations: range) -> Any:
        """The table service's answer, with durations and distances."""

    @abstractmethod
    def ask_route(self, points: Points) -> Any:
        """The route service's answer, with the full overview as polyline6 and U-turns allowed at stops."""

    def table(self, points: Points) -> RoadTable:
        count = len(points)
        table = RoadTable(
            np.zeros((count, count), np.float32), np.zeros((count, count), np.float32), np.zeros(count)
        )
        self.fill(table, points, [(slice(0, count), slice(0, count))])
        return table

    def fill(self, table: RoadTable, points: Points, parts: list[tuple[slice, slice]]) -> None:
        """These rows and columns of the table."""
        pending = [part for part in parts if all(span.stop > span.start for span in part)]
        while pending:
            rows, columns = pending.pop()
            side = max(rows.stop - rows.start, columns.stop - columns.start)
            if side > self._block:
                pending += [(r, c) for r in self._cut(rows) for c in self._cut(columns)][::-1]
                continue
            try:
                self._fill(table, points, rows, columns)
            except RefusalError as refusal:
                if refusal.code != "TooBig" or side <= 2:
                    raise
                self._block = (side + 1) // 2
                pending.append((rows, columns))

    def line(self, points: Points) -> Points:
        """The way by road through these points, in order. A leg with no route is drawn straight."""
        if len(points) < 2:
            return points
        if len(points) <= self._waypoints:
            try:
                return self._overview(self.ask_route(points))
            except RefusalError as refusal:
                unroutable = refusal.code in ("NoRoute", "NoSegment")
                if unroutable and len(points) == 2:
                    return points
                if refusal.code == "TooBig" and len(points) > 2:
                    self._waypoints = len(points) // 2 + 1
                elif not unroutable:
                    raise
        middle = len(points) // 2
        return np.concatenate([self.line(points[: middle + 1]), self.line(points[middle:])])

    def _cut(self, span: slice) -> list[slice]:
        return [
            slice(at, min(at + self._block, span.stop)) for at in range(span.start, span.stop, self._block)
        ]

    def _fill(self, table: RoadTable, points: Points, rows: slice, columns: slice) -> None:
        height, width = len(points[rows]), len(points[columns])
        if rows == columns and height > 1:  # OSRM wants two coordinates at least.
            answer = self.ask_table(points[rows], range(height), range(height))
        else:
            both = np.concatenate([points[rows], points[columns]])
            answer = self.ask_table(both, range(height), range(height, height + width))
        try:
            durations, distances = (
                np.array([list(row) for row in answer[key]], dtype=np.float64).reshape(height, width)
                for key in ("durations", "distances")
            )
            for span, key in ((rows, "sources"), (columns, "destinations")):
                gaps = np.array([point["distance"] for point in answer[key]], dtype=np.float64)
                table.off_road[span] = np.fmax(table.off_road[span], gaps.reshape(span.stop - span.start))
        except (LookupError, TypeError, ValueError, OverflowError):
            raise ServiceError(
                f"{self.name}: the answer is not an OSRM table of durations and distances"
            ) from None
        no_route = ~((np.abs(durations) < NO_ROAD) & (np.abs(distances) < NO_ROAD))  # A null has become NaN.
        for target, values in ((table.durations, durations), (table.distances, distances)):
            # Two places on one road segment can come out slightly negative.
            target[rows, columns] = np.where(no_route, np.inf, np.floor(np.maximum(values, 0) + 0.5))

    def _overview(self, answer: Any) -> Points:
        try:
            line = np.array(polyline.decode(answer["routes"][0]["geometry"], 6), np.float64).reshape(-1, 2)
        except (LookupError, TypeError, ValueError, OverflowError):
            raise ServiceError(f"{self.name}: the answer is not an OSRM route") from None
        if not len(line) or (np.abs(line) > (90, 180)).any():
            raise ServiceError(f"{self.name}: the answer's route is empty or off the globe")
        return line
