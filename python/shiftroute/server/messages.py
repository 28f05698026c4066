"""What passes between the server and a worker."""

from __future__ import annotations

from typing import NamedTuple

from shiftroute.service.failures import failure

READY, BEGUN = "ready", "begun"
STOP, SHOW_BEST = "stop", "show best"


class Task(NamedTuple):
    operation: str
    body: bytes


class Standing(NamedTuple):
    """How a search stands."""

    fraction: float
    cost: float
    unserved: int


class Best(NamedTuple):
    body: bytes


class Outcome(NamedTuple):
    code: int
    """VROOM's."""
    body: bytes
    warnings: tuple[str, ...] = ()
    note: str = ""
    """For the log alone, since it may hold a path, an address or a traceback."""
    unavailable: bool = False
    """The request was not tried, and may be sent again."""

    @classmethod
    def failed(cls, code: int, message: str, note: str = "", *, unavailable: bool = False) -> Outcome:
        return cls(code, failure(code, message), (), note or message, unavailable)
