"""Road times from an OpenStreetMap extract, with no server."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import cast

from shiftroute.errors import InputError, ShiftrouteError, warn
from shiftroute.problem import values
from shiftroute.problem.columns import Floats
from shiftroute.travel.extract import SHIPPED_PROFILES, prepared
from shiftroute.travel.local_engine import LocalEngine
from shiftroute.travel.modes import mode_of
from shiftroute.travel.road_travel import RoadTravel
from shiftroute.travel.streets import streets_near


@dataclass(frozen=True, init=False)
class Roads(RoadTravel):
    """Travel between (latitude, longitude) points on the roads of an extract, in whole seconds and metres.

    The extract is prepared at first use and kept in `cache`. `profile` is "car", "bicycle", "foot", or the
    path of an OSRM profile in Lua. With "car", a vehicle whose own profile is a bicycle or on foot gets those
    times. A place more than `max_off_road` metres from a road is unreachable.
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
        if not is_shipped and absolute_path(profile, "profile").suffix != ".lua":
            raise InputError(f"profile must be {', '.join(SHIPPED_PROFILES)} or a .lua file, not {profile!r}")
        vars(self).update(
            extract=absolute_path(extract, "extract"),
            profile=profile if is_shipped else str(absolute_path(profile, "profile")),
            max_off_road=values.number(max_off_road, "max_off_road", endless=True),
            cache=None if cache is None else absolute_path(cache, "cache"),
        )

    def _open(self) -> LocalEngine:
        return LocalEngine(self.extract.name, prepared(self.extract, self.profile, self.cache))

    def _for_profile(self, profile: str | None) -> Roads:
        mode = mode_of(profile)
        if self.profile != "car" or mode is None or mode == "car":
            return self
        if mode not in self._other_modes:
            self._other_modes[mode] = replace(self, profile=mode)
        return self._other_modes[mode]

    @cached_property
    def _other_modes(self) -> dict[str, Roads]:
        return {}

    def _warn_of_profiles(self, profiles: Iterable[str | None]) -> None:
        own = Path(self.profile).stem
        for profile in dict.fromkeys(profiles):
            mode = mode_of(profile)
            if self.profile == "car" and mode is None:
                warn(f"profile {profile!r} is none of {', '.join(SHIPPED_PROFILES)}, so it gets car times")
            elif self.profile != "car" and profile and mode not in (None, mode_of(own) or "car"):
                warn(f"profile {profile!r} gets the times of {own!r}, which was chosen for all vehicles")

    def _streets(self, points: Floats) -> list[Floats]:
        try:
            return streets_near(points, cast(LocalEngine, self._engine).tile)
        except ShiftrouteError:  # Asking for the routes' lines has given the warning.
            return []


def absolute_path(given: object, what: str) -> Path:
    """Absolute, because the lines of routes are asked for later, perhaps from another working directory."""
    if not isinstance(given, (str, os.PathLike)) or "\0" in str(given):
        raise InputError(f"{what} must be a path, not {given!r}")
    try:
        return Path(os.path.expanduser(given)).absolute()  # noqa: PTH111 (Path's raises on an unknown user)
    except FileNotFoundError:
        raise InputError(f"{what} {given}: the working folder no longer exists") from None
