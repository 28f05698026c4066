"""Puts back into a problem the stops and vehicles of its past that it no longer lists."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from shiftroute.plan.record import Line
from shiftroute.problem import Problem, Shipment, Step, Stop, Vehicle
from shiftroute.problem.columns import Floats
from shiftroute.problem.problem import PLAN_RULES
from shiftroute.problem.values import Name
from shiftroute.replanning.history import History
from shiftroute.replanning.logs import look_up, name_of_route


def can_be_placed(problem: Problem, line: Line) -> bool:
    places = problem._places
    if places.indexed and isinstance(line.location, tuple) and places.coordinates is not None:
        there = np.flatnonzero(np.abs(places.coordinates - line.location).max(axis=1) < 1e-9)
        line.location = there.item(0) if len(there) else None
    if isinstance(line.location, int):
        return places.indexed and line.location < places.count
    return line.location is not None and not places.indexed


def with_gone_stops(problem: Problem, histories: Sequence[History]) -> Problem:
    """Their loads are read from the change on board. Every line is looked up again."""
    stops: list[Stop] = []
    shipments: list[Shipment] = []
    taken: set[Name] = set()

    def add_stop(line: Line, name: Name, change: Floats) -> None:
        while problem._stop_index.rows(name, "stop") or str(name) in taken:
            name = f"{name} (gone)"
        taken.add(str(name))
        line.step, line.kind = Step(name, "stop"), "waypoint" if line.kind == "waypoint" else "stop"
        assert line.location is not None
        stops.append(
            Stop(name, line.location, demand=(-change).clip(0).tolist(), pickup=change.clip(0).tolist())
        )

    for history in histories:
        pickups: list[tuple[Line, Floats]] = []
        turns = 0
        for before, line in pairwise(each for each in history.past if not each.is_pause):
            turns += line.kind == "waypoint"
            if not line.is_call or line.index is not None:
                continue
            known = len(line.load) == len(before.load) == problem._columns.dims
            change = np.subtract(line.load, before.load).round(9) if known else np.zeros(0)
            if line.kind == "waypoint":
                route = name_of_route(problem.vehicles[history.vehicle], history.number)
                name = f"waypoint {turns} of {route}"
                if rows := problem._stop_index.rows(name, "stop"):
                    line.step, line.index = Step(name, "stop"), rows[0]
                else:
                    add_stop(line, name, np.zeros(0))
            elif line.kind == "pickup":
                pickups.append((line, change))
            elif line.kind == "delivery" and pickups:
                match = next((k for k, (_, up) in enumerate(pickups) if np.array_equal(up, -change)), 0)
                pickup, amount = pickups.pop(match)
                ends = (Stop(end.name, end.location or 0) for end in (pickup, line))
                shipments.append(Shipment(*ends, amount=amount.clip(0).tolist()))
            else:
                add_stop(line, line.name, change)
        for line, change in pickups:
            add_stop(line, line.name, change)
    if not (stops or shipments):
        return problem
    problem = extended(problem, stops, shipments)
    for history in histories:
        look_up(problem, problem.vehicles[history.vehicle], history.past + history.ahead)
    return problem


def extended(
    problem: Problem,
    stops: Sequence[Stop] = (),
    shipments: Sequence[Shipment] = (),
    vehicles: Sequence[Vehicle] = (),
) -> Problem:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They were given when the problem was first made.
        result = Problem(
            [*problem.stops, *stops],
            [*problem.vehicles, *vehicles],
            problem.travel,
            shipments=[*problem.shipments, *shipments],
            name=problem.name,
            **{rule: getattr(problem, rule) for rule in PLAN_RULES},
        )

    def moved(row: object) -> object:
        return row + len(stops) if isinstance(row, int) and row >= problem._columns.plain else row

    source = problem._source
    details = {
        key: {moved(row): item for row, item in value.items()} if key == "sites" else value
        for key, value in source.details.items()
    }
    parts = frozenset(row + len(stops) * (row >= problem._columns.plain) for row in source.parts_of_jobs)
    vars(result).update(_source=replace(source, details=details, parts_of_jobs=parts), _time=problem._time)
    return result
