"""A plan holds its routes and their times as arrays, and has the checker work out the rest when asked."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from shiftroute.plan.alternatives import alternatives_of, prizes_of
from shiftroute.plan.changes import Change
from shiftroute.plan.exports import PlanExports
from shiftroute.plan.parts import Move, Reason, Route, Totals, Unserved, Violation
from shiftroute.plan.routes import RouteArrays
from shiftroute.plan.statistics import Statistics
from shiftroute.plan.timetable import Timetable
from shiftroute.problem import Problem
from shiftroute.problem.values import Name, counted, plain


class Assessment(Protocol):
    """What the checker works out about one plan."""

    timetable: Timetable | None
    """The times that it verifies. Bare routes are timed once, when a figure is first needed."""

    def routes(self) -> Sequence[Route]:
        """In the order of the plan's arrays."""

    def totals(self) -> Totals: ...
    def driver_shifts(self) -> Mapping[Name, float]: ...
    def violations(self) -> Sequence[Violation]: ...
    def unserved(self) -> Sequence[Unserved]:
        """One for each of the plan's `_unserved_rows`."""

    def reasons(self, rows: NDArray[np.intp]) -> Mapping[int, tuple[Reason, str]]:
        """For some of those rows alone, which is quicker. Both ends of a shipment must be among them."""


@dataclass(frozen=True, repr=False)
class Plan(PlanExports):
    """Routes for a problem, from `solve`, `construct`, `select` or `check`."""

    problem: Problem
    _arrays: RouteArrays = field(hash=False)
    _assess: Callable[[Plan], Assessment] = field(compare=False)
    """A class or function at the top of a module, so that the plan pickles."""
    moves: tuple[Move, ...] = field(default=(), compare=False)
    """The improvements that `construct` made, in order."""
    _timed_out: bool = field(default=False, compare=False)
    """The run ended before every stop had been tried, so a stop may be left out for that alone."""
    _outliers: Mapping[int, str] = field(default_factory=dict, compare=False)
    """Rows that the search may have been unable to reach, each with what is out of proportion about it."""
    _given_timetable: Timetable | None = field(default=None, compare=False)
    """Times to keep as they are, such as those that the plan had when it was pickled."""
    _cheapest: float | None = field(default=None, compare=False)
    """The least cost, with prizes left out, that the search found before it evened the shifts out."""
    _compare: Callable[[Plan], Sequence[Change]] | None = field(default=None, compare=False)
    """Lists its changes, if it was made from an earlier plan."""
    statistics: Statistics | None = field(default=None, compare=False)
    """The iterations, time and history of the run that made it. None for a plan from `check`."""

    @property
    def now(self) -> float | None:
        """The time of day at which it was made, before which all stands; or None."""
        return None if self._arrays.past is None else plain(self._arrays.past.now)

    @cached_property
    def changes(self) -> Sequence[Change]:
        """What differs from the plan that it was made from, route by route."""
        return self._compare(self) if self._compare else ()

    @cached_property
    def routes(self) -> Sequence[Route]:
        """One for each vehicle that is used."""
        return self._assessment.routes()

    @cached_property
    def unserved(self) -> Sequence[Unserved]:
        return self._assessment.unserved()

    @cached_property
    def violations(self) -> Sequence[Violation]:
        return self._assessment.violations()

    @property
    def valid(self) -> bool:
        """It keeps every rule. Leaving a stop out breaks none."""
        return not self.violations

    @property
    def cost(self) -> float:
        """Of the routes. The prizes left out are in `missed_prizes`."""
        return self._totals.cost

    @property
    def missed_prizes(self) -> float:
        return plain(np.nansum(prizes_of(self.problem)[self._unserved_rows]))

    @property
    def duration(self) -> float:
        return self._totals.duration

    @property
    def driving(self) -> float:
        return self._totals.driving

    @property
    def waiting(self) -> float:
        return self._totals.waiting

    @property
    def setup(self) -> float:
        return self._totals.setup

    @property
    def service(self) -> float:
        return self._totals.service

    @property
    def breaks(self) -> float:
        return self._totals.breaks

    @property
    def overtime(self) -> float:
        return self._totals.overtime

    @property
    def distance(self) -> float:
        return self._totals.distance

    @property
    def toll(self) -> float:
        return self._totals.toll

    @property
    def lateness(self) -> float:
        return self._totals.lateness

    @property
    def penalties(self) -> float:
        """The part of `cost` that is for lateness, and for stops that are not on a vehicle they prefer."""
        return self._totals.penalties

    @property
    def trips(self) -> int:
        return self._totals.trips

    @property
    def carried(self) -> tuple[float, ...]:
        """All that is delivered, picked up and shipped, in each dimension."""
        return self._totals.carried

    @property
    def driver_shifts(self) -> Mapping[Name, float]:
        """The total duration of each driver's routes, by the driver's name."""
        return self._assessment.driver_shifts()

    @property
    def evenness_cost(self) -> float | None:
        """How much dearer it is than the cheapest plan found. None unless a search evened its shifts out."""
        if self._cheapest is None:
            return None
        return plain(max(round(self.cost + self.missed_prizes - self._cheapest, 6), 0.0))

    def _repr_html_(self) -> str:
        from shiftroute.report import render_notebook

        return render_notebook(self)

    @cached_property
    def _assessment(self) -> Assessment:
        return self._assess(self)

    @cached_property
    def _totals(self) -> Totals:
        return self._assessment.totals()

    @cached_property
    def _unserved_rows(self) -> NDArray[np.intp]:
        left_out = np.ones(len(self.problem._columns), bool)
        left_out[self._arrays.visits[self._arrays.visits >= 0]] = False
        if past := self._arrays.past:
            left_out[past.failed] = True
        for rows in alternatives_of(self.problem):
            none_is_served = left_out[rows].all()
            left_out[rows] = False
            left_out[rows[0]] = none_is_served
        return np.flatnonzero(left_out)

    @property
    def _stops_wanted(self) -> int:
        """Alternatives count as one."""
        stops = len(self.problem._columns) - (len(self._arrays.past.waypoints) if self._arrays.past else 0)
        return stops - sum(len(rows) - 1 for rows in alternatives_of(self.problem))

    def __reduce__(self) -> tuple[Any, ...]:
        compare = partial(_as_listed, self.changes) if self._compare else None
        run = self.moves, self._timed_out, self._outliers, self._assessment.timetable
        return Plan, (
            self.problem,
            self._arrays,
            self._assess,
            *run,
            self._cheapest,
            compare,
            self.statistics,
        )

    def __repr__(self) -> str:
        routes, unserved = len(self._arrays), len(self._unserved_rows)
        return f"<Plan: {counted(routes, 'route')}, {unserved:,} unserved, cost {self.cost:.10g}>"


def _as_listed(changes: Sequence[Change], _: Plan) -> Sequence[Change]:
    return changes


@dataclass(frozen=True)
class Progress:
    """How a search stands. It stays good after the callback returns."""

    fraction: float
    """Of the budget that is spent, from 0 to 1."""
    cost: float
    """Of the best plan so far, with the prizes that it leaves out, as the search rounds it."""
    unserved: int
    """Required stops that it leaves out."""
    _make_plan: Callable[[], Plan] = field(compare=False, repr=False)

    @cached_property
    def plan(self) -> Plan:
        """The best plan so far, made when it is first asked for."""
        return self._make_plan()

    def __reduce__(self) -> tuple[Any, ...]:
        return Progress, (self.fraction, self.cost, self.unserved, partial(copy, self.plan))
