"""A plan as GeoJSON (RFC 7946): a line for each route, and a point for each visit and unserved stop."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from shiftroute.errors import OutputError
from shiftroute.formats.json_output import Block, Rows, file_pairs, rendered
from shiftroute.plan import Plan, Route
from shiftroute.problem import Problem, Stop
from shiftroute.problem.columns import Floats
from shiftroute.travel.route_lines import corners, road_line

_ROUTE_KEYS = ("departure", "arrival", "duration", "driving", "waiting", "service", "distance", "cost")
_VISIT_KEYS = ("arrival", "waiting", "start", "departure", "load")


def check_problem(problem: Problem) -> None:
    """Raises what `render_plan` would, before there is a plan to lose."""
    if problem._places.coordinates is None:
        raise OutputError("GeoJSON needs coordinates, and this problem has only a matrix")


def render_plan(plan: Plan) -> bytes:
    """Plain x and y are written as they are, which map tools show with no base map."""
    check_problem(plan.problem)
    places = plan.problem._places
    assert places.coordinates is not None
    pairs = file_pairs(places.coordinates, places.geographic)
    features = Rows(_line(plan, position) for position in range(len(plan.routes)))
    for route in plan.routes:
        features += [_feature("Point", pairs[place], properties) for place, properties in _visits(route)]
    for left_out in plan.unserved:
        properties = {"kind": "unserved", "reason": left_out.reason, "detail": left_out.detail}
        place = plan.problem._columns.place[left_out._index]
        feature = _feature("Point", pairs[place], _with_stop(properties, left_out.stop))
        features.append(feature | {"geometry": None} if left_out.reason == "address" else feature)
    return rendered(Block(type="FeatureCollection", features=features))


def _feature(shape: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }


def _line(plan: Plan, position: int) -> dict[str, Any]:
    route, points = plan.routes[position], road_line(plan, position)
    if points is None or not len(points):
        points = corners(plan, position)
    assert points is not None
    # A LineString needs two positions, even for one stop on a route with no fixed ends.
    points = np.repeat(points, 2, axis=0) if len(points) == 1 else points
    properties = {"kind": "route", "vehicle": route.name, "stops": len(route.stops)}
    properties |= {key: getattr(route, key) for key in _ROUTE_KEYS}
    geographic = plan.problem._places.geographic
    parts = [
        file_pairs(part, geographic) for part in (_cut_at_antimeridian(points) if geographic else [points])
    ]
    if len(parts) > 1:
        return _feature("MultiLineString", parts, properties)
    return _feature("LineString", parts[0], properties)


def _cut_at_antimeridian(points: Floats) -> list[Floats]:
    """Or a leg across it would be drawn the long way round the world."""
    if not (np.abs(np.diff(points[:, 1])) > 180).any():
        return [points]
    parts = [[points[0].tolist()]]
    for latitude, longitude in points[1:].tolist():
        last_latitude, last_longitude = parts[-1][-1]
        if abs(longitude - last_longitude) > 180:
            edge = math.copysign(180, last_longitude)
            span = longitude + 2 * edge - last_longitude
            share = (edge - last_longitude) / span if span else 0
            crossing = round(last_latitude + share * (latitude - last_latitude), 7)
            parts[-1].append([crossing, edge])
            parts.append([[crossing, -edge]])
        parts[-1].append([latitude, longitude])
    # A place on the antimeridian itself leaves a part of no length.
    return [np.array(part) for part in parts if any(point != part[0] for point in part)] or [points[[0, 0]]]


def _visits(route: Route) -> Iterator[tuple[int, dict[str, Any]]]:
    placed = (visit for visit in route.visits if visit._place >= 0)
    served = 0
    for visit in placed:
        properties: dict[str, Any] = {"kind": visit.kind, "vehicle": route.name}
        properties |= {key: getattr(visit, key) for key in _VISIT_KEYS}
        if visit.stop is not None:
            served += 1
            properties = _with_stop(properties | {"order": served}, visit.stop)
        yield visit._place, properties


def _with_stop(properties: dict[str, Any], stop: Stop) -> dict[str, Any]:
    """Flat, as map tools want. A user's column that clashes with one of ours gets a prefix."""
    result = (
        {"name": stop.name} | properties | ({"description": stop.description} if stop.description else {})
    )
    for key, value in stop.extra.items():
        while key in result:
            key = f"extra_{key}"
        result[key] = value
    return result
