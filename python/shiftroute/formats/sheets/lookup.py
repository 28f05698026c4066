"""Gives a place to the rows that have an address and no coordinates."""

from __future__ import annotations

from collections import Counter

from shiftroute.addresses.match import Finder, Match

from .address_columns import address_columns, row_addresses
from .grid import quoted
from .places import NOWHERE, Places, Point
from .table import Table

_UNFOUND = 1e18  # In place of a latitude. The other half then tells one such address from another.
_MOST_LISTED = 100
_SURENESS = {
    "house": "to the house",
    "street": "to the street",
    "postcode": "to the postcode",
    "none": "not found",
}


def look_up(places: Places, finder: Finder | None, role: str = "", *, bare: bool = True) -> Places:
    """A row whose address is not found gets a point that `is_unfound`."""
    table = places.table
    if finder is None or places.flat or None not in places.points:
        return places
    texts = row_addresses(table, role, bare=bare)
    rows = [row for row, point in enumerate(places.points) if point is None and texts[row]]
    if not rows:
        return places
    columns = address_columns(table, role, bare=bare)
    matches = dict(zip(rows, finder.find([texts[row] for row in rows]), strict=True))
    numbers = {text: number for number, text in enumerate(texts)}
    for row, match in matches.items():
        places.points[row] = match.location or (_UNFOUND, numbers[texts[row]])
    for column, part in columns:
        if column != table.find("name"):
            table.use(column, f"{role} {part}".strip())
    table.note(tally(list(matches.values())))
    doubts = doubtful_rows(table, texts, matches)
    for doubt in doubts[:_MOST_LISTED]:
        table.findings.hint(doubt)
    if rest := doubts[_MOST_LISTED:]:
        table.doubt(f"{len(rest):,} more addresses are doubtful; `shiftroute locate` lists them all")
    return places._replace(column=places.column or columns[0][0])


def tally(matches: list[Match]) -> str:
    counts = Counter[str](match.sureness for match in matches)
    found = ", ".join(
        f"{counts[sureness]:,} {said}" for sureness, said in _SURENESS.items() if counts[sureness]
    )
    return f"looked up {len(matches):,} address{'es' * (len(matches) != 1)}{': ' * bool(found)}{found}"


def doubtful_rows(table: Table, texts: list[str], matches: dict[int, Match]) -> list[str]:
    """A line for each, with those that were not found first."""
    lines = []
    for row, match in sorted(matches.items(), key=lambda each: each[1].location is not None):
        if match.sureness != "house":
            outcome = f"is put at {quoted(match.label)}" if match.location else "is not found"
            labels = dict.fromkeys(quoted(c.label) for c in match.candidates if c.label != match.label)
            offer = f"; it may be {' or '.join(labels)}" if labels else ""
            lines.append(f"{table.place(row, None)}: {quoted(texts[row])} {outcome}: {match.doubt}{offer}")
    return lines


def is_unfound(point: Point | None) -> bool:
    return point is not None and point[0] == _UNFOUND


def stand_in_for_unfound(stops: Places, fleet: list[Places]) -> set[int]:
    """The rows of stops with no place. Each borrows one, and is then kept off every route."""
    for places in fleet:
        for row in (row for row, point in enumerate(places.points) if is_unfound(point)):
            places.table.fault(
                row, places.column, "its depot's address is not found; mend it, or give coordinates"
            )
            places.points[row] = None
    rows = {row for row, point in enumerate(stops.points) if is_unfound(point)}
    known = (
        p for places in (*fleet, stops) for p in places.points if p and p != NOWHERE and not is_unfound(p)
    )
    stand_in = next(known, None)
    if rows and stand_in is None:
        stops.table.fault(None, None, "none of its addresses is found; check that the map covers them")
    for row in rows:
        stops.points[row] = stand_in
    return rows
