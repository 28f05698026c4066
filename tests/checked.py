"""Solving for tests: no plan is believed until the checker has accepted it."""

from typing import Any
from unittest import mock

import numpy as np
import pytest

import shiftroute as sr
from shiftroute import _core
from shiftroute.solver.ticks import convert
from shiftroute.timing.authority import has_gaps

SHORT_ROUTE = 64
"""Visits. On longer routes the search may settle for a timetable that is not the best."""
SETTLING = 0.02
ROUNDING = 0.002
"""Shares of the cost by which the search may be off: for that, and for rounding to ticks."""


def checked(plan: sr.Plan) -> sr.Plan:
    """Asserts that the plan's own times keep every rule and that it accounts for every stop."""
    assert plan.valid, [violation.detail for violation in plan.violations]
    served = sum(len(route.stops) for route in plan.routes)
    assert served + len(plan.unserved) == plan._stops_wanted
    return plan


def solved(problem: sr.Problem, **options: Any) -> sr.Plan:
    """Solves on one thread and, unless told otherwise, with a fixed number of iterations.

    The cost that the search believed in must be the one that the checker adds up.
    """
    if "time_limit" not in options:
        options.setdefault("iterations", 2000)
    options.setdefault("threads", 1)
    outcomes, search = [], _core.solve

    def watched(*arguments: Any, **more: Any) -> _core.Outcome:
        outcomes.append(search(*arguments, **more))
        return outcomes[-1]

    with mock.patch.object(_core, "solve", watched):
        plan = checked(sr.solve(problem, **options))
    # With an executor, no one search holds the whole plan.
    if outcomes and options.get("executor") is None and not plan._timed_out:
        given_a_start = "start_from" in options or any(vehicle.steps for vehicle in problem.vehicles)
        _compare_costs(plan, outcomes[-1].cost, given_a_start)
    return plan


def _compare_costs(plan: sr.Plan, believed: float, given_a_start: bool) -> None:
    exact = convert(plan.problem).exact
    if given_a_start and not exact:
        return  # A start that rounding bars from the search is returned all the same, if it is better.
    short = np.diff(plan._arrays.offsets).max(initial=0) <= SHORT_ROUTE
    share = 1e-9 + (0 if exact else ROUNDING) + (0 if short else SETTLING)
    cost = plan.cost + plan.missed_prizes
    if has_gaps(plan.problem) and cost < believed:
        return  # The search holds such stops at fixed times, where the plan may move them.
    assert believed == pytest.approx(cost, rel=share, abs=1e-6)
