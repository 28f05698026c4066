"""The day so far: an earlier plan, what has happened since, and today's problem, brought together."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from shiftroute.checker.wording import Wording
from shiftroute.errors import InputError, warn
from shiftroute.plan.record import AT_A_STOP, TASKS, Event, Line, Log, Record
from shiftroute.problem import Problem, Step, Vehicle
from shiftroute.problem.clock import clock_of
from shiftroute.problem.names import suggestion
from shiftroute.problem.values import DAY, FIRST_DATE, Name
from shiftroute.replanning import marks
from shiftroute.replanning.gone import can_be_placed, extended, with_gone_stops
from shiftroute.replanning.history import History, break_down, cut, place_pauses
from shiftroute.replanning.logs import (
    NOISE,
    has_times,
    look_up,
    name_of_route,
    nested,
    restore_times,
    seat_named,
    seats,
)
from shiftroute.replanning.terms import Terms


@dataclass
class Day:
    problem: Problem
    """With the stops and vehicles of the past that had gone from it."""
    now: float
    histories: list[History]
    """One for each vehicle that has a route, or of which there is news."""
    stranded: set[int]

    def name_of(self, history: History) -> str:
        return name_of_route(self.problem.vehicles[history.vehicle], history.number)


def day_so_far(problem: Problem, record: Record, now: float | None, events: Sequence[Event] = ()) -> Day:
    """With no `now`, and none in the record, nothing has begun."""
    logs = [log for log in record.logs() if any(line.is_call for line in log.lines)]
    now = _checked_now(problem, record, logs, now)
    problem = _with_gone_vehicles(problem, logs, now, gone := set[int]())
    routes: dict[tuple[int, int], list[Line]] = {}
    for log, seat in zip(logs, seats(problem, logs), strict=True):
        if seat is not None:
            routes[seat] = _usable(problem, problem.vehicles[seat[0]], log.lines, now)
    restore_times(problem, [(*seat, lines) for seat, lines in routes.items()], record.resolution)

    until: dict[tuple[int, int], float] = {}
    broken = {seat: now for seat in routes if seat[0] in gone or seat[1] > problem.vehicles[seat[0]].count}
    for position, event in enumerate([*record.events, *events]):
        time = None if event.time is None else on_the_clock(problem, event.time, now)
        if event.kind in AT_A_STOP:
            line = _line_of(event, routes)
            line.mark, line.marked_at = event.kind, time
        elif seat := _seat_of(problem, event, strict=position >= len(record.events)):
            routes.setdefault(seat, [])
            (until if event.kind == "delayed" else broken)[seat] = now if time is None else time

    histories = []
    for seat, lines in sorted(routes.items()):
        history, terms = History(*seat), Terms(problem, seat[0])
        history.held_until = until.get(seat, -math.inf)
        if lines:
            _prepare(lines, history, terms, now, record.resolution)
            lines = marks.as_it_went(lines, terms, now)
        down = [line for line in lines if line.mark == "out_of_action"]
        if down or seat in broken:
            times = [line.marked_at for line in down if line.marked_at is not None]
            break_down(history, lines, min([broken.get(seat, now), *times]), now)
        else:
            lines = marks.delayed(lines, history.held_until, terms, now)
            cut(history, lines, terms, now, record.resolution + NOISE)
        histories.append(history)

    problem = with_gone_stops(problem, histories)
    made = {line.index for history in histories for line in history.past if line.kind in TASKS}
    stranded: set[int] = set()
    for history in histories:
        history.ahead = [line for line in history.ahead if line.index is not None and line.index not in made]
        if history.cut_short:
            stranded.update(
                history.goods_ahead(problem._columns), (row + 1 for row in history.open_pickups())
            )
        if history.cut_short and not history.calls:
            history.past, history.cut_short = [], False
    if any(history.out_of_action for history in histories):
        steps = record.stranded
        stranded.update(problem._stop_index.visits(steps, problem.vehicles[0], problem._stop, lambda _: None))
    return Day(problem, now, histories, stranded - made)


def on_the_clock(problem: Problem, time: float, near: float) -> float:
    """A time as the problem counts it. Among dates or days of the week, a time of day is on `near`'s day."""
    written, clock = clock_of([time]), problem._time
    if written is None:
        return time
    if written.dated:
        if not clock.dated and not FIRST_DATE <= near < math.inf:
            raise InputError("a time has a date, but the problem's times have none; write it as 11:30")
        return float(time) if written.zone else clock.from_local(float(time))
    if near >= FIRST_DATE or (problem._source.weekdays and time < DAY):
        return clock.from_local(clock.local(near) // DAY * DAY + time)
    return float(time)


def _checked_now(problem: Problem, record: Record, logs: Sequence[Log], now: float | None) -> float:
    if now is None:
        return -math.inf if record.now is None else record.now
    starts = [log.lines[0].start for log in logs if not math.isnan(log.lines[0].start)]
    starts = starts or problem._fleet.opens.tolist() or [0]
    written, clock = clock_of([now]), problem._time
    has_days = min(starts) >= FIRST_DATE or problem._source.weekdays
    several = clock.local(max(starts)) // DAY > clock.local(min(starts)) // DAY
    if written and not written.dated and now < DAY and has_days and several:
        example = (
            "Tue 11:00" if problem._source.weekdays else f"{clock.local_datetime(min(starts)):%Y-%m-%d} 11:00"
        )
        raise InputError(f'the plan covers several days, so now needs its day, as in "{example}"')
    now = on_the_clock(problem, now, min(starts))
    if record.now is not None and now < record.now:
        say = Wording(problem).moment
        raise InputError(
            f"now is {say(now)}, but the earlier plan was made at {say(record.now)}, which is later"
        )
    return now


def _with_gone_vehicles(problem: Problem, logs: Sequence[Log], now: float, gone: set[int]) -> Problem:
    """One that has left and is no longer listed is out of action. Adds their positions to `gone`."""
    counts: dict[Name, int] = {}
    starts = {}
    for log, seat in zip(logs, seats(problem, logs), strict=True):
        if seat is None and any(marks.has_begun(line, now) for line in log.lines):
            name, first = log.route.vehicle, log.lines[0]
            counts[name] = max(counts.get(name, 0), log.route.number or 1)
            starts[name] = first.location if first.kind == "start" and can_be_placed(problem, first) else None
            warn(f"the problem has no vehicle named {name!r}, which has left; it counts as out of action")
    if not counts:
        return problem
    profile = problem.vehicles[0].profile if problem.vehicles else None
    vehicles = [
        Vehicle(name, count=count, start=starts[name], profile=profile) for name, count in counts.items()
    ]
    gone.update(range(len(problem.vehicles), len(problem.vehicles) + len(vehicles)))
    return extended(problem, vehicles=vehicles)


def _usable(problem: Problem, vehicle: Vehicle, lines: list[Line], now: float) -> list[Line]:
    """From a start to an end, without the lines that can be neither looked up nor placed."""
    look_up(problem, vehicle, lines)
    kept = []
    for line in lines:
        if line.kind == "break" and not 0 <= (-1 if line.index is None else line.index) < len(vehicle.breaks):
            line.kind, line.index = "rest", None
        if (
            line.is_call
            and line.index is None
            and (line.kind == "reload" or not can_be_placed(problem, line))
        ):
            if line.kind in TASKS and marks.has_begun(line, now):
                warn(f"{line.name!r} is gone, and the plan does not say where it was; it is left out")
        elif line.kind not in ("start", "end"):
            kept.append(line)
    ends = {line.kind: line for line in lines}
    return [ends.get("start") or Line("start"), *nested(kept), ends.get("end") or Line("end")]


def _prepare(lines: list[Line], history: History, terms: Terms, now: float, resolution: float) -> None:
    """Checks the marks, and moves to the vehicle a delay that is marked on a line which is not yet due."""
    say = Wording(terms.problem).moment
    if not has_times(lines):
        lines[:] = []
    has_begun = True
    for line in lines:
        if line.marked_at is not None:
            line.marked_at = on_the_clock(terms.problem, line.marked_at, now)
        if line.mark in AT_A_STOP and line.marked_at is not None and line.marked_at > now:
            raise InputError(
                f"{line.name!r} is marked {line.mark} at {say(line.marked_at)}, but now is {say(now)}"
            )
        if line.mark == "delayed" and line.marked_at is not None:
            history.held_until = max(history.held_until, line.marked_at)
            if not has_begun:
                line.mark = line.marked_at = None
        has_begun = has_begun and line.start < now
        if resolution and not terms.is_open(line) and terms.is_open(line, resolution):
            start = min(
                (at for window in terms.windows(line) for at in window), key=lambda at: abs(at - line.start)
            )
            line.arrival, line.start, line.departure = (
                min(line.arrival, start),
                start,
                max(line.departure, start),
            )
    for before, line in pairwise(lines if resolution else ()):
        if 0 < before.departure - line.arrival <= resolution:
            before.departure = max(line.arrival, before.start)
    if lines:
        place_pauses(lines)


def _line_of(event: Event, routes: dict[tuple[int, int], list[Line]]) -> Line:
    name, kinds = (
        (event.name.name, (event.name.kind,)) if isinstance(event.name, Step) else (event.name, TASKS)
    )
    tasks = [line for lines in routes.values() for line in lines if line.kind in kinds]
    found = [line for line in tasks if str(line.name) == str(name)]
    if not found:
        hint = suggestion(name, [line.name for line in tasks])
        raise InputError(f"{event.kind}: no route of the earlier plan has a stop named {name!r}{hint}")
    # The ends of a shipment may share a name.
    return next((line for line in found if line.mark is None), found[-1])


def _seat_of(problem: Problem, event: Event, *, strict: bool) -> tuple[int, int] | None:
    name = event.name.name if isinstance(event.name, Step) else event.name
    seat = seat_named(problem, name)
    if seat and str(problem.vehicles[seat[0]].name) == str(name) and problem.vehicles[seat[0]].count > 1:
        raise InputError(f"{event.kind}: there are several vehicles {name!r}; name one, such as '{name} 1'")
    if seat and seat[1] <= problem.vehicles[seat[0]].count:
        return seat
    if strict:
        hint = suggestion(name, [vehicle.name for vehicle in problem.vehicles])
        raise InputError(f"{event.kind}: the problem has no vehicle named {name!r}{hint}")
    return None
