"""What solve and check do with an earlier plan: keep its past, and list what changed."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from shiftroute.errors import InputError, Interrupted, warn
from shiftroute.plan import Event, Plan, Progress, RoutesLike
from shiftroute.plan.record import Record
from shiftroute.problem import Problem, clock, values
from shiftroute.problem.values import DurationLike, TimeLike
from shiftroute.replanning.comparison import compared_with
from shiftroute.replanning.day import day_so_far
from shiftroute.replanning.joining import joined
from shiftroute.replanning.logs import record_of
from shiftroute.replanning.remainder import Remainder
from shiftroute.replanning.search import search
from shiftroute.solver import options, stages


def has_past(given: object) -> bool:
    return isinstance(given, (Plan, Record)) and given.now is not None


def solve_from(
    problem: Problem,
    load: Callable[[], RoutesLike],
    *,
    now: TimeLike | None,
    events: Iterable[Event],
    move_cost: float,
    time_limit: DurationLike | None,
    progress: Callable[[Progress], object] | None,
    **more: Any,
) -> Plan:
    began, seconds = time.perf_counter(), options.seconds(time_limit)
    moment = None if now is None else read_now(problem, now)
    news: tuple[Event, ...] = values.items(events, "events", Event)
    move_cost = values.number(move_cost, "move_cost")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function that takes a Progress, not {progress!r}")
    earlier = load()
    if not (isinstance(earlier, Plan) or hasattr(earlier, "__len__")):
        earlier = values.items(earlier, "routes")  # It is read twice.
    finish = partial(compared_with, earlier)
    if now is None and not has_past(earlier):
        if news:
            raise InputError("events need now, the time from which to plan again")
        if isinstance(earlier, Record) and earlier.is_marked:
            warn("what the earlier plan says has happened is passed over; give the time now to keep it")

    def time_left() -> float | None:
        return None if time_limit is None else max(seconds - (time.perf_counter() - began), 0)

    if now is not None or move_cost or has_past(earlier):
        day = day_so_far(problem, record_of(earlier, problem), moment, news)
        return search(day, move_cost, time_left(), progress, finish, **more)

    def watch(state: Progress) -> object:
        return progress and progress(replace(state, _make_plan=lambda: finish(state.plan)))

    try:
        found = stages.solve(
            problem, time_limit=time_left(), start_from=earlier, progress=progress and watch, **more
        )
    except Interrupted as interruption:
        raise Interrupted(finish(interruption.plan)) from None
    return finish(found)


def check_with_past(problem: Problem, given: RoutesLike) -> Plan:
    """The past stands, and the visits after it get their best times."""
    remainder = Remainder(day_so_far(problem, record_of(given, problem), None), as_given=True)
    return joined(remainder, remainder.start)


def read_now(problem: Problem, now: TimeLike) -> float:
    """Text is read as the problem's own times are: "11" is 11:00 beside a sheet, and seconds beside JSON."""
    if not isinstance(now, str):
        return clock.moment(now, "now")
    day, _, rest = (text := now.strip()).partition(" ")
    days = [
        k for k, name in enumerate(values.WEEKDAYS) if len(day) > 2 and name.lower().startswith(day.lower())
    ]
    if days and problem._source.weekdays and (seconds := values.clock_seconds(rest)) is not None:
        return days[0] * values.DAY + seconds
    whole, _, fraction = text.removeprefix("-").partition(".")
    has_bare_times = not problem._time.in_seconds or problem._source.format == "vroom"
    if (whole + fraction).isdecimal() and (has_bare_times or len(whole) > len("1100")):
        return values.number(float(text), "now", signed=True)
    from shiftroute.formats.sheets.times import parse_moment

    with contextlib.suppress(ValueError):
        if (moment := parse_moment(text)).seconds is not None and not moment.dates:
            return clock.TIME_OF_DAY.mark(moment.seconds)
    return clock.moment(now, "now")
