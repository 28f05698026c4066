"""A data frame as the cells that a sheet of it would have."""

from __future__ import annotations

import datetime as dt
from decimal import Decimal
from typing import Any

import narwhals as nw
import numpy as np

from shiftroute.errors import InputError
from shiftroute.problem.values import is_missing

from .grid import MAX_CELLS, MAX_COLUMNS, Cell, cell_text


def cells_of(native: Any) -> list[list[Cell]]:
    """Its headers are the first row."""
    frame = _opened(native)
    height, width = frame.shape
    if width > MAX_COLUMNS or height * width > MAX_CELLS:
        raise InputError(f"past the limit of {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns")
    columns = [[_cell(column.name), *_cells(column)] for column in frame.iter_columns()]
    return [list(row) for row in zip(*columns, strict=True)]


def _opened(native: Any) -> nw.DataFrame[Any]:
    try:
        if nw.dependencies.is_pandas_like_dataframe(native):
            # An index with a name was once a column, and most often holds the stops' names.
            levels = [name for name in native.index.names if name is not None and name not in native.columns]
            native = native.reset_index(levels) if levels else native
        frame = nw.from_native(native)
        opened: nw.DataFrame[Any] = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot be read as a data frame: {' '.join(str(error).split()):.200}") from None
    return opened


def _cells(column: nw.Series[Any]) -> list[Cell]:
    cells = list(map(_cell, column.to_list()))
    if column.dtype == nw.Float32:  # Widened as it is, 0.1 would be 0.10000000149.
        return [cell if cell == "" else float(str(np.float32(cell))) for cell in cells]  # type: ignore[arg-type]
    return cells


def _cell(value: Any) -> Cell:
    if type(value) is int and value.bit_length() > 1000:  # Past any float, and perhaps too long for `str`.
        return f"{Decimal(value):.15g}"
    if type(value) in (str, int, bool):
        return value  # type: ignore[no-any-return]
    if isinstance(value, np.ndarray) and not value.ndim:
        return _cell(value[()])
    if isinstance(value, (list, tuple, np.ndarray, set, frozenset)):
        items = sorted(value, key=str) if isinstance(value, (set, frozenset)) else value
        return "; ".join(cell_text(_cell(item)) for item in items)
    if is_missing(value):
        return ""
    if isinstance(value, (float, Decimal, np.floating)):
        return float(value) if np.isfinite(float(value)) else str(float(value))
    if isinstance(value, (dt.datetime, dt.time)) and value.tzinfo is not None:
        return value.isoformat()
    if isinstance(value, dt.datetime):
        return dt.datetime.combine(value.date(), value.time())
    if isinstance(value, dt.timedelta):
        return dt.timedelta(seconds=value.total_seconds())
    return value if isinstance(value, (dt.date, dt.time)) else str(value)
