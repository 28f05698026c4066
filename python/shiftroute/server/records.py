"""One line in the log for each request, and the figures that Prometheus collects."""

from __future__ import annotations

import json
import logging
import time
import traceback

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shiftroute.server.pool import Pool
from shiftroute.server.responses import NOTE, refusal

HUNG_UP = 499
"""The status that logs customarily give to a client that left."""

_BUCKETS = (0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 100, 300)
_ALWAYS = [(b"x-content-type-options", b"nosniff"), (b"cache-control", b"no-store")]
_log = logging.getLogger("shiftroute.server")


class Recorder:
    """The outermost layer, which also keeps any fault of the server's own from showing."""

    def __init__(self, app: ASGIApp, pool: Pool, registry: CollectorRegistry) -> None:
        self._app = app
        labels = ("route", "status")
        self._requests = Counter("shiftroute_requests", "Requests answered", labels, registry=registry)
        self._seconds = Histogram(
            "shiftroute_request_seconds", "Time to answer", ["route"], buckets=_BUCKETS, registry=registry
        )
        for name, meaning, read in (
            ("workers", "Worker processes", lambda: pool.settings.workers),
            ("running", "Requests with a worker", lambda: len(pool.running)),
            ("queued", "Requests that wait for a worker", lambda: len(pool.waiting)),
            ("workers_replaced", "Workers that died or were ended", lambda: pool.restarts),
        ):
            Gauge(f"shiftroute_{name}", meaning, registry=registry).set_function(read)
        ProcessCollector(registry=registry)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began, status = time.perf_counter(), None

        async def watched(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, message["headers"] = message["status"], [*message["headers"], *_ALWAYS]
            await send(message)

        try:
            await self._app(scope, receive, watched)
        except Exception:
            if status is None:
                await refusal(scope, 500, "internal error")(scope, receive, watched)
            scope[NOTE] = traceback.format_exc()
        finally:
            seconds, status = time.perf_counter() - began, status or HUNG_UP
            # By the route's name and never by the path, of which a client could make up any number.
            route = getattr(scope.get("route"), "name", "other")
            self._requests.labels(route, status).inc()
            self._seconds.labels(route).observe(seconds)
            client, note = (scope.get("client") or "-")[0], scope.get(NOTE)
            asked = json.dumps(f"{scope['method']} {scope['path']}"[:200])
            _log.info(
                f"{client} {asked} {status} {seconds * 1000:.1f}ms{f' {json.dumps(note)}' if note else ''}"
            )
