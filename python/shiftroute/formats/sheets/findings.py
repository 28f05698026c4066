"""What a reader has to tell its user: faults, all at once; doubts, as warnings; and notes for the summary."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from shiftroute.errors import InputError, warn

if TYPE_CHECKING:
    from .table import Table

MAX_FAULTS_LISTED = 1000


class Misfit(Exception):
    """The cells of a column do not suit the field that is tried on it."""

    def __init__(self, cause: str, row: int = 0, unit: str = "") -> None:
        self.cause, self.row = cause, row
        self.unit = unit  # One that would suit.


class Findings:
    def __init__(self) -> None:
        self.notes: list[str] = []
        self.tables: list[Table] = []
        """The stops and the fleet, as far as they were read."""
        self.row_of_stop: dict[str, int] = {}
        self._doubts: list[str] = []
        self._hints: list[str] = []
        self._faults: list[tuple[str, int, int, str]] = []
        self._faulty_cells: set[tuple[str, int, int]] = set()

    def fault(self, sheet: str, row: int, column: int, message: str) -> None:
        if row and column >= 0 and (sheet, row, column) in self._faulty_cells:
            return
        self._faulty_cells.add((sheet, row, column))
        self._faults.append((sheet, row, column, message))
        if len(self._faults) > 20 * MAX_FAULTS_LISTED:
            self.raise_faults()

    def doubt(self, message: str) -> None:
        self._doubts.append(message)

    def hint(self, message: str) -> None:
        """A doubt that may well be the cause of the faults, and so is told with them too."""
        self._hints.append(message)
        self.doubt(message)

    def raise_faults(self) -> None:
        if not self._faults:
            return
        sheets = list(dict.fromkeys(fault[0] for fault in self._faults))
        self._faults.sort(key=lambda fault: (sheets.index(fault[0]), *fault[1:3]))
        lines = list(dict.fromkeys(fault[3] for fault in self._faults))
        if len(lines) == 1:
            raise InputError("\n".join([lines[0], *self._hints]))
        head = f"{len(lines)} things need mending:"
        if len(lines) > MAX_FAULTS_LISTED:
            head = f"more than {MAX_FAULTS_LISTED:,} things need mending; the first are:"
        raise InputError("\n  ".join([head, *lines[:MAX_FAULTS_LISTED], *self._hints]))

    def finish(self) -> None:
        self.raise_faults()
        for message in dict.fromkeys(self._doubts):
            warn(message)


def listed_rows(numbers: Sequence[int]) -> str:
    shown = ", ".join(map(str, numbers[:20]))
    more = f" and {len(numbers) - 20:,} more" if len(numbers) > 20 else ""
    return f"row{'s' * (len(numbers) > 1)} {shown}{more}"
