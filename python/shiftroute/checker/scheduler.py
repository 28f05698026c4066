"""The exact scheduler: when a route leaves and how long it lasts."""

from __future__ import annotations

from dataclasses import replace
from math import inf

from shiftroute.checker.itinerary import Itinerary, Schedule
from shiftroute.checker.label_search import LabelSearch
from shiftroute.checker.labels import Choice
from shiftroute.checker.outlook import Outlook
from shiftroute.checker.tolerance import noise


def schedule(route: Itinerary) -> Schedule | None:
    """The shortest timetable that keeps the rules, leaving as early as that allows."""
    if route.fixed_start and route.releases.get(0, -inf) > route.opens + noise(route.opens):
        return None
    if not offers_choices(route):
        return _schedule_plain(route)
    if route.rest_after is None or not route.breaks:
        return LabelSearch(route, "measure").run()
    # Each place where a break can serve as the rest has a label of its own, unless a bound drops it.
    known = LabelSearch(route, "scout").run()
    return known and (LabelSearch(route, "measure", Outlook(route, route.rest_after, known)).run() or known)


def schedule_anyhow(route: Itinerary) -> Schedule:
    """As `schedule`; where no timetable keeps the rules, one that is late by little."""
    found = schedule(route) or LabelSearch(route, "lenient").run()
    assert found is not None
    return found


def choices(route: Itinerary, found: Schedule) -> list[Choice]:
    """The events of a schedule, in order."""
    events = []
    last = found.last
    if last is None and not offers_choices(route):
        for leg, opens in enumerate([*(windows[0][0] for windows in route.windows), -inf]):
            events.append(Choice("leave", leg, route.releases.get(leg, -inf), None, None))
            events.append(Choice("drive", leg, -inf, None, None))
            events.append(Choice("work", leg, opens, None, None))
        return events
    if last is None:
        # With both ends known few labels survive, so they can be kept apart and traced.
        pinned = replace(
            route, opens=found.departure, closes=found.departure + found.duration, fixed_start=True
        )
        traced = LabelSearch(pinned, "trace").run() or LabelSearch(pinned, "lenient").run()
        assert traced is not None
        last = traced.last
    while last is not None:
        events.append(last)
        last = last.previous
    return events[::-1]


def offers_choices(route: Itinerary) -> bool:
    return bool(route.breaks) or route.rest_after is not None or max(map(len, route.windows), default=1) > 1


def _schedule_plain(route: Itinerary) -> Schedule | None:
    """With one window a call and no pauses there is a single label."""
    origin = route.origin()
    first = earliest = route.earliest_departure - origin
    elapsed = 0.0
    latest = first if route.fixed_start else inf
    releases = route.releases
    for call, (leg, work, ((opens, closes),)) in enumerate(
        zip(route.legs, route.work, route.windows, strict=False)
    ):
        if call in releases:
            earliest = max(earliest, releases[call] - origin)
        earliest += leg
        elapsed += leg
        if earliest < opens - origin:
            earliest = opens - origin
        elif earliest > closes - origin and earliest - (closes - origin) > noise(closes):
            return None
        if closes - origin - elapsed < latest:
            latest = closes - origin - elapsed
        earliest += work
        elapsed += work
    earliest += route.legs[-1]
    elapsed += route.legs[-1]
    if earliest - (route.closes - origin) > noise(route.closes):
        return None
    duration = max(elapsed, earliest - max(latest, first))
    return Schedule(origin + max(first, earliest - duration), duration, duration - elapsed, True, None)
