"""Gives every row a name of its own, since plans refer to stops and vehicles by name."""

from __future__ import annotations

from .findings import listed_rows
from .table import Table


def read_names(table: Table, noun: str) -> list[str]:
    column = table.find("name") or table.find("type")
    typed = table.texts(column)
    taken, seen = set(typed), dict[str, int]()
    names, unnamed, repeated = [], [], []
    for position, (name, number) in enumerate(zip(typed, table.row_numbers, strict=True), 1):
        if not name:
            unnamed.append(number)
            name = f"{noun} {position}"
            seen.setdefault(name, int(name in taken))
        if seen.get(name):
            repeated.append(number)
            base = name
            while name in taken:
                seen[base] += 1
                name = f"{base} ({seen[base]})"
        seen[name] = 1
        taken.add(name)
        names.append(name)
    if unnamed and column:
        table.doubt(f'no name in {listed_rows(unnamed)}; named by position, as in "{noun} 1"')
    elif unnamed:
        table.note(f'no name column; the rows are named "{noun} 1", "{noun} 2" and so on')
    if repeated:
        table.doubt(
            f'the name in {listed_rows(repeated)} is used above; "(2)", "(3)" and so on tell them apart'
        )
    return names
