"""What a user gets back: a plan, its routes and what it leaves out."""

from shiftroute.plan.changes import Change
from shiftroute.plan.parts import Move, Reason, Route, Rule, Totals, Unserved, Violation, Visit, VisitKind
from shiftroute.plan.plan import Assessment, Plan, Progress
from shiftroute.plan.record import Event
from shiftroute.plan.routes import NamedRoute, RouteArrays, RoutesLike, resolve_routes
from shiftroute.plan.statistics import Improvement, Statistics

__all__ = [
    "Assessment",
    "Change",
    "Event",
    "Improvement",
    "Move",
    "NamedRoute",
    "Plan",
    "Progress",
    "Reason",
    "Route",
    "RouteArrays",
    "RoutesLike",
    "Rule",
    "Statistics",
    "Totals",
    "Unserved",
    "Violation",
    "Visit",
    "VisitKind",
    "resolve_routes",
]
