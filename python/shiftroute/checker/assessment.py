"""What a plan asks of the checker. Each part is worked out when it is first needed."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import cache, cached_property, partial
from math import fsum
from typing import Any, NamedTuple

import numpy as np

from shiftroute.checker.violations import Inspector
from shiftroute.checker.visits import VisitTable
from shiftroute.checker.walk import Walk
from shiftroute.plan import Plan, Reason, Route, RouteArrays, Totals, Unserved, Violation, Visit
from shiftroute.plan.timetable import Timetable
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.problem.lazy import LazySequence
from shiftroute.problem.values import Name
from shiftroute.timing.authority import best_timetable, has_gaps
from shiftroute.timing.itineraries import Itineraries, block_starts, in_blocks
from shiftroute.timing.segments import Positions
from shiftroute.timing.tolerance import tidy

_TOTALS = [total.name for total in fields(Totals) if total.name != "carried"]
_VISITS_IN_A_BLOCK = 1000


class _Walked(NamedTuple):
    departures: Floats
    figures: Floats
    """A row for each route: its `_TOTALS`, and then what it carries."""
    starts: Floats
    """Of each stop, by its row."""
    violations: list[Violation]
    """Those of single routes."""

    @property
    def clock(self) -> float:
        return float(np.abs(self.departures).max(initial=0))


def _totals(figures: Sequence[float], clock: float) -> dict[str, Any]:
    totals = {key: tidy(value, clock) for key, value in zip(_TOTALS, figures, strict=False)}
    return totals | {"carried": tuple(map(tidy, figures[len(_TOTALS) :]))}


class Assessment:
    def __init__(self, plan: Plan) -> None:
        # Not the plan itself: a cycle would keep large problems alive until a collection.
        self._problem, self._arrays, self._timed_out = plan.problem, plan._arrays, plan._timed_out
        self._unserved_rows, self._outliers = plan._unserved_rows, plan._outliers
        self.timetable = plan._given_timetable

    def totals(self) -> Totals:
        return Totals(**_totals(list(map(fsum, self._walked.figures.T.tolist())), self._walked.clock))

    def driver_shifts(self) -> Mapping[Name, float]:
        shifts = zip(self._problem.drivers, self._shifts_of_drivers().tolist(), strict=True)
        return {driver.name: tidy(total, self._walked.clock) for driver, total in shifts}

    def violations(self) -> Sequence[Violation]:
        inspector, walked = Inspector(self._problem, self._arrays), self._walked
        return (
            *walked.violations,
            *(self._arrays.past.violations if self._arrays.past else ()),
            *inspector.of_fleet(),
            *inspector.of_relations(walked.starts),
            *inspector.of_drivers(self._shifts_of_drivers(), walked.clock),
        )

    def routes(self) -> Sequence[Route]:
        problem, arrays, walked = self._problem, self._arrays, self._walked
        if self.timetable is None:
            return ()
        names, reader = problem._columns.names, _VisitReader(problem, arrays, self.timetable)

        unserved = {*arrays.past.failed, *arrays.past.waypoints} if arrays.past else set()

        def make(route: int) -> Route:
            departure, figures = walked.departures.item(route), walked.figures[route].tolist()
            return Route(
                **_totals(figures, departure),
                vehicle=problem.vehicles[arrays.vehicle.item(route)],
                number=arrays.number.item(route),
                departure=tidy(departure),
                arrival=tidy(departure + figures[_TOTALS.index("duration")]),
                stops=tuple(
                    [names[visit] for visit in arrays[route].tolist() if visit >= 0 and visit not in unserved]
                ),
                visits=_Visits(partial(reader.visits, route)),
            )

        return tuple(map(make, range(len(arrays))))

    def reasons(self, rows: Positions) -> Mapping[int, tuple[Reason, str]]:
        from shiftroute.reasons import reasons

        if past := self._arrays.past:
            return past.explain(rows.tolist())
        shifts = self._shifts_of_drivers() if self._problem.drivers else np.zeros(0)
        return reasons(
            self._problem,
            self._arrays,
            rows,
            driver_shifts=shifts,
            timed_out=self._timed_out,
            outliers=self._outliers,
        )

    def unserved(self) -> Sequence[Unserved]:
        problem, rows = self._problem, self._unserved_rows
        explained = cache(partial(self.reasons, rows))

        def make(position: int) -> Unserved:
            row = rows.item(position)
            reason, detail = explained()[row]
            kind = problem._columns.kind(row)
            return Unserved(stop=problem._stop(row), kind=kind, reason=reason, detail=detail, _index=row)

        return LazySequence(len(rows), make) if len(rows) else ()

    def _shifts_of_drivers(self) -> Floats:
        drivers, durations = self._problem._driver_of, self._walked.figures[:, _TOTALS.index("duration")]
        totals = np.bincount(1 + drivers[self._arrays.vehicle], durations, 1 + len(self._problem.drivers))
        return np.asarray(totals[1:], np.float64)

    @cached_property
    def _walked(self) -> _Walked:
        problem, arrays, columns = self._problem, self._arrays, self._problem._columns
        figures = np.zeros((len(arrays), len(_TOTALS) + columns.dims))
        walked = _Walked(np.zeros(len(arrays)), figures, np.full(len(columns), np.nan), [])
        inspector, given, made = Inspector(problem, arrays), self.timetable, []
        for block in in_blocks(problem, arrays, whole=has_gaps(problem)):
            if given is None:
                made.append(best_timetable(block, one_plan=True, hints=arrays.hints))
            walk = Walk(block, made[-1] if given is None else given.of_routes(block.routes))
            walked.departures[block.routes] = walk.departure
            figures[block.routes] = np.column_stack([*map(walk.totals.__getitem__, _TOTALS), _carried(block)])
            serves = walk.is_call & block.is_stop[walk.leg]
            walked.starts[block.visit[walk.leg[serves]]] = (walk.times.start + walk.origin)[serves]
            walked.violations.extend(inspector.of_routes(walk))
        self.timetable = Timetable.joined(made) if made else given
        return walked


def _carried(routes: Itineraries) -> Floats:
    columns, rows = routes.problem._columns, routes.rows
    handled = columns.demand[rows] + columns.pickup[rows] + np.maximum(columns.carried[rows], 0)
    served = routes.is_stop & ~np.isin(rows, routes.past.failed) if routes.past else routes.is_stop
    return routes.total(handled * served[:, None])


class _VisitReader:
    """Looks routes up in blocks: a look-up has a fixed cost, which would outweigh a short route's own."""

    def __init__(self, problem: Problem, arrays: RouteArrays, timetable: Timetable) -> None:
        self._problem, self._arrays, self._timetable = problem, arrays, timetable
        self._starts = block_starts(arrays, _VISITS_IN_A_BLOCK)
        self._table: VisitTable | None = None

    def visits(self, route: int) -> tuple[Visit, ...]:
        if (table := self._table) is None or route not in table.routes:
            after = bisect(self._starts, route)
            block = Itineraries(self._problem, self._arrays, range(*self._starts[after - 1 : after + 1]))
            table = self._table = VisitTable(Walk(block, self._timetable.of_routes(block.routes)))
        return table.visits(route)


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
