"""Matrices between JSON text and NumPy, a row at a time so that none is ever held as Python numbers."""

from __future__ import annotations

import struct
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError
from shiftroute.formats.json_output import Rows
from shiftroute.problem.memory import require_memory
from shiftroute.problem.values import plain
from shiftroute.travel.base import NO_ROAD, Measure

_WAY_OUT = "give coordinates in place of a matrix"
_ROWS = msgspec.json.Decoder(list[msgspec.Raw] | None)
_WHOLE_ROW = msgspec.json.Decoder(list[int])
_ANY_ROW = msgspec.json.Decoder(list[float | None])


def read_table(text: msgspec.Raw | None, what: str) -> NDArray[Any] | None:
    """int32 unless there are fractions."""
    try:
        rows: list[msgspec.Raw] | None = None if text is None else _ROWS.decode(text)
    except msgspec.ValidationError:
        raise InputError(f"{what} must be a list of rows") from None
    if rows is None:
        return None
    size = len(rows)
    # Too short a row is found before the table is allocated, so a small file cannot ask for a large one.
    for position, row in enumerate(rows):
        if len(row) < 2 * size:
            _any_row(row, size, f"{what}[{position}]")
    require_memory(4 * size**2, f"{what} for {size:,} places", _WAY_OUT)
    table: NDArray[Any] = np.empty((size, size), np.int32)
    packer = struct.Struct(f"{size}i")
    for position, row in enumerate(rows):
        if table.dtype == np.int32:
            try:
                packer.pack_into(table.data, position * packer.size, *_WHOLE_ROW.decode(row))
                continue
            except (msgspec.ValidationError, struct.error, OverflowError):
                pass
        numbers = _any_row(row, size, f"{what}[{position}]")
        if table.dtype == np.int32 and ((numbers % 1).any() or numbers.min() < 0):
            require_memory(8 * size**2, f"{what} for {size:,} places", _WAY_OUT)
            table = table.astype(np.float64)
        table[position] = numbers
    return table


def _any_row(text: msgspec.Raw, size: int, what: str) -> NDArray[np.float64]:
    try:
        row = _ANY_ROW.decode(text)
    except msgspec.ValidationError as error:
        column = str(error).partition(" - at `$")[2].rstrip("`")
        raise InputError(f"{what}{column} must be {'a number or null' if column else 'a list'}") from None
    if len(row) != size:
        raise InputError(
            f"{what} has {len(row):,} entries, but the matrix has {size:,} rows; it must be square"
        )
    return np.fmin(np.array(row, np.float64), NO_ROAD)


def whole_table(measure: Measure, size: int) -> NDArray[Any]:
    """Every leg between `size` places."""
    if measure.kind == "matrix":
        return measure.values
    require_memory(8 * size**2, f"a matrix for {size:,} places", "give every matrix or none")
    table, places = np.empty((size, size)), np.arange(size)
    for place in range(size):
        table[place] = measure.between(place, places)
    return table


def table_rows(table: NDArray[Any]) -> Rows:
    """No road is written as a billion, so that a table of whole numbers stays one."""
    rows = Rows()
    for row in table:
        numbers = np.fmin(row.astype(np.float64), NO_ROAD)
        entries = map(plain, numbers.tolist()) if (numbers % 1).any() else numbers.astype(np.int64).tolist()
        rows.append(msgspec.Raw(msgspec.json.encode(list(entries))))
    return rows
