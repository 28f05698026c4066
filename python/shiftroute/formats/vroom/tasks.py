"""Jobs and shipments to a problem's columns, with no Stop made for each."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from shiftroute.errors import InputError, located
from shiftroute.formats.vroom import schema
from shiftroute.formats.vroom.parsing import check_depth
from shiftroute.problem import clock, values
from shiftroute.problem.columns import (
    Floats,
    Indices,
    StopColumns,
    numbered_sets,
    scalar_columns,
    times_by_type,
    window_columns,
)
from shiftroute.problem.memory import require_memory
from shiftroute.problem.values import LARGEST, Name, Window, plain


class Tasks:
    """The jobs, and then each shipment's pickup and delivery: the order of a problem's rows."""

    def __init__(self, document: schema.Document) -> None:
        self.jobs, self.shipments = document.jobs, document.shipments
        ends = [end for shipment in self.shipments for end in (shipment.pickup, shipment.delivery)]
        self.rows: list[schema.Task] = [*self.jobs, *ends]
        self.ids = {
            "job": unique_ids(self.jobs, "jobs"),
            "pickup": unique_ids(ends[::2], "pickups"),
            "delivery": unique_ids(ends[1::2], "deliveries"),
        }

    def describe(self, row: int) -> str:
        past = row - len(self.jobs)
        return f"{'job' if past < 0 else 'delivery' if past % 2 else 'pickup'} {self.rows[row].id!r}"

    def columns(self, place: Indices, dims: int) -> StopColumns:
        """`dims` is 0 where no vehicle limits its load."""
        rows, jobs = self.rows, self.jobs
        owners: list[schema.Job | schema.Shipment] = [*jobs, *(s for s in self.shipments for _ in range(2))]
        demand = [job.amount if job.delivery is None and job.pickup is None else job.delivery for job in jobs]
        pickup = [job.pickup for job in jobs]
        amount = [owner.amount for owner in owners[len(jobs) :]]
        dims = dims or next((len(load) for loads in (demand, pickup, amount) for load in loads if load), 0)
        require_memory(56 * len(rows) * dims, f"a load of {dims:,} dimensions at each job", "use fewer")
        carried = self._loads(amount, len(jobs), dims, "amount")
        carried[len(jobs) + 1 :: 2] *= -1
        skill_set, skill_sets = numbered_sets(values.skills(o.skills) if o.skills else () for o in owners)
        preferred_set, preferred_sets = numbered_sets(
            values.preferred(o.preferred.vehicles) if o.preferred else () for o in owners
        )
        offsets, windows = window_columns([self._windows(row, t.time_windows) for row, t in enumerate(rows)])
        extras = {row: task.extra for row, task in enumerate(rows) if task.extra}
        check_depth(extras)
        return StopColumns(
            **scalar_columns(rows, owners, len(jobs), under="key"),
            plain=len(jobs),
            names=tuple([task.id for task in rows]),
            place=place,
            demand=self._loads(demand, 0, dims, "delivery"),
            pickup=self._loads(pickup, 0, dims, "pickup"),
            carried=carried,
            window_offsets=offsets,
            windows=windows,
            skill_set=skill_set,
            preferred_set=preferred_set,
            preferred_sets=preferred_sets,
            skill_sets=skill_sets,
            service_per_type=times_by_type(task.service_per_type for task in rows),
            setup_per_type=times_by_type(task.setup_per_type for task in rows),
            descriptions={row: task.description for row, task in enumerate(rows) if task.description},
            extras=extras,
        )

    def _loads(self, given: Sequence[list[float] | None], first: int, dims: int, key: str) -> Floats:
        result = np.zeros((len(self.rows), dims))
        if not any(given):
            return result
        for row, load in enumerate(given, first):
            if load and len(load) != dims:
                raise InputError(
                    f"{self.describe(row)}: {key} has a length of {len(load)}, "
                    f"where capacities and other loads have {dims}"
                )
        nothing = [0.0] * dims
        result[first : first + len(given)] = [load or nothing for load in given]
        return result

    def _windows(self, row: int, given: list[schema.Window] | None) -> Sequence[Window]:
        if given is None:
            return ()
        if len(given) == 1:
            opens, closes = given[0]
            if opens is not None and closes is not None and -LARGEST <= opens <= closes <= LARGEST:
                return ((opens, closes),)
        with located(self.describe(row)):
            return clock.windows([as_written(window) for window in given], "a time window")


def as_written(window: schema.Window) -> list[float | None]:
    """So that a message says 3600 and not 3600.0."""
    return [None if time is None else plain(time) for time in window]


def unique_ids(entries: Sequence[schema.Task | schema.Vehicle | schema.Break], what: str) -> set[Name]:
    seen: set[Name] = set()
    for entry in entries:
        if entry.id in seen:
            raise InputError(f"two {what} have the id {entry.id!r}")
        if entry.id is not None:
            seen.add(entry.id)
    return seen
