"""A problem in whole ticks, as plain arrays that can be sliced and sent to another process."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shiftroute import _core

Columns: TypeAlias = dict[str, NDArray[Any]]

RELATION_TYPES = ("same_vehicle", "in_order", "direct", "time_gap", "different_vehicles", "one_of")
"""As the core numbers them."""


@dataclass(frozen=True, eq=False)
class TickTable:
    values: NDArray[Any]
    kind: Literal["matrix", "plane", "sphere"]
    scale: float
    factor: float
    rounding: Literal["none", "nearest", "down"]


@dataclass(frozen=True, eq=False)
class TickProblem:
    """The columns are those of `_core.Model`."""

    tables: list[TickTable]
    stops: Columns
    vehicles: Columns
    shared: Columns = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.stops["location"])

    def model(self) -> _core.Model:
        built: dict[tuple[object, ...], _core.Table] = {}  # Speeds share one copy of the coordinates.
        tables = []
        for t in self.tables:
            if (key := (id(t.values), t.kind, t.factor, t.rounding)) not in built:
                built[key] = _core.Table(
                    t.values, kind=t.kind, scale=t.scale, factor=t.factor, rounding=t.rounding
                )
            tables.append(built[key].rescaled(t.scale))
        return _core.Model(tables, self.stops, self.vehicles, self.shared)


def offsets_of(lists: Sequence[Sequence[Any]]) -> NDArray[np.int32]:
    return np.cumsum([0, *map(len, lists)], dtype=np.int32)
