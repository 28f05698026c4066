"""A timetable found by living through every tick of a small whole-number clock.

It shares no idea and no code with the core's timing or with the checker, so it can judge both.
"""

from dataclasses import dataclass, field
from typing import NamedTuple


class DueBreak(NamedTuple):
    duration: int
    windows: list[tuple[float, float]]
    too_heavy: frozenset[int]
    """The legs whose load bars it."""


@dataclass
class Itinerary:
    """Leg i leads to call i, and the last leg to the end."""

    legs: list[int]
    work: list[int]
    opens: int
    closes: int
    fixed_start: bool
    windows: list[list[tuple[float, float]]] = field(default_factory=list)
    releases: dict[int, int] = field(default_factory=dict)
    """The earliest that the vehicle may set out on a leg, for those that begin a trip."""
    breaks: list[DueBreak] = field(default_factory=list)
    rest_after: int | None = None
    rest_duration: int = 0


def best_timetable(route: Itinerary, horizon: int) -> tuple[int, int] | None:
    """The least (duration, departure), or None if no timetable ends by `horizon`."""
    opens = int(route.opens)
    best = None
    busy = sum(route.legs) + sum(route.work) + sum(due.duration for due in route.breaks)
    windows = [*route.windows, *(due.windows for due in route.breaks)]
    # Once every window has opened, leaving later gains nothing.
    last_opening = max(opens, *route.releases.values(), *(each[-1][0] for each in windows))
    for departure in [opens] if route.fixed_start else range(opens, last_opening + 1):
        if best and best[0] == busy:
            break
        if departure < route.releases.get(0, 0):
            continue
        limit = int(min(route.closes, horizon if best is None else departure + best[0] - 1))
        end = _earliest_end(route, departure, limit)
        if end is not None:
            best = (end - departure, departure)
    return best


def _earliest_end(route: Itinerary, departure: int, limit: int) -> int | None:
    after = route.rest_after
    calls = len(route.work)
    # A state is (leg, phase, driving done, breaks taken, time on duty, whether a pause is running).
    states: dict[int, set[tuple]] = {departure: {(0, "road", 0, 0, 0, False)}}
    for now in range(departure, limit + 1):
        seen = states.pop(now, set())
        pending = list(seen)
        while pending:
            leg, phase, driven, taken, duty, paused = pending.pop()
            steps = [(1, (leg, phase, driven, taken, 0 if paused else duty + 1, paused))]
            if phase == "road" and driven < route.legs[leg]:
                steps.append((1, (leg, phase, driven + 1, taken, duty + 1, False)))
            elif phase == "road" and leg < calls:
                steps.append((0, (leg, "before", 0, taken, duty, False)))
            elif phase == "road" and taken == len(route.breaks):
                return now
            elif phase == "before" and any(a <= now <= b for a, b in route.windows[leg]):
                steps.append((route.work[leg], (leg + 1, "after", 0, taken, duty + route.work[leg], False)))
            elif phase == "after" and now >= route.releases.get(leg, 0):
                steps.append((0, (leg, "road", 0, taken, duty, False)))
            may_pause = after is not None and phase != "road"
            if may_pause:
                steps.append((route.rest_duration, (leg, phase, 0, taken, 0, True)))
            if taken < len(route.breaks):
                length, windows, too_heavy = route.breaks[taken]
                if leg not in too_heavy and any(a <= now <= b for a, b in windows):
                    pause = may_pause and length >= route.rest_duration
                    steps.append(
                        (length, (leg, phase, driven, taken + 1, 0 if pause else duty + length, pause))
                    )
            for length, state in steps:
                if after is None:
                    state = (*state[:4], 0, False)
                elif state[4] > after:
                    continue
                if length:
                    states.setdefault(now + length, set()).add(state)
                elif state not in seen:
                    seen.add(state)
                    pending.append(state)
    return None
