"""The columns that tie one row of stops to another."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence

from shiftroute.problem import Relation
from shiftroute.problem.relations import RelationKind

from .grid import folded, quoted
from .headers import Column
from .quantities import is_flag, parse_flag
from .table import Table

GROUPS: dict[str, RelationKind] = {
    "same vehicle": "same_vehicle",
    "different vehicles": "different_vehicles",
    "one of": "one_of",
}
LINKS = ("comes after", "directly after", "gap after")


class RelationReader:
    """`row_named` finds a row by its name, and `shipped` holds the rows that are ends of shipments."""

    def __init__(
        self,
        table: Table,
        names: Sequence[str],
        row_named: Callable[[str], int | None],
        shipped: Container[int],
    ) -> None:
        self._table, self._names, self._row_named, self._shipped = table, names, row_named, shipped

    def read(self) -> list[Relation]:
        return [*self._groups(), *self._orders(), *self._gaps()]

    def _groups(self) -> Iterator[Relation]:
        """Rows that share a label are a group, and so is a row with those that name it."""
        for field, kind in GROUPS.items():
            if (column := self._table.find(field)) is None:
                continue
            self._table.show(column)
            groups: dict[str, dict[int, None]] = {}
            for row, labels in enumerate(self._table.lists(field, ";|")):
                for label in labels:
                    named = self._row_named(label)
                    if named is None and is_flag(label) and not parse_flag(label):
                        self._table.doubt(f"{self._table.label(column)}: {quoted(label)} is taken as empty")
                    else:
                        groups.setdefault(folded(label), {} if named is None else {named: None})[row] = None
            for label, rows in groups.items():
                if len(rows) == 1:
                    where = self._table.place(next(iter(rows)), column)
                    self._table.findings.doubt(
                        f"{where}: no other row has {quoted(label)}, so it ties nothing"
                    )
                elif self._are_plain(list(rows), column):
                    yield Relation(kind, [self._names[row] for row in rows])

    def _orders(self) -> Iterator[Relation]:
        for field in ("comes after", "directly after"):
            for _, pair in self._links(field):
                yield Relation("in_order", pair, direct=field == "directly after")

    def _gaps(self) -> Iterator[Relation]:
        table = self._table
        least, most = table.durations("min gap"), table.durations("max gap")
        for row, name in enumerate(table.texts(table.find("gap after"))):
            if not name and (least[row] or most[row]):
                table.fault(
                    row, table.find("min gap" if least[row] else "max gap"), 'needs "gap after" as well'
                )
        for row, pair in self._links("gap after"):
            if (limit := most[row]) is not None and (least[row] or 0) > limit:
                table.fault(row, table.find("max gap"), 'is less than "min gap"')
            else:
                yield Relation("time_gap", pair, min_gap=least[row] or 0, max_gap=limit)

    def _links(self, field: str) -> Iterator[tuple[int, list[str]]]:
        """Each row that names an earlier stop, with the names of the two in order."""
        table, column = self._table, self._table.find(field)
        table.show(column)
        for row, names in enumerate(table.lists(field, ";|") if column else ()):
            for name in names:
                if (earlier := self._row_named(name)) is None:
                    table.fault(row, column, f"no row is named {quoted(name)}")
                elif earlier == row:
                    table.fault(row, column, "names its own row")
                elif self._are_plain([earlier, row], column):
                    yield row, [self._names[earlier], self._names[row]]

    def _are_plain(self, rows: list[int], column: Column | None) -> bool:
        ends = [row for row in rows if row in self._shipped]
        for row in ends:
            cause = (
                f"{quoted(self._names[row])} is one end of a shipment, which cannot be tied to other stops"
            )
            self._table.fault(rows[-1], column, cause)
        return not ends
