"""Who may use the server: no page from elsewhere, and nobody without the token."""

from __future__ import annotations

import re
import secrets
import socket
from collections.abc import Container

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from shiftroute.server.responses import refusal
from shiftroute.server.settings import Settings, address_in, is_loopback

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+?)\.?)(?::\d{1,5})?", re.ASCII)


class Guard:
    def __init__(self, app: ASGIApp, settings: Settings, public: Container[str]) -> None:
        """`public` has the paths that need no token."""
        self._app, self._settings, self._public = app, settings, public
        self._is_local = is_loopback(settings.host)
        own = [settings.host, *([] if self._is_local else [socket.gethostname()])]
        self._names = {name.lower() for name in (*own, *settings.allowed_hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        fault = self._fault(Headers(scope=scope), scope["path"])
        await (self._app if fault is None else refusal(scope, *fault))(scope, receive, send)

    def _fault(self, headers: Headers, path: str) -> tuple[int, str] | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._knows(host):
            return 403, "this server does not answer to that Host; --allow-host adds a name"
        if origin not in (None, f"http://{host}", f"https://{host}", *self._settings.allowed_origins):
            return 403, "pages from that Origin may not use this server; --allow-origin adds one"
        if self._settings.token and path not in self._public:
            given = re.sub(r"(?i)^bearer +", "", headers.get("authorization", ""))
            if not secrets.compare_digest(given.encode(), self._settings.token.encode()):
                return 401, "the token is missing or wrong; send it as 'Authorization: Bearer TOKEN'"
        return None

    def _knows(self, host: str) -> bool:
        """Anyone can point a name of their own at this machine. That cannot be done with an address."""
        name = (found[1] or found[2]) if (found := _HOST.fullmatch(host)) else ""
        return name in self._names or is_loopback(name) or (not self._is_local and bool(address_in(name)))
