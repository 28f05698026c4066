"""The line that a route draws on a map, and the link that leads to a place."""

from __future__ import annotations

import numpy as np

from shiftroute.plan import Plan
from shiftroute.problem.columns import Floats
from shiftroute.travel.matrix import Matrix

DRAWN_BY = "drawn_by"
"""In `Source.details`: the travel that draws the routes whose times come from a matrix."""


def corners(plan: Plan, route: int) -> Floats | None:
    """The coordinates of its start, visits and end, or None if the problem has none."""
    problem, vehicle = plan.problem, plan._arrays.vehicle.item(route)
    fleet, coordinates = problem._fleet, problem._places.coordinates
    if coordinates is None:
        return None
    visits = [
        fleet.reload_places[vehicle][-1 - visit] if visit < 0 else problem._columns.place.item(visit)
        for visit in plan._arrays[route].tolist()
    ]
    places = np.array([fleet.start[vehicle], *visits, fleet.end[vehicle]])
    located = places[places >= 0]
    points = coordinates[located]
    return np.asarray(points)


def road_line(plan: Plan, route: int) -> Floats | None:
    """(latitude, longitude) along the roads, where the route's travel knows them."""
    points = corners(plan, route) if plan.problem._places.geographic else None
    vehicle = plan._arrays.vehicle.item(route)
    travel = plan.problem._travels[vehicle]
    if isinstance(travel, Matrix) and (roads := plan.problem._source.details.get(DRAWN_BY)):
        travel = roads._for_profile(plan.problem.vehicles[vehicle].profile)
    return None if points is None else travel._geometry(points)


def directions_link(latitude: float, longitude: float) -> str:
    """Opens the maps application of a driver's phone."""
    return f"https://www.google.com/maps/dir/?api=1&destination={latitude:.6f}%2C{longitude:.6f}"
