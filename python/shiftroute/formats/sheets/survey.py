"""What calamine does not tell of a workbook, or tells too late: failed formulas, merged cells, and size."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from .grid import Cell

Position: TypeAlias = tuple[int, int]
"""A row and a column, from 0."""

_MANY_CELLS, _MANY_ROWS = 10_000_000, 200_000
_LEAST_FILLED = 0.01


@dataclass
class SheetSurvey:
    title: str
    corrections: dict[Position, Cell] = field(default_factory=dict)
    """For cells that calamine misreads: it takes a failed formula for an empty cell."""
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    filled: int = 0
    lowest: Position = (0, 0)
    rightmost: Position = (0, 0)

    def fill(self, row: int, column: int, count: int = 1) -> None:
        self.filled += count
        if row >= self.lowest[0]:
            self.lowest = row, column
        if column > self.rightmost[1]:
            self.rightmost = row, column

    @property
    def span(self) -> int:
        """calamine holds the whole rectangle around the filled cells."""
        return (self.lowest[0] + 1) * (self.rightmost[1] + 1)

    def stray_cell(self) -> Position | None:
        """The cell that stretches a nearly empty sheet so far that reading it would take seconds."""
        is_large = self.span > _MANY_CELLS or self.lowest[0] > _MANY_ROWS
        if not is_large or self.filled > _LEAST_FILLED * self.span:
            return None
        return self.lowest if self.lowest[0] > self.filled else self.rightmost


class Survey(NamedTuple):
    sheets: list[SheetSurvey]
    """In the workbook's order."""
    is_modest: bool = False
    """It is known to fit in memory."""
