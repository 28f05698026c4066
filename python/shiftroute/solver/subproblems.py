"""Cuts out of a problem in ticks just what one worker needs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shiftroute._core import MAX_TICKS
from shiftroute.problem.columns import Indices
from shiftroute.problem.fields import STOP_FIELDS
from shiftroute.problem.memory import require_memory
from shiftroute.solver.tick_problem import RELATION_TYPES, Columns, TickProblem
from shiftroute.solver.tick_routes import TickRoutes, take_ragged

_LISTS = {
    "window_offsets": ("windows",),
    "break_offsets": (
        "break_duration",
        "break_max_load",
        "break_interrupts",
        "break_excused_from",
        "break_window_offsets",
    ),
    "break_window_offsets": ("break_windows",),
    "reload_offsets": ("reload_location", "reload_service", "reload_window_offsets"),
    "reload_window_offsets": ("reload_windows",),
    "rest_offsets": ("rest_after", "rest_duration", "rest_counts_driving", "rest_elapsed"),
    "surcharge_offsets": ("surcharge_identities", "surcharge_costs"),
    "period_offsets": ("period_from", "period_factor", "period_table"),
    "relation_offsets": ("relation_stops",),
    "locked_offsets": ("locked",),
}
"""Each column of offsets, and the columns that it divides into lists."""
_BY_KIND = [field.name for field in STOP_FIELDS if field.by_type]
_NOT_BY_ROW = {*_BY_KIND, "allowed", *(name for names in _LISTS.values() for name in names)}


@dataclass(frozen=True)
class Subproblem:
    """A problem of its own, and the numbers that its stops and vehicle types have in the whole."""

    ticks: TickProblem
    stops: Indices
    types: Indices

    def inward(self, routes: TickRoutes) -> TickRoutes:
        return (
            np.searchsorted(self.types, routes[0]).astype(np.int32),
            routes[1],
            _ranked(self.stops, routes[2]),
        )

    def outward(self, routes: TickRoutes) -> TickRoutes:
        visits = routes[2].copy()
        visits[visits >= 0] = self.stops[visits[visits >= 0]]
        return self.types[routes[0]], routes[1], visits


def subproblem_of(whole: TickProblem, stops: Indices, counts: NDArray[Any]) -> Subproblem:
    """The one with these sorted `stops`, and `counts[t]` vehicles of each type t. See `stands_alone`."""
    types = np.flatnonzero(counts).astype(np.int32)
    own, fleet = _rows(whole.stops, stops), _rows(whole.vehicles, types)
    fleet["count"] = counts[types].astype(np.int32)
    kinds = _renumber((fleet, "kind")) if "kind" in fleet else np.zeros(1, np.int32)
    own |= {name: whole.stops[name][np.ix_(kinds, stops)] for name in _BY_KIND if name in whole.stops}
    if "group" in own:
        fleet["allowed"] = whole.vehicles["allowed"][
            np.ix_(_renumber((fleet, "access")), _renumber((own, "group")))
        ]
    for columns, name in ((own, "first"), (own, "next"), (own, "ride_from"), (fleet, "locked")):
        if name in columns:
            columns[name] = _ranked(stops, columns[name])
    shared = whole.shared | _relations_among(whole, stops)
    for prefix, columns, name in (("surcharge_", own, "surcharge"), ("period_", fleet, "traffic")):
        if name in columns:
            shared |= _rows(_named(whole.shared, prefix), _renumber((columns, name)))

    places = _renumber((own, "location"), (fleet, "start"), (fleet, "end"), (fleet, "reload_location"))
    sliced: dict[int, NDArray[Any]] = {}
    tables = []
    for position in _renumber(
        (fleet, "time_table"), (fleet, "distance_table"), (fleet, "toll_table"), (shared, "period_table")
    ).tolist():
        table = whole.tables[position]
        if id(table.values) not in sliced:
            if table.kind == "matrix":
                size = 2 * len(places) ** 2 * table.values.itemsize
                what = f"sending a worker the matrix of its {len(places):,} places"
                require_memory(size, what, "use more workers, coordinates, or no executor")
            sliced[id(table.values)] = table.values[
                np.ix_(places, places) if table.kind == "matrix" else places
            ]
        tables.append(replace(table, values=sliced[id(table.values)]))
    return Subproblem(TickProblem(tables, own, fleet, shared), stops, types)


def stands_alone(whole: TickProblem, stops: Indices, counts: NDArray[Any]) -> bool:
    """Whether no relation, and no cap on a driver's total, ties this part to the rest of the problem."""
    shared = whole.shared
    if "relation_type" in shared:
        present = _present(whole, stops)
        divided = (present > 0) & (present < np.diff(shared["relation_offsets"]))
        if (divided & (shared["relation_type"] != RELATION_TYPES.index("different_vehicles"))).any():
            return False
    if "driver_limit" in shared:
        driver = whole.vehicles["driver"]
        in_both = np.intersect1d(driver[counts > 0], driver[counts < whole.vehicles["count"]])
        return bool((shared["driver_limit"][in_both[in_both >= 0]] == MAX_TICKS).all())
    return True


def _present(whole: TickProblem, stops: Indices) -> NDArray[Any]:
    """How many of each relation's stops are among these."""
    inside = np.isin(whole.shared["relation_stops"], stops)
    return np.add.reduceat(inside.astype(np.int32), whole.shared["relation_offsets"][:-1])


def _relations_among(whole: TickProblem, stops: Indices) -> Columns:
    if "relation_type" not in whole.shared:
        return {}
    present = _present(whole, stops)
    kept = np.flatnonzero(present > 1).astype(np.int32)
    result = _rows(_named(whole.shared, "relation_"), kept)
    members = result["relation_stops"]
    result["relation_stops"] = _ranked(stops, members[np.isin(members, stops)])
    result["relation_offsets"] = np.cumsum([0, *present[kept]], dtype=np.int32)
    return result


def _named(columns: Columns, prefix: str) -> Columns:
    return {name: column for name, column in columns.items() if name.startswith(prefix)}


def _rows(columns: Columns, rows: Indices) -> Columns:
    result: Columns = {}

    def take(name: str, chosen: NDArray[Any]) -> None:
        if name not in _LISTS:
            result[name] = columns[name][chosen]
            return
        result[name], items = take_ragged(columns[name], chosen)
        for inner in columns.keys() & _LISTS[name]:
            take(inner, items)

    for name in columns.keys() - _NOT_BY_ROW:
        take(name, rows)
    return result


def _renumber(*references: tuple[Columns, str]) -> Indices:
    """Makes these columns count from 0 among the values that they use, which it returns."""
    present = [(columns, name) for columns, name in references if name in columns]
    used: Indices = np.unique(np.concatenate([columns[name] for columns, name in present]))
    used = used[used >= 0]
    for columns, name in present:
        columns[name] = _ranked(used, columns[name])
    return used


def _ranked(ordered: Indices, numbers: Indices) -> Indices:
    """Negative numbers are marks, not references, and stay as they are."""
    return np.where(numbers < 0, numbers, np.searchsorted(ordered, numbers)).astype(np.int32)
