"""The answer for one address, and what gives such answers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias

Point: TypeAlias = tuple[float, float]
Sureness: TypeAlias = Literal["house", "street", "postcode", "none"]
Report: TypeAlias = Callable[[str], None]

METRES_A_DEGREE = 111_200
MOST_CANDIDATES = 5


@dataclass(frozen=True)
class Match:
    """Where an address is. Whatever is less sure than "house" should be checked by someone."""

    sureness: Sureness
    location: Point | None = None
    """(latitude, longitude), unless the sureness is "none"."""
    label: str = ""
    """The place, as the map spells it."""
    doubt: str = ""
    """Why it is less sure than "house"."""
    candidates: tuple[Match, ...] = ()
    """Places that may be meant, the likeliest first."""


class Finder(Protocol):
    def find(self, addresses: Iterable[str], /) -> list[Match]: ...


def metres(a: Point, b: Point) -> float:
    """Rough, which is enough within a region."""
    return METRES_A_DEGREE * math.hypot(a[0] - b[0], (a[1] - b[1]) * math.cos(math.radians(a[0])))


def middle(points: list[Point]) -> Point:
    """The one nearest to their median, which itself may lie off a bent street."""
    lats, lons = (sorted(values) for values in zip(*points, strict=True))
    return min(points, key=lambda point: metres((lats[len(lats) // 2], lons[len(lons) // 2]), point))
