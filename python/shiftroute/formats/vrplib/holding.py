"""What of a problem VRPLIB cannot hold. A field that is not listed here as held is refused."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from shiftroute.formats.travel_tables import blocks_of_legs, travel_alike
from shiftroute.formats.vrplib.fleet import MAX_VEHICLES
from shiftroute.problem import Problem, Vehicle
from shiftroute.problem.fields import MAX_RIDE, STOP_FIELDS
from shiftroute.problem.problem import PLAN_RULES

_HELD_OF_STOPS = {"service", "release", "prize"}
_IDLE_ALONE = {"late_per_hour", "preferred_penalty"}  # They only price another field.
_HELD_OF_VEHICLES = {"count", "start", "end", "capacity", "hours", "shift_limit", "max_driving"}
_HELD_OF_VEHICLES |= {"max_distance", "skills", "allowed", "speed_factor", "costs", "reloads"}
_NO_RULES = {"name", "description", "extra", "type", "profile", "steps"}


def unheld(problem: Problem) -> list[str]:
    """Each kind of thing once, with the first stop or vehicle that has it."""
    first_owner: dict[str, str] = {}
    for what, row in _of_stops(problem):
        first_owner.setdefault(what, f" (stop {problem._columns.names[row]!r})")
    for what, vehicle in _of_vehicles(problem):
        first_owner.setdefault(what, f" (vehicle {vehicle.name!r})")
    return [*_of_the_whole(problem), *(what + owner for what, owner in first_owner.items())]


def in_use(problem: Problem) -> list[int]:
    return [at for at, vehicle in enumerate(problem.vehicles) if vehicle.count]


def pays_for_duration(problem: Problem) -> bool:
    return any(problem.vehicles[at].costs.duration for at in in_use(problem))


def has_windows(problem: Problem) -> bool:
    """Stops' windows or vehicles' hours."""
    windows, fleet, used = problem._columns.windows, problem._fleet, in_use(problem)
    opens, closes = np.append(windows[:, 0], fleet.opens[used]), np.append(windows[:, 1], fleet.closes[used])
    return bool((opens > 0).any() or np.isfinite(closes).any())


def table_needed(problem: Problem) -> Literal["durations", "distances"] | None:
    """A leg has one number, for its time and its distance alike. None if the problem needs two."""
    vehicles = [problem.vehicles[at] for at in in_use(problem)]
    legs = problem._legs[in_use(problem)[0]]
    if legs.distance is None or not any(v.costs.distance or v.max_distance is not None for v in vehicles):
        return "durations"
    timed = (
        v.costs.duration or v.costs.driving or {v.shift_limit, v.max_driving} != {None} for v in vehicles
    )
    if not (any(timed) or has_windows(problem)):
        return "distances"
    if vehicles[0].speed_factor != 1:
        return None
    if legs.distance is legs.duration:
        return "durations"
    places = np.arange(problem._places.count, dtype=np.int32)
    pairs = zip(blocks_of_legs(legs.duration, places), blocks_of_legs(legs.distance, places), strict=True)
    return "durations" if all(np.array_equal(a, b) for (_, a), (_, b) in pairs) else None


def _of_the_whole(problem: Problem) -> Iterator[str]:
    used = in_use(problem)
    if not 0 < sum(vehicle.count for vehicle in problem.vehicles) <= MAX_VEHICLES:
        yield f"a fleet of no vehicles, or of more than {MAX_VEHICLES:,}"
    elif not travel_alike(problem, used):
        yield "vehicles that differ in profile or speed"
    elif table_needed(problem) is None:
        yield "rules or costs on both time and distance, where those differ"
    for rule in PLAN_RULES:
        given = any(problem._periods_by_profile().values()) if rule == "traffic" else getattr(problem, rule)
        if given and given != "cost":
            yield rule


def _of_stops(problem: Problem) -> Iterator[tuple[str, int]]:
    columns = problem._columns
    found = {}
    for field in (*STOP_FIELDS, MAX_RIDE):
        if field.name not in _HELD_OF_STOPS | _IDLE_ALONE:
            column = getattr(columns, field.name)
            found[field.name] = ~np.isnan(column) if math.isnan(field.absent) else column != field.absent
    found["preferred"] = columns.preferred_set > 0
    found["several windows"] = np.diff(columns.window_offsets) > 1
    found["a window that closes before 0"] = columns.windows[columns.window_offsets[:-1], 1] < 0
    found["a prize of 0"] = columns.prize[: columns.plain] == 0
    if columns.plain < len(columns):
        found["a prize beside shipments"] = ~np.isnan(columns.prize)
        found["release beside shipments"] = np.isfinite(columns.release)
        found["pickup beside shipments"] = columns.pickup.any(axis=1)
        found["several dimensions of load beside shipments"] = columns.carried.any(axis=1) & (
            columns.dims > 1
        )
        found["several dimensions of load beside shipments"] |= columns.demand[:, 1:].any(axis=1)
    yield from ((what, int(rows.argmax())) for what, rows in found.items() if rows.any())
    for name in ("service_per_type", "setup_per_type"):
        yield from ((name, min(rows)) for rows in getattr(columns, name).values() if rows)


def _of_vehicles(problem: Problem) -> Iterator[tuple[str, Vehicle]]:
    fleet, used, plain = problem._fleet, in_use(problem), vars(Vehicle("plain"))
    others = [key for key in plain if key not in _HELD_OF_VEHICLES | _NO_RULES]
    all_open, for_duration = (fleet.end[used] < 0).all(), pays_for_duration(problem)
    hours_at: dict[int, tuple[float, float]] = {}
    for at in used:
        hours_at.setdefault(fleet.start.item(at), (fleet.opens[at], fleet.closes[at]))
    for at in used:
        vehicle, hours = problem.vehicles[at], (fleet.opens[at], fleet.closes[at])
        costs, reload_hours = vehicle.costs, [hours_at.get(place, hours) for place in fleet.reload_places[at]]
        found = {key: getattr(vehicle, key) != plain[key] for key in others}
        found |= {f"costs.{key}": getattr(costs, key) for key in ("task", "overtime", "toll")}
        found |= {
            "a cost for duration other than 1, or beside another rate": for_duration
            and (costs.duration != 1 or costs.driving or costs.distance),
            "no start": fleet.start[at] < 0,
            "an end that is not the start": fleet.start[at] not in (-1, fleet.end[at]) and not all_open,
            "hours that differ between vehicles of one depot": hours_at[fleet.start.item(at)] != hours,
            "hours that open before 0": hours[0] < 0,
            "a reload's service or windows": any(each.service or each.windows for each in vehicle.reloads),
            "a reload at a depot with shorter hours": any(
                opens > hours[0] or closes < hours[1] for opens, closes in reload_hours
            ),
        }
        yield from ((what, vehicle) for what, has_it in found.items() if has_it)
