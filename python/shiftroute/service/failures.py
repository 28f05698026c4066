"""VROOM's codes for what can go wrong."""

from __future__ import annotations

import json

from shiftroute.errors import InputError, OutputError, ServiceError

OK, INTERNAL, INPUT, ROUTING, TOO_LARGE = range(5)


class TooLargeError(InputError):
    """A request passes one of the server's caps."""


def code_of(error: BaseException) -> int:
    if isinstance(error, TooLargeError):
        return TOO_LARGE
    if isinstance(error, (InputError, OutputError)):
        return INPUT
    return ROUTING if isinstance(error, ServiceError) else INTERNAL


def failure(code: int, message: str) -> bytes:
    return json.dumps({"code": code, "error": message}, separators=(",", ":")).encode()
