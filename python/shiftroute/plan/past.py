"""What stands in a plan that was made during the day."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shiftroute.problem.columns import Floats

if TYPE_CHECKING:
    from shiftroute.plan.parts import Reason, Violation
    from shiftroute.plan.record import Event

Status: TypeAlias = Literal["done", "failed"]


@dataclass(frozen=True, eq=False)
class Past:
    now: float
    events: Sequence[Event]
    """The vehicles that are still delayed or out of action."""
    statuses: Mapping[int, Status]
    """By row."""
    waypoints: frozenset[int]
    """The rows that are no stops, but places where a vehicle turned because its visit was called off."""
    stranded: frozenset[int]
    """The rows whose goods are on a vehicle that is out of action."""
    violations: Sequence[Violation]
    """Those that no timetable of the solver's could hold, such as a visit before its window."""
    explain: Callable[[Sequence[int]], Mapping[int, tuple[Reason, str]]]
    """Why these rows are unserved."""

    settled: NDArray[np.intp]
    """For each route, how many events of its timetable stand as they are."""
    cut_short: NDArray[np.bool_]
    """For each route: it ends where its vehicle broke down."""
    loading: Floats
    """For each route, what it took; or NaN."""
    driving: Floats
    """For each call, a route's end included: what its leg took, or NaN. So is `work`."""
    work: Floats
    unlisted_load: Floats
    """(calls, dims): on board on the leg, beyond what the route's stops account for."""

    @property
    def failed(self) -> list[int]:
        return [row for row, status in self.statuses.items() if status == "failed"]

    def excuses(self, pickup: int, delivery: int) -> bool:
        """Whether a shipment's delivery is left out for a reason that the plan gives."""
        return self.statuses.get(pickup) == "failed" or delivery in self.stranded
