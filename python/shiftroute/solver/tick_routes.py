"""Routes as the core passes them: (vehicle types, offsets, visits)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

TickRoutes: TypeAlias = tuple[NDArray[np.int32], NDArray[np.int64], NDArray[np.int32]]


def take_ragged(offsets: NDArray[Any], rows: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """For lists stored end to end: the offsets of `rows` alone, and where their items are."""
    lengths = offsets[rows + 1] - offsets[rows]
    taken = np.zeros(len(rows) + 1, offsets.dtype)
    np.cumsum(lengths, out=taken[1:])
    return taken, np.repeat(offsets[rows] - taken[:-1], lengths) + np.arange(taken[-1], dtype=np.intp)


def take_routes(routes: TickRoutes, chosen: NDArray[Any]) -> TickRoutes:
    offsets, items = take_ragged(routes[1], chosen)
    return routes[0][chosen], offsets, routes[2][items]


def join_routes(groups: Sequence[TickRoutes]) -> TickRoutes:
    nothing = np.zeros(0, np.int32)
    return (
        np.concatenate([nothing, *(group[0] for group in groups)]),
        np.cumsum(np.concatenate([[0], *(np.diff(group[1]) for group in groups)]), dtype=np.int64),
        np.concatenate([nothing, *(group[2] for group in groups)]),
    )
