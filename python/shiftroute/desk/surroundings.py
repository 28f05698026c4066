"""What the server's flags give the desk: roads, addresses, a background for its map, and limits."""

from __future__ import annotations

import copy
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import msgspec

from shiftroute.addresses.extract import Addresses
from shiftroute.addresses.match import Finder
from shiftroute.desk.roads import Remembering
from shiftroute.service.routers import ANY_PROFILE, Router, Sources
from shiftroute.travel.base import Travel
from shiftroute.travel.roads import Roads
from shiftroute.travel.streets import streets_by_name

_TILES_KEPT = 500


@dataclass(frozen=True)
class Surroundings:
    travel: Travel | None = None
    finder: Finder | None = None
    streets: Callable[[int, int, int], msgspec.Raw] | None = None
    """The JSON of a tile, by its x, y and zoom."""
    most_stops: int = 10_000
    most_seconds: float = 300

    @property
    def is_local(self) -> bool:
        return isinstance(self.travel, Roads | None) and isinstance(self.finder, Addresses | None)


def surroundings(
    sources: Sources,
    finder: Finder | None,
    most_stops: int,
    most_seconds: float,
    report: Callable[[str], None],
) -> Surroundings:
    """Indexes an extract's addresses now, and not while a dispatcher waits."""
    own = {profile: copy.copy(source) for profile, source in sources.items()}
    for source in own.values():
        vars(source)["_engine"] = Remembering(source._open())
    travel = own[ANY_PROFILE] if list(own) == [ANY_PROFILE] else Router(own, draws=True) if own else None
    streets = None
    if isinstance(travel, Roads):
        finder, streets = finder or Addresses(travel.extract), _streets(vars(travel)["_engine"].tile)
    if isinstance(finder, Addresses):
        finder.find([], report)
    return Surroundings(travel, finder, streets, most_stops, most_seconds)


def _streets(tile: Callable[[int, int, int], bytes]) -> Callable[[int, int, int], msgspec.Raw]:
    turn = threading.Lock()  # A map asks for many at once, which would starve an edit.

    @lru_cache(_TILES_KEPT)
    def streets(x: int, y: int, zoom: int) -> msgspec.Raw:
        with turn:
            return msgspec.Raw(msgspec.json.encode(list(streets_by_name(tile(x, y, zoom)).items())))

    return streets
