"""A sheet written out again, with the coordinates of its addresses and how sure each is."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from shiftroute.addresses.match import Finder
from shiftroute.errors import InputError, OutputError
from shiftroute.formats import files

from .address_columns import address_columns, row_addresses
from .delimited import render_delimited, unguarded
from .evidence import weigh_guesses
from .findings import Findings
from .given_columns import GivenColumns
from .grid import cell_text, folded
from .headers import STOPS, Column
from .lookup import doubtful_rows, tally
from .opening import choose_sheet, read_grids
from .places import read_places
from .table import Table

_SEPARATORS = {".csv": ",", ".tsv": "\t"}


def locate_sheet(
    path: files.PathLike, output: files.PathLike, finder: Finder, columns: Mapping[str, str] | None = None
) -> list[str]:
    """Rows that have coordinates keep them. Returns a line for each doubtful row, and then the totals."""
    separator = _SEPARATORS.get(Path(output).suffix.lower())
    if separator is None:
        raise OutputError(f"{output}: the name must end in .csv or .tsv")
    files.check_writable(output)
    table = _open(path, GivenColumns(columns))
    places = read_places(table, may_be_addresses=True)
    if not address_columns(table):
        raise InputError(
            f'{table.grid}: has no column of addresses; head it "address", or add --column "HEADER=address"'
        )
    table.findings.finish()
    points = [None] * len(table) if places.flat else places.points
    texts = row_addresses(table)
    wanted = [row for row, point in enumerate(points) if point is None]
    matches = dict(zip(wanted, finder.find([texts[row] for row in wanted]), strict=True))

    headers = [column.header for column in table.columns]
    targets = []
    for name in ("lat", "lon", "match"):
        own = _own_column(table, name)
        targets.append(own.index if own else len(headers))
        headers += [name] * (own is None)
    rows: list[list[str | float]] = [[*headers]]
    cells = [[_as_read(cell_text(cell)) for cell in table.cells(column)] for column in table.columns]
    for row, point in enumerate(points):
        line = [column[row] for column in cells] + [""] * (len(headers) - len(cells))
        if match := matches.get(row):
            point, line[targets[2]] = match.location, match.sureness
        line[targets[0]], line[targets[1]] = point or ("", "")
        rows.append(line)
    files.write_bytes(output, render_delimited(rows, separator))
    return [*doubtful_rows(table, texts, matches), f"{table.grid}: {tally(list(matches.values()))}"]


def _open(path: files.PathLike, given: GivenColumns) -> Table:
    grids = read_grids(path)
    table = Table(choose_sheet(grids, STOPS, given) or grids[0], STOPS, Findings(), given.headers(STOPS))
    if not len(table):
        raise InputError(f"{table.grid}: has no rows below its headers")
    given.apply(table)
    weigh_guesses(table)
    return table


def _own_column(table: Table, name: str) -> Column | None:
    """The one that holds this already, if any."""
    headed = (column for column in table.columns if folded(column.header) == name)
    return table.find(name) or next(headed, None)


def _as_read(text: str) -> str | float:
    """Text that begins with a minus is guarded against being run as a formula, and a number must not be."""
    return float(text) if re.fullmatch(r"-\d{1,9}(?:\.\d+)?", text) else unguarded(text)
