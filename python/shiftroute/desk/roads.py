"""Roads that remember their answers, so that an edit asks only for what it changed."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from shiftroute.travel.engine import Engine, Points, RoadTable

_LINES_KEPT = 2000


class Remembering(Engine):
    """Keeps the last table, and the latest lines."""

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine.name, engine._block)
        self._engine, self._known = engine, dict[tuple[float, ...], int]()
        self._table = engine.table(np.zeros((0, 2)))
        self._line = lru_cache(_LINES_KEPT)(lambda data: engine.line(np.frombuffer(data).reshape(-1, 2)))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._engine, name)

    def ask_table(self, points: Points, sources: range, destinations: range) -> Any:
        return self._engine.ask_table(points, sources, destinations)

    def ask_route(self, points: Points) -> Any:
        return self._engine.ask_route(points)

    def line(self, points: Points) -> Points:
        return self._line(points.tobytes())

    def table(self, points: Points) -> RoadTable:
        keys = list(map(tuple, points.tolist()))
        was = np.array([self._known.get(key, -1) for key in keys], np.intp)
        order = np.argsort(was < 0, kind="stable")  # The new places last.
        old, count = was[was >= 0], len(keys)
        blank = np.zeros((count, count), np.float32)
        table = RoadTable(blank, blank.copy(), np.zeros(count))
        table.durations[: len(old), : len(old)] = self._table.durations[np.ix_(old, old)]
        table.distances[: len(old), : len(old)] = self._table.distances[np.ix_(old, old)]
        table.off_road[: len(old)] = self._table.off_road[old]
        known, new = slice(0, len(old)), slice(len(old), count)
        self.fill(table, points[order], [(new, new), (new, known), (known, new)])
        self._table, self._known = table, {keys[at]: row for row, at in enumerate(order.tolist())}
        back = np.argsort(order)
        square = np.ix_(back, back)
        return RoadTable(table.durations[square], table.distances[square], table.off_road[back])
