"""Arrays cut into segments, such as routes or trips: segment s is `offsets[s]:offsets[s + 1]`."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Positions: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]


def offsets_of(lengths: ArrayLike) -> Positions:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.intp)])


def owners(offsets: NDArray[Any]) -> Positions:
    """The segment of each element."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def gathered(firsts: NDArray[Any], lengths: NDArray[Any]) -> tuple[Positions, Positions]:
    """The offsets of some segments laid end to end, and where each of their elements comes from."""
    offsets = offsets_of(lengths)
    return offsets, np.arange(offsets[-1]) + np.repeat(firsts - offsets[:-1], lengths)


def running(operation: np.ufunc, values: NDArray[Any], offsets: Positions) -> NDArray[Any]:
    """Accumulates each segment afresh, so that a huge value in one costs the others no precision."""
    result, lengths = np.empty_like(values), np.diff(offsets)
    # Segments are padded to a rectangle, so those of like length go together.
    classes = np.frexp(np.maximum(lengths, 15))[1]
    for size in set(classes.tolist()):
        alike = np.flatnonzero(classes == size)
        steps = np.arange(lengths[alike].max())
        inside = steps < lengths[alike, None]
        at = offsets[alike, None] + steps * inside
        result[at[inside]] = operation.accumulate(values[at], axis=1)[inside]
    return result


def running_back(operation: np.ufunc, values: NDArray[Any], offsets: Positions) -> NDArray[Any]:
    return running(operation, values[::-1], offsets[-1] - offsets[::-1])[::-1]


def previous(values: NDArray[Any], offsets: Positions, first: ArrayLike) -> NDArray[Any]:
    """The value before each, with `first` at the head of a segment. None may be empty."""
    result = np.concatenate([values[:1], values[:-1]])
    result[offsets[:-1]] = first
    return result


def following(values: NDArray[Any], offsets: Positions, last: ArrayLike) -> NDArray[Any]:
    result = np.concatenate([values[1:], values[:1]])
    result[offsets[1:] - 1] = last
    return result


def sum_before(values: NDArray[Any], offsets: Positions) -> NDArray[Any]:
    return previous(running(np.add, values, offsets), offsets, 0)
