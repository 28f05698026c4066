"""Puts a route's times right by what is known to have happened. What is not marked went as planned."""

from __future__ import annotations

import math
from itertools import pairwise

from shiftroute.plan.record import AT_A_STOP, Line
from shiftroute.replanning.logs import NOISE
from shiftroute.replanning.terms import Terms


def as_it_went(lines: list[Line], terms: Terms, now: float) -> list[Line]:
    """The lines in the order in which they happened, each after the one before."""
    in_order = all(b.arrival >= a.departure - NOISE for a, b in pairwise(lines))
    if in_order and not any(_is_news(line, now) for line in lines):
        return lines
    planned = {id(line): (before, line.arrival - before.departure) for before, line in pairwise(lines)}
    lines = _reordered(lines, now)
    gaps, origin = [0.0], lines[0]
    for before, line in pairwise(lines):
        was_after, gap = planned[id(line)]
        if was_after is not before or not gap >= -NOISE:
            gap, line.driven = 0 if line.is_pause else terms.leg(origin, line), None
        gaps.append(max(gap, 0))
        origin = origin if line.is_pause else line
    _retime(lines, gaps, _pull_back(lines, gaps, terms), terms, now)
    return lines


def delayed(lines: list[Line], until: float, terms: Terms, now: float) -> list[Line]:
    """The vehicle gets no further before that time."""
    ahead = next((k for k, line in enumerate(lines) if not has_begun(line, now)), 0)
    if ahead and until > now:
        line, before = lines[ahead], lines[ahead - 1]
        gaps = [0.0, *(b.arrival - a.departure for a, b in pairwise(lines))]
        if before.departure >= now and before.kind != "start":
            before.departure = max(before.departure, until)
        elif line.arrival < now:
            _move(line, max(terms.opening(line, until), line.start))
        else:
            gaps[ahead] = max(gaps[ahead], until - before.departure)
        _retime(lines, gaps, [math.inf] * len(lines), terms, now)
    return lines


def has_begun(line: Line, now: float) -> bool:
    return line.start < now or line.mark in AT_A_STOP


def _is_news(line: Line, now: float) -> bool:
    return line.marked_at is not None or (line.mark in AT_A_STOP and not line.departure <= now)


def _reordered(lines: list[Line], now: float) -> list[Line]:
    """A visit that was passed over comes after those that were made, and these go by their marked times."""
    first, *middle, last = lines
    made = max((k + 1 for k, line in enumerate(middle) if has_begun(line, now)), default=0)
    stood = [line for line in middle[:made] if has_begun(line, now) or line.kind == "reload"]
    passed = [line for line in middle[:made] if not (has_begun(line, now) or line.kind == "reload")]
    for line in passed + middle[made:]:
        if math.isnan(line.start):
            line.start = now  # so that it does not count as begun
    timed = iter(sorted(filter(_is_timed, stood), key=lambda line: line.marked_at or 0))
    return [
        first,
        *(next(timed) if _is_timed(line) else line for line in stood),
        *passed,
        *middle[made:],
        last,
    ]


def _is_timed(line: Line) -> bool:
    return line.mark in AT_A_STOP and line.marked_at is not None


def _length(line: Line, terms: Terms) -> float:
    length = line.departure - line.start
    return length if length >= 0 else terms.work(line)


def _move(line: Line, start: float) -> None:
    by = start - line.start
    for pause in line.within:
        pause.arrival, pause.start, pause.departure = (
            pause.arrival + by,
            pause.start + by,
            pause.departure + by,
        )
    line.start, line.departure = start, line.departure + by


def _pull_back(lines: list[Line], gaps: list[float], terms: Terms) -> list[float]:
    """Makes room before a visit that was done early. Returns the time by which each line must be over."""
    ends, end, leaves_by = [], math.inf, math.inf
    for line, gap in zip(lines[::-1], gaps[::-1], strict=True):
        length, opens = _length(line, terms), terms.windows(line)[0][0]
        if math.isnan(line.start):
            line.start = -math.inf if line.kind != "start" else opens
        line.departure = line.start + length
        if line.marked_at is not None and _is_timed(line):
            end = line.marked_at
            _move(line, max(end - length, min(opens, end)))
            line.departure = end
        elif line.mark not in AT_A_STOP and line.departure > leaves_by:
            _move(line, max(leaves_by - length, min(opens, line.start)))
        ends.append(end)
        leaves_by = line.start - gap if end < math.inf else math.inf
    return ends[::-1]


def _retime(lines: list[Line], gaps: list[float], ends: list[float], terms: Terms, now: float) -> None:
    last_made = max((k for k, line in enumerate(lines) if line.mark in AT_A_STOP), default=-1)
    free = -math.inf
    for position, (line, gap, end) in enumerate(zip(lines, gaps, ends, strict=True)):
        end = max(min(end, now) if position <= last_made else end, free)
        arrival, length = free + gap, _length(line, terms)
        held = line.marked_at if line.mark == "delayed" and line.marked_at is not None else -math.inf
        if _is_timed(line):
            end = max(line.marked_at or 0, free)
            start = min(max(line.start, free), end)
            waited = line.arrival < terms.opening(line, line.arrival) >= start
            arrival, length = min(arrival, start) if waited else start, end - start
        else:
            start, arrival = line.start, max(arrival, held)
            if line.kind == "end":
                start = arrival
            elif arrival > start + NOISE:
                start = terms.opening(line, arrival)
            elif position and arrival < line.arrival - NOISE and not terms.is_tied(line):
                start = min(start, terms.opening(line, max(arrival, now)))
            if line.mark in AT_A_STOP and start > end:
                start = max(end - length, free)
            start = max(min(start, end), free)
        if math.isinf(line.start):
            line.start = start
        _move(line, start)
        line.arrival, line.departure = min(arrival, start) if position else start, min(start + length, end)
        line.within = [pause for pause in line.within if pause.departure <= line.departure + NOISE]
        free = line.departure
