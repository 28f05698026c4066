"""What each route does with the pool."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable

import msgspec
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from shiftroute.server.jobs import Job
from shiftroute.server.messages import Outcome, Task
from shiftroute.server.pool import Pool
from shiftroute.server.records import HUNG_UP
from shiftroute.server.responses import as_json, as_response
from shiftroute.server.solves import Solves, status

LONGEST_WAIT = 300
_SECONDS_OF_SILENCE = 30


class Endpoints:
    def __init__(self, pool: Pool) -> None:
        self._pool, self._solves = pool, Solves()

    async def health(self, request: Request) -> Response:
        trouble = self._pool.trouble
        return as_response(request.scope, trouble) if trouble else as_json({"status": "ok"})

    async def answer(self, operation: str, request: Request) -> Response:
        """Holds the connection until the work is done."""
        if isinstance(job := await self._submit(operation, request), Outcome):
            return as_response(request.scope, job)
        try:
            await _while_connected(request, job.finished())
        finally:
            if job.outcome is None:
                self._pool.stop(job, abandon=True)
        return as_response(request.scope, job.outcome) if job.outcome else Response(status_code=HUNG_UP)

    async def start(self, operation: str, request: Request) -> Response:
        if isinstance(job := await self._submit(operation, request), Outcome):
            return as_response(request.scope, job)
        name = self._solves.add(job)
        return as_json(status(name, job), 202, Location=f"/v1/solves/{name}")

    async def list_solves(self, request: Request) -> Response:
        return as_json({"solves": self._solves.statuses()})

    async def show(self, request: Request) -> Response:
        name, job = self._find(request)
        await _wait_if_asked(request, job)
        return as_json(status(name, job))

    async def events(self, request: Request) -> Response:
        name, job = self._find(request)

        async def stream() -> AsyncIterator[bytes]:
            while True:
                now, has_ended = status(name, job), job.outcome is not None
                yield b"data: " + msgspec.json.encode(now) + b"\n\n"
                if has_ended:
                    return
                if status(name, job) == now:
                    await job.change()

        return StreamingResponse(stream(), media_type="text/event-stream")

    async def plan(self, request: Request) -> Response:
        _, job = self._find(request)
        await _wait_if_asked(request, job)
        best = await job.best_so_far() if job.standing and not job.outcome else None
        if job.outcome:
            return as_response(request.scope, job.outcome)
        if best is None:
            raise HTTPException(409, "there is no plan yet", {"Retry-After": "1"})
        return as_response(request.scope, Outcome(0, best))

    async def cancel(self, request: Request) -> Response:
        name, job = self._find(request)
        if job.outcome is None:
            self._pool.stop(job)
            await _while_connected(request, job.finished())
        return as_json(status(name, job))

    async def delete(self, request: Request) -> Response:
        name, job = self._find(request)
        self._pool.stop(job, abandon=True)
        self._solves.remove(name)
        return Response(status_code=204)

    def _find(self, request: Request) -> tuple[str, Job]:
        if (job := self._solves.find(name := request.path_params["id"])) is None:
            raise HTTPException(404, "there is no such solve, or it ended too long ago")
        return name, job

    async def _submit(self, operation: str, request: Request) -> Job | Outcome:
        if refusal := self._pool.refusal:  # Before the body is read, which is then never held.
            return refusal
        job = Job(Task(operation, await read_body(request, self._pool.settings.max_megabytes)))
        return self._pool.submit(job) or job


async def read_body(request: Request, megabytes: float) -> bytes:
    most = megabytes * 2**20
    too_large = HTTPException(413, f"the body is larger than this server's limit of {megabytes:g} MB")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    if request.headers.get("content-encoding", "identity") != "identity":
        raise HTTPException(415, "the body must not be compressed")
    chunks, size = [], 0
    while True:
        try:
            message = await asyncio.wait_for(request.receive(), _SECONDS_OF_SILENCE)
        except asyncio.TimeoutError:
            raise HTTPException(408, "the rest of the body did not come") from None
        if message["type"] == "http.disconnect":
            raise HTTPException(HUNG_UP, "the client hung up")
        chunks.append(message.get("body", b""))
        if (size := size + len(chunks[-1])) > most:
            raise too_large
        if not message.get("more_body"):
            return b"".join(chunks)


async def _wait_if_asked(request: Request, job: Job) -> None:
    seconds = -1.0
    with contextlib.suppress(ValueError):
        seconds = float(request.query_params.get("wait", 0))
    if not 0 <= seconds <= LONGEST_WAIT:
        raise HTTPException(400, f"wait must be from 0 to {LONGEST_WAIT} seconds")
    if seconds:
        await _while_connected(request, job.finished(), seconds)


async def _while_connected(request: Request, work: Awaitable[object], seconds: float | None = None) -> None:
    async def hang_up() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass

    tasks = [asyncio.ensure_future(work), asyncio.ensure_future(hang_up())]
    try:
        await asyncio.wait(tasks, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
