"""The encoded polyline format, in which OSRM and VROOM pass lines of (lat, lon)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray


def encode(points: ArrayLike, decimals: int = 5) -> str:
    whole = np.rint(np.asarray(points, dtype=np.float64).reshape(-1, 2) * 10**decimals).astype(np.int64)
    characters = bytearray()
    for step in np.diff(whole, axis=0, prepend=0).ravel().tolist():
        number = ~(step << 1) if step < 0 else step << 1
        while number > 31:
            characters.append((number & 31) + 95)
            number >>= 5
        characters.append(number + 63)
    return characters.decode()


def decode(text: str, decimals: int = 5) -> NDArray[np.float64]:
    """Raises ValueError if the text is no polyline."""
    steps = []
    number = shift = 0
    for character in text:
        digit = ord(character) - 63
        if not 0 <= digit < 64 or shift > 35:
            raise ValueError("not an encoded polyline")
        number |= (digit & 31) << shift
        shift += 5
        if digit < 32:
            steps.append(~(number >> 1) if number & 1 else number >> 1)
            number = shift = 0
    if shift or len(steps) % 2:
        raise ValueError("the encoded polyline is cut short")
    return np.array(steps, dtype=np.float64).reshape(-1, 2).cumsum(axis=0) / 10.0**decimals
