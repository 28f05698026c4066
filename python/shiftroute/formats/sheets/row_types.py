"""Rows that say what they are: a pickup, a delivery, the depot or a tip."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from .grid import Cell, cell_text, folded
from .headers import Column
from .quantities import CellError, is_flag, parse_flag
from .table import Table
from .wording import wording, words

_LETTERS = {"p": "pickup", "pu": "pickup", "d": "delivery", "do": "delivery"}


def type_named(text: str) -> str | None:
    said = wording(text)
    for kind in ("pickup", "depot"):
        if said.is_only(f"{kind} stop order") and said.has(kind):
            return kind
    if said.is_only("tip stop") and said.has("tip"):
        return "tip"
    return "delivery" if said.is_only("delivery stop service order") else _LETTERS.get(folded(text))


def _parse_type(cell: Cell) -> str:
    if (kind := type_named(cell_text(cell))) is None:
        raise CellError("is not pickup, delivery, depot or tip")
    return kind


def is_flagged(table: Table, column: Column) -> bool:
    """As "is pickup" is, over yes and no."""
    header = wording(column.header)
    return header.is_only("pickup is") and header.has("pickup") and all(map(is_flag, table.sample(column)))


def types_in(table: Table, column: Column | None) -> list[str | None]:
    if column and is_flagged(table, column):
        return ["pickup" if flag else "delivery" for flag in table.read(column, parse_flag)]
    named = {text: type_named(text) for text in set(table.texts(column))}
    if "pickup" in named.values():
        return table.read(column, _parse_type)
    return [named[text] for text in table.texts(column)]  # Beside a depot, a "school" is a plain stop.


def read_types(table: Table) -> list[str | None]:
    column = table.find("type")
    table.show(column)
    return types_in(table, column)


def flagged_depots(table: Table, *, needed: bool) -> list[int]:
    """A "warehouse" or a "garage" may be a customer, so it is a depot only where the fleet needs one."""

    def counts(column: Column | None, text: str) -> bool:
        return needed or bool(column and column.given) or any(word[:4] == "depo" for word in words(text))

    flag, typed = table.find("is depot"), table.find("type")
    if flag and not counts(flag, flag.header):
        table.reassign(flag, None)
        flag = None
    cells = zip(table.read(flag, parse_flag), read_types(table), table.texts(typed), strict=True)
    return [
        row for row, (yes, kind, text) in enumerate(cells) if yes or (kind == "depot" and counts(typed, text))
    ]


def paired_rows(table: Table, places: Sequence[object], fit: Callable[[int, int], bool]) -> dict[int, int]:
    """The pickup row of each delivery row, where the two share an order's number and nothing else does."""
    kinds = types_in(table, table.find("type"))
    for column in filter(_names_orders, table.columns) if "pickup" in kinds else ():
        orders = defaultdict(list)
        for row, text in enumerate(table.texts(column)):
            orders[text].append(row)
        mixed = [
            sorted(rows, key=lambda row: kinds[row] == "pickup")
            for text, rows in orders.items()
            if text
            and {"pickup", "delivery"} <= {kinds[r] for r in rows}
            and len({places[r] for r in rows}) > 1
        ]
        if not mixed:
            continue
        if all(len(rows) == 2 and fit(rows[1], rows[0]) for rows in mixed):
            table.note(f"a pickup and a delivery that share {table.label(column)} are read as one shipment")
            return {rows[0]: rows[1] for rows in mixed}
        table.doubt(
            f"{table.label(column)} joins pickups to deliveries, but not one to one with the same load, so "
            'each row is planned by itself; "picked up at" makes two rows a shipment'
        )
    return {}


def _names_orders(column: Column) -> bool:
    header = wording(column.header)
    return header.is_only("order service pickup delivery id number") and header.has("order id")
