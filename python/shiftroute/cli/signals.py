"""Ctrl-C, SIGTERM and a closed terminal all end the search, and none cuts the writing of its plan short."""

from __future__ import annotations

import signal
import threading
from typing import Any

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # The last is Ctrl-Break on Windows.
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_SIGNALS_TO_FORCE_A_STOP = 3


class StopSignals:
    """The first signal raises KeyboardInterrupt, unless `hold` was called. The third always does."""

    def __init__(self) -> None:
        self._received = 0
        self._holding = False
        self._before: dict[int, Any] = {}

    def __enter__(self) -> StopSignals:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    self._before[number] = signal.signal(number, self._receive)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def hold(self) -> None:
        self._holding = True

    def _receive(self, *_: object) -> None:
        self._received += 1
        if not self._holding or self._received >= _SIGNALS_TO_FORCE_A_STOP:
            self._holding = True
            raise KeyboardInterrupt
