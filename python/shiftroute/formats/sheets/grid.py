"""A sheet as rows of cells, whichever kind of file it came from."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from dataclasses import dataclass

MAX_FILE_BYTES = 2**29
MAX_UNPACKED_BYTES = 2**30
MAX_CELLS = 40_000_000
MAX_COLUMNS = 16_384
MAX_WORKBOOK_MEMORY = 2**31

NO_VALUE = "#NO-VALUE"
"""Stands in a cell whose formula was saved without its result."""
OTHER_ERROR = "#ERROR!"
"""Stands for a formula's error that is none of the usual ones."""

_DASH = re.compile("[\u2010-\u2015\u2212]")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\ufeff]")

Cell = str | int | float | dt.time | dt.date | dt.datetime | dt.timedelta


@dataclass(frozen=True)
class Grid:
    file: str
    sheet: str | None
    rows: list[list[Cell]]  # From A1, so that a position is the one that the user sees.
    merged: tuple[tuple[int, int, int], ...] = ()
    """The column, top row and bottom row of each cell that spans rows. All of them hold its value."""

    def __str__(self) -> str:
        return self.file if self.sheet is None else f'{self.file}, sheet "{self.sheet}"'


def column_letters(index: int) -> str:
    letters = chr(ord("A") + index % 26)
    return letters if index < 26 else column_letters(index // 26 - 1) + letters


def cell_text(cell: Cell) -> str:
    """The cell as a spreadsheet shows it."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, dt.datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, dt.time):
        return cell.isoformat("seconds" if cell.second else "minutes")
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return str(cell)


def folded(text: str) -> str:
    """Without the differences that a reader does not see or mind: case, width, kinds of space and dash."""
    if not text.isascii():
        text = _INVISIBLE.sub("", _DASH.sub("-", unicodedata.normalize("NFKC", text))).replace("\u2019", "'")
    return " ".join(text.casefold().split())


def quoted(text: str) -> str:
    """For a message: on one line, and not too long."""
    shown = "".join(character if character.isprintable() else " " for character in text[:80])
    return f'"{shown}..."' if len(text) > 80 else f'"{shown}"'
