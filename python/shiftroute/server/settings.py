"""All that a server's flags decide."""

from __future__ import annotations

import ipaddress
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from shiftroute.errors import InputError

if TYPE_CHECKING:
    from shiftroute.addresses.match import Finder
    from shiftroute.service.routers import Sources


@dataclass(frozen=True, kw_only=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 3000
    base_path: str = "/"
    token: str | None = field(default=None, repr=False)
    no_token: bool = False
    allowed_hosts: Sequence[str] = ()
    allowed_origins: Sequence[str] = ()
    workspace: Path | None = None
    finder: Finder | None = None
    sources: Sources = field(default_factory=dict)
    workers: int = 2
    threads: int = 1
    queue: int = 64
    max_megabytes: float = 32
    max_stops: int = 10_000
    max_seconds: float = 300

    def __post_init__(self) -> None:
        if self.token is not None and not re.fullmatch(r"[!-~]+", self.token):
            raise InputError("the token must be ASCII letters, digits or signs, with no spaces")
        if self.finder and not self.workspace:
            raise InputError("--map and --nominatim are for the planning desk, which needs --workspace")
        if self.token and self.no_token:
            raise InputError("--no-token cannot go with a token")
        if not (is_loopback(self.host) or self.token or self.no_token):
            raise InputError(
                f"other machines may reach {self.host!r}, so the server needs a token: set SHIFTROUTE_TOKEN "
                "or give --token. To let anyone on that network use it, give --no-token"
            )
        if not re.fullmatch(r"[\w.~/-]*", self.base_path, re.ASCII):
            raise InputError(f"--base-path must be a plain path, such as /vroom, not {self.base_path!r}")
        for origin in self.allowed_origins:
            if not re.fullmatch(r"https?://[^/\s*]+", origin):
                raise InputError(f"--allow-origin looks like https://app.example.com, not {origin!r}")

    @property
    def base(self) -> str:
        """With no slash at its end, and so empty for the root."""
        return "".join(f"/{part}" for part in self.base_path.split("/") if part)


def address_in(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = address_in(host)
    return address.is_loopback if address else host.lower() == "localhost"
