"""The streets around a plan, read from OSRM's vector tiles, for a map that needs no network."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

_ZOOM = 14  # A tile is 2.4 km wide at the equator, and its points lie on a grid of 0.6 m.
_EXTENT = 4096
_MARGIN = 2  # Tiles.
# A large city's streets would swell the page, so the tiles with most of the routes go first, up to these.
_MOST_TILES = 600
_MOST_BYTES = 8_000_000

_Point = tuple[int, int]


def streets_near(
    points: NDArray[np.float64], tile: Callable[[int, int, int], bytes]
) -> list[NDArray[np.float64]]:
    """Lines of (lat, lon) for the roads around these (lat, lon) points. `tile` takes x, y and zoom."""
    segments: set[tuple[_Point, _Point]] = set()
    size = 0
    for x, y in _tiles_around(points)[:_MOST_TILES]:
        data = tile(x, y, _ZOOM)
        segments.update(segment for _, segment in _segments(data, x * _EXTENT, y * _EXTENT))
        size += len(data)
        if size > _MOST_BYTES:
            break
    lines = list(_joined(sorted(segments)))
    if not lines:
        return []
    world = np.array([point for line in lines for point in line]) / (_EXTENT << _ZOOM)
    latitudes = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * world[:, 1]))))
    degrees = np.column_stack([latitudes, world[:, 0] * 360 - 180])
    return np.split(degrees, np.cumsum([len(line) for line in lines[:-1]], dtype=np.intp))


def streets_by_name(tile: bytes) -> dict[str, list[list[_Point]]]:
    """A tile's lines, on its own grid. Those of streets with no name are under ""."""
    segments: defaultdict[str, set[tuple[_Point, _Point]]] = defaultdict(set)
    for name, segment in _segments(tile, 0, 0, named=True):
        segments[name].add(segment)
    return {name: list(_joined(sorted(own))) for name, own in segments.items()}


def _tiles_around(points: NDArray[np.float64]) -> list[_Point]:
    side = 1 << _ZOOM
    columns = (points[:, 1] + 180) / 360 * side
    rows = (1 - np.arcsinh(np.tan(np.radians(points[:, 0].clip(-85, 85)))) / np.pi) / 2 * side
    used = Counter(zip(columns.astype(int).tolist(), rows.astype(int).tolist(), strict=True))
    tiles = dict.fromkeys(
        (x + across, y + down)
        for reach in range(_MARGIN + 1)
        for (x, y), _ in used.most_common(_MOST_TILES)
        for across in range(-reach, reach + 1)
        for down in range(-reach, reach + 1)
    )
    return [(x, y) for x, y in tiles if 0 <= x < side and 0 <= y < side]


def _segments(
    tile: bytes, left: int, top: int, *, named: bool = False
) -> Iterator[tuple[str, tuple[_Point, _Point]]]:
    """In OSRM's "speeds" layer each feature is one straight piece of road, in one direction."""
    for layer in _fields(tile, 3):
        if next(_fields(layer, 1), None) != b"speeds":
            continue
        keys = list(_fields(layer, 3)) if named else []
        key = keys.index(b"name") if b"name" in keys else None
        texts = [next(_fields(v, 1), b"").decode(errors="replace") for v in _fields(layer, 4)] if keys else []
        for feature in _fields(layer, 2):
            numbers = [(number >> 1) ^ -(number & 1) for number in _numbers(feature, 4)]
            if len(numbers) != 6 or not any(numbers[4:]):  # Move to, x, y, line to, dx, dy.
                continue
            first = (left + numbers[1], top + numbers[2])
            second = (first[0] + numbers[4], first[1] + numbers[5])
            tags = [] if key is None else _numbers(feature, 2)
            name = next((texts[v] for k, v in zip(tags[::2], tags[1::2], strict=True) if k == key), "")
            yield name, (min(first, second), max(first, second))


def _numbers(message: bytes, wanted: int) -> list[int]:
    packed, numbers, at = next(_fields(message, wanted), b""), [], 0
    while at < len(packed):
        number, at = _varint(packed, at)
        numbers.append(number)
    return numbers


def _fields(message: bytes, wanted: int) -> Iterator[bytes]:
    """The length-delimited fields of a protocol buffer that have this number."""
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        if key & 7 in (1, 5):
            at += 8 if key & 7 == 1 else 4
            continue
        number, at = _varint(message, at)
        if key & 7 == 2:
            if key >> 3 == wanted:
                yield message[at : at + number]
            at += number


def _varint(data: bytes, at: int) -> tuple[int, int]:
    number = shift = 0
    while (byte := data[at]) > 127:
        number |= (byte & 127) << shift
        shift += 7
        at += 1
    return number | byte << shift, at + 1


def _joined(segments: list[tuple[_Point, _Point]]) -> Iterator[list[_Point]]:
    """Chains segments into long lines, which take half the room and draw faster."""
    neighbours: defaultdict[_Point, list[_Point]] = defaultdict(list)
    for first, second in segments:
        neighbours[first].append(second)
        neighbours[second].append(first)
    for start in sorted(neighbours, key=lambda point: len(neighbours[point]) % 2 == 0):
        while neighbours[start]:
            line = [start]
            while neighbours[line[-1]]:
                line.append(neighbours[line[-1]].pop())
                neighbours[line[-1]].remove(line[-2])
            yield line
