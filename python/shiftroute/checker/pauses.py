"""The spells on duty and at the wheel that a timetable's pauses leave between them."""

from __future__ import annotations

import numpy as np

from shiftroute.checker.walk import Walk
from shiftroute.plan.timetable import BREAK, END, REST, START
from shiftroute.problem.columns import Floats
from shiftroute.timing.segments import Flags, Positions


def spells_on_duty(walk: Walk, pause: Floats) -> tuple[Positions, Floats]:
    """The event that ends each, and its length. `pause` is each route's shortest, which is at an address."""
    times, kind, enough = walk.times, walk.times.kind, pause[walk.route] - walk.noise
    at_next = walk.at_next
    at_call = np.where(at_next, ~walk.routes.is_end[walk.leg], (walk.driven == 0) & (walk.calls_made > 0))
    follows_on = times.arrival <= walk.before(times.departure, np.inf) + walk.noise
    stayed = at_call & follows_on & (at_next == walk.before(at_next, False))
    # Any pause lasts until work resumes.
    is_rest, paused = kind == REST, at_call & _is_a_pause(walk, enough)
    paused |= is_rest & stayed & walk.before(paused, False)
    waited = (at_call & (walk.waiting >= enough)) | (stayed & walk.before(paused, False))
    off_duty = np.column_stack([waited | (paused & is_rest) | (kind == START), paused | (kind == END)])
    event, part = np.nonzero(off_duty)
    moments = np.array([times.arrival, times.start, times.departure])
    spells = moments[part[1:], event[1:]] - moments[part[:-1] + 1, event[:-1]]
    within_a_route = kind[event[1:]] != START
    return event[1:][within_a_route], spells[within_a_route]


def spells_of_driving(walk: Walk, pause: Floats) -> tuple[Positions, Floats]:
    """Likewise, but the pause may be anywhere."""
    enough = pause[walk.route] - walk.noise
    ends = _is_a_pause(walk, enough) | (walk.waiting >= enough)
    ends[walk.last] = True
    events = np.flatnonzero(ends)
    return events, np.add.reduceat(walk.step, np.concatenate([[0], events[:-1] + 1]))


def _is_a_pause(walk: Walk, enough: Floats) -> Flags:
    """A rest takes in the wait before it."""
    is_rest = walk.times.kind == REST
    return np.asarray(
        (is_rest | (walk.times.kind == BREAK)) & (walk.length + walk.waiting * is_rest >= enough)
    )
