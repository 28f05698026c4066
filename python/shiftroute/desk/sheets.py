"""Files to a day's sheets, and the changes that a dispatcher makes to a sheet."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, cast

from msgspec import Struct, structs

from shiftroute.desk.day import Cell, Sheet, SheetName
from shiftroute.errors import InputError
from shiftroute.formats.detection import detect_format
from shiftroute.formats.files import InMemory
from shiftroute.formats.sheets import grid as grids
from shiftroute.formats.sheets.findings import Findings
from shiftroute.formats.sheets.given_columns import GivenColumns
from shiftroute.formats.sheets.grid import Grid, cell_text
from shiftroute.formats.sheets.headers import FLEET, STOPS, find_header
from shiftroute.formats.sheets.opening import _TITLES, choose_sheet, is_plainly_fleet, read_grids
from shiftroute.formats.sheets.problem import _is_plan
from shiftroute.formats.sheets.times import _days_of_a_time
from shiftroute.formats.sheets.traffic import Rush, read_rushes, traffic_sheet
from shiftroute.formats.sheets.wording import words
from shiftroute.problem.values import DAY, WEEKDAYS

VOCABULARIES = {"stops": STOPS, "fleet": FLEET}
MOST_COLUMNS = 200
_OF_A_FLEET = {"shift limit", "fixed cost", "cost per km", "max stops", "break"}
FIRST_STOPS = Sheet(["name", "address", "service (min)", "from", "to", "notes"], [[""] * 6])
FIRST_FLEET = Sheet(
    ["name", "count", "start address", "capacity", "from", "to", "shift limit (h)"],
    [["Van", 3, "", "", "08:00", "17:00", ""]],
)


class File(Struct):
    name: str
    data: bytes


class Brought(NamedTuple):
    sheets: dict[SheetName, Sheet]
    rushes: dict[str, float]
    group_by: str | None
    name: str
    """Of the file that has the stops."""


def brought(files: Iterable[File], only: SheetName | None = None) -> Brought:
    found: dict[SheetName, Grid] = {}
    rushes: list[Rush] = []
    for file in files:
        its_grids = _grids(file)
        if len(its_grids) > 1 and (traffic := traffic_sheet(its_grids)):
            rushes += read_rushes(traffic, findings := Findings())
            findings.raise_faults()
            its_grids.remove(traffic)
        for kind, grid in _sorted(its_grids, only).items():
            if kind in found:
                raise InputError(
                    f"{found[kind].file} and {grid.file} both look like the {kind}. Bring the stops first, "
                    'and then the fleet with "Replace from a file".'
                )
            found[kind] = grid
    if not found:
        raise InputError("Choose a spreadsheet with your stops.")
    sheets = {kind: _sheet(grid, kind) for kind, grid in found.items()}
    group_by = _merged_names(found["stops"]) if "stops" in found else None
    name = found["stops"].file.rpartition(".")[0] or found["stops"].file if "stops" in found else ""
    return Brought(sheets, {_when(rush): rush.factor for rush in rushes}, group_by, name)


def _grids(file: File) -> list[Grid]:
    given = InMemory(file.data, file.name, file.name)
    try:
        is_sheet = not file.data or detect_format(given) == "sheets"
    except InputError:
        is_sheet = False
    if not is_sheet:
        raise InputError(f"{file.name} is not a spreadsheet. The desk takes xlsx, xls, ods and CSV files.")
    found = read_grids(given) if file.data else []
    if not any(cell_text(cell) for grid in found for row in grid.rows for cell in row):
        raise InputError(f"{file.name} is empty.")
    if _is_plan(found):
        raise InputError(f"{file.name} is a finished plan. Bring the sheet of stops that it was made from.")
    return found


def _sorted(found: list[Grid], only: SheetName | None) -> dict[SheetName, Grid]:
    given = GivenColumns(None)
    if only:
        return {only: choose_sheet(found, VOCABULARIES[only], given) or found[0]}
    stops = choose_sheet(found, STOPS, given)
    if len(found) == 1 and _is_fleet(found[0], may_be_stops=stops is not None):
        return {"fleet": found[0]}
    stops = stops or found[0]
    fleet = choose_sheet([grid for grid in found if grid is not stops], FLEET, given)
    return {"stops": stops, "fleet": fleet} if fleet else {"stops": stops}


def _is_fleet(grid: Grid, *, may_be_stops: bool) -> bool:
    """By its name, or else by a header that stops do not have."""
    said = set(words(f"{grid.file} {grid.sheet or ''}"))
    if said & _TITLES[STOPS]:
        return False
    names = {column.name for column in find_header(grid, FLEET)[1]}
    is_plain = bool(names & _OF_A_FLEET) if may_be_stops else is_plainly_fleet(grid, GivenColumns(None))
    return is_plain or bool(said & _TITLES[FLEET])


def _sheet(grid: Grid, kind: SheetName) -> Sheet:
    top, columns = find_header(grid, VOCABULARIES[kind])
    filled = [at for at, row in enumerate(grid.rows) if any(map(cell_text, row))]
    if not filled:
        raise InputError(f"{grid} is empty.")
    top = top if columns else filled[0]
    headers = [column.header for column in columns] or list(map(cell_text, grid.rows[top]))
    rows = {at: list(map(_cell, grid.rows[at])) for at in filled if at > top}
    if kind == "stops" and (name := _merged_names(grid)):  # A merged load counts once.
        for column, first, last in grid.merged:
            for at in range(first + 1, last + 1) if headers[column : column + 1] != [name] else ():
                rows.get(at, [])[column : column + 1] = [""]
    lines: list[Sequence[Cell]] = [headers, *rows.values()]
    width = max(at + 1 for line in lines for at, cell in enumerate(line) if cell != "")
    if width > MOST_COLUMNS:
        raise InputError(f"{grid} has {width:,} columns, and the desk takes up to {MOST_COLUMNS}.")
    return Sheet((headers + [""] * width)[:width], [(row + [""] * width)[:width] for row in rows.values()])


def _cell(cell: grids.Cell) -> Cell:
    """A number stays one, since as text 1.125 could be over a thousand."""
    if isinstance(cell, dt.date) and (days := _days_of_a_time(cell)) is not None:
        hours, minutes = (cell.hour, cell.minute) if isinstance(cell, dt.datetime) else (0, 0)
        return f"{24 * days + hours}:{minutes:02}"
    is_number = isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell)
    return float(cast(float, cell)) if is_number else cell_text(cell)


def _merged_names(grid: Grid) -> str | None:
    """The header of the names, where one spans several rows and so makes one stop of them."""
    top, columns = find_header(grid, STOPS) if grid.merged else (0, [])
    spanning = {column for column, first, _ in grid.merged if first > top}
    names = (c for c in columns if "name" in (c.name, *(guess.name for guess in c.guesses[:1])))
    return next((column.header for column in names if column.index in spanning), None)


def _when(rush: Rush) -> str:
    days = ", ".join(WEEKDAYS[day][:3] for day in sorted(rush.weekdays))
    times = (divmod(int(time % DAY) // 60, 60) for time in (rush.opens, rush.closes))
    return f"{days} {'-'.join(f'{hours:02}:{minutes:02}' for hours, minutes in times)}".strip()


def with_cells(sheet: Sheet, cells: Mapping[tuple[int, int], Cell]) -> Sheet:
    rows = list(sheet.rows)
    for (row, column), cell in cells.items():
        rows[row] = [*rows[row][:column], cell, *rows[row][column + 1 :]]
    return structs.replace(sheet, rows=rows)


def with_row(sheet: Sheet, cells: Mapping[int, Cell]) -> Sheet:
    row = [cells.get(column, "") for column in range(len(sheet.headers))]
    return structs.replace(sheet, rows=[*sheet.rows, row])


def with_column(sheet: Sheet, header: str) -> Sheet:
    if len(sheet.headers) >= MOST_COLUMNS:
        raise InputError(f"The desk takes up to {MOST_COLUMNS} columns.")
    return structs.replace(sheet, headers=[*sheet.headers, header], rows=[[*row, ""] for row in sheet.rows])
