"""One request's passage through the queue and a worker."""

from __future__ import annotations

import asyncio
import time
from typing import Literal

from shiftroute.server.messages import Best, Outcome, Standing, Task


class Job:
    """The event loop owns it. A worker's thread only reads its wishes, and reports through `post`."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.state: Literal["queued", "running", "done", "stopped", "failed"] = "queued"
        self.standing: Standing | None = None
        self.best: bytes | None = None
        self.outcome: Outcome | None = None
        self.ended_at = 0.0
        self.wants_stop = self.wants_best = self.is_abandoned = False
        self._loop, self._changed = asyncio.get_running_loop(), asyncio.Event()

    def post(self, news: Standing | Best | Outcome | None) -> None:
        """From any thread. None says that a worker has begun."""
        self._loop.call_soon_threadsafe(self._take, news)

    async def change(self) -> None:
        await self._changed.wait()

    async def finished(self) -> Outcome:
        while self.outcome is None:
            await self.change()
        return self.outcome

    async def best_so_far(self) -> bytes | None:
        """Of a search that is under way. None if it ends first."""
        self.best, self.wants_best = None, True
        while self.best is None and self.outcome is None:
            await self.change()
        return self.best

    def _take(self, news: Standing | Best | Outcome | None) -> None:
        if news is None:
            self.state = "running"
        elif isinstance(news, Standing):
            self.standing = news
        elif isinstance(news, Best):
            self.best = news.body
        else:
            self.outcome, self.best, self.ended_at = news, None, time.monotonic()
            self.task = self.task._replace(body=b"")
            self.state = "failed" if news.code else "stopped" if self.wants_stop else "done"
        changed, self._changed = self._changed, asyncio.Event()
        changed.set()
