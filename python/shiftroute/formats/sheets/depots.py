"""Rows among the stops that are the vehicles' depots."""

from __future__ import annotations

import re

from .findings import listed_rows
from .fleet import read_fleet_places
from .grid import folded
from .places import Places
from .row_types import flagged_depots
from .table import Table
from .wording import wording


def separate_depots(places: Places, fleet: Table) -> list[Places]:
    """The fleet's places. A row that is flagged as a depot, or that vehicles name, is no longer a stop."""
    stops = places.table
    names = [folded(name) for name in stops.texts(stops.find("name"))]
    named = {name: point for name, point in zip(names, places.points, strict=True) if name and point}
    needed = not any(fleet.candidates(name) for name in ("lat", "x", "location"))
    flagged = flagged_depots(stops, needed=needed)
    homes = flagged or [row for row, name in enumerate(names) if name == "depot"]
    if needed and not homes:
        homes = [row for row, name in enumerate(names) if _says_depot(name)]
    points = {places.points[row] for row in homes}
    home = (
        places.points[homes[-1]] if len(points) == 1 or (homes and not flagged and "depot" in named) else None
    )
    fleet_places = read_fleet_places(fleet, ({"depot": home} if home else {}) | named, home, len(points))
    meant = {folded(text) for each in fleet_places if each.by_name for text in fleet.texts(each.column)}
    depots = {row for row, name in enumerate(names) if name in meant and name in named}
    depots.update(homes if flagged or not fleet_places[0].column or ("depot" in meant and home) else ())
    if depots:
        where = listed_rows([stops.row_numbers[row] for row in sorted(depots)])
        stops.note(f"{where} read as a depot, not as a stop")
        _doubt_their_rules(stops, sorted(depots))
        kept = [row for row in range(len(stops)) if row not in depots]
        stops.keep(kept)
        places.points[:] = [places.points[row] for row in kept]
    return [
        each._replace(flat=places.flat) if each.by_name or not each.column else each for each in fleet_places
    ]


def _says_depot(name: str) -> bool:
    return len(name) < 20 and wording(name).is_only("depot")


def _doubt_their_rules(stops: Table, depots: list[int]) -> None:
    rules = [c for c in stops.columns if c.field and c.field.holds in ("time", "window", "duration")]
    filled = {
        column: rows
        for column in rules
        if (rows := [r for r in depots if re.search("[1-9]", stops.texts(column)[r])])
    }
    if filled:
        where = listed_rows(sorted({stops.row_numbers[row] for rows in filled.values() for row in rows}))
        stops.doubt(
            f"in {where}, {' and '.join(map(stops.label, filled))} of a depot or tip "
            f'{"are" if len(filled) > 1 else "is"} not used in planning; the fleet\'s "from" and "to" keep '
            'vehicles to its hours, and "reload" gives the time spent there between trips'
        )
