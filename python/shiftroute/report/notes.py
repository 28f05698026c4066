"""A stop's or vehicle's description and extra columns, arranged for reading."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from shiftroute.problem.values import is_missing

_GAP = " / "
_TITLES = re.compile(rf"[^(]*\((.*{_GAP}.*)\)")

Items = list[list[str]]
"""A table, with its titles as the first row."""


@dataclass(frozen=True)
class Notes:
    text: str = ""
    tables: tuple[Items, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.text or self.tables)


def arrange_notes(description: str, extra: Mapping[str, Any]) -> Notes:
    """Short notes share a line. Those of several lines stand below them, and then the tables."""
    short: list[str] = []
    long: list[str] = []
    tables: list[Items] = []
    for key, value in [("", description), *extra.items()]:
        lines = [] if is_missing(value) else str(value).strip().splitlines()
        if not lines:
            continue
        label = f"{key}:" if key != "" else ""
        if table := _table(str(key), lines):
            tables.append(table)
        elif len(lines) == 1:
            short.append(f"{label} {lines[0]}".lstrip())
        else:
            long += [label, *lines]
    return Notes("\n".join(filter(None, [" · ".join(short), *long])), tuple(tables))


def _table(key: str, lines: list[str]) -> Items | None:
    """Order lines come under a key such as "lines (SKU / Qty)", each with as many parts: "P919 / 3"."""
    if not (titles := _TITLES.fullmatch(key)):
        return None
    rows = [line.split(_GAP) for line in [titles[1], *lines]]
    return rows if len({len(row) for row in rows}) == 1 else None
