"""Prepares an OpenStreetMap extract for OSRM, once, and keeps the result in a cache."""

from __future__ import annotations

import hashlib
import importlib.metadata
import os
import shutil
import signal
import tempfile
from pathlib import Path

from shiftroute.errors import InputError, OutputError, ServiceError
from shiftroute.travel.osrm_tools import installed_engine, progress_line, run_tool

SHIPPED_PROFILES = ("car", "bicycle", "foot")
_SUFFIXES = (".pbf", ".osm", ".osm.bz2")
_NETWORK = "roads.osrm"


def default_cache() -> Path:
    if chosen := os.environ.get("SHIFTROUTE_CACHE"):
        return Path(chosen)
    base = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    return (Path(base) if base else Path.home() / ".cache") / "shiftroute"


def prepared(extract: Path, profile: str, cache: Path | None, *, afresh: bool = False) -> Path:
    """The base path of the routing files for this extract, which are built if the cache lacks them."""
    shipped = installed_engine() / "share" / "profiles"
    rules = shipped / f"{profile}.lua" if profile in SHIPPED_PROFILES else Path(profile)
    folder = (cache or default_cache()).absolute() / f"roads-{_fingerprint(extract, rules)}"
    if not extract.name.lower().endswith(_SUFFIXES):
        raise InputError(
            f"{extract}: the name of an OpenStreetMap extract ends in .osm.pbf, .osm or .osm.bz2"
        )
    if afresh:
        shutil.rmtree(folder, ignore_errors=True)
    if not folder.is_dir():
        _build(extract, rules, folder)
    return folder / _NETWORK


def _fingerprint(*files: Path) -> str:
    # OSRM reads only files that its own version wrote.
    digest = hashlib.sha256(importlib.metadata.version("osrm-bindings").encode())
    for file in files:
        if not file.is_file():
            raise InputError(f"{file}: {'not a file' if file.exists() else 'no such file'}")
        try:
            with file.open("rb") as stream:
                while chunk := stream.read(1 << 20):
                    digest.update(chunk)
        except OSError as error:
            raise InputError(f"{file}: {error.strerror}") from None
    return digest.hexdigest()[:24]


def _build(extract: Path, rules: Path, folder: Path) -> None:
    """Works beside the final folder and renames at the end, so the cache never holds half a network."""
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        work = Path(tempfile.mkdtemp(prefix="preparing-", dir=folder.parent))
    except OSError as error:
        raise OutputError(
            f"{folder.parent}: cannot keep prepared roads here ({error.strerror}); "
            "set SHIFTROUTE_CACHE to another folder"
        ) from None
    try:
        # OSRM's tools cannot parse a path with a space in it, so they get plain names in their own folder.
        suffix = next(suffix for suffix in _SUFFIXES if extract.name.lower().endswith(suffix))
        source = _link(extract, work / f"roads{'.osm.pbf' if suffix == '.pbf' else suffix}")
        arguments = [source.name, "-p", _link(rules, work / "profile.lua").name]
        with progress_line(f"Preparing {extract.name} (once only), step 1 of 2: reading the roads") as show:
            status, said = run_tool("extract", arguments, work, rules.parent, show)
        source.unlink()
        if "bad_alloc" in said or (status < 0 and status != -signal.SIGABRT):  # It aborts on a bad file.
            raise ServiceError(f"{extract}: osrm-extract died with status {status}; is memory short?")
        if status != 0 and "profile.lua" in said:
            raise InputError(
                f"{rules}: this profile fails. OSRM says: {said.replace('profile.lua', rules.name)}"
            )
        if status != 0:
            raise InputError(f"{extract}: no road network could be read from this file. OSRM says: {said}")
        with progress_line(f"Preparing {extract.name} (once only), step 2 of 2: indexing them") as show:
            status, said = run_tool("contract", [_NETWORK], work, rules.parent, show)
        if status != 0:
            raise ServiceError(f"{extract}: osrm-contract failed with status {status}: {said}")
        try:
            work.rename(folder)
        except OSError as error:
            if not folder.is_dir():  # Otherwise another process finished the same work first.
                raise OutputError(f"{folder}: {error.strerror}") from None
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _link(target: Path, link: Path) -> Path:
    try:
        link.symlink_to(target)
    except OSError:  # Windows keeps links for administrators.
        try:
            shutil.copyfile(target, link)
        except OSError as error:
            raise OutputError(f"{link}: {error.strerror}") from None
    return link
