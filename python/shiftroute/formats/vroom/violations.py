"""The checker's violations under VROOM's causes, and on the steps where VROOM shows them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from shiftroute.plan import Route, Violation, Visit
from shiftroute.problem.fields import VEHICLE_FIELDS, names_of

# A rule that VROOM lacks keeps its own name.
_CAUSES = {
    "time_window": "delay",
    "break": "delay",
    "hours": "delay",
    "release": "lead_time",
    "capacity": "load",
    "break_load": "max_load",
    "shipment": "precedence",
    **{scalar.name: scalar.key for scalar in VEHICLE_FIELDS if scalar.key},
}
_TIMED = {"delay", "lead_time", "shift_limit", "rest", "driving_rest", "latest_start", "finish_in_window"}
_TIMED |= {"max_ride", "max_work", "max_total_shift", "time_gap"}
_AT_THE_START, _AT_THE_END = ("release", "latest_start"), ("hours", "shift_limit", "max_work", "end_empty")


def by_cause(violations: Iterable[Violation], time: Callable[[float], float]) -> list[dict[str, Any]]:
    """One entry a cause, with durations added up."""
    groups: dict[str, list[Violation]] = {}
    for violation in violations:
        groups.setdefault(_CAUSES.get(violation.rule, violation.rule), []).append(violation)
    entries = []
    for cause, group in groups.items():
        entry: dict[str, Any] = {"cause": cause}
        if cause in _TIMED:
            entry["duration"] = time(sum(violation.excess or 0 for violation in group))
        more = f"; and {len(group) - 1:,} more" if len(group) > 1 else ""
        entries.append(entry | {"detail": group[0].detail + more})
    return entries


def by_step(route: Route, violations: Sequence[Violation]) -> dict[int, list[Violation]]:
    """Keyed by position in the route's visits. Some belong to the route as a whole and to no step."""
    named: dict[object, list[int]] = {}
    for position, visit in enumerate(route.visits if violations else ()):
        if visit.stop is not None:
            named.setdefault(visit.name, []).append(position)
    result: dict[int, list[Violation]] = {}
    for violation in violations:
        for position in _positions(route, violation, named):
            result.setdefault(position, []).append(violation)
    return result


def _positions(route: Route, violation: Violation, named: dict[object, list[int]]) -> Iterator[int]:
    vehicle, visits, rule = route.vehicle, route.visits, violation.rule
    if rule == "capacity":
        limits = vehicle.capacity or ()
        yield from (p for p, visit in enumerate(visits) if _over(visit.load, limits))
    elif rule == "max_driving":
        yield from (p for p, visit in enumerate(visits) if visit.driving > (vehicle.max_driving or 0))
    elif rule in names_of(VEHICLE_FIELDS, "distance"):
        yield from (p for p, visit in enumerate(visits) if visit.distance > getattr(vehicle, rule))
    elif rule == "max_stops":
        yield from [p for p, visit in enumerate(visits) if visit.stop is not None][vehicle.max_stops :]
    elif rule in _AT_THE_START or rule in _AT_THE_END:
        yield 0 if rule in _AT_THE_START else len(visits) - 1
    elif rule == "time_window" and violation.stop is None:
        for position, visit in enumerate(visits):
            if visit.kind == "reload" and _is_late_by(
                visit, vehicle.reloads[visit._index].windows, violation
            ):
                yield position
    elif rule in ("break", "break_load"):
        for position, visit in enumerate(visits):
            pause = vehicle.breaks[visit._index] if visit.kind == "break" else None
            if pause and (
                _is_late_by(visit, pause.windows, violation)
                if rule == "break"
                else _over(visit.load, pause.max_load or ())
            ):
                yield position
    elif rule == "shipment":
        yield from _misplaced_ends(visits, named.get(violation.name, []))
    elif violation.stop is not None:
        # A job, a pickup and a delivery may share an id.
        for position in named.get(violation.name, ()):
            visit = visits[position]
            if rule == "time_window" and visit.stop is not None:
                if _is_late_by(visit, visit.stop.windows, violation):
                    yield position
            else:
                yield position


def _misplaced_ends(visits: Sequence[Visit], suspects: list[int]) -> Iterator[int]:
    """A shipment's end that is alone on the route, or both where the delivery comes first."""
    position_of = {v._index: p for p, v in enumerate(visits) if v.kind in ("pickup", "delivery")}
    for position in suspects:
        kind, row = visits[position].kind, visits[position]._index
        partner = position_of.get(row + 1 if kind == "pickup" else row - 1)
        if kind != "stop" and partner is None:
            yield position
        elif kind == "delivery" and partner is not None and position < partner:
            yield from (position, partner)


def _over(load: Sequence[float], limits: Sequence[float]) -> bool:
    return any(amount > limit for amount, limit in zip(load, limits, strict=False))


def _is_late_by(visit: Visit, windows: Sequence[tuple[float, float]], violation: Violation) -> bool:
    return any(math.isclose(visit.start - end, violation.excess or 0, abs_tol=1e-4) for _, end in windows)
