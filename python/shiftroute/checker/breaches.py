"""The limits and times that routes break, and the faults of a timetable that no vehicle could follow."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from shiftroute.checker.pauses import spells_of_driving, spells_on_duty
from shiftroute.checker.rules import LIMITS
from shiftroute.checker.walk import Walk
from shiftroute.plan import Rule
from shiftroute.plan.timetable import BREAK, END, REST, START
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
    checks = (_faults, _roads, _loads, _leftovers, _departures, _lateness, _rides, _rests, _limits)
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
    stopped = np.bincount(walk.host, (times.departure - times.arrival) * walk.interrupts, len(kind))
    faults = {
        "leaves out or repeats a visit": ((kind == START) != is_first)
        | ((kind == END) != is_last)
        | (routes.is_end[leg] & walk.is_call)
        | (~routes.is_end[leg] & is_last)
        | (walk.is_call & (times.number != walk.calls_made)),
        "leaves out or repeats a break": _misplaced_breaks(walk),
        "stops in the middle of a service": _barred_interruptions(walk),
        "does not allow the time that the driving takes": ~(walk.idle >= -slack)
        | ((walk.idle > slack) & ~held)
        | (walk.step < -slack)
        | ((walk.is_call | is_last) & ~walk.arrived),
        "does not allow the time that a service or a break takes": (walk.length < -slack)
        | ~(np.abs(times.departure - times.start - walk.length - stopped) <= slack),
        "starts something before the vehicle is there": walk.waiting < -slack,
        "starts something before its window or the hours open": start < opens - slack,
        "leaves after its fixed start": is_first
        & (routes.terms["fixed_start"] > 0)[route]
        & (start > opens + slack),
        "leaves a reload before its goods are there": sets_out
        & (times.arrival + walk.origin - walk.driven < routes.ready[leg] - slack),
    }
    for fault, wrong in faults.items():
        for breach in _found(
            "timetable", wrong & ~walk.settled, route, call=routes.number[leg] if wrong.any() else -1
        ):
            yield breach._replace(fault=fault)


def _misplaced_breaks(walk: Walk) -> Flags:
    """Those that are unknown or out of order, and the end of a route that owes one."""
    breaks, route = walk.routes.breaks, owners(walk.routes.breaks.offsets)
    wrong: Flags = walk.times.kind == BREAK
    wrong[walk.breaks] = np.diff(walk.owed, prepend=-1) <= 0
    back, slack = (walk.times.start + walk.origin)[walk.last][route], walk.noise[walk.last][route]
    off_duty = (walk.departure[route] >= breaks.excused_from - slack) | (
        back <= breaks.windows.closes + slack
    )
    settled = np.isfinite(breaks.excused_from) & off_duty
    settled[walk.owed] = True
    wrong[walk.last[route[~settled]]] = True
    return wrong


def _barred_interruptions(walk: Walk) -> Flags:
    """A break that may interrupt lies within the service. A rest there only makes such a break longer."""
    times, slack = walk.times, walk.noise
    if not walk.interrupts.any():
        return np.zeros(len(slack), bool)
    since = times.arrival - walk.before(np.where(walk.is_call, times.start, times.departure), 0)
    allowed = walk.before(walk.interrupts, False) & (times.kind == REST) & (since <= slack)
    allowed[walk.breaks] = walk.routes.breaks.interrupts[walk.owed]
    within = (since >= -slack) & (times.departure <= times.departure[walk.host] + slack) & (times.driven == 0)
    return np.asarray(walk.interrupts & ~(allowed & within))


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


def _leftovers(walk: Walk) -> Iterator[Breach]:
    """What was picked up on the last trip, where that is not allowed."""
    routes, trips = walk.routes, walk.routes.trip_offsets
    if (must_empty := routes.terms["end_empty"] > 0).any():
        picked_up = routes.problem._columns.pickup[routes.rows] * routes.is_stop[:, None]
        load = np.add.reduceat(picked_up, trips[:-1])[routes.is_end[trips[1:] - 1]]
        for dim, left in enumerate(load.T):
            first = must_empty & (left > 0) & ~load[:, :dim].any(axis=1)
            yield from _found("end_empty", first, range(len(left)), left, which=dim)


def _departures(walk: Walk) -> Iterator[Breach]:
    routes, departure = range(len(walk.departure)), walk.departure
    ready, latest = walk.routes.ready[walk.routes.offsets[:-1]], walk.routes.terms["latest_start"]
    yield from _found("release", ready > departure + noise(departure), routes, ready, departure)
    yield from _found("latest_start", departure > latest + walk.noise[walk.first], routes, departure, latest)


def _lateness(walk: Walk) -> Iterator[Breach]:
    """What goes wrong at single events, in their order."""
    routes, start = walk.routes, walk.times.start + walk.origin
    found: list[tuple[int, Breach]] = []

    def add(rule: Rule, events: Positions, broken: Flags, value: Floats, limit: Floats, **where: Any) -> None:
        each = _found(rule, broken, walk.route[events], value, limit, **where)
        found.extend(zip(events[broken].tolist(), each, strict=True))

    def late(rule: Rule, events: Positions, closes: Floats, **where: Any) -> None:
        add(rule, events, start[events] > closes + walk.noise[events], start[events], closes, **where)

    calls, breaks, which = np.flatnonzero(walk.is_call), walk.breaks, routes.breaks.position[walk.owed]
    closes = _closing(routes.windows, walk.leg[calls], start[calls])
    late("time_window", calls, closes, call=walk.calls_made[calls])
    end, slack = (walk.times.departure + walk.origin)[calls], walk.noise[calls]
    overruns = routes.of_stops("finish_in_window", False)[walk.leg[calls]] & (end > closes + slack)
    overruns &= start[calls] <= closes + slack
    add("finish_in_window", calls, overruns, end, closes, call=walk.calls_made[calls])
    late("break", breaks, _closing(routes.breaks.windows, walk.owed, start[breaks]), which=which)
    # In the middle of a service, the load may be that before it or that after it.
    load = np.maximum(routes.load[walk.leg[breaks]], routes.load[(walk.leg - walk.interrupts)[breaks]])
    most = routes.breaks.max_load[walk.owed]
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


def _rides(walk: Walk) -> list[Breach]:
    routes, (deliveries, pickups) = walk.routes, walk.routes.rides
    event = np.zeros(len(routes.route), np.intp)
    event[walk.leg[walk.is_call]] = np.flatnonzero(walk.is_call)
    ride = walk.times.start[event[deliveries]] - walk.times.departure[event[pickups]]
    most = routes.problem._columns.max_ride[routes.visit[deliveries]]
    too_long = ride > most + walk.noise[event[deliveries]]
    return _found("max_ride", too_long, routes.route[deliveries], ride, most, routes.number[deliveries])


def _rests(walk: Walk) -> Iterator[Breach]:
    rules = zip(walk.routes.rests.swapaxes(0, 1), walk.routes.rests_elapsed(), strict=True)
    for (after, duration, counts_driving), elapsed in rules:
        for which, spells in enumerate((spells_on_duty, spells_of_driving)):
            if (applies := counts_driving == which).any():
                event, spell = spells(walk, duration)
                route = walk.route[event]
                spell = spell + elapsed[route] * (np.diff(route, prepend=-1) > 0)
                too_long = applies[route] & (spell > after[route] + walk.noise[event])
                yield from _found("driving_rest" if which else "rest", too_long, route, spell, after[route])


def _limits(walk: Walk) -> Iterator[Breach]:
    for rule, total in LIMITS.items():
        value, most = walk.totals[total], walk.routes.terms[rule]
        # These are differences of clock times, and so have their noise.
        slack = noise(walk.departure) if total in ("duration", "work", "driving") else 0
        yield from _found(rule, exceeds(value - slack, most), range(len(value)), value, most)
