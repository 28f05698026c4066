"""Answers a problem as VROOM does: its options, its budget, and its keys and no others."""

from __future__ import annotations

import math
import time
from functools import partial
from typing import Annotated, Any

import msgspec
import numpy as np
import polyline

import shiftroute as sr
from shiftroute.errors import InputError, located, warn
from shiftroute.formats.files import InMemory
from shiftroute.formats.vroom.keys import fitted
from shiftroute.formats.vroom.parsing import load
from shiftroute.formats.vroom.schema import DEFAULT_PROFILE
from shiftroute.plan import Plan, Progress
from shiftroute.problem import Problem
from shiftroute.problem.places import Places
from shiftroute.service import plan_mode
from shiftroute.service.context import Document, Service, as_json, document_of, gathered_warnings
from shiftroute.service.routers import Router
from shiftroute.solver.options import default_seconds, usable_cores
from shiftroute.travel.base import Travel
from shiftroute.travel.straight_line import StraightLine

DEEPEST = 5
_ITERATIONS_A_STOP = 200  # At the deepest level, where a plain problem then takes half of its default time.
_SLOWEST, _SECONDS_TO_SPARE = (
    3,
    2,
)  # Hard rules may take this many times the default time, and this much more.


class Options(msgspec.Struct):
    """VROOM's flags, by their letters."""

    c: Annotated[bool | int, msgspec.Meta(description="Plan mode: time the vehicles' steps.")] = False
    g: Annotated[bool | int, msgspec.Meta(description="Add geometry and distances.")] = False
    l: Annotated[float, msgspec.Meta(ge=0, description="The most seconds to search.")] | None = None  # noqa: E741
    t: Annotated[int, msgspec.Meta(ge=0, description="Threads.")] | None = None
    x: Annotated[int, msgspec.Meta(ge=0, description="Each level up to 5 doubles the search.")] = DEEPEST


class _Request(msgspec.Struct):
    options: Options = msgspec.field(default_factory=Options)


def answer(service: Service, text: InMemory, options: Options | None = None) -> Document:
    """Without `options`, they are those of the request's own key, as in vroom-express."""
    began, values = time.perf_counter(), load(text)
    with located(text):
        options = options or _options_in(values, text)
        if "vehicles" not in values or not ("jobs" in values or "shipments" in values):
            raise InputError("it needs 'vehicles', and 'jobs' or 'shipments'")
    if (profile := _profile_of_older_matrix(values)) != DEFAULT_PROFILE:
        values["matrices"] = {profile: {"durations": values.pop("matrix")}}
        text = as_json(msgspec.json.encode(values), text.label)
    problem = service.problem(text, geometry=bool(options.g), values=values)
    if options.g and not problem._places.geographic:
        raise InputError(f"{text}: geometry needs [lon, lat] for every location")
    loaded = time.perf_counter()
    if options.c:
        plan, amend = plan_mode.timed(problem, values, text)
    else:
        try:
            plan, amend = _search(service, problem, options), None
        except sr.Interrupted as interruption:
            plan, amend = interruption.plan, None
    solved = time.perf_counter()
    document = document_of(plan)
    if amend:
        amend(document)
    if options.g:
        _complete_geometry(
            document, plan, Router(service.sources, True) if service.sources else StraightLine()
        )
    has_table = any("distances" in tables for tables in (values.get("matrices") or {}).values())
    pays_by_distance = any(vehicle.costs.distance for vehicle in problem.vehicles)
    _keep_to_vroom(document, distances=bool(options.g) or has_table or pays_by_distance)
    spans = (loaded - began, solved - loaded, time.perf_counter() - solved if options.g else 0)
    document["summary"]["computing_times"] = {
        key: int(1000 * span) for key, span in zip(("loading", "solving", "routing"), spans, strict=True)
    }
    return document


def budget(stops: int, options: Options) -> tuple[int, float]:
    """Iterations, so that a busy machine does not get a worse plan, and the most seconds for them."""
    share = 2.0 ** (min(options.x, DEEPEST) - DEEPEST)
    seconds = _SECONDS_TO_SPARE + _SLOWEST * share * default_seconds(stops)
    return round(share * _ITERATIONS_A_STOP * stops), min(
        seconds, math.inf if options.l is None else options.l
    )


def _profile_of_older_matrix(values: Document) -> str:
    """The openrouteservice client sends `matrix` for vehicles whose profile is driving-car."""
    vehicles = values["vehicles"]
    if not values.get("matrix") or values.get("matrices") or not isinstance(vehicles, list):
        return DEFAULT_PROFILE
    profiles = {str(v.get("profile") or DEFAULT_PROFILE) for v in vehicles if isinstance(v, dict)}
    return profiles.pop() if len(profiles) == 1 else DEFAULT_PROFILE


def _options_in(values: Document, text: InMemory) -> Options:
    given = values.get("options") or None
    if isinstance(given, dict):  # Clients also send "true" and "4".
        given = {key: _unquoted(value) for key, value in given.items()}
    return fitted({"options": given}, _Request, text, warn=False).options


def _unquoted(value: Any) -> Any:
    try:
        return msgspec.json.decode(value, type=bool | float) if isinstance(value, str) else value
    except msgspec.DecodeError:
        return value


def _search(service: Service, problem: Problem, options: Options) -> Plan:
    stopped = False

    def watch(progress: Progress) -> bool:
        nonlocal stopped
        stopped = stopped or service.watch(progress)
        return stopped

    caps, began = service.caps, time.perf_counter()
    threads = max(1, min(options.t or caps.threads, caps.threads, usable_cores()))
    iterations, seconds = budget(len(problem._columns), options)
    solve = partial(sr.solve, problem, threads=threads, progress=watch)
    with gathered_warnings() as messages:
        plan = solve(iterations=iterations, time_limit=min(max(seconds, 1e-3), caps.seconds))
    left = caps.seconds - (time.perf_counter() - began)
    if plan._timed_out and len(plan._unserved_rows) and left > 0 and not stopped:
        # However short its limit, VROOM finishes a first plan.
        return solve(iterations=0, time_limit=left)
    for message in messages:
        warn(message)
    return plan


def _keep_to_vroom(document: Document, *, distances: bool) -> None:
    """Strict clients refuse a key that they do not know. Those that only added rules bring are kept."""
    added = ("format_version", "shift", "reason", "detail", *["distance"] * (not distances))
    steps = [step for route in document["routes"] for step in route["steps"]]
    owners = [document["summary"], *document["routes"], *steps]
    violations = [violation for owner in owners for violation in owner["violations"]]
    for entry in (document, *owners, *document["unassigned"], *violations):
        for key in added:
            entry.pop(key, None)


def _complete_geometry(document: Document, plan: Plan, travel: Travel) -> None:
    """Straight lines where there are no roads, and distances where a matrix gives only times."""
    for route, planned in zip(document["routes"], plan.routes, strict=True):
        steps = route["steps"]
        placed = [step for step in steps if "location" in step]
        points = np.array([step["location"][::-1] for step in placed], np.float64)
        if "geometry" not in route:
            route["geometry"] = polyline.encode(points.tolist())
        if "distance" not in route:
            source, at = travel._for_profile(planned.vehicle.profile), np.arange(len(points))
            legs = source._resolve(Places(len(points), points, True, False), "step {} of a route".format)
            metres = np.append(0, np.nan_to_num(legs.distances(at[:-1], at[1:]), posinf=0).cumsum())
            on_the_way = np.interp([s["duration"] for s in steps], [s["duration"] for s in placed], metres)
            for step, distance in [*zip(steps, on_the_way, strict=True), *zip(placed, metres, strict=True)]:
                step["distance"] = round(distance)
            route["distance"] = steps[-1]["distance"]
    document["summary"].setdefault("distance", sum(route["distance"] for route in document["routes"]))
