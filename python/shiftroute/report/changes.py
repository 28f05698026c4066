"""What a plan changed, in a few words for each driver."""

from __future__ import annotations

from collections import defaultdict

from shiftroute.plan import Change, Plan
from shiftroute.plan.changes import label_of
from shiftroute.problem.values import counted
from shiftroute.report.units import Units

_NAMED = 5
"""Of one driver's stops that only shift in time, so many are named."""


def changes_by_route(plan: Plan, units: Units) -> dict[str, list[str]]:
    """A stop that moves is listed for both its drivers."""
    words: dict[str, list[str]] = defaultdict(list)
    shifted: dict[tuple[str, str], list[Change]] = defaultdict(list)
    for change in plan.changes:
        stop = label_of(change)
        if change.kind in ("later", "earlier"):
            shifted[change.route, change.kind].append(change)
        elif change.moved_from is None:
            words[change.route].append(f"{change.kind} {stop}")
        else:
            when = f", {_shift(change, units)}" if change.later_by else ""
            words[change.route].append(f"takes {stop} from {change.moved_from}{when}")
            words[change.moved_from].append(f"gives {stop} to {change.route}")
    for (route, way), changes in shifted.items():
        largest = sorted(changes, key=lambda change: -abs(change.later_by))
        named = largest if len(largest) <= _NAMED + 1 else largest[:_NAMED]
        words[route] += [f"{label_of(change)} {_shift(change, units)}" for change in named]
        if others := largest[len(named) :]:
            most = units.duration(abs(others[0].later_by))
            words[route].append(f"{counted(len(others), 'more stop')} {way} by up to {most}")
    order = {route.name: position for position, route in enumerate(plan.routes)}
    return dict(sorted(words.items(), key=lambda pair: order.get(pair[0], len(order))))


def tally(plan: Plan) -> str:
    kinds = [change.kind for change in plan.changes]
    order = ("added", "removed", "moved", "later", "earlier")
    return ", ".join(f"{kinds.count(kind):,} {kind}" for kind in order if kind in kinds) or "none"


def _shift(change: Change, units: Units) -> str:
    return f"{units.duration(abs(change.later_by))} {'later' if change.later_by > 0 else 'earlier'}"
