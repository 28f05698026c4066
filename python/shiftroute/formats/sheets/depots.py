"""Rows among the stops that are the vehicles' depots and tips."""

from __future__ import annotations

import copy
import math

from shiftroute.addresses.match import Finder
from shiftroute.errors import InputError
from shiftroute.problem import Reload

from .address_columns import address_columns
from .evidence import cells_fit
from .findings import listed_rows
from .grid import folded, quoted
from .lookup import is_unfound, look_up
from .places import NO_PLACE, Places, Point, holds_addresses, holds_pairs, read_places, require_places
from .row_types import flagged_depots, read_types
from .table import Table
from .timeline import Span, Timeline
from .wording import wording


class Depots:
    """Their rows, taken out of the sheet of stops, with the hours, service time and name of each."""

    def __init__(self, places: Places, rows: list[int], tips: list[int], timeline: Timeline) -> None:
        table = copy.copy(places.table)
        table.keep(rows)
        self._timeline, self._names = timeline, table.texts(table.find("name"))
        self._services = table.durations("service") if rows else []
        # An export fills a depot's row with zeros.
        self._windows = [
            [window for window in windows if any(end and (end.seconds or end.dates) for end in window[:2])]
            for windows in (timeline.read_windows(table) if rows else ())
        ]
        self._table = table
        self._at = {point: at for at, row in reversed(list(enumerate(rows))) if (point := places.points[row])}
        self.tips = {point: rows.index(row) for row in tips if (point := places.points[row])}
        for row in (row for row in tips if not places.points[row] or is_unfound(places.points[row])):
            cause = "its address is not found" if places.points[row] else NO_PLACE
            places.table.fault(row, places.column, cause)

    def names(self) -> tuple[tuple[Point, str], ...]:
        return tuple((point, self._names[at]) for point, at in self._at.items() if self._names[at])

    def service(self, point: Point | None) -> float:
        return (self._services[self._at[point]] if point in self._at else None) or 0

    def _spans(self, at: int | None, hours: Span) -> list[Span]:
        if at is None:
            return []
        return self._timeline.spans(self._windows[at] or self._timeline.whole_days(self._table, at), hours)

    def narrowed(self, hours: Span, start: Point | None, end: Point | None) -> Span:
        """A vehicle leaves after its start opens, and is back before its end closes."""
        first, last = (self._at.get(point) if point else None for point in (start, end))
        opens = max(hours[0], min((span[0] for span in self._spans(first, hours)), default=-math.inf))
        closes = min(hours[1], max((span[1] for span in self._spans(last, hours)), default=math.inf))
        if closes < opens:
            closed = first if opens > hours[1] else last
            raise InputError(f"its depot {quoted(self._names[closed or 0])} is closed throughout its hours")
        return opens, closes

    def reload(self, point: Point, service: float | None, hours: Span) -> Reload:
        """The fleet's own time to reload comes before the row's."""
        if (at := self.tips.get(point, self._at.get(point))) is None:
            return Reload(point, service or 0)
        service = service or self._services[at] or 0
        return Reload(point, service, windows=self._spans(at, hours), name=self._names[at] or None)


def separate_depots(
    places: Places, fleet: Table, timeline: Timeline, finder: Finder | None
) -> tuple[list[Places], Depots]:
    """The fleet's places. A row that is typed as a depot or tip, or that vehicles name, is no stop."""
    stops = places.table
    names = [folded(name) for name in stops.texts(stops.find("name"))]
    named = {name: point for name, point in zip(names, places.points, strict=True) if name and point}
    needed = not any(fleet.candidates(name) for name in ("lat", "x", "location"))
    # Beside stops that have coordinates, a plain "address" may be a note on the driver.
    has_coordinates = any(stops.candidates(name) for name in ("lat", "x"))
    needed &= finder is None or not address_columns(fleet, bare=not has_coordinates)
    flagged = flagged_depots(stops, needed=needed)
    homes = flagged or [row for row, name in enumerate(names) if name == "depot"]
    if needed and not homes:
        homes = [row for row, name in enumerate(names) if _says_depot(name)]
        if homes and finder and address_columns(fleet):
            fleet.doubt(
                'its addresses are not used, as a stop is named like a depot; head them "start address"'
            )
    points = {places.points[row] for row in homes}
    home = (
        places.points[homes[-1]] if len(points) == 1 or (homes and not flagged and "depot" in named) else None
    )
    fleet_places = _read_fleet_places(
        fleet, ({"depot": home} if home else {}) | named, home, len(points), finder
    )
    meant = {folded(text) for each in fleet_places if each.by_name for text in fleet.texts(each.column)}
    rows = {row for row, name in enumerate(names) if name in meant and name in named}
    rows.update(homes if flagged or not fleet_places[0].column or ("depot" in meant and home) else ())
    tips = [row for row, kind in enumerate(read_types(stops)) if kind == "tip"]
    stores = {folded(text) for column in stops.candidates("picked up at") for text in stops.texts(column)} - {
        ""
    }
    rows.update(tips)
    depots = Depots(places, sorted(rows), tips, timeline)
    if rows:
        where = listed_rows([stops.row_numbers[row] for row in sorted(rows)])
        stops.note(f"{where} read as a depot{' or tip' * bool(tips)}, not as a stop")
        kept = [row for row in range(len(stops)) if row not in rows or names[row] in stores]
        stops.keep(kept)
        places.points[:] = [places.points[row] for row in kept]
    flat = [
        each._replace(flat=places.flat) if each.by_name or not each.column else each for each in fleet_places
    ]
    return flat, depots


def _says_depot(name: str) -> bool:
    return len(name) < 20 and wording(name).is_only("depot")


def _read_fleet_places(
    table: Table, named: dict[str, Point], home: Point | None, homes: int, finder: Finder | None
) -> list[Places]:
    """Starts, ends and places to reload.

    `named` holds the rows of stops that could be meant; `homes` of them are depots, and `home` the only one.
    """
    # "start" and "end" head times in some sheets and places in others.
    for times, place in (("from", "location"), ("to", "end location")):
        for column in table.candidates(times):
            is_place = any(text.casefold() in named for text in table.texts(column) if not text[:1].isdigit())
            is_place |= finder is not None and holds_addresses(table, column) and not cells_fit(table, column)
            if is_place or holds_pairs(table, column):
                table.reassign(column, place)
    # Beside a depot among the stops, a plain "address" is no start.
    starts, ends, reloads = (
        look_up(read_places(table, role, named, may_be_addresses=bool(finder)), finder, role, bare=not homes)
        for role in ("", "end", "reload")
    )
    if starts.column is None and home:
        starts.points[:] = [home] * len(table)
    elif starts.column is None and homes > 1:
        table.fault(None, None, f'the stops have {homes} depots; name each vehicle\'s in a column "depot"')
    else:
        require_places(starts, '; "anywhere" lets a route begin at its first stop')
    return [starts, ends, reloads]
