"""What a plan asks of the checker. Each part is worked out when it is first needed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property, partial
from itertools import pairwise
from math import fsum

from shiftroute.checker.itinerary import Schedule
from shiftroute.checker.journey import BareRoute, journeys
from shiftroute.checker.scheduler import schedule_anyhow
from shiftroute.checker.tolerance import tidy
from shiftroute.checker.totals import Sums, sums
from shiftroute.checker.violations import Inspector
from shiftroute.checker.visits import visits_of
from shiftroute.plan import Plan, Route, Totals, Unserved, Violation, Visit
from shiftroute.problem import Problem
from shiftroute.problem.lazy import LazySequence


class Assessment:
    def __init__(self, plan: Plan) -> None:
        # Not the plan itself: a cycle would keep large problems alive until a collection.
        self._problem, self._arrays, self._timed_out = plan.problem, plan._arrays, plan._timed_out
        self._unserved_rows = plan._unserved_rows

    def totals(self) -> Totals:
        columns = zip(*(route_sums for _, route_sums in self._judged[0]), strict=True)
        clock = max((abs(schedule.departure) for schedule, _ in self._judged[0]), default=0)
        return Totals(
            **{key: tidy(fsum(column), clock) for key, column in zip(Sums._fields, columns, strict=False)}
        )

    def violations(self) -> Sequence[Violation]:
        return (*self._judged[1], *Inspector(self._problem, self._arrays).of_fleet())

    def routes(self) -> Sequence[Route]:
        problem, names = self._problem, self._problem._columns.names
        routes = []
        for bare, number, (schedule, route_sums) in zip(
            self._bare, self._arrays.number.tolist(), self._judged[0], strict=True
        ):
            route = Route(
                **{key: tidy(value, schedule.departure) for key, value in route_sums._asdict().items()},
                vehicle=problem.vehicles[bare[0]],
                number=number,
                departure=tidy(schedule.departure),
                arrival=tidy(schedule.departure + schedule.duration),
                stops=tuple([names[visit] for visit in bare[1] if visit >= 0]),
                visits=_Visits(problem, bare, schedule),
            )
            routes.append(route)
        return tuple(routes)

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

    @cached_property
    def _bare(self) -> list[BareRoute]:
        visits, spans = self._arrays.visits.tolist(), pairwise(self._arrays.offsets.tolist())
        return [(v, visits[a:b]) for v, (a, b) in zip(self._arrays.vehicle.tolist(), spans, strict=True)]

    @cached_property
    def _judged(self) -> tuple[list[tuple[Schedule, Sums]], list[Violation]]:
        inspector = Inspector(self._problem, self._arrays)
        measured, violations = [], list[Violation]()
        for route, journey in enumerate(journeys(self._problem, self._bare)):
            schedule = schedule_anyhow(journey.itinerary)
            measured.append((schedule, sums(journey, schedule)))
            violations += inspector.of_route(route, journey, schedule)
        return measured, violations


class _Visits(LazySequence[Visit]):
    """A timetable that is written out on first use. Even its length is unknown until then."""

    def __init__(self, problem: Problem, route: BareRoute, schedule: Schedule) -> None:
        self._source = problem, route, schedule

    def __getattr__(self, name: str) -> object:
        if name not in ("_length", "_make"):
            raise AttributeError(name)
        problem, route, schedule = self._source
        visits = visits_of(problem, next(journeys(problem, [route])), schedule)
        super().__init__(len(visits), visits.__getitem__)
        return vars(self)[name]
