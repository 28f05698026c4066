"""A problem from a JSON file."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from shiftroute.errors import InputError, located, warn
from shiftroute.formats.files import PathLike
from shiftroute.formats.vroom import schema
from shiftroute.formats.vroom.keys import fitted
from shiftroute.formats.vroom.parsing import check_depth, load
from shiftroute.formats.vroom.plan_rules import read_rules
from shiftroute.formats.vroom.rates import MAX_SPEED_FACTOR, read_costs, vroom_speed
from shiftroute.formats.vroom.sites import BOTH_GIVEN, Owner, Sites
from shiftroute.formats.vroom.tasks import Tasks, as_written, unique_ids
from shiftroute.formats.vroom.travel_reader import TravelReader
from shiftroute.formats.vroom.versions import drop_keys_that_are_no_rules
from shiftroute.problem import Break, Problem, Reload, Rest, Source, Step, Vehicle
from shiftroute.problem.clock import zone_named
from shiftroute.problem.fields import VEHICLE_FIELDS
from shiftroute.problem.values import Location
from shiftroute.problem.vehicle import StepLike
from shiftroute.travel.base import Travel
from shiftroute.travel.route_lines import DRAWN_BY


def read_problem(path: PathLike, *, travel: Travel | Mapping[str, Travel] | None = None) -> Problem:
    """`travel` serves the profiles that have no matrix in the file."""
    values = load(path)
    with located(path):
        if "routes" in values and "vehicles" not in values:
            raise InputError("this is a plan, where a problem with vehicles and jobs is needed")
        drop_keys_that_are_no_rules(values, path)
        document = fitted(values, schema.Document, path)
        del values
        if document.format_version is None:
            _read_as_vroom_does(document)
        if document.format_version == 1 and any(isinstance(v.rest, list) for v in document.vehicles):
            raise InputError("a list under 'rest' needs format_version 2, and the file says 1")
        unique_ids(document.vehicles, "vehicles")
        tasks = Tasks(document)
        sites = Sites(document, tasks)
        reader = TravelReader(document, sites, travel, path)
        count = len(tasks.rows)
        depots = dict(zip(sites.owners[count:], reader.locations[count:].tolist(), strict=True))
        vehicles = [
            _vehicle(v, position, depots, tasks, reader) for position, v in enumerate(document.vehicles)
        ]
        problem, rules = Problem.__new__(Problem), read_rules(document, vehicles, reader)
        problem._assemble(
            reader.locations[:count], tasks.columns, (), vehicles, reader.travel, document.name, **rules
        )
    _warn_of_unused_keys(document, reader, path)
    if problem._places.geographic and not problem._places.indexed and (far := sites.far_from_the_rest()):
        more = f" (and {len(far) - 1:,} more far off)" if len(far) > 1 else ""
        warn(f"{path}: {far[0]}{more}")
    return problem._with_source(
        Source(
            format=schema.FORMAT,
            metres=True,
            clock=document.clock or "clock",
            zone=_zone(document, path),
            extra_columns=tuple(document.extra_columns),
            load_labels=tuple(document.load_labels),
            load_units=tuple(document.load_units),
            details={
                BOTH_GIVEN: sites.both_given(),
                DRAWN_BY: travel if isinstance(travel, Travel) else None,
            },
        )
    )


def _read_as_vroom_does(document: schema.Document) -> None:
    """Not for a file that was written from a Problem, which holds exactly what the Problem did."""
    if not document.vehicles:
        raise InputError("there are no vehicles; 'vehicles' must list at least one")
    for vehicle in document.vehicles:
        unique_ids(vehicle.breaks, f"breaks of vehicle {vehicle.id!r}")
        vehicle.profile = vehicle.profile or None
        by_time = sorted(vehicle.breaks, key=lambda pause: _windows_of(pause)[0])
        if _can_follow_each_other(by_time):
            vehicle.breaks = by_time


def _windows_of(pause: schema.Break) -> list[tuple[float, float]]:
    return sorted(
        (-np.inf if opens is None else opens, np.inf if closes is None else closes)
        for opens, closes in pause.time_windows or [(None, None)]
    )


def _can_follow_each_other(breaks: list[schema.Break]) -> bool:
    time = -np.inf
    for pause in breaks:
        starts = [max(time, opens) for opens, closes in _windows_of(pause) if time <= closes]
        if not starts:
            return False
        time = starts[0] + pause.service
    return True


def _vehicle(
    given: schema.Vehicle, position: int, depots: Mapping[Owner, Location], tasks: Tasks, reader: TravelReader
) -> Vehicle:
    with located(f"vehicle {given.id!r}"):
        speed = given.speed_factor if given.exact_speed else vroom_speed(given.speed_factor)
        if speed is None:
            raise InputError(
                f"speed_factor must be above 0 and at most {MAX_SPEED_FACTOR}, not {given.speed_factor:g}"
            )
        check_depth(given.extra or {})
        costs = read_costs(given, reader.has_cost_matrix(given))
        breaks = [_break(pause) for pause in given.breaks]
        reloads = [
            Reload(depots[position, k], each.service, windows=_windows(each), name=each.name)
            for k, each in enumerate(given.reloads)
        ]
        rests = [given.rest] if isinstance(given.rest, schema.Rest) else given.rest or []
        steps = [(step.locked, _step(step, tasks, reloads)) for step in given.steps]
    return Vehicle(
        given.id,
        **{scalar.name: getattr(given, scalar.key) for scalar in VEHICLE_FIELDS if scalar.key},
        start=depots.get((position, "start")),
        end=depots.get((position, "end")),
        capacity=_limits(given.capacity),
        hours=given.time_window and as_written(given.time_window),
        skills=given.skills or (),
        allowed=given.allowed,
        profile=reader.profile_of(given),
        speed_factor=speed,
        costs=costs,
        overtime_after=given.overtime.after if given.overtime else None,
        breaks=breaks,
        rest=[Rest(rest.after, rest.duration, counts=rest.counts) for rest in rests],
        reloads=reloads,
        steps=[step for locked, step in steps if step is not None and not locked],
        locked=[step for locked, step in steps if step is not None and locked],
        extra=given.extra,
    )


def _break(given: schema.Break) -> Break:
    return Break(
        given.service,
        _windows(given),
        max_load=_limits(given.max_load),
        only_on_duty=given.only_on_duty,
        interrupts=given.interrupts,
        name=given.id,
        description=given.description,
    )


def _windows(owner: schema.Break | schema.Reload) -> list[list[float | None]]:
    return [as_written(window) for window in owner.time_windows or ()]


def _limits(given: list[float | None] | None) -> list[float] | None:
    return None if given is None else [np.inf if limit is None else limit for limit in given]


def _step(step: schema.Step, tasks: Tasks, reloads: list[Reload]) -> StepLike | None:
    """None for a step that the timetable places by itself."""
    if step.type == "reload":
        position = 0 if step.id is None and len(reloads) == 1 else step.id
        if not isinstance(position, int) or not 0 <= position < len(reloads):
            raise InputError("steps: a reload's id must be its position in 'reloads', counted from 0")
        return reloads[position]
    if step.type != "job" and step.type != "pickup" and step.type != "delivery":
        return None
    if step.id is None:
        raise InputError(f"steps: a {step.type} needs the key 'id'")
    if [kind for kind, ids in tasks.ids.items() if step.id in ids] == [step.type]:
        return step.id
    return Step(step.id, "stop" if step.type == "job" else step.type)


def _zone(document: schema.Document, path: PathLike) -> str | None:
    """It only says how times are shown, so a bad one is no reason to refuse the file."""
    try:
        return zone_named(document.timezone) if document.timezone else None
    except InputError as error:
        warn(f"{path}: 'timezone' is ignored: {error}")
        return None


def _warn_of_unused_keys(document: schema.Document, reader: TravelReader, path: PathLike) -> None:
    """VROOM passes over these in silence."""
    jobs = [
        job.id
        for job in document.jobs
        if job.amount and job.amount != job.delivery and (job.delivery, job.pickup) != (None, None)
    ]
    vehicles = [
        v.id
        for v in document.vehicles
        if v.costs and v.costs.per_km and v.costs.per_toll is None and reader.has_cost_matrix(v)
    ]
    for kind, ids, what in (
        ("job", jobs, "'amount' is ignored beside 'delivery' or 'pickup'"),
        ("vehicle", vehicles, "costs.per_km is ignored beside a matrix of costs, unless per_toll is given"),
    ):
        if ids:
            more = f" and {len(ids) - 1:,} more" if len(ids) > 1 else ""
            warn(f"{path}: {kind} {ids[0]!r}{more}: {what}")
