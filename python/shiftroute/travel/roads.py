"""Road times from an OpenStreetMap extract, with no server."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from shiftroute.errors import InputError, ServiceError, ShiftrouteError
from shiftroute.problem import values
from shiftroute.problem.columns import Floats
from shiftroute.travel.extract import SHIPPED_PROFILES, prepared
from shiftroute.travel.local_engine import LocalEngine
from shiftroute.travel.road_travel import RoadTravel
from shiftroute.travel.streets import streets_near


@dataclass(frozen=True, init=False)
class Roads(RoadTravel):
    """Travel between (latitude, longitude) points on the roads of an extract, in whole seconds and metres.

    The extract is prepared at first use and kept in `cache`. `profile` is "car", "bicycle", "foot", or the
    path of an OSRM profile in Lua. A place more than `max_off_road` metres from a road is unreachable.
    """

    extract: Path
    profile: str
    max_off_road: float
    cache: Path | None

    def __init__(
        self,
        extract: str | os.PathLike[str],
        *,
        profile: str | os.PathLike[str] = "car",
        max_off_road: float = 1000,
        cache: str | os.PathLike[str] | None = None,
    ) -> None:
        is_shipped = isinstance(profile, str) and profile in SHIPPED_PROFILES
        if not is_shipped and _path(profile, "profile").suffix != ".lua":
            raise InputError(f"profile must be {', '.join(SHIPPED_PROFILES)} or a .lua file, not {profile!r}")
        vars(self).update(
            extract=_path(extract, "extract"),
            profile=profile if is_shipped else str(_path(profile, "profile")),
            max_off_road=values.number(max_off_road, "max_off_road", endless=True),
            cache=None if cache is None else _path(cache, "cache"),
        )

    def _open(self) -> LocalEngine:
        network = prepared(self.extract, self.profile, self.cache)
        try:
            return LocalEngine(self.extract.name, network)
        except ServiceError:  # Cleaners of caches take some files and leave others.
            return LocalEngine(
                self.extract.name, prepared(self.extract, self.profile, self.cache, afresh=True)
            )

    def _streets(self, points: Floats) -> list[Floats]:
        try:
            return streets_near(points, cast(LocalEngine, self._engine).tile)
        except ShiftrouteError:  # Asking for the routes' lines has given the warning.
            return []


def _path(given: object, what: str) -> Path:
    """Absolute, because the lines of routes are asked for later, perhaps from another working directory."""
    if not isinstance(given, (str, os.PathLike)) or "\0" in str(given):
        raise InputError(f"{what} must be a path, not {given!r}")
    try:
        return Path(os.path.expanduser(given)).absolute()  # noqa: PTH111 (Path's raises on an unknown user)
    except FileNotFoundError:
        raise InputError(f"{what} {given}: the working folder no longer exists") from None
