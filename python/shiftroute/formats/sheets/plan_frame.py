"""A plan's visits as a data frame. Unlike a sheet's, its numbers are not rounded for show."""

from __future__ import annotations

import datetime as dt
import math
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from shiftroute.errors import OutputError
from shiftroute.plan import Plan, Route, Visit
from shiftroute.problem import values
from shiftroute.problem.clock import Clock, _tzinfo

from .plan_table import PlanTable
from .record import HAPPENED

_LIBRARIES = ("pandas", "polars")
_MOMENTS = ("arrival", "start", "departure")
_AMOUNTS = ("waiting", "setup", "service", "lateness", "driving", "distance")


def visits_frame(plan: Plan, library: str | None) -> Any:
    wanted = _LIBRARIES if library is None else (library,)
    values.choice(wanted[0], "library", _LIBRARIES)
    if (found := next(filter(find_spec, wanted), None)) is None:
        raise OutputError(f"a data frame needs {' or '.join(wanted)}: pip install {wanted[0]}")
    module, columns = import_module(found), _columns(plan)
    if found == "pandas":  # Beside a gap, it would make floats of whole numbers.
        whole = (header for header, cells in columns.items() if set(map(type, cells)) == {int, type(None)})
        columns |= {header: module.array(columns[header]) for header in list(whole)}
    frame = module.DataFrame(columns)
    if found == "polars" and (zone := plan.problem._time.zone):
        # It turns datetimes to UTC, and they stay so if it lacks the zone, as for an offset of half an hour.
        with suppress(module.exceptions.PolarsError):
            return frame.with_columns(module.col(_MOMENTS).dt.convert_time_zone(zone))
    return frame


def _columns(plan: Plan) -> dict[str, list[Any]]:
    problem, table = plan.problem, PlanTable(plan)
    visits = [visit for route in plan.routes for visit in route.visits]
    columns: dict[str, list[Any]] = {
        "vehicle": [table.route_name(route) for route in plan.routes for _ in route.visits],
        "order": [order for route in plan.routes for order in _orders(route)],
        "kind": [visit.kind for visit in visits],
        "stop": [_name(table, route, visit) for route in plan.routes for visit in route.visits],
    }
    for key in _MOMENTS:
        columns[key] = [_moment(problem._time, getattr(visit, key)) for visit in visits]
    for key in _AMOUNTS:
        columns[key] = [float(getattr(visit, key)) for visit in visits]
    if all(legs.distance is None for legs in problem._legs):
        del columns["distance"]
    for dim, header in enumerate(table.amount_headers("load")):
        columns[header] = [float(visit.load[dim]) if visit.load else None for visit in visits]
    places = [None if visit.location is None else visit._place for visit in visits]
    if problem._places.indexed:
        columns["location"] = places
    if (points := problem._places.coordinates) is not None:
        for axis, header in enumerate(("lat", "lon") if problem._places.geographic else ("x", "y")):
            columns[header] = [None if place is None else points.item(place, axis) for place in places]
    if plan.now is not None:
        columns[HAPPENED] = [visit.status for visit in visits]
    if problem._columns.descriptions:
        columns["description"] = [visit.stop and visit.stop.description for visit in visits]
    for key, header in table._extras.items():
        while header in columns:
            header = f"your {header}"
        columns[header] = [visit.stop and visit.stop.extra.get(key) for visit in visits]
    return {header: _of_one_type(cells) for header, cells in columns.items()}


def _orders(route: Route) -> list[int | None]:
    numbers = iter(range(1, len(route.visits)))
    return [None if visit.stop is None else next(numbers) for visit in route.visits]


def _name(table: PlanTable, route: Route, visit: Visit) -> values.Name | None:
    is_a_choice = visit.kind == "reload" and len(route.vehicle.reloads) > 1
    return table._label(route, visit) if is_a_choice else visit.name


def _moment(clock: Clock, at: float) -> dt.datetime | dt.timedelta | float | None:
    if not clock.in_seconds:
        return float(at)
    if not clock.dated:
        return dt.timedelta(seconds=at) if math.isfinite(at) and abs(at) < values.FIRST_DATE else None
    if not clock.shows(at):
        return None
    moment = values.EPOCH + dt.timedelta(seconds=at)
    if clock.zone is None:
        return moment
    return moment.replace(tzinfo=dt.timezone.utc).astimezone(_tzinfo(clock.zone))


def _of_one_type(cells: list[Any]) -> list[Any]:
    """Names and the user's own values may be anything. Where they are of several kinds, they become text."""
    kinds = set(map(type, cells)) - {type(None)}
    if kinds == {int, float}:
        return [None if cell is None else float(cell) for cell in cells]
    fits = kinds != {int} or all(cell is None or abs(cell) < 2**63 for cell in cells)
    if fits and len(kinds) <= 1 and not kinds & {list, dict, tuple}:
        return cells
    return [None if cell is None else str(cell) for cell in cells]
