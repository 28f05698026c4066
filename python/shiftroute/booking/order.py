"""A new stop or shipment, once for each slot in which it might be served."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, TypeAlias

from shiftroute.booking.growth import first_new_row, with_places, with_stops
from shiftroute.errors import InputError
from shiftroute.problem import Problem, Shipment, Stop
from shiftroute.problem.columns import columns_of
from shiftroute.problem.values import ANYTIME, Window
from shiftroute.reasons.masks import EXACT

End: TypeAlias = Literal["pickup", "delivery"]

_BLANKS = {Stop: Stop(0, 0), Shipment: Shipment(Stop(0, 0), Stop(0, 0))}
_USUAL = {
    kind: {name: value for name, value in vars(blank).items() if name not in EXACT[kind].split()}
    for kind, blank in _BLANKS.items()
}


def in_slot(job: Stop | Shipment, slot: Window, end: End) -> Stop | Shipment | None:
    """With its windows cut down to the slot, or None if nothing is left of them."""
    result = copy.copy(job)
    if isinstance(job, Shipment):
        vars(result)[end] = stop = in_slot(getattr(job, end), slot, end)
        return stop and result
    spans = ((max(opens, slot[0]), min(closes, slot[1])) for opens, closes in job.windows or ANYTIME)
    windows = tuple(span for span in spans if span[0] <= span[1])
    vars(result)["windows"] = () if windows == ANYTIME else windows
    return result if windows else None


def stops_of(job: Stop | Shipment) -> tuple[Stop, ...]:
    return (job,) if isinstance(job, Stop) else (job.pickup, job.delivery)


class Order:
    """`versions` differ only in their windows, and there is one at least."""

    def __init__(self, problem: Problem, versions: Sequence[Stop | Shipment]) -> None:
        self.job, self.ends = versions[0], stops_of(versions[0])
        rows = [stop for version in versions for stop in stops_of(version)]
        kinds = ("stop",) if len(self.ends) == 1 else ("pickup", "delivery")
        for stop, kind in zip(self.ends, kinds, strict=True):
            if problem._stop_index.rows(stop.name, kind):
                raise InputError(f"the problem already has a {kind} named {stop.name!r}")
        self.located, place = with_places(problem, self.ends)
        """The problem with travel to the order, but not the order itself."""
        shipments = [version for version in versions if isinstance(version, Shipment)]
        every_place = place[None].repeat(len(versions), axis=0).ravel()
        self.columns = columns_of(rows, shipments, every_place, problem._columns.dims)
        self.size = len(versions)
        self.is_plain = len(self.columns.windows) == len(rows) and all(
            getattr(part, name) == usual
            for part in (self.job, *self.ends)
            for name, usual in _USUAL[Stop if isinstance(part, Stop) else Shipment].items()
        )
        """It has no rule that the estimates leave out."""

    @cached_property
    def problem(self) -> Problem:
        """With every version."""
        return with_stops(self.located, self.columns)

    def row(self, version: int) -> int:
        """In `problem`. A shipment's is that of its pickup."""
        return first_new_row(self.located._columns, self.columns) + version * len(self.ends)
