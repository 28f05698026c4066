"""A stop's priority, as a number or a word."""

from __future__ import annotations

from shiftroute.problem.values import MAX_PRIORITY

from .grid import Cell, cell_text
from .quantities import CellError, parse_quantity
from .wording import wording

_LEVELS = ("low", "normal", "high", "urgent")


def parse_priority(cell: Cell) -> int:
    text = cell_text(cell)
    if not any(map(str.isdigit, text)):
        said = wording(text)
        for level, name in enumerate(_LEVELS):
            if said.has(name) and len(said.words) == 1:
                return level
        raise CellError("is neither a whole number nor one of low, normal, medium, high, urgent")
    number, unit = parse_quantity(cell, None)
    if unit or number % 1 or not 0 <= number <= MAX_PRIORITY:
        raise CellError(f"is not a whole number from 0 to {MAX_PRIORITY:,}")
    return int(number)
