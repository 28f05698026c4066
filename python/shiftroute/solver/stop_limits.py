"""Restates a limit on stops as one more dimension of load, where that helps the search.

The search bends loads but never `max_stops`, so routes that are full by count could not trade stops one at
a time. On such days this saves about 1% of the cost.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from shiftroute._core import MAX_LOAD, MAX_TICKS
from shiftroute.solver.tick_problem import Columns

_LONGEST_BENT_ROUTE = 200


def count_stops_as_load(stops: Columns, vehicles: Columns) -> None:
    if not _would_bend(stops, vehicles):
        return
    limits = vehicles.pop("max_stops")
    _add_dimension(vehicles, "capacity", np.where(limits < MAX_TICKS, limits, MAX_LOAD))
    _add_dimension(vehicles, "break_max_load", MAX_LOAD)
    _add_dimension(stops, "delivery", 1)
    _add_dimension(stops, "pickup", 0)


def _would_bend(stops: Columns, vehicles: Columns) -> bool:
    """A reload would also reset the count, and a shipment's ends bring no load from the depot."""
    return (
        "max_stops" in vehicles
        and bool(vehicles["max_stops"].min() <= _LONGEST_BENT_ROUTE)
        and "partner" not in stops
        and not {"reload_offsets", "locked_offsets"} & vehicles.keys()
        and bool(np.all(vehicles.get("break_max_load", MAX_LOAD) >= MAX_LOAD))
    )


def _add_dimension(columns: Columns, key: str, amounts: ArrayLike) -> None:
    if key in columns:
        loads = columns[key]
        columns[key] = np.column_stack([loads, np.broadcast_to(amounts, len(loads))]).astype(np.int32)
