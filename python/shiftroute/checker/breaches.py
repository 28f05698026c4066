"""The limits and times that routes break, and the faults of a timetable that no vehicle could follow."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from shiftroute.checker.rules import LIMITS
from shiftroute.checker.walk import Walk
from shiftroute.plan import Rule
from shiftroute.plan.timetable import BREAK, END, START
from shiftroute.problem.columns import Floats
from shiftroute.timing.itineraries import Windows
from shiftroute.timing.segments import Flags, Positions, owners
from shiftroute.timing.tolerance import exceeds, noise


class Breach(NamedTuple):
    rule: Rule
    route: int
    """A position among the routes of the walk."""
    value: float
    limit: float
    call: int
    """Where it happens, from 0 in the route; -1 is the start, or the route as a whole."""
    which: int
    """The dimension of a load, or the position of a break."""
    fault: str = ""
    """What is wrong with a timetable."""

    @property
    def excess(self) -> float:
        return self.value - self.limit


def breaches(walk: Walk) -> list[Breach]:
    """Route by route."""
    checks = (_faults, _roads, _loads, _goods, _lateness, _rest, _limits)
    return sorted((breach for check in checks for breach in check(walk)), key=lambda breach: breach.route)


def _found(
    rule: Rule, broken: Flags, route: Any, value: Any = 0, limit: Any = 0, call: Any = -1, which: Any = 0
) -> list[Breach]:
    """One for each element that is `broken`. The others are columns beside it, or one value for all."""
    if not broken.any():
        return []
    columns = (np.broadcast_to(each, broken.shape)[broken] for each in (route, value, limit, call, which))
    return [Breach(rule, *row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _faults(walk: Walk) -> Iterator[Breach]:
    routes, times, route, slack = walk.routes, walk.times, walk.route, walk.noise
    kind, leg, start = times.kind, walk.leg, times.start + walk.origin
    is_first, is_last = np.zeros((2, len(kind)), bool)
    is_first[walk.first] = is_last[walk.last] = True
    opens = np.where(walk.is_call, routes.windows.opens[leg], -np.inf)
    opens[walk.first], opens[walk.breaks] = routes.opens, routes.breaks.windows.opens[walk.owed]
    sets_out = (walk.arrived | (walk.driven > 0)) & (walk.calls_made > 0)
    # Goods that come after a fixed start break a rule of their own, and hold the vehicle up.
    held = (walk.calls_made == 0) & (routes.ready[leg] > walk.departure[route])
    faults = {
        "leaves out or repeats a visit": ((kind == START) != is_first)
        | ((kind == END) != is_last)
        | (routes.is_end[leg] & walk.is_call)
        | (~routes.is_end[leg] & is_last)
        | (walk.is_call & (times.number != walk.calls_made)),
        "leaves out or repeats a break": ((kind == BREAK) & (times.number != walk.breaks_taken))
        | (is_last & (walk.breaks_taken != np.diff(routes.breaks.offsets)[route])),
        "does not allow the time that the driving takes": ~(walk.idle >= -slack)
        | ((walk.idle > slack) & ~held)
        | (walk.step < -slack)
        | ((walk.is_call | is_last) & ~walk.arrived),
        "does not allow the time that a service or a break takes": (walk.length < -slack)
        | ~(np.abs(times.departure - times.start - walk.length) <= slack),
        "starts something before the vehicle is there": walk.waiting < -slack,
        "starts something before its window or the hours open": start < opens - slack,
        "leaves after its fixed start": is_first
        & (routes.terms["fixed_start"] > 0)[route]
        & (start > opens + slack),
        "leaves a reload before its goods are there": sets_out
        & (times.arrival + walk.origin - walk.driven < routes.ready[leg] - slack),
    }
    for fault, wrong in faults.items():
        for breach in _found("timetable", wrong, route, call=routes.number[leg] if wrong.any() else -1):
            yield breach._replace(fault=fault)


def _roads(walk: Walk) -> list[Breach]:
    return _found("no_road", walk.routes.no_road, walk.routes.route, call=walk.routes.number)


def _loads(walk: Walk) -> Iterator[Breach]:
    """Each trip's peak, where it is first reached."""
    routes, trips = walk.routes, walk.routes.trip_offsets[:-1]
    route = routes.route[trips]
    for dim, capacity in enumerate(routes.problem._fleet.capacity[routes.vehicle[route]].T):
        peak = np.maximum.reduceat(routes.load[:, dim], trips)
        if (over := exceeds(peak, capacity)).any():
            peaks = np.flatnonzero(routes.load[:, dim] == peak[owners(routes.trip_offsets)])
            call = routes.number[peaks[peaks.searchsorted(trips)]] - 1
            yield from _found("capacity", over, route, peak, capacity, call, dim)


def _goods(walk: Walk) -> list[Breach]:
    ready, departure = walk.routes.ready[walk.routes.offsets[:-1]], walk.departure
    return _found("release", ready > departure + noise(departure), range(len(ready)), ready, departure)


def _lateness(walk: Walk) -> Iterator[Breach]:
    """What goes wrong at single events, in their order."""
    routes, start = walk.routes, walk.times.start + walk.origin
    found: list[tuple[int, Breach]] = []

    def add(rule: Rule, events: Positions, broken: Flags, value: Floats, limit: Floats, **where: Any) -> None:
        each = _found(rule, broken, walk.route[events], value, limit, **where)
        found.extend(zip(events[broken].tolist(), each, strict=True))

    def late(rule: Rule, events: Positions, closes: Floats, **where: Any) -> None:
        add(rule, events, start[events] > closes + walk.noise[events], start[events], closes, **where)

    calls, breaks, which = np.flatnonzero(walk.is_call), walk.breaks, walk.breaks_taken[walk.breaks]
    closes = _closing(routes.windows, walk.leg[calls], start[calls])
    late("time_window", calls, closes, call=walk.calls_made[calls])
    late("break", breaks, _closing(routes.breaks.windows, walk.owed, start[breaks]), which=which)
    load, most = routes.load[walk.leg[breaks]], routes.breaks.max_load[walk.owed]
    if (heavy := exceeds(load, most).any(axis=1)).any():
        worst = np.arange(len(breaks)), (load - most).argmax(axis=1)
        add("break_load", breaks, heavy, load[worst], most[worst], which=which)
    late("hours", walk.last, routes.closes)
    return (breach for _, breach in sorted(found, key=lambda pair: pair[0]))


def _closing(windows: Windows, chosen: Positions, start: Floats) -> Floats:
    """When the last window that has opened by each `start` closes."""
    if len(windows.spans) == len(windows.offsets) - 1:
        return windows.spans[:, 1].take(chosen)
    offsets, spans = windows.of(chosen)
    opened = np.add.reduceat(spans[:, 0] <= (start + noise(start))[owners(offsets)], offsets[:-1], dtype=int)
    closes: Floats = spans[offsets[:-1] + np.maximum(opened - 1, 0), 1]
    return closes


def _rest(walk: Walk) -> list[Breach]:
    terms = walk.routes.terms
    if not any(rests := [vehicle.rest for vehicle in terms.vehicles]):
        return []
    event, spell = walk.spells(terms.each([rest.duration if rest else np.inf for rest in rests]))
    after = terms.each([rest.after if rest else np.inf for rest in rests])[walk.route[event]]
    return _found("rest", spell > after + walk.noise[event], walk.route[event], spell, after)


def _limits(walk: Walk) -> Iterator[Breach]:
    for rule, total in LIMITS.items():
        value, most = walk.totals[total], walk.routes.terms[rule]
        # A duration is a difference of clock times, and so has their noise.
        slack = noise(walk.departure) if total == "duration" else 0
        yield from _found(rule, exceeds(value - slack, most), range(len(value)), value, most)
