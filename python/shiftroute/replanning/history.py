"""One vehicle's day, cut at now into what stands and what is still open."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from shiftroute.plan.record import Line
from shiftroute.problem import Rest
from shiftroute.problem.columns import Floats, StopColumns
from shiftroute.replanning.logs import NOISE
from shiftroute.replanning.marks import has_begun
from shiftroute.replanning.terms import Terms


@dataclass
class History:
    vehicle: int
    number: int
    past: list[Line] = field(default_factory=list)
    """From its start, if it has left; and to its end, if it is on its way there or back."""
    ahead: list[Line] = field(default_factory=list)
    """The calls that it was to make next."""
    reaches_reload: float | None = None
    """When, if it is on its way to `ahead[0]`, a reload at which it can still take new orders."""
    held_until: float = -math.inf
    out_of_action: bool = False
    cut_short: bool = False
    """It broke down on the way, so it ends where it is."""
    closed: bool = False
    """Its route is settled to the end."""

    @property
    def calls(self) -> list[Line]:
        return [line for line in self.past if line.is_call]

    @property
    def is_ending(self) -> bool:
        return bool(self.past) and self.past[-1].kind == "end"

    def owed_breaks(self, terms: Terms) -> list[int]:
        taken = [line.index or 0 for line in flat(self.past) if line.kind == "break"]
        return [
            position
            for position, pause in enumerate(terms.vehicle.breaks)
            if position > max(taken, default=-1) and self.past[0].start < terms.problem._excused_from(pause)
        ]

    def missed_breaks(self, terms: Terms, time: float) -> list[int]:
        """Those that cannot wait until after `time`, with any that come before them."""
        owed, breaks = self.owed_breaks(terms), terms.vehicle.breaks
        missed = [k for k in owed if breaks[k].windows and breaks[k].windows[-1][1] + NOISE < time]
        return [k for k in owed if k <= max(missed, default=-1)]

    def goods_ahead(self, columns: StopColumns) -> list[int]:
        """The stops whose goods it has loaded for its present trip."""
        rows: list[int] = []
        for line in self.ahead if self.past else ():
            if line.kind == "reload":
                break
            if (row := line.index) is not None:
                rows.append(row)
        left = next((line.departure for line in self.past[::-1] if line.kind in ("start", "reload")), 0)
        release = columns.release[rows]
        loaded = (columns.demand[rows].any(axis=1) | np.isfinite(release)) & (release <= left + NOISE)
        return [row for row, is_loaded in zip(rows, loaded.tolist(), strict=True) if is_loaded]

    def open_pickups(self) -> list[int]:
        """The shipments on board."""
        made = {line.index: line for line in self.past if line.kind in ("pickup", "delivery")}
        return [
            row
            for row, line in made.items()
            if row is not None and line.kind == "pickup" and line.mark != "failed" and row + 1 not in made
        ]

    def unlisted_load(self, columns: StopColumns, visits: Sequence[int]) -> Floats:
        """For each leg of its whole route: the goods of visits that failed or are no longer made.

        They stay on board until the trip ends.
        """
        extra, calls = np.zeros((len(visits) + 1, columns.dims)), self.calls
        heads = [-1, *(position for position, visit in enumerate(visits) if visit < 0), len(visits)]
        for head, end in pairwise(heads if self.past and columns.dims else ()):
            if head >= len(calls):
                break
            if len(loaded := (self.past[0] if head < 0 else calls[head]).load) == columns.dims:
                listed = columns.demand[list(visits[head + 1 : end])].sum(axis=0) + extra[head + 1]
                listed += columns.carried[[row for row in visits[: head + 1] if row >= 0]].sum(axis=0)
                extra[head + 1 : end + 1] += np.where(loaded > listed + NOISE, loaded - listed, 0)
            for position in range(head + 1, min(end, len(calls))):
                if calls[position].mark == "failed":
                    row, shipped = visits[position], columns.carried[visits[position]]
                    extra[position + 1 : end + 1] += (
                        columns.demand[row] - columns.pickup[row] - shipped.clip(None, 0)
                    )
                    extra[position + 1 :] -= shipped.clip(0)
        return extra


def flat(lines: Sequence[Line]) -> Iterator[Line]:
    for line in lines:
        yield line
        yield from line.within


def place_pauses(lines: Sequence[Line]) -> None:
    """Works out from the times how far along its leg each pause is."""
    if not any(line.is_pause for line in lines):
        return
    pauses: list[tuple[Line, float]] = []
    driven, origin = 0.0, lines[0]
    for before, line in pairwise(lines):
        driven += max(line.arrival - before.departure, 0)
        if line.is_pause:
            pauses.append((line, driven))
            continue
        for pause, so_far in pauses:
            if driven > NOISE:
                pause.driven = 0 if so_far <= NOISE else math.nan if driven - so_far <= NOISE else so_far
            elif pause.driven is None or pause.driven > 0:
                is_there = line.is_call and (origin.kind == "start" or line.start > line.arrival + NOISE)
                pause.driven = math.nan if is_there else 0
        pauses, driven, origin = [], 0.0, line


def spell(lines: Sequence[Line], rest: Rest, until: float) -> float:
    """What counts against the rule at that time, for a vehicle that stays where these lines end."""
    enough, driving = rest.duration - NOISE, rest.counts == "driving"
    began, driven, free = lines[0].start, 0.0, lines[0].departure
    after_call = paused = False
    for line in flat(lines[1:]):
        gap, waited = max(line.arrival - free, 0), line.start - line.arrival
        driven, free = driven + gap, max(free, line.departure)
        at_call = line.is_call or (
            line.is_pause and (math.isnan(line.driven or 0) or (after_call and not line.driven))
        )
        length = line.departure - (line.arrival if line.kind == "rest" else line.start)
        stayed, is_pause = paused and gap <= NOISE, line.is_pause and length >= enough
        if is_pause or waited >= enough:
            driven = 0
        paused = at_call and (is_pause or (stayed and line.kind == "rest"))
        if at_call and (paused or stayed or waited >= enough):
            began = line.departure if paused else line.start
        after_call |= line.is_call
    return driven if driving else until - began


def cut(history: History, lines: list[Line], terms: Terms, now: float, slack: float) -> None:
    """A vehicle finishes its leg, and the visit that it leads to unless that can no longer be made."""
    stand = 0
    if (lines and lines[0].start < now) or any(has_begun(line, now) for line in lines):
        place_pauses(lines)
        stand, has_called = 1, False
        for before, line in pairwise(lines):
            has_called |= before.is_call
            is_at_a_call = has_called and (before.is_call or before.driven == 0)
            if is_at_a_call and before.departure >= now and not has_begun(line, now):
                break
            stand += 1
            if line.is_call and not has_begun(line, now):
                break
    history.past, history.ahead = lines[:stand], [line for line in lines[stand:] if line.is_call]
    if not stand or history.is_ending:
        return
    last = history.past[-1]
    if last.is_call and not has_begun(last, now):
        time = max(last.arrival, now, history.held_until)
        overdue = history.missed_breaks(terms, time) or any(
            spell(
                [*history.past[:-1], Line("stop", None, last.arrival, last.arrival, last.arrival)], rest, time
            )
            > rest.after
            for rest in terms.vehicle._rests
        )
        if last.kind == "reload" and not overdue:
            history.ahead.insert(0, history.past.pop())
            history.reaches_reload = last.arrival
            return
        is_owed = last.kind == "delivery" or (last.kind == "stop" and terms.is_tied(last))
        is_owed |= last.index in terms.problem._fleet.locked[terms.position]
        if last.kind == "waypoint":
            pass
        elif last.index is None or not (last.kind == "reload" or is_owed or terms.is_open(last, slack)):
            history.past[-1] = Line("waypoint", None, last.arrival, time, time, location=last.location)
            if last.index is not None:
                history.past[-1].location = terms.problem._places.location(terms.place(last))
                history.ahead.insert(0, last)
    _take_overdue_pauses(history, terms)


def _take_overdue_pauses(history: History, terms: Terms) -> None:
    """At once, since no timetable for the rest of the day could hold them."""
    past = history.past

    def take(line: Line, duration: float) -> None:
        line.arrival = line.start = past[-1].departure
        line.departure, line.driven = line.start + duration, 0
        past.append(line)

    while missed := history.missed_breaks(terms, past[-1].departure):
        take(Line("break", index=missed[0]), terms.vehicle.breaks[missed[0]].duration)
    for rest in sorted(terms.vehicle._rests, key=lambda rest: -rest.duration):
        if spell(past, rest, past[-1].departure) > rest.after + NOISE:
            take(Line("rest"), rest.duration)


def break_down(history: History, lines: list[Line], time: float, now: float) -> None:
    """The route ends after the last visit that had begun by then."""
    history.out_of_action = history.closed = True
    marked = next((k for k, line in enumerate(lines) if line.mark == "out_of_action"), len(lines))
    begun = [k for k, line in enumerate(lines[:marked]) if has_begun(line, min(time, now))]
    if not begun or lines[begun[-1]].kind == "end":
        place_pauses(lines)
        history.past = lines if begun else []
        history.ahead = [] if begun else [line for line in lines if line.is_call]
        return
    stand = max((k for k in begun if lines[k].is_call), default=0) + 1
    ends = lines[stand - 1].departure
    history.past = [*lines[:stand], Line("end", None, ends, ends, ends)]
    history.ahead, history.cut_short = [line for line in lines[stand:] if line.is_call], True
    place_pauses(history.past)
