"""How much floating-point noise the checker forgives, and how it is kept out of results."""

from __future__ import annotations

import math


def noise(magnitude: float) -> float:
    """The most that rounding errors add to sums of about this size."""
    return 1e-6 + 4e-15 * abs(magnitude)


def exceeds(value: float, limit: float | None) -> bool:
    """Whether `value` is over `limit` by more than noise. None is no limit."""
    return limit is not None and value > limit and value - limit > noise(limit) + 1e-12 * abs(limit)


def tidy(value: float, clock: float = 0) -> float:
    """A whole number as an int, and 0.7 + 0.7 + 0.7 as 2.1. `clock` is the size of what it came from."""
    if value % 1 == 0:
        return int(value)
    if not math.isfinite(value):
        return value
    size = max(abs(value), abs(clock))
    value = round(value, 9 if size < 1e5 else max(14 - int(math.log10(size)), 3))
    return value if value % 1 else int(value)
