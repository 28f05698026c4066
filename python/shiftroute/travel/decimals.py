"""How many decimal places a set of numbers needs."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

MOST_DECIMALS = 9


def noise(scaled: NDArray[Any]) -> NDArray[np.float64]:
    """How far floating point alone may have moved a decimal from its true value."""
    return np.asarray(np.abs(scaled) * 2.0**-51)


def decimals_of(numbers: NDArray[Any], at_least: int = 0) -> int | None:
    """The fewest places that hold all these finite numbers, or None if it takes too many."""
    if numbers.dtype.kind != "f":
        return at_least
    left = numbers.ravel().astype(np.float64, copy=False)
    if left.size > 4096:
        # A sample rules most answers out cheaply.
        least = decimals_of(left[:: left.size // 1024], at_least)
        if least is None:
            return None
        at_least = least
    for places in range(at_least, MOST_DECIMALS + 1):
        scaled = left * 10.0**places
        left = left[np.abs(scaled - np.rint(scaled)) > noise(scaled)]
        if not left.size:
            return places
    return None
