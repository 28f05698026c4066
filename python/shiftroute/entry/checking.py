"""check, which times and judges any routes."""

from __future__ import annotations

from shiftroute.checker.assessment import Assessment
from shiftroute.entry.arguments import Given, loaded, require_problem
from shiftroute.plan import Plan, resolve_routes
from shiftroute.problem import Problem


def check(problem: Problem, routes: Given) -> Plan:
    """The timetable, cost and broken rules of anyone's routes, worked out without the search.

    `routes` is a plan, a plan's file, or a mapping or pairs from a vehicle's name to its stops' names.
    A plan that was made during the day keeps its past.
    """
    require_problem(problem)
    given = loaded(problem, routes)
    if getattr(given, "now", None) is not None:
        from shiftroute.entry.replanning import check_with_past

        return check_with_past(problem, given)
    return Plan(problem, resolve_routes(problem, given), Assessment)
