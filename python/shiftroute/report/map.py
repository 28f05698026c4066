"""What the page's map shows: places, the lines of routes, and a background."""

from __future__ import annotations

import html
import math
import os
import re
from typing import Any

import numpy as np
import polyline
from numpy.typing import NDArray

from shiftroute.errors import warn
from shiftroute.plan import Plan
from shiftroute.plan.overview import Overview
from shiftroute.problem.columns import Floats
from shiftroute.report.units import round_step
from shiftroute.travel.road_travel import RoadTravel
from shiftroute.travel.route_lines import corners, directions_link, road_line

_OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
OSM_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
_PLANE_SIDE = 100  # Plain coordinates of any size are drawn in a square of this side.
_FARTHEST = 1e8  # On that scale, so that the page's script can still decode a place that is far off.


class Chart:
    """Numbers the places that the plan touches, which may be few of a matrix's."""

    def __init__(self, plan: Plan, overview: Overview) -> None:
        self._plan, self._overview = plan, overview
        self._places = plan.problem._places
        used = [visit._place for route in plan.routes for visit in route.visits]
        self._visited = set(used)
        left_out = [row for row in plan._unserved_rows.tolist() if row not in plan.problem._unlocated]
        used += plan.problem._columns.place[left_out].tolist()
        shown = [] if self._places.coordinates is None else sorted(set(used) - {-1})
        self._numbers = {place: number for number, place in enumerate(shown)}

    def point(self, place: int) -> int | None:
        return self._numbers.get(place)

    def link(self, place: int) -> str:
        if place < 0 or not self._places.geographic or self._places.coordinates is None:
            return ""
        return directions_link(*self._places.coordinates[place].tolist())

    def data(self, usual_tiles: bool) -> dict[str, Any] | None:
        if self._places.coordinates is None or not self._numbers:
            return None
        points = self._places.coordinates[list(self._numbers)]
        geographic = self._places.geographic
        routes, problem = self._plan.routes, self._plan.problem
        lines = [self._line(route) for route in range(len(routes))]
        roads = next((travel for travel in problem._travels if isinstance(travel, RoadTravel)), None)
        streets = roads._streets(np.concatenate([points, *lines])) if roads else []
        calls = (v for route in routes for v in route.visits if v.kind in ("start", "end", "reload"))
        depots = {visit._place: self._overview.place_name(visit) for visit in calls}
        visited = np.array([place in self._visited for place in self._numbers])
        far = _far(_unwrapped(points, _frame(points)) if geographic else points, visited)
        frame = _frame(points if geographic else points[~far])

        def encoded(line: Floats) -> str:
            placed = _unwrapped(line, frame) if geographic else _on_plane(line, frame)
            return str(polyline.encode(placed.tolist(), 6)) if len(placed) else ""

        return {
            "geographic": geographic,
            "points": encoded(points),
            "depots": [self._numbers[place] for place in sorted(depots) if place >= 0],
            "depotNames": [depots[place] for place in sorted(depots) if place >= 0],
            "far": np.flatnonzero(far).tolist(),
            "lines": [encoded(line) for line in lines],
            "streets": [encoded(street) for street in streets],
            "grid": [] if geographic else _grid(frame),
            "credit": OSM_CREDIT if roads else "",
            "tiles": tiles(usual_tiles) if geographic else None,
        }

    def _line(self, route: int) -> Floats:
        by_road = road_line(self._plan, route)
        return np.asarray(corners(self._plan, route) if by_road is None else by_road)


def tiles(usual: bool) -> dict[str, Any] | None:
    """Those that the user has named, or else the `usual` ones of OpenStreetMap."""
    url = os.environ.get("SHIFTROUTE_TILES") or (_OSM_TILES if usual else "none")
    if url.lower() == "none":
        return None
    blanks = {blank.removeprefix("-") for blank in re.findall(r"{(.*?)}", url)} - {"s", "r"}
    if not url.startswith(("http://", "https://")) or blanks != {"x", "y", "z"}:
        warn(f"the map has no tiles: SHIFTROUTE_TILES must be 'none' or like {_OSM_TILES}, not {url!r}")
        return None
    credit = html.escape(os.environ.get("SHIFTROUTE_TILES_CREDIT", "")) or OSM_CREDIT
    return {"url": url, "credit": credit, "needsReferer": "tile.openstreetmap.org/" in url}


def _frame(points: Floats) -> Floats:
    return np.array([points.min(axis=0), points.max(axis=0)])


def _far(points: Floats, visited: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The unserved places that would shrink the routes too much if the map took them in."""
    if not visited.any() or not np.ptp(points[visited], axis=0).any():
        return np.zeros(len(points), bool)
    frame = _frame(points[visited])
    margin = _side(frame)
    return np.asarray(((points < frame[0] - margin) | (points > frame[1] + margin)).any(axis=1))


def _unwrapped(line: Floats, frame: Floats) -> Floats:
    """Keeps a plan that straddles the 180th meridian in one piece."""
    if frame[0, 1] > -150 or frame[1, 1] < 150:
        return line
    return np.column_stack([line[:, 0], line[:, 1] % 360])


def _on_plane(line: Floats, frame: Floats) -> Floats:
    """Leaflet takes y first."""
    return np.asarray(np.clip((line - frame[0])[:, ::-1] / _side(frame) * _PLANE_SIDE, -_FARTHEST, _FARTHEST))


def _side(frame: Floats) -> float:
    return float(np.ptp(frame, axis=0).max()) or 1.0


def _grid(frame: Floats) -> list[dict[str, Any]]:
    """Lines at round values of x and y. Each has its label at its first end."""
    step = round_step(max(_side(frame) / 8, float(np.abs(frame).max()) * 1e-9, 1e-300))
    low, high = frame[0] - _side(frame) / 30, frame[1] + _side(frame) / 30
    lines = []
    for axis in (0, 1):
        for k in range(math.ceil(low[axis] / step), math.floor(high[axis] / step) + 1):
            ends = np.array([low, high])
            ends[:, axis] = k * step
            lines.append({"ends": _on_plane(ends, frame).round(4).tolist(), "label": f"{k * step:.10g}"})
    return lines
