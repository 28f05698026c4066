"""One line on stderr that shows how the search is going, on a terminal only."""

from __future__ import annotations

import os
import sys
import time

from shiftroute.cli import terminal

_CELLS = 24
_REDRAW_SECONDS = 0.1


class ProgressBar:
    def __init__(self) -> None:
        self._visible = terminal.is_terminal()
        self._began = time.monotonic()
        self._drawn_at: float | None = None

    def update(self, fraction: float, status: str) -> None:
        now = time.monotonic()
        if not self._visible or (self._drawn_at is not None and now - self._drawn_at < _REDRAW_SECONDS):
            return
        self._drawn_at = now
        fraction = min(max(fraction, 0.0), 1.0)
        bar = ("#" * round(fraction * _CELLS)).ljust(_CELLS, "-")
        line = f"[{bar}] {fraction:4.0%}  {now - self._began:.1f} s  {status}"
        terminal.draw(f"\r{line[: _columns() - 1]}\x1b[K")

    def clear(self) -> None:
        if self._drawn_at is not None:
            terminal.draw("\r\x1b[K")
            self._drawn_at = None


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
