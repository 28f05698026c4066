"""OSRM over HTTP, with timeouts and a bounded number of retries."""

from __future__ import annotations

import json
import time
import weakref
from typing import Any

import httpx

from shiftroute.errors import InputError, ServiceError
from shiftroute.travel.engine import Engine, Points, RefusalError

_DEFAULT_TABLE_LIMIT = 100
_FIRST_PAUSE = 0.25  # Seconds, doubled at each retry.
_LONGEST_PAUSE = 10.0
_MOST_BYTES = 64 << 20
_PASSING_TROUBLE = (408, 429, 500, 502, 503, 504)
_TOO_LONG = (413, 414, 431)
_HUNG_UP = (httpx.RemoteProtocolError, httpx.ReadError, httpx.WriteError)
_FEWEST_POINTS = 4  # A block of two by two, which is not halved.


class ServerEngine(Engine):
    def __init__(self, url: str, profile: str, timeout: float, retries: int) -> None:
        try:
            self._url = httpx.URL(url)
            # A password or a key in the address stays out of messages.
            super().__init__(f"OSRM at {self._url.copy_with(userinfo=b'', query=None)}", _DEFAULT_TABLE_LIMIT)
            local = self._url.host in ("localhost", "127.0.0.1", "::1")  # No proxy could reach it.
            self._client = httpx.Client(
                timeout=timeout, headers={"User-Agent": "shiftroute"}, trust_env=not local
            )
        except (httpx.InvalidURL, ValueError, ImportError) as error:
            raise InputError(f"the OSRM server's address, or the proxy's, cannot be used: {error}") from None
        weakref.finalize(self, self._client.close)
        self._profile = profile
        self._timeout = timeout
        self._retries = retries
        self._has_radius = False
        self._longest_answered = 0

    def ask_table(self, points: Points, sources: range, destinations: range) -> Any:
        options = {"annotations": "duration,distance"}
        if sources != destinations:
            options |= {
                "sources": ";".join(map(str, sources)),
                "destinations": ";".join(map(str, destinations)),
            }
        return self._ask("table", points, options)

    def ask_route(self, points: Points) -> Any:
        return self._ask(
            "route", points, {"overview": "full", "geometries": "polyline6", "continue_straight": "false"}
        )

    def _ask(self, service: str, points: Points, options: dict[str, str]) -> Any:
        """A server with a default radius refuses a whole request for one far place, unless that is lifted."""
        if not self._has_radius:
            try:
                return self._request(service, points, options)
            except RefusalError as refusal:
                if refusal.code != "NoSegment":
                    raise
                self._has_radius = True
        return self._request(service, points, options | {"radiuses": ";".join(["unlimited"] * len(points))})

    def _request(self, service: str, points: Points, options: dict[str, str]) -> Any:
        coordinates = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in points.tolist())
        query = [self._url.query.decode(), "generate_hints=false", *(f"{k}={v}" for k, v in options.items())]
        url = self._url.copy_with(
            path=f"{self._url.path.rstrip('/')}/{service}/v1/{self._profile}/{coordinates}",
            query="&".join(filter(None, query)).encode(),
        )
        length = len(url.raw_path)
        may_be_too_long = length > self._longest_answered and len(points) > _FEWEST_POINTS
        for attempt in range(self._retries + 1):
            pause = _FIRST_PAUSE * 2 ** min(attempt, 10)
            try:
                response, body = self._get(url)
            except httpx.TimeoutException:
                trouble = f"no answer within {self._timeout:g} s"
            except (httpx.HTTPError, UnicodeError) as error:
                trouble = str(error) or "the connection failed"
                # osrm-routed hangs up on a request that is too long. Once could be chance.
                if isinstance(error, _HUNG_UP) and may_be_too_long and attempt >= min(1, self._retries):
                    raise RefusalError(f"{self.name}: {trouble}", "TooBig") from None
            else:
                if response.status_code not in _PASSING_TROUBLE:
                    answer = self._answer(response.status_code, body)
                    self._longest_answered = max(self._longest_answered, length)
                    return answer
                trouble = f"HTTP {response.status_code} {response.reason_phrase}"
                if (asked := response.headers.get("Retry-After", "")).isdecimal():
                    pause = float(asked)
            if attempt < self._retries:
                time.sleep(min(pause, _LONGEST_PAUSE))
        tries = f" (tried {self._retries + 1} times)" if self._retries else ""
        raise ServiceError(f"{self.name}: {trouble}{tries}")

    def _get(self, url: httpx.URL) -> tuple[httpx.Response, bytes]:
        # httpx times each read, so an answer that trickles in needs a deadline of its own.
        deadline = time.monotonic() + self._timeout
        body = bytearray()
        with self._client.stream("GET", url) as response:
            for chunk in response.iter_bytes():
                body += chunk
                if len(body) > _MOST_BYTES:
                    raise ServiceError(f"{self.name}: the answer is larger than {_MOST_BYTES >> 20} MB")
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("too slow")
        return response, bytes(body)

    def _answer(self, status: int, body: bytes) -> Any:
        if status in _TOO_LONG:
            raise RefusalError(f"{self.name}: HTTP {status}, the request is too long", "TooBig")
        if 300 <= status < 400:
            raise ServiceError(
                f"{self.name}: HTTP {status}. Redirects are not followed; give the final address"
            )
        try:
            answer = json.loads(body)
            code = str(answer["code"])[:50]
        except (ValueError, LookupError, TypeError, RecursionError):
            raise ServiceError(
                f"{self.name}: HTTP {status}, and the answer is not OSRM's. Check the address"
            ) from None
        if code != "Ok":
            raise RefusalError(
                f"{self.name}: {code}: {str(answer.get('message', 'no reason given'))[:300]}", code
            )
        return answer
