"""Addresses from an OpenStreetMap extract, with no server."""

from __future__ import annotations

import errno
import os
import random
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from shiftroute.travel import road_cache
from shiftroute.travel.extract import fingerprint, require_extract_name
from shiftroute.travel.osrm_tools import progress_line
from shiftroute.travel.roads import absolute_path

from .finding import find_each, require_libraries
from .match import Match, Report

if TYPE_CHECKING:
    from .index import Index

_INDEX = "addresses.sqlite"


@dataclass(frozen=True, init=False)
class Addresses:
    """Finds street addresses in an extract, which is indexed at first use and kept in `cache`."""

    extract: Path
    cache: Path | None

    def __init__(
        self, extract: str | os.PathLike[str], *, cache: str | os.PathLike[str] | None = None
    ) -> None:
        vars(self).update(
            extract=absolute_path(extract, "extract"),
            cache=None if cache is None else absolute_path(cache, "cache"),
        )

    def find(self, addresses: Iterable[str], progress: Report | None = None) -> list[Match]:
        """A match for each address. `progress` is told how the work is going, in words."""
        with self._index(progress) as index:
            from .matching import match_address

            return find_each(addresses, partial(match_address, index=index), progress)

    def _examples(self, count: int) -> list[str]:
        """Addresses near the map's busiest place, each of which is found for sure."""
        with self._index(None) as index:
            texts = index.central_houses(30 * count)
        texts = random.Random(0).sample(texts, min(len(texts), 3 * count))
        return [t for t, found in zip(texts, self.find(texts), strict=True) if found.sureness == "house"][
            :count
        ]

    @contextmanager
    def _index(self, progress: Report | None) -> Iterator[Index]:
        require_libraries()
        from .index import Index

        file = vars(self).get("_file")
        if file is None or not file.exists():
            file = vars(self)["_file"] = self._indexed(progress)
        with closing(sqlite3.connect(f"{file.as_uri()}?immutable=1", uri=True)) as database:
            yield Index(database)

    def _indexed(self, progress: Report | None) -> Path:
        from .index import VERSION

        cache = (self.cache or road_cache.default_cache()).absolute()
        entry = cache / f"addresses-{fingerprint(str(VERSION), self.extract)}"
        require_extract_name(self.extract)
        road_cache.remove_abandoned_drafts(cache)
        if not road_cache.is_sound(entry):
            step = f"Indexing the addresses of {self.extract.name} (once only)"
            shown = (
                progress_line(step) if progress is None else nullcontext(lambda s: progress(f"{step}: {s}"))
            )
            with road_cache.draft_in(cache) as draft, shown as report:
                report("reading the map")
                _write_index(self.extract, draft, report)
                road_cache.publish(draft, entry, [])
        return entry / _INDEX


def _write_index(extract: Path, draft: Path, report: Report) -> None:
    from .indexing import IndexWriter
    from .map_reader import MapReader
    from .towns import Towns

    try:
        with closing(sqlite3.connect(draft / _INDEX)) as database:
            writer = IndexWriter(database, report)
            reader = MapReader(extract, writer)
            reader.read(draft)
            writer.finish(Towns(reader.boundaries, reader.settlements))
    except sqlite3.OperationalError as error:  # The cache words this as a want of room.
        raise OSError(errno.EIO, str(error)) from None
    (draft / "nodes").unlink(missing_ok=True)
