"""Prepares an OpenStreetMap extract for OSRM, unless the cache has it."""

from __future__ import annotations

import errno
import hashlib
import importlib.metadata
import os
import shutil
import signal
from contextlib import suppress
from pathlib import Path

from shiftroute.errors import InputError, ServiceError
from shiftroute.travel import road_cache
from shiftroute.travel.osrm_tools import progress_line, run_tool, shipped_profiles

SHIPPED_PROFILES = ("car", "bicycle", "foot")
_SUFFIXES = (".pbf", ".osm", ".osm.bz2")
_NETWORK = "roads.osrm"
_TRACED_PROFILE = Path(__file__).with_name("traced_profile.lua")


def prepared(extract: Path, profile: str, cache: Path | None) -> Path:
    """The base path of the routing files for this extract, which are built if the cache lacks them."""
    shipped = shipped_profiles()
    rules = shipped / f"{profile}.lua" if profile in SHIPPED_PROFILES else Path(profile)
    cache = (cache or road_cache.default_cache()).absolute()
    # OSRM reads only files that its own version wrote.
    entry = cache / f"roads-{fingerprint(importlib.metadata.version('osrm-bindings'), extract, rules)}"
    require_extract_name(extract)
    if profile not in SHIPPED_PROFILES:  # The same text in another folder requires other files.
        entry = entry.with_name(f"{entry.name}-{hashlib.sha256(bytes(rules.parent)).hexdigest()[:8]}")
    road_cache.remove_abandoned_drafts(cache)
    if not road_cache.is_sound(entry):
        with road_cache.draft_in(cache) as draft:
            inputs = _build(extract, rules, draft)
            road_cache.publish(draft, entry, [] if profile in SHIPPED_PROFILES else inputs)
    return entry / _NETWORK


def require_extract_name(extract: Path) -> None:
    if not extract.name.lower().endswith(_SUFFIXES):
        raise InputError(
            f"{extract}: the name of an OpenStreetMap extract ends in .osm.pbf, .osm or .osm.bz2"
        )


def fingerprint(version: str, *files: Path) -> str:
    digest = hashlib.sha256(version.encode())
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


def _build(extract: Path, rules: Path, draft: Path) -> set[Path]:
    """Returns the files that the profile looked for."""

    def run(tool: str, arguments: list[str], step: str) -> tuple[int, str]:
        with progress_line(f"Preparing {extract.name} for {rules.stem} (once only), step {step}") as show:
            status, said = run_tool(tool, arguments, draft, rules, show)
        _raise_if_out_of_room(status, said, draft)
        return status, said

    # OSRM's tools cannot parse a path with a space in it, so they get plain names in their own folder.
    suffix = next(suffix for suffix in _SUFFIXES if extract.name.lower().endswith(suffix))
    source = _link(extract, draft / f"roads{'.osm.pbf' if suffix == '.pbf' else suffix}")
    profile, listing = _link(_TRACED_PROFILE, draft / "profile.lua"), draft / "profile.inputs"
    status, said = run("extract", [source.name, "-p", profile.name], "1 of 2: reading the roads")
    if "bad_alloc" in said or (status < 0 and status != -signal.SIGABRT):  # It aborts on a bad file.
        raise ServiceError(f"{extract}: osrm-extract died with status {status}; is memory short?")
    if status != 0 and ".lua" in said:
        raise InputError(f"{rules}: this profile fails. OSRM says: {said}")
    if status != 0:
        raise InputError(f"{extract}: no road network could be read from this file. OSRM says: {said}")
    inputs = {Path(os.fsdecode(line)) for line in listing.read_bytes().splitlines()}
    for file in (source, profile, listing):
        file.unlink()
    status, said = run("contract", [_NETWORK], "2 of 2: indexing them")
    if status != 0:
        raise ServiceError(f"{extract}: osrm-contract failed with status {status}: {said}")
    return {file for file in inputs if file.is_absolute()}


def _raise_if_out_of_room(status: int, said: str, draft: Path) -> None:
    """Even after a success, since the tools do not check every write."""
    road_cache.require_room(draft)
    for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        if os.strerror(code) in said:
            raise OSError(code, os.strerror(code))
    if os.name != "nt" and status == -signal.SIGXFSZ:
        raise OSError(errno.EFBIG, os.strerror(errno.EFBIG))


def _link(target: Path, link: Path) -> Path:
    with suppress(OSError):
        link.symlink_to(target)
    if not link.exists():  # Windows keeps links for administrators, and Wine only pretends to make them.
        shutil.copyfile(target, link)
    return link
