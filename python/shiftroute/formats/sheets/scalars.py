"""The columns that each hold one field of a stop or a vehicle, just as it is."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from shiftroute.problem.fields import Field

from .quantities import parse_flag
from .table import Table
from .timeline import Span, Timeline


class Scalars:
    def __init__(self, table: Table, timeline: Timeline, fields: Iterable[Field]) -> None:
        self._timeline = timeline
        self._fields = [field for field in fields if field.header]
        self.cells = {field.name: _read(table, timeline, field) for field in self._fields}
        """In seconds and metres, and None where a cell is empty. Times wait for the timeline to settle."""

    def column(self, field: Field, working: Span) -> list[Any]:
        return [self._value(field, cell, working) for cell in self.cells[field.name]]

    def row(self, row: int, working: Span, metres: float) -> dict[str, Any]:
        """With distances in a unit of so many `metres`."""
        found = {}
        for field in self._fields:
            value = self._value(field, self.cells[field.name][row], working)
            found[field.name] = value / metres if value and field.quantity == "distance" else value
        return found

    def _value(self, field: Field, cell: Any, working: Span) -> Any:
        if cell is None:
            return field.default
        return self._timeline.instant(cell[0], working) if field.quantity == "time" else cell


def _read(table: Table, timeline: Timeline, field: Field) -> list[Any]:
    column = table.find(field.header or "")
    match field.quantity:
        case "text":
            return [text or None for text in table.texts(column)]
        case "flag":
            return table.read(column, parse_flag)
        case "time":
            return [typed or None for typed in timeline.read(table, column)]
        case "duration" | "shift":
            return table.lengths(column)
    return table.numbers(column, "m" if field.quantity == "distance" else "", whole=field.quantity == "count")
