"""The OpenAPI description, and the page that shows it with no network."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import msgspec
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

import shiftroute
from shiftroute.formats.json_schema import schema_of
from shiftroute.server.endpoints import LONGEST_WAIT
from shiftroute.server.settings import Settings
from shiftroute.service import operations, vroom

_Json = dict[str, Any]

ANSWERED_AT_ONCE = {
    "solve": (operations.Solve, "Solve a problem, and wait for its plan"),
    "check": (operations.Check, "Time a plan's routes, and report the rules that they break"),
    "quotes": (operations.Quote, "Quote a new order against a plan, and book it if asked"),
    "replan": (operations.Replan, "Keep what has happened, and plan the rest of the day again"),
}
_SCHEMAS = "#/components/schemas/"
_POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"

_DAY = {
    "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "capacity": [10]}],
    "jobs": [{"id": 1, "location_index": 1, "delivery": [4], "service": 300}],
    "matrices": {"car": {"durations": [[0, 600, 900], [600, 0, 400], [900, 400, 0]]}},
}
_PLAN = {"routes": [{"vehicle": 1, "steps": [{"type": "job", "id": 1}]}]}
_EXAMPLES = {
    "solve": {"problem": _DAY, "time_limit": 0.1},
    "check": {"problem": _DAY, "plan": _PLAN},
    "replan": {
        "problem": _DAY,
        "plan": _PLAN,
        "now": 0,
        "events": [{"type": "delayed", "vehicle": 1, "time": 900}],
    },
    "quotes": {
        "problem": _DAY,
        "plan": _PLAN,
        "job": {"id": 2, "location_index": 2, "delivery": [3]},
        "slots": [[0, 600], [3600, 7200]],
    },
}


def routes(settings: Settings) -> list[Route]:
    swagger = find_spec("swagger_ui")
    assert swagger and swagger.origin
    theirs, ours = Path(swagger.origin).with_name("static"), Path(__file__).with_name("static")
    contents = {
        "openapi.json": (msgspec.json.encode(describe(settings)), "application/json"),
        "docs": ((ours / "docs.html").read_bytes(), "text/html"),
        "docs/start.js": ((ours / "start.js").read_bytes(), "text/javascript"),
        "docs/swagger.js": ((theirs / "swagger-ui-bundle.js").read_bytes(), "text/javascript"),
        "docs/swagger.css": ((theirs / "swagger-ui.css").read_bytes(), "text/css"),
    }
    return [Route(f"/v1/{path}", _sending(*content), name="docs") for path, content in contents.items()]


def _sending(body: bytes, kind: str) -> Callable[[Request], Awaitable[Response]]:
    async def send(request: Request) -> Response:
        return Response(body, headers={"Content-Security-Policy": _POLICY}, media_type=kind)

    return send


def describe(settings: Settings) -> _Json:
    about = (
        f"Vehicle routing over HTTP. This server takes bodies of up to {settings.max_megabytes:g} MB and "
        f"problems of up to {settings.max_stops:,} stops, and searches for up to {settings.max_seconds:g} s."
    )
    token = {"token": {"type": "http", "scheme": "bearer"}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "shiftroute", "version": shiftroute.__version__, "description": about},
        "paths": _paths(settings.base),
        "components": {"schemas": _schemas(), **({"securitySchemes": token} if settings.token else {})},
        "security": [{"token": []}] if settings.token else [],
    }


def _paths(base: str) -> _Json:
    plan, status = {"200": _answer("The plan", "plan")}, {"200": _answer("How it stands", "Status")}
    refusals = {
        "400": _answer("Bad input: code 2", "Error"),
        "413": _answer("Past a cap: code 4", "Error"),
        "500": _answer("An internal error, code 1, or the router failed, code 3", "Error"),
        "503": _answer("The queue is full, or the server is stopping. See Retry-After", "Error"),
    }
    name = {"name": "id", "in": "path", "required": True, "schema": {"type": "string"}}
    seconds = {"type": "number", "minimum": 0, "maximum": LONGEST_WAIT}
    wait = {"name": "wait", "in": "query", "description": "Seconds to wait for its end", "schema": seconds}

    def post(tag: str, summary: str, shape: _Json, example: Any, answers: _Json) -> _Json:
        body = {"required": True, "content": {"application/json": {"schema": shape, "example": example}}}
        return {"post": _operation(tag, summary, answers | refusals) | {"requestBody": body}}

    def on_solve(summary: str, answers: _Json, *more: _Json) -> _Json:
        unknown = {"404": _answer("There is no such solve", "Error")}
        return _operation("Long solves", summary, answers | unknown) | {"parameters": [name, *more]}

    with_options = {"allOf": [_ref("problem"), _object(options=_ref("Options"))]}
    paths = {
        f"{base}/": post(
            "As vroom-express", "Solve a problem", with_options, _DAY | {"options": {"x": 5}}, plan
        ),
        f"{base}/health": {"get": _operation("As vroom-express", "Is it up?", {"200": _answer("It is")})},
    }
    for key, (shape, summary) in ANSWERED_AT_ONCE.items():
        answer = {"200": _answer("The answer", "Quotes" if key == "quotes" else "Answer")}
        paths[f"/v1/{key}"] = post("Answered at once", summary, _ref(shape.__name__), _EXAMPLES[key], answer)
    started = {"202": _answer("It is in the queue", "Status")}
    events = {"200": {"description": "A Status in each event", "content": {"text/event-stream": {}}}}
    not_yet = {"409": _answer("There is no plan yet", "Error")}
    return paths | {
        "/v1/solves": post("Long solves", "Start a solve", _ref("Solve"), _EXAMPLES["solve"], started)
        | {
            "get": _operation("Long solves", "List the solves", {"200": _answer("Under solves, each Status")})
        },
        "/v1/solves/{id}": {
            "get": on_solve("See how it stands", status, wait),
            "delete": on_solve("Stop it and forget it", {"204": _answer("It is gone")}),
        },
        "/v1/solves/{id}/events": {"get": on_solve("Watch it, as server-sent events", events)},
        "/v1/solves/{id}/plan": {"get": on_solve("Fetch its plan, or the best so far", plan | not_yet, wait)},
        "/v1/solves/{id}/cancel": {"post": on_solve("Stop it, and keep its best plan", status)},
        "/metrics": {"get": _operation("Monitoring", "Figures for Prometheus", {"200": _answer("As text")})},
    }


def _schemas() -> _Json:
    shapes = [vroom.Options, *(shape for shape, _ in ANSWERED_AT_ONCE.values())]
    _, schemas = msgspec.json.schema_components(shapes, ref_template=_SCHEMAS + "{name}")
    for kind in ("problem", "plan"):
        text = msgspec.json.encode(schema_of(kind)).replace(b"#/$defs/", f"{_SCHEMAS}{kind}.".encode())
        schemas[kind] = root = msgspec.json.decode(text)
        del root["$schema"]
        schemas |= {f"{kind}.{name}": shape for name, shape in root.pop("$defs").items()}
    text_, number, whole, flag = ({"type": kind} for kind in ("string", "number", "integer", "boolean"))
    warnings = {"type": "array", "items": text_}
    quote = _object(
        slot={"type": ["array", "null"]},
        fits=flag,
        vehicle={"type": ["integer", "string"]},
        number=whole,
        added_cost=number,
        reason=text_,
        detail=text_,
    )
    change = _object(kind=text_, name={}, stop_kind=text_, route=text_, moved_from={}, later_by=number)
    changes = {"type": "array", "items": change}
    states = {"enum": ["queued", "running", "done", "stopped", "failed"]}
    return schemas | {
        "Answer": {"allOf": [_ref("plan"), _object(warnings=warnings, valid=flag, changes=changes)]},
        "Quotes": _object(
            quotes={"type": "array", "items": quote},
            problem=_ref("problem"),
            plan=_ref("plan"),
            warnings=warnings,
        ),
        "Error": _object(code=whole, error=text_),
        "Status": _object(
            id=text_, state=states, fraction=number, cost=number, unserved=whole, code=whole, error=text_
        ),
    }


def _operation(tag: str, summary: str, answers: _Json) -> _Json:
    return {"tags": [tag], "summary": summary, "responses": answers}


def _answer(meaning: str, shape: str | None = None) -> _Json:
    return {"description": meaning} | (
        {"content": {"application/json": {"schema": _ref(shape)}}} if shape else {}
    )


def _object(**properties: Any) -> _Json:
    return {"type": "object", "properties": properties}


def _ref(name: str) -> _Json:
    return {"$ref": _SCHEMAS + name}
