"""Outcomes as HTTP, with vroom-express's status for each of VROOM's codes."""

from __future__ import annotations

import json
from typing import Any

import msgspec
from starlette.responses import Response
from starlette.types import Scope

from shiftroute.server.messages import Outcome
from shiftroute.service.failures import INPUT, INTERNAL, OK, ROUTING, TOO_LARGE

NOTE = "shiftroute.note"
"""In a request's scope: what its line in the log adds."""
WARNINGS_HEADER = "Shiftroute-Warnings"

_STATUS = {OK: 200, INTERNAL: 500, INPUT: 400, ROUTING: 500, TOO_LARGE: 413}
_JSON = "application/json"
_RETRY_SECONDS = 2
_LONGEST_HEADER = 3000  # Proxies allow 4 kB for all of them.


def as_response(scope: Scope, outcome: Outcome, status: int | None = None) -> Response:
    scope[NOTE] = outcome.note or " | ".join(outcome.warnings)[:_LONGEST_HEADER]
    headers, shown = {}, list(outcome.warnings)
    while len(listed := json.dumps(shown)) > _LONGEST_HEADER:
        shown.pop()
    if shown:
        headers[WARNINGS_HEADER] = listed.replace("\x7f", "\\u007f")
    if outcome.unavailable:
        status, headers["Retry-After"] = 503, str(_RETRY_SECONDS)
    if status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    return Response(outcome.body, status or _STATUS[outcome.code], headers, _JSON)


def refusal(scope: Scope, status: int, message: str) -> Response:
    code = TOO_LARGE if status == 413 else INTERNAL if status >= 500 else INPUT
    return as_response(scope, Outcome.failed(code, message), status)


def as_json(value: Any, status: int = 200, **headers: str) -> Response:
    return Response(msgspec.json.encode(value), status, headers, _JSON)
