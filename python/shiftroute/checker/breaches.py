"""The limits and times that one route breaks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from shiftroute.checker.itinerary import Schedule, Windows
from shiftroute.checker.journey import Journey
from shiftroute.checker.timetable import timetable
from shiftroute.checker.tolerance import exceeds, noise
from shiftroute.plan import Rule

ON_THE_CLOCK = ("release", "time_window", "break", "hours")
"""The rules whose value and limit are moments, not lengths of time."""


class Breach(NamedTuple):
    rule: Rule
    value: float
    limit: float
    call: int | None = None
    """Where it happens, as a position in the route's visits; -1 is the start."""
    which: int = 0
    """The dimension of a load, or the position of a break."""

    @property
    def excess(self) -> float:
        return self.value - self.limit


def breaches(journey: Journey, schedule: Schedule) -> Iterator[Breach]:
    vehicle = journey.vehicle
    for leg in journey.no_road:
        yield Breach("no_road", 0, 0, leg)
    for dim, (loads, capacity) in enumerate(zip(journey.loads, vehicle.capacity or (), strict=False)):
        if not exceeds(max(loads), capacity):
            continue
        for begin, end in journey.trips():
            if exceeds(peak := max(loads[begin:end]), capacity):
                yield Breach("capacity", peak, capacity, loads.index(peak, begin) - 1, dim)
    if not schedule.on_time:
        yield from _mistimed(journey, schedule)
    # A duration is a difference of clock times, and so has their noise.
    if vehicle.shift_limit is not None and exceeds(
        schedule.duration - noise(schedule.departure), vehicle.shift_limit
    ):
        yield Breach("shift_limit", schedule.duration, vehicle.shift_limit)
    limits: tuple[tuple[Rule, float, float | None], ...] = (
        ("max_driving", sum(journey.itinerary.legs), vehicle.max_driving),
        ("max_distance", sum(journey.distances), vehicle.max_distance),
        ("max_stops", len(journey.visits) - len(journey.reloads), vehicle.max_stops),
    )
    for rule, value, limit in limits:
        if limit is not None and exceeds(value, limit):
            yield Breach(rule, value, limit)


def _mistimed(journey: Journey, schedule: Schedule) -> Iterator[Breach]:
    route = journey.itinerary
    if 0 in route.releases and route.releases[0] > schedule.departure + noise(schedule.departure):
        yield Breach("release", route.releases[0], schedule.departure, -1)
    events, spells = timetable(route, schedule)
    for event in events:
        if event.kind == "call":
            if (closed := _missed(route.windows[event.number], event.start)) is not None:
                yield Breach("time_window", event.start, closed, event.number)
        elif event.kind == "break":
            due = route.breaks[event.number]
            if (closed := _missed(due.windows, event.start)) is not None:
                yield Breach("break", event.start, closed, which=event.number)
            if event.leg in due.too_heavy:
                limits = journey.vehicle.breaks[event.number].max_load or ()
                pairs = [(loads[event.leg], most) for loads, most in zip(journey.loads, limits, strict=True)]
                load, most = max(pairs, key=lambda pair: pair[0] - pair[1])
                yield Breach("break_load", load, most, which=event.number)
        elif event.kind == "end" and event.start > route.closes + noise(route.closes):
            yield Breach("hours", event.start, route.closes)
    for spell in spells:
        if route.rest_after is not None and spell.end - spell.start > route.rest_after + noise(spell.end):
            yield Breach("rest", spell.end - spell.start, route.rest_after)


def _missed(windows: Windows, start: float) -> float | None:
    """When the last window before `start` closed, unless `start` is inside one."""
    closes = max(closes for opens, closes in windows if opens <= start + noise(start))
    return closes if start > closes + noise(closes) else None
