"""A problem in whole ticks, as plain arrays that can be sliced and sent to another process."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

from shiftroute import _core

Columns: TypeAlias = dict[str, NDArray[Any]]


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

    def __len__(self) -> int:
        return len(self.stops["location"])

    def model(self) -> _core.Model:
        tables = [
            _core.Table(t.values, kind=t.kind, scale=t.scale, factor=t.factor, rounding=t.rounding)
            for t in self.tables
        ]
        return _core.Model(tables, self.stops, self.vehicles)
