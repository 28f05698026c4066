"""Solving for tests: no plan is believed until the checker has accepted it."""

from typing import Any

import shiftroute as sr


def checked(plan: sr.Plan) -> sr.Plan:
    """Asserts that the plan keeps every rule and accounts for every stop, and returns it."""
    problem = plan.problem
    again = sr.check(problem, plan)
    assert again.valid, [violation.detail for violation in again.violations]
    assert again.cost == plan.cost
    served = sum(len(route.stops) for route in again.routes)
    assert served + len(again.unserved) == len(problem.stops) + 2 * len(problem.shipments)
    return plan


def solved(problem: sr.Problem, **options: Any) -> sr.Plan:
    """Solves on one thread and, unless told otherwise, with a fixed number of iterations."""
    if "time_limit" not in options:
        options.setdefault("iterations", 2000)
    options.setdefault("threads", 1)
    return checked(sr.solve(problem, **options))
