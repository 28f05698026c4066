"""What a sheet's coordinates measure, and whether they are believable."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from shiftroute.formats.far_places import centre_and_reach, is_lone, km_from

from .findings import listed_rows
from .places import NOWHERE, Places
from .quantities import UNITS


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
    centre, reach = centre_and_reach(points, everything)
    for places, their_rows, found in [(stops, rows, points), *depots]:
        away = km_from(found, centre)
        for index in np.flatnonzero(away > reach)[:2000]:
            row, point = their_rows[index], found[index]
            shown = f"{point[0]:g}, {point[1]:g} is {away[index]:,.0f} km from the"
            where = places.table.place(row, None)  # either coordinate may be the wrong one
            if km_from(point[None, ::-1], centre)[0] <= reach:
                whose = "this row" if places is stops else "this row or in the stops"
                cause = f"latitude and longitude seem to be swapped in {whose}"
                places.table.fault(row, places.column, f"{shown} stops; {cause}")
            elif places is not stops:
                places.table.findings.doubt(f"{where}: {shown} stops")
            elif is_lone(point, everything, reach):
                places.table.findings.doubt(f"{where}: {shown} other stops; check its coordinates")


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
