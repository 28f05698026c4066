"""The visible sheets of an xlsx, xlsb, xls or ods file."""

from __future__ import annotations

from typing import Any

from shiftroute.errors import InputError
from shiftroute.formats.detection import ZIP_MARK
from shiftroute.problem.memory import free_memory

from .archive import Failures, Survey, survey
from .cell_reader import read_sheets, read_sheets_capped
from .grid import MAX_CELLS, MAX_WORKBOOK_MEMORY, Grid

_ADVICE = "delete stray cells far below or to the right of the table, or save the table as CSV"


def parse_workbook(data: bytes, file: str) -> tuple[list[Grid], list[str]]:
    """Also gives the titles of the hidden sheets, which are not read."""
    memory = int(min(MAX_WORKBOOK_MEMORY, free_memory()))
    try:
        known = survey(data, file) if data.startswith(ZIP_MARK) else Survey(0, False, {})
        if known.cells > MAX_CELLS:
            sheets = None
        elif known.is_modest and memory == MAX_WORKBOOK_MEMORY:
            sheets = read_sheets(data, MAX_CELLS)
        else:
            sheets = read_sheets_capped(data, MAX_CELLS, memory)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError:
        raise InputError(f"{file}: opening it needs more than {memory / 2**20:,.0f} MB; {_ADVICE}") from None
    except BaseException as error:  # A panic in calamine is no Exception.
        if "Cell limit" not in str(error):  # Newer releases of calamine have a higher one of their own.
            cause = f"it is damaged, protected by a password, or not a workbook ({error})"
            raise InputError(f"{file}: cannot be opened: {cause}") from None
        sheets = None
    if sheets is None:
        raise InputError(f"{file}: the sheets span more than the limit of {MAX_CELLS:,} cells; {_ADVICE}")
    grids = [
        _grid(file, title, rows, merged, known.failures.get(title, {}))
        for title, rows, merged in sheets
        if rows is not None
    ]
    return grids, [title for title, rows, _ in sheets if rows is None]


def _grid(file: str, title: str, rows: list[list[Any]], merged: list[Any], failures: Failures) -> Grid:
    for (row, column), error in failures.items():
        if 0 <= row < len(rows) and column < len(rows[row]):
            rows[row][column] = error
    # A merged cell shows its value in every row that it spans, but stores it in the first.
    for (top, left), (bottom, _) in merged:
        if top <= bottom < len(rows) and left < len(rows[top]):
            for below in rows[top + 1 : bottom + 1]:
                below[left] = rows[top][left]
    return Grid(file, title, rows)
