"""A worker process: it answers one task at a time, until its pipe closes."""

from __future__ import annotations

import contextlib
import os
import signal
import time
import traceback
from multiprocessing.connection import Connection

import msgspec

from shiftroute.errors import InputError, ShiftrouteError
from shiftroute.plan import Progress
from shiftroute.server.messages import BEGUN, READY, SHOW_BEST, STOP, Best, Outcome, Standing, Task
from shiftroute.service import failures
from shiftroute.service.context import Caps, Service, document_of, gathered_warnings
from shiftroute.service.operations import OPERATIONS
from shiftroute.service.routers import Sources

_SECONDS_BETWEEN_STANDINGS = 0.1
_WARM_UP = b'{"vehicles": [{"id": 1}], "jobs": [{"id": 1, "location": [0, 0]}], "options": {"x": 0}}'


def work(pipe: Connection, sources: Sources, caps: Caps) -> None:
    # A terminal or a service manager signals every process. The server then asks each for its best plan.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)  # So that the server answers at once while every core is searching.
    perform(Service(), Task("vroom", _WARM_UP))  # Loads the modules, so that no request waits for them.
    with contextlib.suppress(EOFError, OSError):
        pipe.send(READY)
        while True:
            if isinstance(task := pipe.recv(), Task):  # Anything else was meant for a task that has ended.
                pipe.send(BEGUN)
                pipe.send(perform(Service(sources, caps, _Watch(pipe)), task))
            del task


def perform(service: Service, task: Task) -> Outcome:
    try:
        with gathered_warnings() as warnings:
            document = OPERATIONS[task.operation](service, task.body)
        if task.operation != "vroom":
            document["warnings"] = warnings
        return Outcome(failures.OK, msgspec.json.encode(document), tuple(warnings))
    except InputError as error:
        return Outcome.failed(failures.code_of(error), str(error)[:2000])
    except ShiftrouteError as error:
        code = failures.code_of(error)
        what = "the router failed" if code == failures.ROUTING else "the plan cannot be written"
        return Outcome.failed(code, f"{what}; the server's log has the cause", str(error))
    except MemoryError:
        return Outcome.failed(failures.TOO_LARGE, "the server has too little memory for this problem")
    except Exception:
        return Outcome.failed(failures.INTERNAL, "internal error", traceback.format_exc())


class _Watch:
    """Reports on a search, and obeys the server."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._next_standing, self._stopped = pipe, 0.0, False

    def __call__(self, progress: Progress) -> bool:
        if time.monotonic() >= self._next_standing:
            self._next_standing = time.monotonic() + _SECONDS_BETWEEN_STANDINGS
            self._pipe.send(Standing(progress.fraction, progress.cost, progress.unserved))
        while self._pipe.poll():
            order = self._pipe.recv()
            self._stopped |= order == STOP
            if order == SHOW_BEST:
                self._pipe.send(Best(msgspec.json.encode(document_of(progress.plan))))
        return self._stopped
