"""Road times from an OSRM server."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from urllib.parse import urlsplit

from shiftroute.errors import InputError, warn
from shiftroute.problem import values
from shiftroute.travel.engine import Engine
from shiftroute.travel.modes import mode_of
from shiftroute.travel.road_travel import RoadTravel


@dataclass(frozen=True)
class Osrm(RoadTravel):
    """Travel between (latitude, longitude) points from the server at `url`, in whole seconds and metres.

    Each request may take `timeout` seconds, and is repeated up to `retries` times if the server is busy or
    silent. A place more than `max_off_road` metres from a road is unreachable.
    """

    url: str
    _: KW_ONLY
    profile: str = "driving"
    max_off_road: float = 1000
    timeout: float = 30
    retries: int = 3

    def __post_init__(self) -> None:
        if not is_web_address(values.text(self.url, "an OSRM server's address")):
            raise InputError(f"an OSRM server's address looks like http://localhost:5000, not {self.url!r}")
        if not re.fullmatch(r"[A-Za-z0-9_-]+", values.text(self.profile, "profile")):
            raise InputError(f"profile must be one word, such as 'driving', not {self.profile!r}")
        vars(self).update(
            max_off_road=values.number(self.max_off_road, "max_off_road", endless=True),
            timeout=values.duration(self.timeout, "timeout"),
            retries=values.whole(self.retries, "retries", most=100),
        )
        if not 0 < self.timeout <= 86_400:
            raise InputError(f"timeout must be above 0 and at most a day, not {self.timeout} seconds")

    def _open(self) -> Engine:
        from shiftroute.travel.server_engine import ServerEngine  # httpx is slow to import.

        return ServerEngine(self.url, self.profile, self.timeout, self.retries)

    def _warn_of_profiles(self, profiles: Iterable[str | None]) -> None:
        own = mode_of(self.profile) or self.profile
        if others := [name for name in dict.fromkeys(profiles) if name and (mode_of(name) or name) != own]:
            warn(
                "an OSRM server has only one profile, so all vehicles get the same times, also those of "
                f"profile {', '.join(map(repr, others[:10]))}; --roads has times by bicycle and on foot"
            )


def is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return (
            parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0 and " " not in url
        )
    except ValueError:
        return False
