"""Starts the server, and stops it without losing a plan."""

from __future__ import annotations

import asyncio
import logging
import signal
import socket
import sys
from collections.abc import Sequence
from contextlib import ExitStack

import uvicorn
from starlette.routing import Route

from shiftroute.errors import InputError
from shiftroute.server.app import build_app
from shiftroute.server.pool import Pool
from shiftroute.server.settings import Settings

_SECONDS_TO_SHUT_DOWN = 25
_log = logging.getLogger("shiftroute.server")


class _Server(uvicorn.Server):
    def __init__(self, pool: Pool, more: Sequence[Route]) -> None:
        config = uvicorn.Config(
            build_app(pool, more),
            interface="asgi3",
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_keep_alive=75,  # Longer than a proxy's own, so that it never reuses a closed connection.
            timeout_graceful_shutdown=_SECONDS_TO_SHUT_DOWN,
        )
        super().__init__(config)
        self._pool = pool

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._pool.drain()
        await super().shutdown(sockets)
        await asyncio.to_thread(self._pool.close)


def serve(settings: Settings) -> None:
    """Until SIGTERM or Ctrl-C."""
    logging.basicConfig(stream=sys.stderr, format="%(asctime)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%S%z")
    _log.setLevel(logging.INFO)
    with ExitStack() as closing:
        more: Sequence[Route] = ()
        if settings.workspace:
            from shiftroute.server.desk import opened_desk

            more = closing.enter_context(opened_desk(settings.workspace, settings))
        _run(settings, more)


def _run(settings: Settings, more: Sequence[Route]) -> None:
    pool = Pool(settings)
    server = _Server(pool, more)
    # uvicorn takes these over while it runs, and raises them again afterwards.
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), server.handle_exit)
    with _listening(settings) as listener:
        try:
            pool.start()
            host = f"[{settings.host}]" if ":" in settings.host else settings.host
            url = f"http://{host}:{listener.getsockname()[1]}"
            if not settings.sources:
                _log.warning("with no --roads or --osrm, problems without matrices get straight-line travel")
            _log.info(f"listening on {url}{settings.base}/, with its manual at {url}/v1/docs")
            if settings.workspace:
                _log.info(f"the planning desk is at {url}/desk/")
            server.run([listener])
        finally:
            pool.close()


def _listening(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except (OSError, ValueError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(f"cannot listen on {settings.host}, port {settings.port}: {cause}") from None
    # Connections inherit this. Without it, an answer's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
