"""Power-of-ten scales, and rounding to whole ticks on the safe side."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from shiftroute.problem.columns import Floats, Indices
from shiftroute.problem.fields import Field
from shiftroute.travel.decimals import decimals_of, noise

_FINEST = 30


@dataclass(frozen=True)
class Scale:
    """A time is time * per_unit - origin ticks. Anything past `most` ticks is out of reach."""

    per_unit: float
    most: int
    exact: bool
    origin: float = 0.0
    outliers: Mapping[int, str] = field(default_factory=dict)
    """The stops that it was not fitted to, each with what is out of proportion about it."""

    @classmethod
    def fitting(cls, span: float, decimals: int | None, most: int, *, terms: int = 0) -> Scale:
        """The smallest scale that is exact and holds `span`, or else the finest that holds it.

        Each of `terms` that add up to `span` may gain a tick by rounding.
        """
        if decimals is not None and span * 10.0**decimals < most:
            return cls(10.0**decimals, most, exact=True)
        room = max(most - terms - 2, most // 2)
        return cls(10.0 ** min(_FINEST, math.floor(math.log10(room / max(span, 1e-30)))), most, exact=False)

    def starting_at(self, time: float) -> Scale:
        """The origin is a whole tick, so that decimals which fit stay exact."""
        return Scale(self.per_unit, self.most, self.exact, float(np.floor(self._snapped(time))))

    def up(self, amounts: ArrayLike) -> Indices:
        """For what is spent: rounded up, and `most` + 1 if it is out of reach."""
        return np.minimum(np.ceil(self._snapped(amounts)), self.most + 1).astype(np.int32)

    def down(self, limits: ArrayLike) -> Indices:
        """For what may be spent: rounded down, and `most` if there is no limit."""
        return np.minimum(np.floor(self._snapped(limits)), self.most).astype(np.int32)

    def gained(self, amounts: ArrayLike) -> Indices:
        """1 where `up` adds a part of a tick, and otherwise 0."""
        ticks = self._snapped(amounts)
        return np.asarray(ticks != np.ceil(ticks), np.int32)

    def not_before(self, times: ArrayLike) -> Indices:
        """From 0 to `most` + 1."""
        ticks = np.ceil(self._snapped(times)) - self.origin
        return np.maximum(np.minimum(ticks, self.most + 1), 0).astype(np.int32)

    def not_after(self, times: ArrayLike) -> Indices:
        """From -1 to `most`."""
        ticks = np.floor(self._snapped(times)) - self.origin
        return np.maximum(np.minimum(ticks, self.most), -1).astype(np.int32)

    def safely(self, scalar: Field, column: Floats) -> Indices:
        """On the field's safe side. Counts and flags are not scaled."""
        scale = Scale(1, self.most, exact=True) if scalar.quantity in ("count", "flag") else self
        if scalar.quantity == "time":
            return scale.not_before(column) if scalar.safe_side == "up" else scale.not_after(column)
        return scale.up(column) if scalar.safe_side == "up" else scale.down(column)

    def _snapped(self, values: ArrayLike) -> Floats:
        """In ticks. 1.1 * 100 is a shade over 110 in floating point, and must not become 111."""
        ticks = np.minimum(np.maximum(np.asarray(values, np.float64) * self.per_unit, -1e200), 1e200)
        whole = np.rint(ticks)
        return np.where(np.abs(ticks - whole) <= noise(ticks), whole, ticks)


def common_decimals(numbers: Floats, *others: int | None) -> int | None:
    """The places that hold the finite `numbers` and whatever needed `others`."""
    known = [places for places in others if places is not None]
    if len(known) < len(others):
        return None
    return decimals_of(numbers[np.isfinite(numbers)], max(known, default=0))
