"""The questions that matching asks of the index. Recent answers are remembered."""

from __future__ import annotations

import sqlite3
from functools import lru_cache
from typing import Any, NamedTuple

from .match import Point

VERSION = 3
"""Part of an index's name in the cache. Raise it with any change to the tables or to the keys."""


class District(NamedTuple):
    """Places that answer to the same names."""

    town: str
    """The one to write in an address."""
    is_stated: bool
    """The houses say so themselves."""
    towns: frozenset[str]
    """The keys of every town, village and suburb that may be written for it."""
    regions: frozenset[str]


class Stretch(NamedTuple):
    """The part of a street that is in one district and postcode."""

    street: str
    district_id: int
    district: District
    code: str
    point: Point


class Spot(NamedTuple):
    """A house, or with no number a point on a street."""

    stretch: Stretch
    number: str
    is_own: bool
    """The number is the house's whole number, and not one from its range."""
    point: Point
    name: str
    written: str


class Index:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        for name in ("streets", "stretches", "spots", "district", "is_town", "is_country", "postcode"):
            setattr(self, name, lru_cache(1 << 12)(getattr(self, name)))
        for name in ("keys_in_town", "keys_beginning", "towns_of_length"):  # These answers are long.
            setattr(self, name, lru_cache(1 << 7)(getattr(self, name)))

    def _rows(self, query: str, *values: object) -> list[Any]:
        return self._database.execute(query, values).fetchall()

    def streets(self, key: str) -> list[tuple[str, str, bool]]:
        """Those that go by this key: each with the only town where it does, and if the key is partial."""
        query = "SELECT street, town, min(is_partial) FROM street_keys WHERE key = ? GROUP BY street, town"
        return self._rows(query, key)

    def stretches(self, street: str) -> list[Stretch]:
        rows = self._rows("SELECT district, code, lat, lon FROM stretches WHERE street = ?", street)
        return [Stretch(street, at, self.district(at), code, (lat, lon)) for at, code, lat, lon in rows]

    def spots(self, stretch: Stretch) -> list[Spot]:
        query = (
            "SELECT number, is_own, lat, lon, name, written FROM spots "
            "WHERE street = ? AND district = ? AND code = ?"
        )
        rows = self._rows(query, stretch.street, stretch.district_id, stretch.code)
        return [Spot(stretch, number, own, (lat, lon), *texts) for number, own, lat, lon, *texts in rows]

    def district(self, number: int) -> District:
        query = "SELECT town, is_stated, towns, regions FROM districts WHERE id = ?"
        town, is_stated, towns, regions = self._rows(query, number)[0]
        return District(town, bool(is_stated), frozenset(towns.split()), frozenset(regions.split()))

    def is_town(self, key: str) -> bool:
        query = "SELECT 1 FROM town_districts WHERE key = ? UNION ALL SELECT 1 FROM settlements WHERE key = ?"
        return bool(self._rows(f"{query} LIMIT 1", key, key))

    def is_country(self, key: str) -> bool:
        return bool(self._rows("SELECT 1 FROM countries WHERE key = ?", key))

    def settlements(self, key: str) -> list[tuple[str, Point, float]]:
        """The name, middle and reach of each."""
        rows = self._rows("SELECT name, lat, lon, reach FROM settlements WHERE key = ?", key)
        return [(name, (lat, lon), reach) for name, lat, lon, reach in rows]

    def postcode(self, code: str) -> dict[str, list[Point]]:
        """Its towns, each with the places of its streets there. One wrongly tagged house adds no town."""
        query = "SELECT town, lat, lon, size FROM stretches JOIN districts ON id = district WHERE code = ?"
        rows = self._rows(query, code)
        points: dict[str, list[Point]] = {}
        sizes: dict[str, int] = {}
        for town, lat, lon, size in rows:
            points.setdefault(town, []).append((lat, lon))
            sizes[town] = sizes.get(town, 0) + size
        return {town: points[town] for town, size in sizes.items() if 20 * size >= max(sizes.values())}

    def keys_in_town(self, town: str) -> list[str]:
        query = (
            "SELECT DISTINCT key FROM street_keys WHERE street IN "
            "(SELECT street FROM town_districts JOIN stretches USING (district) WHERE key = ?)"
        )
        return [key for (key,) in self._rows(query, town)]

    def keys_beginning(self, start: str) -> list[str]:
        query = "SELECT DISTINCT key FROM street_keys WHERE key BETWEEN ? AND ?"
        return [key for (key,) in self._rows(query, start, f"{start}~")]

    def towns_of_length(self, length: int) -> list[str]:
        """Give or take a letter."""
        query = "SELECT DISTINCT key FROM town_districts WHERE length(key) BETWEEN ? AND ?"
        return [key for (key,) in self._rows(query, length - 1, length + 1)]

    def central_houses(self, count: int) -> list[str]:
        """The addresses of the houses nearest to the square kilometre that has the most."""
        query = """
            WITH busiest AS (SELECT avg(lat) y, avg(lon) x FROM spots WHERE number != ''
                GROUP BY round(lat, 2), round(lon, 2) ORDER BY count(*) DESC LIMIT 1)
            SELECT name || ' ' || written || ', ' || town FROM busiest, spots JOIN districts ON id = district
            WHERE number GLOB '[0-9]*' AND is_own ORDER BY abs(lat - y) + abs(lon - x) LIMIT ?
        """
        return list(dict.fromkeys(text for (text,) in self._rows(query, count)))
