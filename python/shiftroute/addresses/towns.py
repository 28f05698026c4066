"""Which town a place is in. Most houses on the map do not say, so boundaries and nearby towns do."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from .index import District
from .match import Point, metres
from .spelling import town_keys

COUNTRY_LEVEL = 2
_MUNICIPAL_LEVELS = (7, 8)
REACH = {
    **{"city": 15_000, "town": 6_000, "village": 3_000},
    **{"borough": 3_000, "suburb": 2_000, "quarter": 1_000, "neighbourhood": 800, "hamlet": 800},
}
"""How many metres from its middle a settlement's name is still used in addresses."""
_POSTAL_KINDS = ("city", "town", "village")
_CELLS_A_DEGREE = 4  # A cell is wider than the longest reach, up to a latitude of 57 degrees.


class Boundary(NamedTuple):
    names: tuple[str, ...]
    level: int | None
    """OpenStreetMap's admin_level, or None around a postcode."""
    shape: shapely.Geometry


class Settlement(NamedTuple):
    names: tuple[str, ...]
    kind: str
    point: Point


class Towns:
    def __init__(self, boundaries: Sequence[Boundary] = (), settlements: Sequence[Settlement] = ()) -> None:
        self._boundaries, self.settlements = boundaries, settlements
        self._shapes = np.array([boundary.shape for boundary in boundaries], object)
        shapely.prepare(self._shapes)
        self._tree = shapely.STRtree(self._shapes)
        self._settled = {each.names[0] for each in settlements if each.kind in _POSTAL_KINDS}
        self._bounded = {each.names[0] for each in boundaries if each.level in _MUNICIPAL_LEVELS}
        self._cells: dict[tuple[int, int], list[tuple[Settlement, int | None]]] = defaultdict(list)
        for each, around in zip(settlements, self._around([s.point for s in settlements]), strict=True):
            self._cells[_cell(each.point)].append((each, self._municipality(around)))
        self._nearby = lru_cache(1 << 14)(self._find_nearby)
        self._district = lru_cache(1 << 14)(self._make_district)

    def districts(self, points: list[Point], stated: list[tuple[str, ...]]) -> Iterator[tuple[District, str]]:
        """For each point and the towns in its own tags, its district and the postcode around it."""
        for (lat, lon), own, around in zip(points, stated, self._around(points), strict=True):
            nearby = self._nearby((round(lat, 3), round(lon, 3)), self._municipality(around), any(own[:1]))
            codes = (self._boundaries[at].names[0] for at in around if self._boundaries[at].level is None)
            yield self._district(own, around, nearby), next(codes, "")

    def _around(self, points: list[Point]) -> list[tuple[int, ...]]:
        """The boundaries around each point, the widest first."""
        lats, lons = np.array(points, np.float64).reshape(-1, 2).T
        which, shapes = self._tree.query(shapely.points(lons, lats))
        inside = shapely.contains_xy(self._shapes[shapes], lons[which], lats[which])
        found: list[list[int]] = [[] for _ in points]
        for point, shape in zip(which[inside].tolist(), shapes[inside].tolist(), strict=True):
            found[point].append(shape)
        return [tuple(sorted(each, key=lambda at: self._boundaries[at].level or 0)) for each in found]

    def _municipality(self, around: tuple[int, ...]) -> int | None:
        """A large city may be a county or a state, with no municipality inside it."""
        for at in reversed(around):
            names, level, _ = self._boundaries[at]
            if level and level <= _MUNICIPAL_LEVELS[-1]:
                return at if level in _MUNICIPAL_LEVELS or names[0] in self._settled else None
        return None

    def _find_nearby(self, point: Point, municipality: int | None, is_stated: bool) -> tuple[Settlement, ...]:
        """The nearest town, the nearest for its size, and the nearest part of a town."""
        row, column = _cell(point)
        inside: list[tuple[float, Settlement]] = []
        outside, parts = inside.copy(), inside.copy()
        for cell in product(range(row - 1, row + 2), range(column - 1, column + 2)):
            for each, its_municipality in self._cells.get(cell, ()):
                # A city with no boundary of its own, such as London, spreads over those of others.
                is_inside = its_municipality == municipality or (
                    each.kind == "city" and each.names[0] not in self._bounded
                )
                if not is_inside and municipality is not None:
                    continue
                away = metres(point, each.point)
                if each.kind not in _POSTAL_KINDS:
                    parts += [(away, each)] * (is_inside and away <= REACH[each.kind])
                elif away <= 2 * REACH[each.kind] and (municipality is not None or not is_stated):
                    (inside if is_inside else outside).append((away, each))

        def for_its_size(town: tuple[float, Settlement]) -> float:
            return town[0] / REACH[town[1].kind]

        # Land that is in no municipality has the post town nearby, as in the United States.
        best = [*sorted(inside, key=for_its_size)[:1], *sorted(inside + outside, key=for_its_size)[:1]]
        return tuple(each for _, each in (*best, *sorted(inside)[:1], *sorted(parts)[:1]))

    def _make_district(
        self, stated: tuple[str, ...], around: tuple[int, ...], nearby: tuple[Settlement, ...]
    ) -> District:
        municipality = self._municipality(around)
        towns = list(filter(None, stated[:1]))
        regions: list[str] = []
        for at in around:
            names, level, _ = self._boundaries[at]
            if level:
                (towns if at == municipality or level > _MUNICIPAL_LEVELS[-1] else regions).extend(names)
        towns += (name for each in nearby for name in each.names)
        towns += stated[1:]
        return District(next(iter(towns), ""), any(stated[:1]), _keys(towns), _keys(regions))


def _keys(names: list[str]) -> frozenset[str]:
    return frozenset(key for name in names for key in town_keys(name))


def _cell(point: Point) -> tuple[int, int]:
    return math.floor(point[0] * _CELLS_A_DEGREE), math.floor(point[1] * _CELLS_A_DEGREE)
