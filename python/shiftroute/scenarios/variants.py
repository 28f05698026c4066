"""A problem with changes made to it. Its stops keep their rows, and travel is not worked out again."""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count, pairwise
from typing import Any

import numpy as np

from shiftroute.errors import InputError
from shiftroute.plan import Plan, RouteArrays
from shiftroute.problem import Problem, Vehicle, values
from shiftroute.problem.columns import window_columns
from shiftroute.problem.fleet import fleet_of
from shiftroute.problem.names import NameIndex, StopIndex, route_name
from shiftroute.problem.values import Window, or_endless, plain
from shiftroute.scenarios.changes import Change


def with_vehicles_named(changes: Iterable[Change], problem: Problem, start: RouteArrays) -> list[Change]:
    """Where a change does not say which: more of the commonest kind, and fewer of those that do least."""
    result = []
    for change in changes:
        if change.what != "vehicles" or change.vehicle is not None:
            result.append(change)
        elif change.amount < 0:
            fewer = Counter(_least_used(problem, start, int(-change.amount)))
            result += [Change("vehicles", -number, vehicle=vehicle) for vehicle, number in fewer.items()]
        elif not problem.vehicles:
            raise InputError("there is no vehicle to have more of")
        else:
            alike = Counter[int]()
            for kind, vehicle in zip(kinds_of(problem), problem.vehicles, strict=True):
                alike[kind] += vehicle.count
            result.append(change._replace(vehicle=alike.most_common(1)[0][0]))
    return result


def kinds_of(problem: Problem) -> list[int]:
    """For each vehicle, the first that differs from it in nothing but its name and its work."""
    first: dict[Vehicle, int] = {}
    blank: dict[str, Any] = {
        "name": "",
        "count": 1,
        "locked": (),
        "steps": (),
        "description": "",
        "extra": {},
    }
    return [first.setdefault(_edited(v, **blank), position) for position, v in enumerate(problem.vehicles)]


def _least_used(problem: Problem, start: RouteArrays, wanted: int) -> list[int]:
    used = Counter(start.vehicle.tolist())
    idle = [at for at, v in enumerate(problem.vehicles) for _ in range(min(v.count - used[at], wanted))]
    busy = start.vehicle[np.argsort(np.diff(start.offsets), kind="stable")].tolist()
    free = [vehicle for vehicle in idle + busy if not problem.vehicles[vehicle].locked]
    if len(free) < wanted:
        raise InputError(
            f"the fleet has only {values.counted(len(free), 'vehicle')} that it could do without"
        )
    return free[:wanted]


def changed(problem: Problem, changes: Iterable[Change]) -> Problem:
    """Vehicles keep their positions, and any that are listed anew come last."""
    result, vehicles, models = copy.copy(problem), list(problem.vehicles), list(range(len(problem.vehicles)))
    for change in changes:
        if change.what == "windows":
            _widen(result, change)
        elif change.what == "vehicles":
            _recount(problem, vehicles, models, change)
        else:
            edit = _with_shift if change.what == "shifts" else _with_capacity
            for at, model in enumerate(models):
                if change.vehicle in (None, model):
                    vehicles[at] = edit(problem, vehicles[at], change)
    _take_fleet(result, vehicles, models)
    return result


def fitted(plan: Plan, problem: Problem) -> Plan | RouteArrays:
    """Its routes, without the shortest of vehicles that have become too few. One with a past stays whole."""
    if plan.now is not None:
        return plan
    start = plan._arrays
    left, kept = [vehicle.count for vehicle in problem.vehicles], []
    for route in np.argsort(-np.diff(start.offsets), kind="stable").tolist():
        vehicle, number = start.vehicle.item(route), start.number.item(route)
        left[vehicle] -= 1
        if left[vehicle] >= 0:
            kept.append((route, vehicle, number if number <= problem.vehicles[vehicle].count else None))
    routes = RouteArrays.of(
        (vehicle, number, start[route].tolist()) for route, vehicle, number in sorted(kept)
    )
    return replace(routes, hints=start.hints)


def _edited(vehicle: Vehicle, **fields: Any) -> Vehicle:
    result = copy.copy(vehicle)
    vars(result).update(fields)
    return result


def _recount(problem: Problem, vehicles: list[Vehicle], models: list[int], change: Change) -> None:
    assert change.vehicle is not None
    vehicle, more = vehicles[change.vehicle], int(change.amount)
    if more < 0 and (vehicle.locked or vehicle.count < -more):
        why = "locked visits" if vehicle.locked else f"a count of {vehicle.count:,}"
        raise InputError(f"vehicle {vehicle.name!r} has {why}, so there cannot be {-more:,} fewer")
    names = {str(each.name) for each in vehicles}
    numbered = (route_name(vehicle.name, vehicle.count + number) for number in range(1, more + 1))
    is_group = vehicle.count > 1 and problem._driver_of[change.vehicle] < 0 and names.isdisjoint(numbered)
    if more < 0 or is_group:
        vehicles[change.vehicle] = _edited(vehicle, count=vehicle.count + more)
        return
    # An added vehicle has a driver of its own, and none of its model's work.
    free = (f"{'extra ' * times}{vehicle.name}" for times in count(1))
    name = next(
        name for name in free if not any(each == name or each.startswith(f"{name} ") for each in names)
    )
    vehicles.append(_edited(vehicle, name=name, count=more, locked=(), steps=()))
    models.append(change.vehicle)


def _with_shift(problem: Problem, vehicle: Vehicle, change: Change) -> Vehicle:
    """Its limits change. Its hours end at another time where they are the only limit, or are too short."""
    opens, closes = vehicle.hours or (0, math.inf)
    opens = opens if math.isfinite(opens) else 0
    longest = min(closes - opens, or_endless(vehicle.shift_limit))
    fields: dict[str, Any] = {}
    if vehicle.max_work is not None:
        fields["max_work"] = plain(max(vehicle.max_work + change.of(vehicle.max_work), 0))
    if math.isfinite(longest):
        longest = max(longest + change.of(longest), 0)
        if vehicle.shift_limit is not None:
            fields["shift_limit"] = plain(longest)
        if vehicle.shift_limit is None or opens + longest > closes:
            fields["hours"] = problem._time.claim_window((opens, opens + longest))
    return _edited(vehicle, **fields)


def _with_capacity(problem: Problem, vehicle: Vehicle, change: Change) -> Vehicle:
    def resized(room: float) -> float:
        return plain(max(round(room + change.of(room), 9), 0)) if math.isfinite(room) else room

    return _edited(vehicle, capacity=vehicle.capacity and tuple(map(resized, vehicle.capacity)))


def _widen(problem: Problem, change: Change) -> None:
    """By half at each end. A window shrinks no further than to its middle, and opens no earlier than 0."""

    def widened(opens: float, closes: float) -> Window:
        if change.is_share and math.isinf(closes - opens):
            return opens, closes
        half = max(change.of(closes - opens), opens - closes) / 2
        earlier = max(opens - half, min(opens, 0))
        return earlier, max(closes + half, earlier)

    columns = problem._columns
    spans = [widened(*span) for span in columns.windows.tolist()]
    offsets, windows = window_columns(
        [values.joined(spans[a:b]) for a, b in pairwise(columns.window_offsets.tolist())]
    )
    columns = replace(columns, window_offsets=offsets, windows=windows)
    vars(problem).update(_columns=columns, _stop_index=StopIndex(columns))


def _take_fleet(problem: Problem, vehicles: Sequence[Vehicle], models: Sequence[int]) -> None:
    """Each vehicle has the places and the travel of its model among the problem's own."""
    old = problem._fleet
    places = [p for at in models for p in (old.start[at], old.end[at], *old.reload_places[at]) if p >= 0]
    fleet = fleet_of(
        vehicles, np.array(places, np.int32), problem._columns, problem._stop_index, problem._stop
    )
    vars(problem).pop("_has_whole_times", None)
    vars(problem).update(
        vehicles=tuple(vehicles),
        _fleet=fleet,
        _travels=tuple(problem._travels[at] for at in models),
        _legs=tuple(problem._legs[at] for at in models),
        _vehicle_index=NameIndex(tuple(vehicle.name for vehicle in vehicles)),
    )
    problem._price_preferences(problem._resolve_rules())
