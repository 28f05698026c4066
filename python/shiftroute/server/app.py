"""The routes, and the layers around them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.middleware.exceptions import ExceptionMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route, Router
from starlette.types import ASGIApp, Receive, Scope, Send

from shiftroute.server import openapi
from shiftroute.server.endpoints import Endpoints
from shiftroute.server.guard import Guard
from shiftroute.server.pool import Pool
from shiftroute.server.records import Recorder
from shiftroute.server.responses import WARNINGS_HEADER, refusal

_OPENROUTESERVICE_PATHS = ("/vroom/v0", "/optimization")  # Where its client posts, by its version.


def build_app(pool: Pool, more: Sequence[Route] = ()) -> ASGIApp:
    settings, registry, ends = pool.settings, CollectorRegistry(), Endpoints(pool)

    async def metrics(request: Request) -> Response:
        return Response(generate_latest(registry), headers={"Content-Type": CONTENT_TYPE_LATEST})

    base, solve = settings.base, "/v1/solves/{id}"
    as_vroom = dict.fromkeys([base or "/", f"{base}/", *(base + path for path in _OPENROUTESERVICE_PATHS)])
    public = [Route(f"{base}/health", ends.health), *openapi.routes(settings)]
    routes = [
        *public,
        *(Route(path, partial(ends.answer, "vroom"), methods=["POST"], name="vroom") for path in as_vroom),
        *(
            Route(f"/v1/{name}", partial(ends.answer, name), methods=["POST"], name=name)
            for name in openapi.ANSWERED_AT_ONCE
        ),
        Route("/v1/solves", partial(ends.start, "solve"), methods=["POST"], name="start"),
        Route("/v1/solves", ends.list_solves),
        Route(solve, ends.show),
        Route(solve, ends.delete, methods=["DELETE"]),
        Route(f"{solve}/events", ends.events),
        Route(f"{solve}/plan", ends.plan),
        Route(f"{solve}/cancel", ends.cancel, methods=["POST"]),
        Route("/metrics", metrics),
        *more,
    ]
    router = Router(routes, redirect_slashes=False)

    async def routed(scope: Scope, receive: Receive, send: Send) -> None:
        scope["app"] = (
            router  # Starlette then raises its 404 and 405, and does not answer them in plain text.
        )
        await router(scope, receive, send)

    app: ASGIApp = ExceptionMiddleware(routed, {HTTPException: _refused})
    app = Guard(app, settings, {route.path for route in public})
    if settings.allowed_origins:
        app = CORSMiddleware(
            app,
            allow_origins=settings.allowed_origins,
            allow_methods=["GET", "POST", "DELETE"],
            allow_headers=["Authorization", "X-Requested-With"],
            expose_headers=["Location", "Retry-After", WARNINGS_HEADER],
        )
    return Recorder(app, pool, registry)


async def _refused(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    hint = "; /v1/docs lists what there is" if error.detail in ("Not Found", "Method Not Allowed") else ""
    response = refusal(request.scope, error.status_code, error.detail + hint)
    response.headers.update(error.headers or {})
    return response
