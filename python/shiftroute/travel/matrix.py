"""Travel from the user's own tables."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shiftroute.errors import InputError
from shiftroute.problem import values
from shiftroute.problem.arrays import numeric, points
from shiftroute.problem.columns import Floats
from shiftroute.problem.memory import require_memory
from shiftroute.problem.places import Places, check_degrees
from shiftroute.problem.values import CellsLike
from shiftroute.travel.base import NO_ROAD, Legs, Measure, Travel
from shiftroute.travel.decimals import decimals_of

_READ_IN_PLACE = tuple(map(np.dtype, ("int32", "uint32", "int64", "float32", "float64")))
_WAY_OUT = "pass a C-contiguous int32 or float32 array, which is not copied, or use coordinates"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Matrix(Travel):
    """Square tables, from the row's place to the column's. They need not be symmetric.

    Infinity, NaN, None, or a billion and more, means that there is no road. A C-contiguous array of 32 or
    64 bits is used in place, so do not change it afterwards. `coordinates` only serve to draw the plan:
    (x, y), or (latitude, longitude) if `geographic`.
    """

    durations: NDArray[Any]
    distances: NDArray[Any] | None
    tolls: NDArray[Any] | None
    coordinates: Floats | None
    geographic: bool
    _legs: Legs = field(init=False)

    def __init__(
        self,
        durations: CellsLike,
        distances: CellsLike | None = None,
        *,
        tolls: CellsLike | None = None,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
    ) -> None:
        times = _square(durations, "durations")
        lengths = times if distances is durations else _like(times, distances, "distances")
        charges = _like(times, tolls, "tolls")
        where = None if coordinates is None else points(coordinates, "coordinates")
        if where is not None and len(where) != len(times):
            raise InputError(f"there are {len(where):,} coordinates for a matrix of {len(times):,} places")
        if values.flag(geographic, "geographic") and where is not None:
            check_degrees(where, lambda place: f"place {place}")
        vars(self).update(
            durations=times,
            distances=lengths,
            tolls=charges,
            coordinates=where,
            geographic=bool(geographic),
            _legs=_legs_of(times, lengths, charges),
        )

    @property
    def _geographic(self) -> bool:
        return self.geographic

    @property
    def _points(self) -> Floats | None:
        return self.coordinates

    @property
    def _size(self) -> int:
        return len(self.durations)

    def _resolve(self, places: Places, describe: Callable[[int], str]) -> Legs:
        return self._legs

    def _in_place_of_durations(self, table: NDArray[Any]) -> Measure:
        times, usual = _square(table, "durations"), self._legs.duration.values
        if times.shape != usual.shape:
            raise InputError(f"durations has {len(times):,} places, and the usual matrix has {len(usual):,}")
        measure, complete = _measure(times, "durations")
        for rows in () if complete else _blocks(times):
            if (barred := ~(times[rows] < NO_ROAD) & (usual[rows] < NO_ROAD)).any():
                row, column = np.argwhere(barred)[0]
                raise InputError(
                    f"durations[{rows.start + row}, {column}] has no road where the usual matrix has one; "
                    "a period may slow a road down, but not close it"
                )
        return measure

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return NotImplemented
        return (
            self.geographic == other.geographic
            and np.array_equal(np.asarray(self.coordinates), np.asarray(other.coordinates))
            and all(
                _same(getattr(self, key), getattr(other, key)) for key in ("durations", "distances", "tolls")
            )
        )

    def __hash__(self) -> int:
        return hash((self._size, self.geographic))

    def __repr__(self) -> str:
        return f"<Matrix of {self._size:,} places>"


def _square(given: ArrayLike, what: str) -> NDArray[Any]:
    if isinstance(given, (list, tuple)):
        require_memory(8 * len(given) ** 2, f"the matrix of {what} for {len(given):,} places", _WAY_OUT)
    table = numeric(given, what)
    if table.ndim != 2 or table.shape[0] != table.shape[1]:
        raise InputError(f"{what} must be a square matrix, and has the shape {table.shape}")
    if table.dtype not in _READ_IN_PLACE or not (table.flags.c_contiguous and table.flags.aligned):
        narrow = np.dtype(np.int32 if table.dtype.kind in "iu" and table.itemsize < 4 else np.float64)
        dtype = table.dtype if table.dtype in _READ_IN_PLACE else narrow
        require_memory(table.size * dtype.itemsize, f"a copy of {what} for {len(table):,} places", _WAY_OUT)
        table = np.array(table, dtype, order="C")
    table = table.view()
    table.flags.writeable = False
    return table


def _like(durations: NDArray[Any], given: ArrayLike | None, what: str) -> NDArray[Any] | None:
    table = None if given is None else _square(given, what)
    if table is not None and table.shape != durations.shape:
        raise InputError(f"{what} has {len(table):,} places, and durations has {len(durations):,}")
    return table


def _blocks(table: NDArray[Any]) -> Iterator[slice]:
    """A few rows at a time, so that no temporary is the size of the table."""
    rows = max(1, (1 << 16) // max(1, len(table)))
    return (slice(first, first + rows) for first in range(0, len(table), rows))


def _measure(table: NDArray[Any], what: str) -> tuple[Measure, bool]:
    """Also says whether it has a road everywhere."""
    largest, complete = 0.0, True
    decimals: int | None = 0
    for rows in _blocks(table):
        block = table[rows]
        if (block < 0).any():
            row, column = np.argwhere(block < 0)[0]
            raise InputError(
                f"{what}[{rows.start + row}, {column}] must not be negative, and is {block[row, column]}"
            )
        if not (most := block.max()) < NO_ROAD:
            block, complete = block[block < NO_ROAD], False
            most = block.max(initial=0)
        largest = max(largest, float(most))
        decimals = None if decimals is None else decimals_of(block, decimals)
    return Measure("matrix", table, largest, decimals), complete


def _legs_of(durations: NDArray[Any], distances: NDArray[Any] | None, tolls: NDArray[Any] | None) -> Legs:
    measures = {"durations": _measure(durations, "durations")[0]}
    closed = durations
    for what, table in (("distances", distances), ("tolls", tolls)):
        if table is None or table is durations:
            continue
        measures[what], complete = _measure(table, what)
        for rows in () if complete else _blocks(table):
            if (barred := ~(table[rows] < NO_ROAD) & (closed[rows] < NO_ROAD)).any():
                if closed is durations:
                    way_out = f"mark each missing road of {what} in durations too"
                    require_memory(durations.nbytes, "a copy of durations", way_out)
                    closed = durations.copy()
                closed[rows][barred] = NO_ROAD
    duration = measures["durations"] if closed is durations else _measure(closed, "durations")[0]
    return Legs(
        duration, duration if distances is durations else measures.get("distances"), measures.get("tolls")
    )


def _same(a: NDArray[Any] | None, b: NDArray[Any] | None) -> bool:
    if a is None or b is None or a is b:
        return a is b
    return a.shape == b.shape and all(
        np.array_equal(np.fmin(a[rows], NO_ROAD), np.fmin(b[rows], NO_ROAD)) for rows in _blocks(a)
    )
