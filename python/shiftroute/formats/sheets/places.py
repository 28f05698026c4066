"""Where the rows of a sheet are, and whether that is believable."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .coordinates import NEEDS_COORDINATES, parse_coordinate, parse_pair
from .findings import listed_rows
from .grid import Cell, cell_text, folded
from .headers import Column, words
from .quantities import UNITS, CellError
from .table import Table

Point = tuple[float, float]
NOWHERE: Point = (-1e18, -1e18)  # A route with no fixed start or end.

_ANYWHERE = {"anywhere", "any", "first stop", "last stop"}
_KM_A_DEGREE = 111.2
_FAR_KM, _FAR_TIMES = 50, 5  # A lone stop is this far from every other, and this many times their spread.


class Places(NamedTuple):
    table: Table
    column: Column | None
    points: list[Point | None]
    flat: bool = False  # Then a point is (x, y), not (lat, lon).
    by_name: bool = False  # Some cells name a row of the stops.


def holds_pairs(table: Table, column: Column) -> bool:
    for cell in table.cells(column)[:200]:
        with contextlib.suppress(CellError):
            parse_pair(cell)
            if re.search(r"\d[.,]\d{3}|\.\d+, ?-?\d|°", cell_text(cell)):  # "8.30 12.00" is not a place.
                return True
    return False


def read_places(table: Table, role: str = "", named: Mapping[str, Point] | None = None) -> Places:
    """`named` is given for vehicles, whose places can also be "anywhere" or the name of a row of stops."""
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
            table.fault(None, None, f"has a column for {prefix}{have}, but none for {prefix}{lack}")
            return Places(table, (found[0] or found[1])[0], [None] * len(table))
    for column in table.candidates(prefix + "location"):
        texts = {folded(text) for text in table.texts(column)} if named is not None else set()
        if not holds_pairs(table, column) and not texts & {*(named or ()), *_ANYWHERE}:
            if role and any(table.texts(column)):
                table.fault(None, column, f"has no coordinates. {NEEDS_COORDINATES}")
            table.reassign(column, None)
    pair = table.find(prefix + "location")
    lon_first = pair is not None and "".join(words(pair.header)).endswith(("lat", "latitude"))

    def parse(cell: Cell) -> Point:
        text = folded(cell_text(cell))
        if named is not None and (text in _ANYWHERE or text in named):
            return named.get(text, NOWHERE)
        return parse_pair(cell, lon_first=lon_first)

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


def require_places(places: Places, advice: str = "") -> None:
    table, column = places.table, places.column
    if column is None:
        table.fault(None, None, f"has no coordinates. {NEEDS_COORDINATES}{advice}")
    elif None in places.points:
        for row, text in enumerate(table.texts(column)):
            if places.points[row] is None and not folded(text).strip("-"):
                table.fault(row, column, f"has no coordinates, and addresses are not looked up{advice}")


def metres_per_unit(every: list[Places], *, on_roads: bool) -> float | None:
    """Settles what x and y are: None for degrees, and then the points become (lat, lon)."""
    flat = [places for places in every if places.flat]
    points = np.array([p for places in flat for p in places.points if p and p != NOWHERE]).reshape(-1, 2)
    if not len(points) or flat[0].column is None:
        return None
    table, unit, span = flat[0].table, flat[0].column.unit, np.ptp(points, axis=0).max()
    mixed = any(places.column and not places.flat for places in every)
    like_degrees = (np.abs(points) <= (180, 90)).all() and span < 5 and (points.round(2) != points).any()
    if on_roads or mixed or (like_degrees and not unit):
        table.doubt("x is read as longitude and y as latitude; call them lon and lat to say so")
        for places in flat:
            places.points[:] = [point and (point[1], point[0]) for point in places.points]
        return None
    if UNITS.get(unit, "?")[0] != "length":
        unit = "km" if span < 1000 else "m"
        table.doubt(
            f'x and y are read as a flat map in {unit}; headers such as "x (m)" or "x (km)" say which'
        )
    return UNITS[unit][1]


def check_geography(stops: Places, fleet: list[Places]) -> None:
    """Finds coordinates that are out of range, the wrong way round, or far from all the others."""
    rows, points = _in_range(stops)
    depots = [(places, *_in_range(places)) for places in fleet]
    if not rows:
        return
    everything = np.concatenate([points, *(found for _, _, found in depots)])
    # A point of the day itself, as the plain median of two towns may lie in neither.
    centre = points[_km(points, np.median(everything, axis=0)).argmin()]
    reach = max(_FAR_KM, _FAR_TIMES * float(np.quantile(_km(points, centre), 0.75, method="lower")))
    for places, their_rows, found in [(stops, rows, points), *depots]:
        away = _km(found, centre)
        for index in np.flatnonzero(away > reach)[:2000]:
            row, point = their_rows[index], found[index]
            shown = f"{point[0]:g}, {point[1]:g} is {away[index]:,.0f} km from the"
            if _km(point[None, ::-1], centre)[0] <= reach:
                whose = "this row" if places is stops else "this row or in the stops"
                cause = f"latitude and longitude seem to be swapped in {whose}"
                places.table.fault(row, places.column, f"{shown} stops; {cause}")
            elif places is not stops:
                places.table.findings.doubt(f"{places.table.place(row, places.column)}: {shown} stops")
            elif _is_lone(point, everything, reach):
                where = places.table.place(row, places.column)
                places.table.findings.doubt(f"{where}: {shown} other stops; check its coordinates")


def _is_lone(point: NDArray[np.float64], everything: NDArray[np.float64], reach: float) -> bool:
    sample = everything[:: 1 + len(everything) // 5000]
    return int((_km(sample, point) <= reach).sum()) <= max(1, len(sample) // 20)


def _in_range(places: Places) -> tuple[list[int], NDArray[np.float64]]:
    good, swapped = {}, []
    for row, point in enumerate(places.points):
        if point is None or point == NOWHERE:
            continue
        lat, lon = abs(point[0]), abs(point[1])
        if lat == lon == 0:
            places.table.fault(row, places.column, "0, 0 is in the ocean; it is what a failed look-up leaves")
        elif lat <= 90 and lon <= 180:
            good[row] = point
        elif lat <= 180 and lon <= 90:
            swapped.append(places.table.row_numbers[row])
        else:
            cause = (
                "is not on Earth: latitude is within ±90 and longitude within ±180; is a decimal mark lost?"
            )
            places.table.fault(row, places.column, f"{point[0]:.10g}, {point[1]:.10g} {cause}")
    if swapped:
        cause = f"latitude is beyond ±90 in {listed_rows(swapped)}; latitude and longitude seem to be swapped"
        places.table.fault(None, places.column, cause)
    return list(good), np.array(list(good.values()), dtype=np.float64).reshape(-1, 2)


def _km(points: NDArray[np.float64], centre: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rough, which is enough to tell near from far."""
    east = ((points[:, 1] - centre[1] + 180) % 360 - 180) * np.cos(np.radians((points[:, 0] + centre[0]) / 2))
    distances: NDArray[np.float64] = np.hypot(points[:, 0] - centre[0], east) * _KM_A_DEGREE
    return distances
