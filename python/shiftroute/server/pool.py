"""Worker processes behind a bounded queue.

Each worker has a thread here that does all the talking to it, so the event loop never waits on a pipe, and
nothing depends on fork or on signals.
"""

from __future__ import annotations

import contextlib
import logging
import math
import multiprocessing
import threading
import time
from collections import deque

from shiftroute.server import worker
from shiftroute.server.jobs import Job
from shiftroute.server.messages import BEGUN, READY, SHOW_BEST, STOP, Outcome
from shiftroute.server.settings import Settings
from shiftroute.service.context import Caps
from shiftroute.service.failures import INPUT, INTERNAL

_POLL = 0.02
_IDLE_POLL = 0.25
_SECONDS_TO_START = 120
_SECONDS_TO_LOAD = 120  # On top of the time limit: for road times, and for writing the plan.
_SECONDS_TO_LET_GO = 1  # A worker that is still reading its problem hears no order, and is replaced.
_SECONDS_TO_DRAIN = 20
_FAILED_STARTS_WHEN_BROKEN = 3

_log = logging.getLogger("shiftroute.server")
FULL = Outcome.failed(INTERNAL, "the queue is full; try again shortly", unavailable=True)
CLOSING = Outcome.failed(INTERNAL, "the server is shutting down", unavailable=True)
BROKEN = Outcome.failed(INTERNAL, "the server cannot start its workers", unavailable=True)


class Pool:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.restarts = settings, 0
        self.waiting: deque[Job] = deque()
        self.running: set[Job] = set()
        self.closes_at = math.inf
        self._turn = threading.Condition()
        self._seats = [_Seat(self) for _ in range(settings.workers)]

    def start(self) -> None:
        """Returns once each worker is ready, or has failed to start."""
        for seat in self._seats:
            seat.start()
        for seat in self._seats:
            seat.has_tried.wait()

    @property
    def trouble(self) -> Outcome | None:
        """Why nothing can be solved at all."""
        if self.closes_at < math.inf:
            return CLOSING
        return BROKEN if all(s.failed_starts >= _FAILED_STARTS_WHEN_BROKEN for s in self._seats) else None

    @property
    def refusal(self) -> Outcome | None:
        """What a new job would be told."""
        is_full = len(self.waiting) + len(self.running) >= self.settings.workers + self.settings.queue
        return self.trouble or (FULL if is_full else None)

    def submit(self, job: Job) -> Outcome | None:
        """The refusal, if there is one."""
        with self._turn:
            if (refusal := self.refusal) is None:
                self.waiting.append(job)
                self._turn.notify()
            return refusal

    def stop(self, job: Job, *, abandon: bool = False) -> None:
        """A running job ends with its best plan, unless nobody wants that."""
        with self._turn:
            job.wants_stop, job.is_abandoned = True, abandon
            if job in self.waiting:
                self.waiting.remove(job)
                job.post(Outcome.failed(INPUT, "it was cancelled before it began"))

    def drain(self) -> None:
        with self._turn:
            self.closes_at = min(self.closes_at, time.monotonic() + _SECONDS_TO_DRAIN)
            self.turn_away(CLOSING)
            for job in self.running:
                job.wants_stop = True
            self._turn.notify_all()

    def close(self) -> None:
        """Ends every worker, whatever it is doing."""
        self.drain()
        self.closes_at = -math.inf
        for seat in self._seats:
            if seat.is_alive():
                seat.join()

    def turn_away(self, outcome: Outcome) -> None:
        with self._turn:
            while self.waiting:
                self.waiting.popleft().post(outcome)

    def take(self) -> Job | None:
        with self._turn:
            if not self._turn.wait_for(lambda: self.waiting or self.closes_at < math.inf, _IDLE_POLL):
                return None
            if not self.waiting:
                return None
            self.running.add(job := self.waiting.popleft())
            return job

    def release(self, job: Job, outcome: Outcome | None) -> None:
        """With no outcome, its worker was dead before it began, and it goes to the next."""
        with self._turn:
            self.running.remove(job)
            if outcome := outcome or self.trouble:
                job.post(outcome)
            else:
                self.waiting.appendleft(job)
                self._turn.notify()


class _Seat(threading.Thread):
    """Keeps one worker alive and busy."""

    def __init__(self, pool: Pool) -> None:
        super().__init__(daemon=True)
        self._pool, self.failed_starts, self.has_tried = pool, 0, threading.Event()

    def run(self) -> None:
        while self._pool.closes_at == math.inf:
            self.failed_starts += 1
            try:
                self._employ_one()
            except Exception as error:
                _log.warning("a worker was lost: %s", str(error) or "its process ended")
            self.has_tried.set()
            self._pool.restarts += 1
            if self._pool.trouble is BROKEN:
                self._pool.turn_away(BROKEN)
            time.sleep(min(0.1 * self.failed_starts, 2))

    def _employ_one(self) -> None:
        context, pool, settings = multiprocessing.get_context("spawn"), self._pool, self._pool.settings
        caps = Caps(settings.max_stops, settings.max_seconds, settings.threads)
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=worker.work, args=(theirs, settings.sources, caps))
        with self._pipe:
            with theirs:
                process.start()
            try:
                self._await_ready()
                while pool.closes_at == math.inf:
                    if job := pool.take():
                        self._see_through(job)
                    elif not process.is_alive():
                        raise EOFError
            finally:
                process.kill()
                process.join()
                process.close()

    def _await_ready(self) -> None:
        deadline = time.monotonic() + _SECONDS_TO_START
        while not self._pipe.poll(_POLL):
            if time.monotonic() > deadline or self._pool.closes_at < math.inf:
                raise TimeoutError("it had not started in time")
        if self._pipe.recv() == READY:
            self.failed_starts = 0
            self.has_tried.set()

    def _see_through(self, job: Job) -> None:
        pipe, pool = self._pipe, self._pool
        outcome, is_told_to_stop = None, False
        deadline = time.monotonic() + pool.settings.max_seconds + _SECONDS_TO_LOAD
        try:
            pipe.send(job.task)
            while True:
                news = pipe.recv() if pipe.poll(_POLL) else None
                if isinstance(news, Outcome):
                    outcome = news
                    return
                if news == BEGUN:
                    outcome = Outcome.failed(INTERNAL, "the worker died on this request; others are unharmed")
                    job.post(None)
                elif news is not None:
                    job.post(news)
                # A worker that has just answered may be gone, and its answer still be in the pipe.
                with contextlib.suppress(OSError):
                    if job.wants_stop and not is_told_to_stop:
                        is_told_to_stop = True
                        pipe.send(STOP)
                    if job.wants_best:
                        job.wants_best = False
                        pipe.send(SHOW_BEST)
                if job.is_abandoned:
                    deadline = min(deadline, time.monotonic() + _SECONDS_TO_LET_GO)
                if time.monotonic() > min(deadline, pool.closes_at):
                    outcome = pool.trouble or Outcome.failed(INTERNAL, "the request ran past the time limit")
                    raise TimeoutError("it did not stop in time, and was ended")
        finally:
            pool.release(job, outcome)
