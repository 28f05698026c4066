"""Routes from a plan, ours or VROOM's, or from the vehicles' steps in a problem file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

from shiftroute.errors import InputError, located, warn
from shiftroute.formats.files import PathLike
from shiftroute.formats.vroom import schema
from shiftroute.formats.vroom.keys import fitted
from shiftroute.formats.vroom.parsing import load
from shiftroute.formats.vroom.record_reader import record_of
from shiftroute.plan import NamedRoute
from shiftroute.problem import Problem, Reload, Step
from shiftroute.problem.values import LARGEST, MAX_COUNT, Name
from shiftroute.problem.vehicle import StepLike

_TIMETABLED = ("start", "break", "rest", "waypoint", "end")


class _Step(Struct, gc=False):
    """Times and loads are worked out afresh. Its start is only a hint, so no value there is an error."""

    type: Literal[schema.StepType, "waypoint"]
    id: Name | None = None
    job: Name | None = None
    location: schema.Pair | None = None
    location_index: schema.Index | None = None
    service: schema.Amount = 0
    arrival: Any = None
    waiting_time: Any = 0
    service_at: float | None = None
    service_after: float | None = None
    service_before: float | None = None
    # For `record_of`. Tidying a document takes out the keys that are not listed.
    setup: Any = None
    load: Any = None
    status: Any = None
    status_time: Any = None


class _Route(Struct):
    vehicle: Name
    steps: list[_Step]
    number: Annotated[int, Meta(ge=1, le=MAX_COUNT)] | None = None


class _Vehicle(Struct):
    id: Name
    steps: list[_Step] = field(default_factory=list)


class _Plan(Struct):
    routes: list[_Route] | None = None
    vehicles: list[_Vehicle] = field(default_factory=list)
    now: Any = None
    events: Any = None
    unassigned: Any = None


def read_routes(path: PathLike, problem: Problem) -> list[NamedRoute]:
    values = load(path)
    with located(path):
        if values.get("code"):
            raise InputError(f"it holds an error and no plan: {values.get('error', values['code'])!s:.200}")
        plan = fitted(values, _Plan, path, warn=False)
        key, routes = "routes", plan.routes
        if routes is None:
            key, routes = "vehicles", [_Route(vehicle.id, vehicle.steps) for vehicle in plan.vehicles]
            if not any(route.steps for route in routes):
                raise InputError("it holds no plan: it has neither 'routes' nor vehicles with 'steps'")
        result = []
        for position, route in enumerate(routes):
            with located(f"{key}[{position}]"):
                index = problem._vehicle_index.find(route.vehicle)
                reloads = () if index is None else problem.vehicles[index].reloads
                steps = [
                    _step(step, problem, reloads) for step in route.steps if step.type not in _TIMETABLED
                ]
            starts = [_start(step) for step in route.steps if step.type not in _TIMETABLED]
            result.append(
                NamedRoute(route.vehicle, steps, route.number, f"{path}, {key}[{position}]", starts)
            )
        record = record_of(values, result, problem, path)
    if any({s.service_at, s.service_after, s.service_before} != {None} for r in routes for s in r.steps):
        message = (
            "service_at, service_after and service_before are not used: each route gets its best timetable"
        )
        warn(f"{path}: {message}")
    return record


def _start(step: _Step) -> float:
    parts = step.arrival, step.waiting_time
    known = all(type(part) in (int, float) and abs(part) <= LARGEST for part in parts)
    return float(sum(parts)) if known else math.nan


def _step(step: _Step, problem: Problem, reloads: Sequence[Reload]) -> StepLike:
    if step.type == "reload":
        found = _reload(step, problem)
        # Two reloads at one place may differ only in their windows, and then the id tells them apart.
        listed = reloads[step.id] if isinstance(step.id, int) and 0 <= step.id < len(reloads) else None
        return listed if listed and Reload(listed.location, listed.service) == found else found
    name = step.job if step.id is None else step.id
    if name is None:
        raise InputError(f"a step of the type {step.type} needs the key 'id'")
    return Step(
        name, "pickup" if step.type == "pickup" else "delivery" if step.type == "delivery" else "stop"
    )


def _reload(step: _Step, problem: Problem) -> StepLike:
    """By its place where that is given, since the vehicle's list of reloads may have changed."""
    places = problem._places
    if places.indexed and step.location_index is not None:
        return Reload(step.location_index, step.service)
    if not places.indexed and step.location is not None:
        return Reload(step.location[::-1] if places.geographic else step.location, step.service)
    return Step(0 if step.id is None else step.id, "reload")
