"""Addresses from a Nominatim server, within the usage policy of the public one.

That policy asks for at most one request a second, one at a time, a User-Agent that names the program, and
that answers are kept.
"""

from __future__ import annotations

import os
import sqlite3
import time
from collections.abc import Iterable
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

import shiftroute
from shiftroute.errors import InputError, OutputError, ServiceError
from shiftroute.problem import values
from shiftroute.travel import road_cache
from shiftroute.travel.osrm import is_web_address
from shiftroute.travel.osrm_tools import progress_line
from shiftroute.travel.roads import absolute_path

from .finding import find_each, require_libraries
from .match import MOST_CANDIDATES, Match, Report

if TYPE_CHECKING:
    import httpx

_PAUSE = 1.0  # seconds
_TIMEOUT = 30
_KEPT_FOR = 90 * 86_400
_STREETS = ("road", "pedestrian", "square", "place", "hamlet")
_TOWNS = (
    "city",
    "town",
    "village",
    "municipality",
    "borough",
    "city_district",
    "suburb",
    "quarter",
    "hamlet",
)
_TABLES = """
CREATE TABLE IF NOT EXISTS answers (server, address, time, body, PRIMARY KEY (server, address));
CREATE TABLE IF NOT EXISTS last_request (id PRIMARY KEY, time);
"""


class _Place(msgspec.Struct):
    lat: float
    lon: float
    display_name: str = ""
    address: dict[str, str] = {}


@dataclass(frozen=True, init=False)
class Nominatim:
    """Finds street addresses by sending them to the server at `url`. Its answers are kept in `cache`."""

    url: str
    cache: Path | None

    def __init__(self, url: str, *, cache: str | os.PathLike[str] | None = None) -> None:
        if not is_web_address(values.text(url, "a Nominatim server's address")):
            raise InputError(f"a Nominatim server's address looks like http://localhost:8080, not {url!r}")
        vars(self).update(url=url, cache=None if cache is None else absolute_path(cache, "cache"))

    def find(self, addresses: Iterable[str], progress: Report | None = None) -> list[Match]:
        """A match for each address. `progress` is told how the work is going, in words."""
        require_libraries()
        cache = self.cache or road_cache.default_cache()
        with closing(_Server(self.url)) as server:
            step = f"Asking {server.name}, one address a second (data © OpenStreetMap contributors, ODbL)"
            try:
                cache.mkdir(parents=True, exist_ok=True)
                with (
                    closing(sqlite3.connect(cache / "nominatim.sqlite", 600, isolation_level=None)) as kept,
                    progress_line(step) if progress is None else nullcontext(progress) as report,
                ):
                    kept.executescript(_TABLES)
                    return find_each(addresses, lambda text: _judged(text, server.places(text, kept)), report)
            except (OSError, sqlite3.Error) as error:
                raise OutputError(
                    f"{cache}: cannot keep the server's answers in nominatim.sqlite ({error}); "
                    "remove that file, or set SHIFTROUTE_CACHE to another folder"
                ) from None


class _Server:
    def __init__(self, url: str) -> None:
        import httpx  # It is slow to import.

        try:
            given = httpx.URL(url)
            self._url = given.copy_with(path=f"{given.path.rstrip('/').removesuffix('/search')}/search")
            # A password or a key in the address stays out of messages and the cache.
            self.name = f"Nominatim at {given.copy_with(userinfo=b'', query=None)}"
            local = given.host in ("localhost", "127.0.0.1", "::1")  # No proxy could reach it.
            agent = {"User-Agent": f"shiftroute/{shiftroute.__version__}"}
            self._client = httpx.Client(timeout=_TIMEOUT, headers=agent, trust_env=not local)
        except (httpx.InvalidURL, ValueError, ImportError) as error:
            raise InputError(
                f"the Nominatim server's address, or the proxy's, cannot be used: {error}"
            ) from None

    def close(self) -> None:
        self._client.close()

    def places(self, text: str, kept: sqlite3.Connection) -> list[_Place]:
        if not (text := " ".join(text.encode(errors="replace").decode().split())[:300]):
            return []
        key = self.name, text.casefold()
        # The lock on the file makes every thread and process that shares the cache take turns.
        kept.execute("BEGIN IMMEDIATE")
        try:
            query = "SELECT body FROM answers WHERE server = ? AND address = ? AND time > ?"
            if found := kept.execute(query, (*key, time.time() - _KEPT_FOR)).fetchone():
                return _decoded(found[0])
            (last,) = kept.execute("SELECT coalesce(max(time), 0) FROM last_request").fetchone()
            time.sleep(min(max(last + _PAUSE - time.time(), 0), _PAUSE))
            try:
                body = self._ask(text)
            finally:
                kept.execute("REPLACE INTO last_request VALUES (0, ?)", [time.time()])
            places = _decoded(body)
            kept.execute("REPLACE INTO answers VALUES (?, ?, ?, ?)", (*key, time.time(), body))
            return places
        except (ValueError, RecursionError, msgspec.MsgspecError):
            raise ServiceError(f"{self.name}: the answer is not Nominatim's. Check the address") from None
        finally:
            kept.commit()

    def _ask(self, text: str) -> bytes:
        import httpx

        query = {"q": text, "format": "jsonv2", "addressdetails": "1", "limit": "10"}
        try:
            response: httpx.Response = self._client.get(self._url.copy_merge_params(query))
        except (httpx.HTTPError, UnicodeError) as error:
            raise ServiceError(f"{self.name}: {str(error) or 'the connection failed'}") from None
        if response.status_code != 200:  # A server that refuses is not asked again.
            raise ServiceError(
                f"{self.name}: HTTP {response.status_code} {response.reason_phrase}. "
                "The answers so far are kept, so a later run carries on from here"
            )
        return response.content


def _decoded(body: bytes) -> list[_Place]:
    places = msgspec.json.decode(body, type=list[_Place], strict=False)
    if not all(abs(place.lat) <= 90 and abs(place.lon) <= 180 for place in places):
        raise ValueError
    return places[:50]


def _judged(text: str, places: list[_Place]) -> Match:
    """A server gives its best guess however poor, so its places are matched as a little map of their own."""
    from .index import Index
    from .indexing import Entry, IndexWriter
    from .matching import match_address
    from .towns import Towns

    if not places:
        return Match("none", doubt="the server has no such address")
    with closing(sqlite3.connect(":memory:")) as database:
        writer = IndexWriter(database, lambda _: None)
        for place in places:
            parts = place.address
            # A place with no street still tells where its postcode is.
            street = next((parts[key] for key in _STREETS if key in parts), "unnamed")
            towns = [parts[key] for key in _TOWNS if key in parts]
            number, point = parts.get("house_number", ""), (place.lat, place.lon)
            writer.add(Entry(street, number, point, towns, parts.get("postcode", "")))
            writer.add_country([parts.get("country", "")])
        writer.finish(Towns())
        found = match_address(text, Index(database))
    if found.sureness == "house" or found.candidates:
        return found
    offers = (Match("street", (place.lat, place.lon), place.display_name) for place in places)
    return replace(found, candidates=tuple(offers)[:MOST_CANDIDATES])
