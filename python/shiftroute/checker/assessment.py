"""What a plan asks of the checker. Each part is worked out when it is first needed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from math import fsum
from typing import NamedTuple

import numpy as np

from shiftroute.checker.itinerary import Schedule
from shiftroute.checker.journey import Journey, bare_route, journeys
from shiftroute.checker.plain_routes import measure_plain_routes
from shiftroute.checker.scheduler import schedule_anyhow
from shiftroute.checker.tolerance import tidy
from shiftroute.checker.totals import Sums, sums
from shiftroute.checker.violations import Inspector
from shiftroute.checker.visits import visits_of
from shiftroute.plan import Plan, Route, RouteArrays, Totals, Unserved, Violation, Visit
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.problem.lazy import LazySequence

_VISITS_IN_A_BLOCK = 200


class Assessment:
    def __init__(self, plan: Plan) -> None:
        # Not the plan itself: a cycle would keep large problems alive until a collection.
        self._problem, self._arrays, self._timed_out = plan.problem, plan._arrays, plan._timed_out
        self._unserved_rows = plan._unserved_rows
        self._timetables = _Timetables(plan.problem, plan._arrays)

    def totals(self) -> Totals:
        table = self._judged.table
        clock = float(np.abs(table[:, 0]).max(initial=0))
        totals = zip(Sums._fields, table[:, 1:].T.tolist(), strict=True)
        return Totals(**{key: tidy(fsum(column), clock) for key, column in totals})

    def violations(self) -> Sequence[Violation]:
        return (*self._judged.violations, *Inspector(self._problem, self._arrays).of_fleet())

    def routes(self) -> Sequence[Route]:
        return tuple(map(self._route, range(len(self._arrays))))

    def unserved(self) -> Sequence[Unserved]:
        from shiftroute.checker.reasons import reasons

        problem, rows = self._problem, self._unserved_rows
        explained = cache(partial(reasons, problem, self._arrays, rows, timed_out=self._timed_out))

        def make(position: int) -> Unserved:
            row = rows.item(position)
            reason, detail = explained()[row]
            kind = problem._columns.kind(row)
            return Unserved(stop=problem._stop(row), kind=kind, reason=reason, detail=detail, _index=row)

        return LazySequence(len(rows), make) if len(rows) else ()

    def _route(self, route: int) -> Route:
        problem, bare = self._problem, bare_route(self._arrays, route)
        departure, *figures = self._judged.table[route].tolist()
        totals = Sums(*figures)
        plain = Schedule(departure, totals.duration, totals.waiting, on_time=True, last=None)
        return Route(
            **{key: tidy(value, departure) for key, value in zip(Sums._fields, totals, strict=True)},
            vehicle=problem.vehicles[bare[0]],
            number=self._arrays.number.item(route),
            departure=tidy(departure),
            arrival=tidy(departure + totals.duration),
            stops=tuple([problem._columns.names[visit] for visit in bare[1] if visit >= 0]),
            visits=_Visits(partial(self._timetables.visits, route, self._judged.schedules.get(route, plain))),
        )

    @cached_property
    def _judged(self) -> _Judged:
        judged = _Judged(measure_plain_routes(self._problem, self._arrays), {}, [])
        inspector = Inspector(self._problem, self._arrays)
        others = np.flatnonzero(np.isnan(judged.table[:, 0])).tolist()
        found = journeys(self._problem, [bare_route(self._arrays, route) for route in others])
        for route, journey in zip(others, found, strict=True):
            schedule = judged.schedules[route] = schedule_anyhow(journey.itinerary)
            judged.table[route] = (schedule.departure, *sums(journey, schedule))
            judged.violations.extend(inspector.of_route(route, journey, schedule))
        return judged


class _Judged(NamedTuple):
    table: Floats
    """A row for each route: its departure, then its `Sums`."""
    schedules: dict[int, Schedule]
    """Of the routes that are not plain."""
    violations: list[Violation]


class _Timetables:
    """Looks routes up in blocks: a look-up has a fixed cost, which would outweigh a short route's own."""

    def __init__(self, problem: Problem, arrays: RouteArrays) -> None:
        self._problem, self._arrays = problem, arrays
        self._block: dict[int, Journey] = {}

    def visits(self, route: int, schedule: Schedule) -> tuple[Visit, ...]:
        if (journey := self._block.pop(route, None)) is None:
            offsets = self._arrays.offsets
            last = max(route + 1, int(offsets.searchsorted(offsets[route] + _VISITS_IN_A_BLOCK)) - 1)
            routes = range(route, last)
            found = journeys(self._problem, [bare_route(self._arrays, each) for each in routes])
            journey = next(found)
            self._block = dict(zip(routes[1:], found, strict=True))
        return visits_of(self._problem, journey, schedule)


class _Visits(LazySequence[Visit]):
    """A timetable that is written out on first use. Even its length is unknown until then."""

    def __init__(self, write: Callable[[], tuple[Visit, ...]]) -> None:
        self._write = write

    def __getattr__(self, name: str) -> object:
        if name not in ("_length", "_make"):
            raise AttributeError(name)
        visits = self._write()
        super().__init__(len(visits), visits.__getitem__)
        return vars(self)[name]
