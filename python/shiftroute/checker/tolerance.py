"""How much floating-point noise the checker forgives, and how it is kept out of results."""

from __future__ import annotations

import math


def noise(magnitude: float) -> float:
    """The most that rounding errors add to sums of about this size."""
    return 1e-6 + 4e-15 * abs(magnitude)


def exceeds(value: float, limit: float | None) -> bool:
    """Whether `value` is over `limit` by more than noise. None is no limit."""
    return limit is not None and value > limit and value - limit > noise(limit) + 1e-12 * abs(limit)


def tidy(value: float) -> float:
    """A whole number as an int, and 0.7 + 0.7 + 0.7 as 2.1."""
    if type(value) is int or not math.isfinite(value):
        return value
    if value != int(value):
        value = round(value, 9 if abs(value) < 1e5 else 6)
    return int(value) if value == int(value) else value
