"""Where the rows of a sheet are."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from .coordinates import NEEDS_COORDINATES, LinkToDirections, parse_coordinate, parse_pair
from .given_columns import column_flag
from .grid import Cell, cell_text, folded
from .headers import Column
from .quantities import CellError
from .table import Table
from .wording import wording

Point = tuple[float, float]
NOWHERE: Point = (-1e18, -1e18)  # A route with no fixed start or end.

NO_PLACE = "has no coordinates, nor an address with a map to look it up in"

_ANYWHERE = {"anywhere", "any", "first stop", "last stop"}
_DEGREES = re.compile(r"-?1?\d?\d[.,]\d+")


class Places(NamedTuple):
    table: Table
    column: Column | None
    points: list[Point | None]
    flat: bool = False  # Then a point is (x, y), not (lat, lon).
    by_name: bool = False  # Some cells name a row of the stops.


def holds_pairs(table: Table, column: Column) -> bool:
    for cell in table.cells(column)[:200]:
        try:
            parse_pair(cell)
        except LinkToDirections:
            return True
        except CellError:
            continue
        if re.search(r"\d[.,]\d{3}|\.\d+, ?-?\d|°|!3d", cell_text(cell)):  # "8.30 12.00" is not a place.
            return True
    return False


def _is_address(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{3}", text)) and not re.search(r"://|\d:\d\d|\d\.\d{3}|^point", text)


def holds_addresses(table: Table, column: Column) -> bool:
    return any(_is_address(text) and re.search(r"\d|,", text) for text in table.sample(column))


def read_places(
    table: Table, role: str = "", named: Mapping[str, Point] | None = None, *, may_be_addresses: bool = False
) -> Places:
    """`named` is given for vehicles, whose places can also be "anywhere" or the name of a row of stops.

    With `may_be_addresses`, a cell of words has no point, and is no fault.
    """
    prefix = f"{role} " if role else ""
    for first, second in (("lat", "lon"), ("x", "y")):
        found = [
            [c for c in table.candidates(prefix + name) if any(map(cell_text, table.cells(c)))]
            for name in (first, second)
        ]
        if all(found):
            return _two_cells(table, prefix + first, prefix + second, vehicles=named is not None)
        if first == "lat" and any(found):
            have, lack = (first, second) if found[0] else (second, first)
            cause = f"has a column for {prefix}{have}, but none for {prefix}{lack}"
            table.fault(None, None, f'{cause}; name it with --column "HEADER={prefix}{lack}"')
            return Places(table, (found[0] or found[1])[0], [None] * len(table))
    for column in table.candidates(prefix + "location"):
        texts = {folded(text) for text in table.texts(column)} if named is not None else set()
        is_addresses = may_be_addresses and holds_addresses(table, column)
        if not (holds_pairs(table, column) or texts & {*(named or ()), *_ANYWHERE} or is_addresses):
            if role and any(table.texts(column)):
                table.fault(None, column, f"has no coordinates. {NEEDS_COORDINATES}")
            table.reassign(column, None)
    pair = table.find(prefix + "location")
    said = wording((pair.given or pair.header) if pair else "")
    lon_first = said.has("lon") and [each for each in said.senses if each & {"lat", "lon"}][-1] >= {"lat"}

    def parse(cell: Cell) -> Point | None:
        text = folded(cell_text(cell))
        if named is not None and (text in _ANYWHERE or text in named):
            return named.get(text, NOWHERE)
        return None if may_be_addresses and _is_address(text) else parse_pair(cell, lon_first=lon_first)

    by_name = bool(named) and any(folded(text) in (named or ()) for text in table.texts(pair))
    return Places(table, pair, table.read(pair, parse, strict=True), by_name=by_name)


def _two_cells(table: Table, first: str, second: str, *, vehicles: bool) -> Places:
    def parse(cell: Cell, compass: str) -> float:
        anywhere = vehicles and folded(cell_text(cell)) in _ANYWHERE
        return NOWHERE[0] if anywhere else parse_coordinate(cell, compass)

    flat = first.endswith("x")
    columns = table.find(first), table.find(second)
    halves = [
        table.read(column, partial(parse, compass="nsew" if flat else compass), strict=True)
        for column, compass in zip(columns, ("ns", "ew"), strict=True)
    ]
    points: list[Point | None] = []
    texts = [table.texts(column) for column in columns] if None in halves[0] + halves[1] else []
    for row, (a, b) in enumerate(zip(*halves, strict=True)):
        if NOWHERE[0] in (a, b):
            points.append(NOWHERE)
        elif a is None or b is None:
            points.append(None)
            for side in (0, 1):
                if halves[1 - side][row] is not None and not texts[side][row].strip("-"):
                    table.fault(row, columns[side], "is empty, but the other coordinate is not")
        else:
            points.append((a, b))
    return Places(table, columns[0], points, flat)


def _unnamed_coordinates(table: Table) -> str:
    found = [column for column in table.columns if not column.field and table.sample(column)]
    halves = [column for column in found if all(map(_DEGREES.fullmatch, table.sample(column)[:20]))]
    if len(halves) > 1:
        first, second = halves[:2]
        ways = (
            f"{column_flag(table, lat, 'lat')} {column_flag(table, lon, 'lon')}"
            for lat, lon in ((first, second), (second, first))
        )
        return (
            f"has no columns lat and lon, but {table.label(first)} and {table.label(second)} look like "
            "coordinates; if the first is the latitude, add {}, and otherwise {}".format(*ways)
        )
    for column in (column for column in found[:200] if holds_pairs(table, column)):
        flag = column_flag(table, column, "location")
        return f"has no columns lat and lon, but {table.label(column)} looks like coordinates; add {flag}"
    return ""


def require_places(places: Places, advice: str = "") -> None:
    table, column = places.table, places.column
    if column is None:
        cause = _unnamed_coordinates(table) or f"has no coordinates. {NEEDS_COORDINATES}{advice}"
        table.fault(None, None, cause)
    elif None in places.points:
        for row, text in enumerate(table.texts(column)):
            if places.points[row] is None and not folded(text).strip("-"):
                table.fault(row, column, f"{NO_PLACE}{advice}")
