"""One SQLite file with every day, each day's earlier versions, and what is remembered between days."""

from __future__ import annotations

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import msgspec

from shiftroute.desk.day import Day, Point, Sheet
from shiftroute.errors import InputError, OutputError
from shiftroute.formats.files import cause_of

FILE_NAME = "workspace.sqlite"
MOST_UNDOS = 100
_VERSION = 1
_APPLICATION = int.from_bytes(b"shrt", "big")
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS days (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, stops INTEGER NOT NULL, changed TEXT NOT NULL,
    revision INTEGER NOT NULL,  -- grows with every edit, undo and redo
    version INTEGER NOT NULL    -- the one in use; later ones can be redone
);
CREATE TABLE IF NOT EXISTS versions (
    day INTEGER, number INTEGER, label TEXT NOT NULL, content BLOB NOT NULL, PRIMARY KEY (day, number)
);
CREATE TABLE IF NOT EXISTS corrections (
    day INTEGER, address TEXT, lat REAL NOT NULL, lon REAL NOT NULL, PRIMARY KEY (day, address)
);
CREATE TABLE IF NOT EXISTS meanings (headers TEXT PRIMARY KEY, chosen TEXT NOT NULL);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {_VERSION};
COMMIT;
"""


class NoSuchDayError(InputError):
    def __init__(self) -> None:
        super().__init__("This day is no longer in the workspace.")


class StaleError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "This day was changed in another tab, so your last change was not made. You now see the latest."
        )


class Head(NamedTuple):
    revision: int
    version: int
    undo: str | None
    """The label of the edit that would be undone."""
    redo: str | None


class Workspace:
    """For one thread at a time. Several processes may share the file."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(self.path, isolation_level=None, check_same_thread=False)
            found = [self._one(f"SELECT * FROM {what}") for what in _IDENTITY]
            if found == [0, 0, 0]:
                self._db.executescript(_SCHEMA)
            elif found[0] != _APPLICATION:
                raise InputError(f"{self.path}: this database is not a workspace")
            elif found[1] > _VERSION:
                raise InputError(f"{self.path}: a newer shiftroute wrote this workspace; upgrade to open it")
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"{self.path}: cannot be opened as a workspace: {cause_of(error)}") from None

    def close(self) -> None:
        self._db.close()

    def days(self) -> list[dict[str, object]]:
        """The newest first."""
        rows = self._db.execute("SELECT id, name, stops, changed FROM days ORDER BY id DESC")
        return [dict(zip(("id", "name", "stops", "changed"), row, strict=True)) for row in rows]

    def latest(self) -> Day | None:
        """Of the user's own, so that an example's depot is never carried over."""
        rows = self._db.execute("SELECT id, version FROM days ORDER BY id DESC").fetchall()
        for row in rows:
            with suppress(InputError):
                if not (day := self.load(*row)).is_example:
                    return day
        return None

    def head(self, day: int) -> Head:
        row = self._db.execute("SELECT revision, version FROM days WHERE id = ?", (day,)).fetchone()
        if row is None:
            raise NoSuchDayError
        query = "SELECT number - ?, label FROM versions WHERE day = ? AND abs(number - ?) <= 1"
        labels = dict(self._db.execute(query, (row[1], day, row[1])))
        return Head(row[0], row[1], labels[0] if -1 in labels else None, labels.get(1))

    def load(self, day: int, version: int) -> Day:
        query = "SELECT content FROM versions WHERE day = ? AND number = ?"
        (content,) = self._db.execute(query, (day, version)).fetchone()
        try:
            return msgspec.msgpack.decode(zlib.decompress(content), type=Day)
        except (zlib.error, msgspec.DecodeError):
            raise InputError(f"This day cannot be opened, because {FILE_NAME} is damaged.") from None

    def add(self, content: Day) -> int:
        with self._writing():
            day = self._db.execute("INSERT INTO days VALUES (NULL, '', 0, '', 0, 0)").lastrowid or 0
            self._append(day, 0, content, "")
        return day

    def save(self, day: int, revision: int, content: Day, label: str) -> None:
        with self._writing():
            self._append(day, self._unchanged(day, revision).version + 1, content, label)

    def step(self, day: int, revision: int, by: int) -> None:
        """Undoes an edit with -1, and redoes one with 1."""
        with self._writing():
            head = self._unchanged(day, revision)
            if (head.undo if by < 0 else head.redo) is None:
                raise InputError(f"There is nothing to {'undo' if by < 0 else 'redo'}.")
            self._use(day, head.version + by, self.load(day, head.version + by))

    def remove(self, day: int) -> None:
        """Its corrections stay, for the days to come."""
        with self._writing():
            self._db.execute("DELETE FROM days WHERE id = ?", (day,))
            self._db.execute("DELETE FROM versions WHERE day = ?", (day,))

    def corrections_before(self, day: int) -> dict[str, Point]:
        rows = self._db.execute(
            "SELECT address, lat, lon FROM corrections WHERE day < ? ORDER BY day", (day,)
        )
        return {address: (lat, lon) for address, lat, lon in rows}

    def meanings(self, kind: str, sheet: Sheet) -> dict[int, str]:
        """As they were last chosen for these headers, in whatever order."""
        row = self._db.execute(
            "SELECT chosen FROM meanings WHERE headers = ?", (_key(kind, sheet),)
        ).fetchone()
        return {_in_order(sheet)[rank]: meaning for rank, meaning in json.loads(row[0])} if row else {}

    def _one(self, query: str) -> int:
        return int(self._db.execute(query).fetchone()[0])

    def _unchanged(self, day: int, revision: int) -> Head:
        if (head := self.head(day)).revision != revision:
            raise StaleError
        return head

    def _append(self, day: int, version: int, content: Day, label: str) -> None:
        query = "DELETE FROM versions WHERE day = ? AND number NOT BETWEEN ? AND ?"
        self._db.execute(query, (day, version - MOST_UNDOS, version - 1))
        packed = zlib.compress(msgspec.msgpack.encode(content), 1)
        self._db.execute("INSERT INTO versions VALUES (?, ?, ?, ?)", (day, version, label, packed))
        self._use(day, version, content)

    def _use(self, day: int, version: int, content: Day) -> None:
        self._db.execute(
            "UPDATE days SET name = ?, stops = ?, version = ?, revision = revision + 1, "
            "changed = strftime('%Y-%m-%dT%H:%M:%SZ') WHERE id = ?",
            (content.name, len(content.stops.rows), version, day),
        )
        self._db.execute("DELETE FROM corrections WHERE day = ?", (day,))
        corrections = ((day, address, *point) for address, point in content.corrections.items())
        self._db.executemany("INSERT INTO corrections VALUES (?, ?, ?, ?)", corrections)
        if day == self._one("SELECT max(id) FROM days"):
            for kind, sheet in (("stops", content.stops), ("fleet", content.fleet)):
                ranked = enumerate(_in_order(sheet))
                chosen = [(rank, sheet.meanings[at]) for rank, at in ranked if at in sheet.meanings]
                self._db.execute(
                    "REPLACE INTO meanings VALUES (?, ?)", (_key(kind, sheet), json.dumps(chosen))
                )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            self._db.execute("BEGIN IMMEDIATE")
            with self._db:
                yield
        except sqlite3.Error as error:
            raise OutputError(f"The change was not made, because it could not be saved: {error}.") from None


_IDENTITY = ("pragma_application_id", "pragma_user_version", "(SELECT count(*) FROM sqlite_master)")


def _in_order(sheet: Sheet) -> list[int]:
    return sorted(range(len(sheet.headers)), key=sheet.headers.__getitem__)


def _key(kind: str, sheet: Sheet) -> str:
    return json.dumps([kind, *sorted(sheet.headers)])
