"""Who may use the server: no page from elsewhere, and nobody without the token."""

from __future__ import annotations

import base64
import re
import secrets
import socket
from collections.abc import Container
from contextlib import suppress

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
        if fault is None:
            return await self._app(scope, receive, send)
        response = refusal(scope, *fault)
        if fault[0] == 401 and self._settings.workspace:  # A browser then asks for it, as a password.
            response.headers.append("WWW-Authenticate", 'Basic realm="shiftroute"')
        await response(scope, receive, send)

    def _fault(self, headers: Headers, path: str) -> tuple[int, str] | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._knows(host):
            return 403, "this server does not answer to that Host; --allow-host adds a name"
        if origin not in (None, f"http://{host}", f"https://{host}", *self._settings.allowed_origins):
            return 403, "pages from that Origin may not use this server; --allow-origin adds one"
        token = None if path in self._public else self._settings.token
        if token and not secrets.compare_digest(self._token_in(headers), token.encode()):
            return 401, "the token is missing or wrong; send it as 'Authorization: Bearer TOKEN'"
        return None

    def _token_in(self, headers: Headers) -> bytes:
        given = headers.get("authorization", "")
        if self._settings.workspace and given.lower().startswith("basic "):
            with suppress(ValueError):
                return base64.b64decode(given[6:]).partition(b":")[2]
        return re.sub(r"(?i)^bearer +", "", given).encode()

    def _knows(self, host: str) -> bool:
        """Anyone can point a name of their own at this machine. That cannot be done with an address."""
        name = (found[1] or found[2]) if (found := _HOST.fullmatch(host)) else ""
        return name in self._names or is_loopback(name) or (not self._is_local and bool(address_in(name)))
