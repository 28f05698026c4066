"""Writes the index of addresses, a batch at a time, so that memory does not grow with the houses."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from msgspec import msgpack

from .index import District
from .match import Point, Report
from .spelling import code_key, number_key, numbers_within, short_key, street_keys, town_keys, words
from .towns import REACH, Towns

_BATCH = 10_000

_TABLES = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TEMP TABLE entries (entry);
CREATE TEMP TABLE members (member PRIMARY KEY, street) WITHOUT ROWID;
CREATE TEMP TABLE unsorted (street, district, number, is_own, code, lat, lon, name, written);
CREATE TABLE districts (id INTEGER PRIMARY KEY, town, is_stated, towns, regions,
    UNIQUE (town, is_stated, towns, regions));
CREATE TABLE town_districts (key, district, PRIMARY KEY (key, district)) WITHOUT ROWID;
CREATE TABLE settlements (key, name, lat, lon, reach);
CREATE TABLE countries (key PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE street_keys (key, street, town, is_partial, PRIMARY KEY (key, street, town, is_partial))
    WITHOUT ROWID;
"""
_SUMMARIES = """
CREATE TABLE spots AS SELECT * FROM unsorted ORDER BY street, district;
CREATE INDEX spots_by_street ON spots (street, district);
CREATE TABLE stretches AS
    SELECT street, district, code, avg(lat) lat, avg(lon) lon, count(*) size
    FROM spots GROUP BY street, district, code;
CREATE INDEX stretches_by_street ON stretches (street);
CREATE INDEX stretches_by_district ON stretches (district);
CREATE INDEX stretches_by_code ON stretches (code);
CREATE INDEX keys_by_street ON street_keys (street);
CREATE INDEX settlements_by_key ON settlements (key);
"""


class Entry(NamedTuple):
    """A house, or with no number a point on a street."""

    street: str
    number: str
    point: Point
    towns: Sequence[str] = ()
    """As the house itself gives them: its town, which may be empty, and then any parts of that."""
    postcode: str = ""
    other_names: Sequence[str] = ()
    other_numbers: Sequence[str] = ()


class IndexWriter:
    def __init__(self, database: sqlite3.Connection, report: Report) -> None:
        self._database, self._report = database, report
        database.executescript(_TABLES)
        self._count = 0
        self._district_id = lru_cache(1 << 14)(self._add_district)
        self._street_key = lru_cache(1 << 14)(self._add_street)

    def add_members(self, street: str, members: list[str]) -> None:
        """Houses whose street is given by a relation, and not by their own tags."""
        rows = ((member, street) for member in members)
        self._database.executemany("INSERT OR IGNORE INTO members VALUES (?, ?)", rows)

    def street_of(self, member: str) -> str:
        found = self._database.execute("SELECT street FROM members WHERE member = ?", [member]).fetchone()
        return found[0] if found else ""

    def add_country(self, names: Iterable[str]) -> None:
        rows = ([key] for name in names for key in town_keys(name))
        self._database.executemany("INSERT OR IGNORE INTO countries VALUES (?)", rows)

    def add(self, entry: Entry) -> None:
        """Entries wait on disk, since an extract's boundaries come last."""
        self._database.execute("INSERT INTO entries VALUES (?)", [msgpack.encode(entry)])
        self._count += 1
        if not self._count % _BATCH:
            self._report(f"read {self._count:,} houses and streets")

    def finish(self, towns: Towns) -> None:
        waiting, done = self._database.execute("SELECT entry FROM entries"), 0
        while batch := [msgpack.decode(row, type=Entry) for (row,) in waiting.fetchmany(_BATCH)]:
            self._report(f"found the towns of {done:,} of {self._count:,} houses and streets")
            places = towns.districts([e.point for e in batch], [tuple(e.towns) for e in batch])
            for entry, (district, postcode) in zip(batch, places, strict=True):
                self._add_spots(entry, district, entry.postcode or postcode)
            done += len(batch)
        self._report(f"sorting {done:,} houses and streets")
        self._database.executemany(
            "INSERT INTO settlements VALUES (?, ?, ?, ?, ?)",
            (
                (key, each.names[0], *each.point, REACH[each.kind])
                for each in towns.settlements
                for key in set().union(*map(town_keys, each.names))
            ),
        )
        self._database.executescript(_SUMMARIES)

    def _add_spots(self, entry: Entry, district: District, postcode: str) -> None:
        if not (street := self._street_key(entry.street)):
            return
        for name in entry.other_names:  # They hold in this town only.
            self._add_keys((key, street, district.town, True) for key, _ in street_keys(name))
        own = number_key(entry.number)
        numbers = {own, *numbers_within(entry.number), *map(number_key, entry.other_numbers)}
        rest = code_key(postcode), *entry.point, entry.street, entry.number
        self._database.executemany(
            "INSERT INTO unsorted VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [(street, self._district_id(district), number, number == own, *rest) for number in numbers],
        )

    def _add_street(self, name: str) -> str:
        street = short_key(words(name))
        self._add_keys((key, street, "", is_partial) for key, is_partial in street_keys(name))
        return street

    def _add_keys(self, rows: Iterable[tuple[str, str, str, bool]]) -> None:
        self._database.executemany("INSERT OR IGNORE INTO street_keys VALUES (?, ?, ?, ?)", rows)

    def _add_district(self, district: District) -> int:
        row = *district[:2], " ".join(sorted(district.towns)), " ".join(sorted(district.regions))
        self._database.execute("INSERT OR IGNORE INTO districts VALUES (NULL, ?, ?, ?, ?)", row)
        (number,) = self._database.execute(
            "SELECT id FROM districts WHERE (town, is_stated, towns, regions) = (?, ?, ?, ?)", row
        ).fetchone()
        rows = ((key, number) for key in district.towns)
        self._database.executemany("INSERT OR IGNORE INTO town_districts VALUES (?, ?)", rows)
        return int(number)
