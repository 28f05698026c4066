"""The times of a plan's routes, as arrays of events."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from shiftroute.problem.columns import Floats, Indices

START, CALL, BREAK, REST, END = range(5)


@dataclass(frozen=True, eq=False)
class Timetable:
    """The events of route r are `offsets[r]:offsets[r + 1]`, from its start to its end."""

    offsets: NDArray[np.int64]
    origin: Floats
    """For each route, the whole time from which its times count, so that epoch-sized clocks add no error."""
    kind: Indices
    number: Indices
    """Of the call or the break, from 0 in its route."""
    driven: Floats
    """The driving done since the last call or the start; NaN at the address where that leg ends."""
    arrival: Floats
    start: Floats
    departure: Floats

    @classmethod
    def joined(cls, parts: Sequence[Timetable]) -> Timetable:
        lengths = np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])
        columns = (np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls)[1:])
        return cls(np.cumsum(lengths), *columns)

    def of_routes(self, routes: range) -> Timetable:
        offsets = self.offsets[routes.start : routes.stop + 1]
        events = (getattr(self, f.name)[offsets[0] : offsets[-1]] for f in fields(self)[2:])
        return Timetable(offsets - offsets[0], self.origin[routes.start : routes.stop], *events)
