"""The source of road times for each profile, as a command's or a server's flags give them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from shiftroute.errors import InputError, ServiceError, ShiftrouteError
from shiftroute.formats.vroom.schema import DEFAULT_PROFILE
from shiftroute.problem.columns import Floats
from shiftroute.problem.places import Places
from shiftroute.travel.base import Legs, Travel
from shiftroute.travel.engine import Engine
from shiftroute.travel.osrm import Osrm
from shiftroute.travel.road_travel import RoadTravel

ANY_PROFILE = "*"
Sources = Mapping[str, RoadTravel]


def osrm_servers(hosts: Iterable[str], ports: Iterable[str]) -> dict[str, RoadTravel]:
    """From VROOM's `-a PROFILE:HOST/PATH` and `-p PROFILE:PORT`."""
    host_of, port_of = _by_profile(hosts), _by_profile(ports)
    servers: dict[str, RoadTravel] = {}
    for profile in dict.fromkeys([DEFAULT_PROFILE, *host_of, *port_of]):
        host, _, path = host_of.get(profile, "").partition("/")
        port = port_of.get(profile, "5000")
        # VROOM's own default is 0.0.0.0, which means this machine everywhere but on Windows.
        host = "127.0.0.1" if host in ("", "0.0.0.0") else host
        scheme = "https" if port == "443" else "http"
        servers[profile] = Osrm(f"{scheme}://{host}:{port}/{path}", profile=profile)
    return servers


def _by_profile(flags: Iterable[str]) -> dict[str, str]:
    parts = (value.partition(":") for flag in flags for value in flag.split(","))
    return dict((first, rest) if colon else (DEFAULT_PROFILE, first) for first, colon, rest in parts)


@dataclass(frozen=True)
class Router(Travel):
    """One request's use of the sources. None is opened until it is needed, and lines are drawn on demand."""

    sources: Sources = field(compare=False)
    draws: bool
    profile: str = DEFAULT_PROFILE
    _others: dict[int | str, Router] = field(default_factory=dict, compare=False)

    def _for_profile(self, profile: str | None) -> Router:
        """Profiles that have one source share a router, and so a table."""
        profile = profile or DEFAULT_PROFILE
        source = self._find(profile)
        key = profile if source is None else id(source)
        return self._others.setdefault(key, Router(self.sources, self.draws, profile, self._others))

    def _resolve(self, places: Places, describe: Callable[[int], str]) -> Legs:
        source, engine = self._open()
        try:
            return source._resolve(places, describe)
        except InputError as error:
            raise InputError(str(error).replace(engine.name, "the map")) from None

    def _warn_of_profiles(self, profiles: Iterable[str | None]) -> None:
        if ANY_PROFILE in self.sources:
            self.sources[ANY_PROFILE]._warn_of_profiles(p for p in profiles if p not in self.sources)

    def _geometry(self, points: Floats) -> Floats | None:
        return self._open()[1].line(points) if self.draws else None

    def _find(self, profile: str) -> RoadTravel | None:
        source = self.sources.get(profile) or self.sources.get(ANY_PROFILE)
        found = source and source._for_profile(profile)
        return found if isinstance(found, RoadTravel) else None

    def _open(self) -> tuple[RoadTravel, Engine]:
        if (source := self._find(self.profile)) is None:
            known = ", ".join(self.sources)
            raise InputError(
                f"profile {self.profile!r} has no matrix and no router; there is one for {known}"
            )
        try:
            return source, source._engine
        except ShiftrouteError as error:  # No fault of the request's.
            raise ServiceError(str(error)) from None
