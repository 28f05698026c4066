"""Latitudes and longitudes as people type and paste them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .grid import Cell, cell_text, folded
from .quantities import CellError

_DECIMAL = r"\d{1,9}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"([nsew])? ?([-+]?{_DECIMAL}(?:e[-+]\d\d?)?) ?(?:[°o] ?(?:({_DECIMAL}) ?['\u2032] ?"
    rf"(?:({_DECIMAL}) ?(?:\"|''|\u2032\u2032|\u201d))?)?)? ?([nsew])?"
)
_PLAIN = re.compile(r"-?[0-9]{0,9}\.[0-9]+")
_PAIR = r"(-?[\d.]+)(?:,|%2c)(?:[ +]|%20)?(-?[\d.]+)"
_MAP_PLACE = re.compile(rf"(?:[?&](?:q|query|destination|daddr)=(?:loc:)?|/maps/(?:place|search)/){_PAIR}")
_MAP_VIEW = re.compile(rf"(?:@|[?&]ll=|^geo:){_PAIR}")
_MAP_PIN = re.compile(r"!3d(-?[\d.]+)!4d(-?[\d.]+)|[?&]mlat=(-?[\d.]+)&mlon=(-?[\d.]+)")
_DIRECTIONS = re.compile(r"/maps/dir/(?!\?)|/directions\b|[?&](?:saddr|origin|waypoints)=")
NEEDS_COORDINATES = (
    "Add columns lat and lon in decimal degrees (51.4545, -2.5879), "
    'or a column "address" and a map to look it up in (--roads EXTRACT)'
)


class LinkToDirections(CellError):
    pass


def parse_coordinate(cell: Cell, compass: str = "nsew") -> float:
    """Decimal degrees, or degrees, minutes and seconds. A comma here is never a thousands mark."""
    if isinstance(cell, float) and abs(cell) < 1e9:
        return cell
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return float(cell)
    match = _ANGLE.fullmatch(folded(cell_text(cell)))
    if not match:
        raise CellError("is not a coordinate; write decimal degrees, such as 51.4545")
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.group(2, 3, 4))
    point = match[1] or match[5] or ""
    if point not in compass:
        raise CellError("belongs in the other coordinate's column")
    if max(minutes, seconds) >= 60:
        raise CellError("has 60 or more minutes or seconds")
    angle = round(abs(degrees) + minutes / 60 + seconds / 3600, 8) if match[3] else abs(degrees)
    return -angle if match[2].startswith("-") or point in ("s", "w") else angle


def parse_pair(cell: Cell, *, lon_first: bool = False) -> tuple[float, float]:
    """(lat, lon) from one cell: two numbers, a map link, or a WKT point."""
    halves: Sequence[str] = [half.strip() for half in cell_text(cell).split(",", 2)]
    if len(halves) == 2 and all(map(_PLAIN.fullmatch, halves)):
        return float(halves[lon_first]), float(halves[not lon_first])
    text = folded(cell_text(cell))[:2000]
    if _DIRECTIONS.search(text):
        raise LinkToDirections("is a link to directions, which has several places; link to the stop alone")
    # A link's view is centred near its pin, and not on it. The last pin is that of the place last chosen.
    for pattern in (_MAP_PIN, _MAP_PLACE, _MAP_VIEW):
        if found := pattern.findall(text):
            lat, lon = filter(None, found[-1])
            return parse_coordinate(lat), parse_coordinate(lon)
    if point := re.fullmatch(r"point ?\( ?(\S+) (\S+?) ?\)", text):
        return parse_coordinate(point[2]), parse_coordinate(point[1])
    text = text.strip("()[] ")[:100]
    readings = set()
    for divide in re.finditer(r" ?[;/|,] ?| ", text):
        halves = text[: divide.start()], text[divide.end() :]
        if re.search(r"[ew](?![-+])", halves[0]) or (lon_first and not re.search("[ns]", halves[0])):
            halves = halves[1], halves[0]
        try:
            readings.add((parse_coordinate(halves[0], "ns"), parse_coordinate(halves[1], "ew")))
        except CellError:
            continue
    if len(readings) == 1:
        return readings.pop()
    raise CellError("is not a pair of coordinates such as 51.4545, -2.5879; an address needs a map (--roads)")
