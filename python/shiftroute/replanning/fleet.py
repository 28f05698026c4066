"""The vehicles for the rest of the day.

One that is under way keeps its true start, with all that it has done since as its loading. So its limits,
its pay and its driver's hours need no adjusting, and no goods that are released now go on its present trip.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, TypeVar

from shiftroute.plan.record import TASKS, Line
from shiftroute.problem import Vehicle
from shiftroute.problem.values import or_endless
from shiftroute.replanning.day import Day
from shiftroute.replanning.history import History, flat, spell
from shiftroute.replanning.terms import Terms

Item = TypeVar("Item")


@dataclass
class Shift:
    """A vehicle of the remainder, and what it stands for."""

    vehicle: Vehicle
    position: int
    """In the whole problem."""
    numbers: list[int]
    """Those of that vehicle's count that it is, as far as they can be needed."""
    start: int
    opens: float
    history: History | None = None
    breaks: list[int] = field(default_factory=list)
    """The position of each of its breaks among the whole vehicle's."""
    free_at: float | None = None
    """If it is under way: when it can go on."""
    reload: Line | None = None
    """If it is back: the reload with which it would go out again."""


def altered(item: Item, **changes: Any) -> Item:
    """A copy, without the cost of checking it again."""
    result = copy.copy(item)
    vars(result).update(changes)
    return result


def shifts_of(day: Day, as_given: bool) -> Iterator[Shift]:
    by_vehicle: dict[int, list[History]] = {}
    for history in day.histories:
        by_vehicle.setdefault(history.vehicle, []).append(history)
    for position, vehicle in enumerate(day.problem.vehicles):
        terms, histories = Terms(day.problem, position), by_vehicle.get(position, [])
        for history in histories:
            if history.closed:
                continue
            make = _going_out_again if history.is_ending else _under_way if history.past else _waiting
            shift = make(terms, history, day.now)
            if not shift and as_given and history.ahead:
                shift = _waiting(terms, replace(history, held_until=day.now), day.now, by_force=True)
            if shift:
                shift.vehicle = altered(shift.vehicle, name=day.name_of(history), count=1)
                yield shift
        taken = {history.number for history in histories}
        most = min(vehicle.count, len(taken) + len(day.problem._columns))
        numbers = [number for number in range(1, most + 1) if number not in taken]
        if numbers and (shift := _waiting(terms, History(position, numbers[0]), day.now)):
            yield replace(
                shift, vehicle=altered(shift.vehicle, count=len(numbers)), numbers=numbers, history=None
            )


def _waiting(terms: Terms, history: History, now: float, *, by_force: bool = False) -> Shift | None:
    """None if it is too late to start. A start that a delay made late is made all the same."""
    vehicle, fleet, position = terms.vehicle, terms.problem._fleet, terms.position
    opens = max(fleet.opens.item(position), now, history.held_until)
    latest = fleet.opens.item(position) if vehicle.fixed_start else or_endless(vehicle.latest_start)
    if not by_force and (opens > fleet.closes[position] or max(latest, history.held_until) < opens):
        return None
    if vehicle.latest_start is not None and vehicle.latest_start < opens:
        vehicle = altered(vehicle, latest_start=opens)
    breaks = list(range(len(vehicle.breaks)))
    return Shift(vehicle, position, [history.number], fleet.start.item(position), opens, history, breaks)


def _under_way(terms: Terms, history: History, now: float) -> Shift:
    lines = list(history.past)
    if history.reaches_reload is None:
        free_at = lines[-1].departure
    else:
        free_at = max(history.reaches_reload, now)
        lines.append(
            replace(history.ahead[0], arrival=history.reaches_reload, start=free_at, departure=free_at)
        )
    return replace(_carrying_on(terms, history, lines, lines[0].start, free_at), free_at=free_at)


def _going_out_again(terms: Terms, history: History, now: float) -> Shift | None:
    """It needs a reload where it ends. It costs nothing unless it is used, and then the wait is paid for."""
    *lines, end = history.past
    places = terms.problem._fleet.reload_places[terms.position]
    options = []
    for position in (k for k, place in enumerate(places) if place == terms.place(end)):
        reload = Line("reload", arrival=end.arrival, index=-1 - position)
        reload.start = terms.opening(reload, max(end.start, now, history.held_until))
        reload.departure = reload.start + terms.work(reload)
        options += [reload] if terms.is_open(reload) else []
    if not options:
        return None
    reload = min(options, key=lambda line: line.departure)
    if (
        history.missed_breaks(terms, reload.departure)
        or reload.departure > terms.problem._fleet.closes[terms.position]
    ):
        return None
    shift = _carrying_on(terms, history, [*lines, reload], reload.start, reload.departure)
    vehicle, costs = terms.vehicle, terms.vehicle.costs

    def pay(until: float) -> float:
        length = until - lines[0].start
        overtime = max(length - or_endless(vehicle.overtime_after), 0)
        return costs.duration * max(length, vehicle.min_paid) + costs.overtime * overtime

    owed = max(vehicle.min_paid - (reload.start - lines[0].start), 0)
    fixed = pay(reload.start) - pay(end.start)
    if owed:  # Hours that are paid anyway cost nothing more, as overtime that begins when they run out.
        costs = altered(costs, duration=0, overtime=costs.overtime + costs.duration)
        vars(shift.vehicle)["overtime_after"] = min(owed, or_endless(shift.vehicle.overtime_after))
    vars(shift.vehicle).update(costs=altered(costs, fixed=fixed), min_paid=0)
    return replace(shift, reload=reload)


def _carrying_on(terms: Terms, history: History, lines: list[Line], opens: float, free_at: float) -> Shift:
    """The vehicle where these lines end, as one that starts at `opens` and loads until `free_at`."""
    vehicle, loading, before = terms.vehicle, free_at - opens, opens - lines[0].start
    used = {"shift_limit": before, "overtime_after": before}
    if vehicle.max_work is not None:
        used["max_work"] = before - sum(line.departure - line.start for line in flat(lines) if line.is_pause)
    if vehicle.max_driving is not None:
        used["max_driving"] = sum(b.arrival - a.departure for a, b in pairwise(lines))
    if vehicle.max_distance is not None:
        places = [terms.place(line) for line in lines if not line.is_pause]
        legs = terms.problem._legs[terms.position].distances(places[:-1], places[1:])
        used["max_distance"] = float(legs[legs < math.inf].sum())
    used["max_stops"] = sum(line.kind in TASKS for line in lines)
    left = {
        key: max(limit - spent, 0)
        for key, spent in used.items()
        if (limit := getattr(vehicle, key)) is not None
    }
    rests = tuple(
        altered(
            rest, _elapsed=min(spell(lines, rest, free_at), rest.after) - loading * (rest.counts == "duty")
        )
        for rest in vehicle._rests
    )
    owed = history.owed_breaks(terms)
    breaks = [vehicle.breaks[position] for position in owed]
    rest_of_shift = altered(
        vehicle,
        **left,
        fixed_start=True,
        latest_start=None,
        loading=loading,
        rest=rests,
        breaks=tuple(breaks),
    )
    place = terms.place(next(line for line in lines[::-1] if not line.is_pause))
    return Shift(rest_of_shift, terms.position, [history.number], place, opens, history, owed)
