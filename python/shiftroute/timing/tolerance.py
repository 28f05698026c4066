"""How much floating-point noise is forgiven, and how it is kept out of results."""

from __future__ import annotations

import math
from typing import Any

import numpy as np


def noise(magnitude: Any) -> Any:
    """The most that rounding errors add to sums of about this size."""
    return 1e-6 + 4e-15 * np.abs(magnitude)


def exceeds(value: Any, limit: Any) -> Any:
    """Whether `value` is over `limit` by more than noise."""
    return value - limit > noise(limit) + 1e-12 * np.abs(limit)


def tidy(value: float, clock: float = 0) -> float:
    """A whole number as an int, and 0.7 + 0.7 + 0.7 as 2.1. `clock` is the size of what it came from."""
    if value % 1 == 0:
        return int(value)
    if not math.isfinite(value):
        return value
    size = max(abs(value), abs(clock))
    value = round(value, 9 if size < 1e5 else max(14 - int(math.log10(size)), 3))
    return value if value % 1 else int(value)
