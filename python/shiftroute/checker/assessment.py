"""What a plan asks of the checker. Each part is worked out when it is first needed."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import cache, cached_property, partial
from math import fsum

import numpy as np

from shiftroute.checker.violations import Inspector
from shiftroute.checker.visits import VisitTable
from shiftroute.checker.walk import Walk
from shiftroute.plan import Plan, Reason, Route, RouteArrays, Totals, Unserved, Violation, Visit
from shiftroute.plan.timetable import Timetable
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.problem.lazy import LazySequence
from shiftroute.timing.authority import best_timetable
from shiftroute.timing.itineraries import Itineraries, block_starts, in_blocks
from shiftroute.timing.segments import Positions
from shiftroute.timing.tolerance import tidy

_TOTALS = [total.name for total in fields(Totals)]
_VISITS_IN_A_BLOCK = 1000


class Assessment:
    def __init__(self, plan: Plan) -> None:
        # Not the plan itself: a cycle would keep large problems alive until a collection.
        self._problem, self._arrays, self._timed_out = plan.problem, plan._arrays, plan._timed_out
        self._unserved_rows, self._outliers = plan._unserved_rows, plan._outliers
        self.timetable = plan._given_timetable

    def totals(self) -> Totals:
        departures, *columns = self._walked[0].T
        clock = float(np.abs(departures).max(initial=0))
        return Totals(**{key: tidy(fsum(c.tolist()), clock) for key, c in zip(_TOTALS, columns, strict=True)})

    def violations(self) -> Sequence[Violation]:
        return (*self._walked[1], *Inspector(self._problem, self._arrays).of_fleet())

    def routes(self) -> Sequence[Route]:
        problem, arrays, table = self._problem, self._arrays, self._walked[0]
        if self.timetable is None:
            return ()
        names, reader = problem._columns.names, _VisitReader(problem, arrays, self.timetable)

        def make(route: int) -> Route:
            departure, *figures = table[route].tolist()
            totals = dict(zip(_TOTALS, figures, strict=True))
            return Route(
                **{key: tidy(value, departure) for key, value in totals.items()},
                vehicle=problem.vehicles[arrays.vehicle.item(route)],
                number=arrays.number.item(route),
                departure=tidy(departure),
                arrival=tidy(departure + totals["duration"]),
                stops=tuple([names[visit] for visit in arrays[route].tolist() if visit >= 0]),
                visits=_Visits(partial(reader.visits, route)),
            )

        return tuple(map(make, range(len(arrays))))

    def reasons(self, rows: Positions) -> Mapping[int, tuple[Reason, str]]:
        from shiftroute.reasons import reasons

        return reasons(self._problem, self._arrays, rows, timed_out=self._timed_out, outliers=self._outliers)

    def unserved(self) -> Sequence[Unserved]:
        problem, rows = self._problem, self._unserved_rows
        explained = cache(partial(self.reasons, rows))

        def make(position: int) -> Unserved:
            row = rows.item(position)
            reason, detail = explained()[row]
            kind = problem._columns.kind(row)
            return Unserved(stop=problem._stop(row), kind=kind, reason=reason, detail=detail, _index=row)

        return LazySequence(len(rows), make) if len(rows) else ()

    @cached_property
    def _walked(self) -> tuple[Floats, list[Violation]]:
        """A row for each route, of its departure and its totals; and the rules that routes break."""
        table = np.zeros((len(self._arrays), 1 + len(_TOTALS)))
        inspector = Inspector(self._problem, self._arrays)
        given, made = self.timetable, []
        violations: list[Violation] = []
        for block in in_blocks(self._problem, self._arrays):
            if given is None:
                made.append(best_timetable(block))
            walk = Walk(block, made[-1] if given is None else given.of_routes(block.routes))
            table[block.routes] = np.column_stack([walk.departure, *map(walk.totals.__getitem__, _TOTALS)])
            violations += inspector.of_routes(walk)
        self.timetable = Timetable.joined(made) if made else given
        return table, violations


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
