"""Locked visits: putting them into a given plan, and saying why they fit no route."""

from __future__ import annotations

from shiftroute.checker.assessment import Assessment
from shiftroute.errors import InputError
from shiftroute.plan import Plan, RouteArrays
from shiftroute.problem import Problem
from shiftroute.problem.fleet import after_locks


def with_locks(problem: Problem, routes: RouteArrays) -> RouteArrays:
    """Moves each locked stop to the head of its own vehicle's route."""
    heads = {vehicle: locked for vehicle, locked in enumerate(problem._fleet.locked) if locked}
    fixed = {visit for locked in heads.values() for visit in locked if visit >= 0}
    result = []
    for route, (vehicle, number) in enumerate(
        zip(routes.vehicle.tolist(), routes.number.tolist(), strict=True)
    ):
        head = heads.pop(vehicle, ())
        tail = after_locks(head, tuple(routes[route].tolist()))[len(head) :]
        result.append((vehicle, number, (*head, *(visit for visit in tail if visit not in fixed))))
    return RouteArrays.of([*result, *((vehicle, 1, head) for vehicle, head in heads.items())])


class LocksRefused(InputError):
    vehicle: int
    """Its position."""


def lock_error(problem: Problem, index: int) -> InputError:
    error = LocksRefused(_why_locks_fail(problem, index))
    error.vehicle = index
    return error


def _why_locks_fail(problem: Problem, index: int) -> str:
    vehicle, locked = problem.vehicles[index], problem._fleet.locked[index]
    message = f"vehicle {vehicle.name!r}: no route that begins with its locked visits keeps every rule"
    alone = Plan(problem, RouteArrays.of([(index, 1, locked)]), Assessment)
    if alone.valid:
        return (
            f"vehicle {vehicle.name!r}: its locked visits keep a rule only to the last digit, and the search "
            "rounds to the safe side; widen their windows, or the vehicle's limits, a little"
        )
    # A locked pickup's delivery may still follow.
    broken = next((violation for violation in alone.violations if violation.rule != "shipment"), None)
    if broken is None:
        return message
    hint = " Lock each Reload among them too." if broken.rule == "capacity" and vehicle.reloads else ""
    return f"{message}. {broken.detail}{hint}"
