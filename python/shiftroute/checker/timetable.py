"""Turns a schedule's choices into clock times."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Literal, NamedTuple

from shiftroute.checker.itinerary import Itinerary, Schedule
from shiftroute.checker.labels import Choice
from shiftroute.checker.scheduler import choices
from shiftroute.checker.tolerance import noise


@dataclass(slots=True)
class Event:
    kind: Literal["call", "break", "rest", "end"]
    number: int
    """Of the call or the break."""
    leg: int
    """The leg that leads here, or whose load is on board."""
    driven: float | None
    """The driving done on that leg; None at the address where it ends."""
    arrival: float
    start: float
    departure: float


class Spell(NamedTuple):
    """A time on duty between two pauses."""

    start: float
    end: float
    busy: float
    latest_start: float


class Timetable(NamedTuple):
    events: list[Event]
    spells: list[Spell]


def timetable(route: Itinerary, schedule: Schedule) -> Timetable:
    """Everything happens as early as the departure allows, but a pause lasts until work must resume."""
    chosen = choices(route, schedule)
    draft = _replay(route, schedule.departure, chosen, [])
    if route.rest_after is None or len(draft.spells) < 2:
        return draft
    # Waiting later in a spell is on duty. Moved into the pause before it, it delays nothing.
    resumptions = [
        min(spell.end - max(route.rest_after, spell.busy), spell.latest_start) for spell in draft.spells[1:]
    ]
    return _replay(route, schedule.departure, chosen, resumptions)


def _replay(route: Itinerary, departure: float, chosen: list[Choice], resumptions: list[float]) -> Timetable:
    origin = route.origin()
    events: list[Event] = []
    spells: list[Spell] = []
    now = departure - origin
    on_duty_since: float | None = now
    resume = -inf
    busy = 0.0
    leg = 0
    driven: float | None = 0.0
    for kind, number, opens, pause_end_cap, _ in chosen:
        if kind == "drive":
            remaining = route.legs[leg] - (driven or 0.0)
            now, busy, driven = now + remaining, busy + route.legs[leg], None
            continue
        start = max(now, opens - origin, resume)
        if on_duty_since is None:
            on_duty_since = start
        if kind == "leave":
            if events and start > now + noise(now):
                _hold(events, leg, driven, origin + now, origin + start)
            now, leg, driven = start, number, 0.0
            continue
        if kind == "road_break":
            onward = min(route.legs[leg] - (driven or 0.0), start - now)
            now, driven = now + onward, (driven or 0.0) + onward
        label, length = _nature(route, kind, number)
        events.append(
            Event(label, number, leg, driven, origin + now, origin + start, origin + (start + length))
        )
        now = start + length
        if label == "call":
            leg, driven = number + 1, 0.0
        if pause_end_cap is None:
            busy += length
            continue
        spells.append(Spell(origin + on_duty_since, origin + start, busy, pause_end_cap))
        on_duty_since, busy = None, 0.0
        if len(spells) <= len(resumptions):
            resume = resumptions[len(spells) - 1] - origin
    return Timetable(events, spells)


def _nature(
    route: Itinerary, kind: str, number: int
) -> tuple[Literal["call", "break", "rest", "end"], float]:
    if kind == "work":
        return ("call", route.work[number]) if number < len(route.work) else ("end", 0)
    if kind == "rest":
        return "rest", route.rest_duration
    return "break", route.breaks[number].duration


def _hold(events: list[Event], leg: int, driven: float | None, since: float, until: float) -> None:
    """Accounts for standing at an address when all there is done: for goods, or to lengthen a pause."""
    last = events[-1]
    if last.kind == "break":
        events.append(Event("rest", leg, leg, driven, since, until, until))
        return
    # Neither a rest nor a reload has a window, so the wait can go before it.
    last.start += until - since
    last.departure = until
