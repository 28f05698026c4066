"""Long solves, kept by their ids while they run and for a while after."""

from __future__ import annotations

import secrets
import time
from typing import Any

import msgspec

from shiftroute.server.jobs import Job

KEPT_SECONDS = 3600
KEPT_SOLVES = 256
KEPT_BYTES = 256 << 20


class Solves:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}

    def add(self, job: Job) -> str:
        self._forget_the_oldest()
        self._jobs[name := secrets.token_hex(12)] = job
        return name

    def find(self, name: str) -> Job | None:
        self._forget_the_oldest()
        return self._jobs.get(name)

    def remove(self, name: str) -> None:
        self._jobs.pop(name, None)

    def statuses(self) -> list[dict[str, Any]]:
        self._forget_the_oldest()
        return [status(name, job) for name, job in self._jobs.items()]

    def _forget_the_oldest(self) -> None:
        ended = [(job.ended_at, name, job.outcome) for name, job in self._jobs.items() if job.outcome]
        size, oldest = 0, time.monotonic() - KEPT_SECONDS
        for newer, (ended_at, name, outcome) in enumerate(sorted(ended, reverse=True)):
            if newer >= KEPT_SOLVES or size > KEPT_BYTES or ended_at < oldest:
                del self._jobs[name]
            size += len(outcome.body)


def status(name: str, job: Job) -> dict[str, Any]:
    result = {"id": name, "state": job.state, **(job.standing._asdict() if job.standing else {})}
    if job.outcome and job.outcome.code:
        return result | dict(msgspec.json.decode(job.outcome.body))
    return result
