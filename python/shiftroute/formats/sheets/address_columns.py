"""The columns that hold a sheet's street addresses, and each row's address as one text."""

from __future__ import annotations

import re

from .address_headers import address_header
from .grid import folded
from .headers import FLEET, Column
from .table import Table

_LINES = ("address", "street")
_GIVEN = (*_LINES, "house number", "postcode", "town")
_EMPTY = {"", "-", "--", "n/a", "null", "none", "nan"}


def address_columns(table: Table, role: str = "", *, bare: bool = True) -> list[tuple[Column, str]]:
    """Each with its part of the address. `role` is "end" or "reload" for those places of a vehicle.

    Without `bare`, a header must say whose address it is, as "depot address" does.
    """
    prefix = f"{role} " * bool(role)
    found = [(column, part) for part in _GIVEN for column in table.candidates(prefix + part)]
    headed = [
        (column, header)
        for column in table.columns
        if not column.given and (column.name in ("", "name") or column.guessed)
        if (header := address_header(column.header)) and any(table.texts(column))
    ]
    taken = {part for _, part in found} | set(_LINES if any(part in _LINES for _, part in found) else ())
    for whose in [role] if role else ["start" if table.vocabulary is FLEET else "delivery", *[""] * bare]:
        found += [
            (c, header.part) for c, header in headed if header.role == whose and header.part not in taken
        ]
        if any(part in _LINES for _, part in found):
            taken.update(_LINES)
        taken.update(part for _, part in found)
    lines = [column.index for column, part in found if part in _LINES]
    if not lines:  # A column for coordinates may hold addresses instead.
        found += [(column, "address") for column in _location_columns(table, prefix) if bare or column.field][
            :1
        ]
    parts = {part for _, part in found}
    if parts.isdisjoint((*_LINES, "postcode")):
        return []
    named = []
    for column, part in sorted(found, key=lambda each: each[0].index):
        if part == "number":  # Anywhere but beside the street, it numbers the rows.
            is_beside = column.index - 1 in lines or (column.index > 0 and column.index + 1 in lines)
            named += [(column, "house number")] * (
                is_beside and "street" in parts and "house number" not in parts
            )
        elif part != "region" or "town" in parts:
            named.append((column, {"addition": "house number", "region": "town"}.get(part, part)))
    return named


def _location_columns(table: Table, prefix: str) -> list[Column]:
    return [
        column
        for column in table.columns
        if column.given != "ignore"
        and f"{prefix}location" in (column.name, table.vocabulary.column(0, column.header).name)
    ]


def row_addresses(table: Table, role: str = "", *, bare: bool = True) -> list[str]:
    """Empty for a row that has none."""
    columns = address_columns(table, role, bare=bare)
    cells = [[" ".join(text.replace("\n", ", ").split()) for text in table.texts(c)] for c, _ in columns]
    parts = [part for _, part in columns]
    return [_joined(parts, [texts[row] for texts in cells]) for row in range(len(table))]


def _joined(parts: list[str], texts: list[str]) -> str:
    filled = [(part, text) for part, text in zip(parts, texts, strict=True) if folded(text) not in _EMPTY]

    def of(*wanted: str) -> list[str]:
        return [text for part, text in filled if part in wanted]

    lines, number = of(*_LINES), " ".join(of("house number"))
    if lines and number:
        street = (of("street") or lines)[0]
        is_first = parts.index("house number") < min(parts.index(p) for p in _LINES if p in parts)
        if not re.search(rf"^{re.escape(number)} | {re.escape(number)}$", street):
            lines[lines.index(street)] = f"{number} {street}" if is_first else f"{street} {number}"
    towns = of("town")
    return ", ".join(filter(None, [*lines, " ".join(of("postcode") + towns[:1]), *towns[1:]]))
