"""The visible sheets of an xlsx, xlsb, xls or ods file."""

from __future__ import annotations

from typing import Any

from shiftroute.errors import InputError
from shiftroute.formats.detection import ZIP_MARK
from shiftroute.problem.memory import free_memory

from .archive import survey_archive
from .cell_reader import read_sheets, read_sheets_capped
from .grid import MAX_CELLS, MAX_WORKBOOK_MEMORY, Grid, column_letters, quoted
from .survey import Position, SheetSurvey
from .survey_binary import survey_xls

_ADVICE = "delete stray cells far below or to the right of the table, or save the table as CSV"


def parse_workbook(data: bytes, file: str) -> tuple[list[Grid], list[str]]:
    """Also gives the titles of the hidden sheets, which are not read."""
    memory = int(min(MAX_WORKBOOK_MEMORY, free_memory()))
    try:
        known = survey_archive(data, file) if data.startswith(ZIP_MARK) else survey_xls(data)
        _refuse_stray_cells(file, known.sheets)
        if any(sheet.span > MAX_CELLS for sheet in known.sheets):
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
    surveys = dict(enumerate(known.sheets))
    grids = [
        _grid(file, title, rows, merged, surveys.get(index) or SheetSurvey(title))
        for index, title, rows, merged in sheets
        if rows is not None
    ]
    return grids, [title for _, title, rows, _ in sheets if rows is None]


def _refuse_stray_cells(file: str, sheets: list[SheetSurvey]) -> None:
    for sheet in sheets:
        if stray := sheet.stray_cell():
            cell = f"cell {column_letters(stray[1])}{stray[0] + 1} of sheet {quoted(sheet.title)}"
            size = f"more than the limit of {MAX_CELLS:,}" if sheet.span > MAX_CELLS else f"{sheet.span:,}"
            raise InputError(
                f"{file}: {cell} lies far from the rest, and makes it span {size} cells; {_ADVICE}"
            )


def _grid(
    file: str, title: str, rows: list[list[Any]], merged: list[tuple[Position, Position]], survey: SheetSurvey
) -> Grid:
    if survey.corrections:  # They can lie outside what calamine takes to be filled.
        height = max(len(rows), 1 + max(row for row, _ in survey.corrections))
        width = max(len(rows[0]) if rows else 0, 1 + max(column for _, column in survey.corrections))
        rows += [[] for _ in range(height - len(rows))]
        for cells in rows:
            cells += [""] * (width - len(cells))
        for (row, column), cell in survey.corrections.items():
            rows[row][column] = cell
    # A merged cell shows its value in every row that it spans, but stores it in the first.
    spans = []
    for (top, left), (bottom, _) in merged or survey.merged:
        last = min(bottom, len(rows) - 1)
        if top < last and left < len(rows[top]):
            spans.append((left, top, last))
            for below in rows[top + 1 : last + 1]:
                below[left] = rows[top][left]
    return Grid(file, title, rows, tuple(spans))
