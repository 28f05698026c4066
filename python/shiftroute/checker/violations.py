"""Every rule that a plan breaks, in words."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from shiftroute.checker.breaches import ON_THE_CLOCK, Breach, breaches
from shiftroute.checker.itinerary import Schedule
from shiftroute.checker.journey import Journey
from shiftroute.checker.tolerance import tidy
from shiftroute.checker.wording import Wording, figure, vehicle_name
from shiftroute.plan import RouteArrays, Rule, Violation
from shiftroute.problem import Problem
from shiftroute.problem.values import counted

_SENTENCES = {
    "no_road": "has no road from {before} to {place}",
    "capacity": "carries {value}{dimension} on leaving {place}, {over} over its capacity of {limit}",
    "release": "must leave at {limit}, but its goods are not released until {value}",
    "time_window": "starts {place} at {value}, {over} after its window closes at {limit}",
    "break": "starts {pause} at {value}, {over} after its window closes at {limit}",
    "break_load": "takes {pause} with {value} on board, where {limit} is the most allowed",
    "hours": "finishes at {value}, {over} after its hours end at {limit}",
    "rest": "is on duty for {value} with no pause, {over} over the limit of {limit}",
    "shift_limit": "works for {value}, {over} over its shift limit of {limit}",
    "max_driving": "drives for {value}, {over} over its limit of {limit}",
    "max_distance": "covers {value}, {over} over its limit of {limit}",
    "max_stops": "has a stop count of {value}, {over} over its limit of {limit}",
}


class Inspector:
    def __init__(self, problem: Problem, arrays: RouteArrays) -> None:
        self._problem, self._arrays = problem, arrays
        self._say = Wording(problem)

    def of_route(self, route: int, journey: Journey, schedule: Schedule) -> Iterator[Violation]:
        for breach in breaches(journey, schedule):
            at_visit = breach.call is not None and 0 <= breach.call < len(journey.visits)
            row = journey.visits[breach.call or 0] if at_visit else -1
            excess = None if breach.rule == "no_road" else tidy(breach.excess)
            yield self._violation(breach.rule, route, self._describe(journey, breach), row, excess)
        yield from self._barred(route, journey)
        yield from self._split_shipments(route, journey)

    def of_fleet(self) -> Iterator[Violation]:
        """The rules that no route breaks alone."""
        yield from self._repeats()
        routes_of: dict[int, list[int]] = {}
        for route, index in enumerate(self._arrays.vehicle.tolist()):
            routes_of.setdefault(index, []).append(route)
        for index, routes in routes_of.items():
            vehicle = self._problem.vehicles[index]
            for route in routes:
                if (number := self._arrays.number.item(route)) > vehicle.count:
                    used = f"the plan has {counted(len(routes), 'route')} for {vehicle_name(vehicle)}"
                    text = f"does not exist: {used}, whose count is {vehicle.count:,}"
                    yield self._violation("vehicle_count", route, text, excess=number - vehicle.count)
        for index, locked in enumerate(self._problem._fleet.locked):
            if locked:
                yield from self._broken_lock(index, locked, routes_of.get(index, [None])[0])

    def _name(self, route: int) -> str:
        vehicle = self._problem.vehicles[self._arrays.vehicle.item(route)]
        return vehicle_name(vehicle, self._arrays.number.item(route))

    def _violation(
        self, rule: Rule, route: int, text: str, row: int = -1, excess: float | None = None
    ) -> Violation:
        stop = self._problem._stop(row) if row >= 0 else None
        return Violation(
            rule=rule, detail=f"{self._name(route)} {text}", route=route, stop=stop, excess=excess
        )

    def _place(self, journey: Journey, call: int) -> str:
        if not 0 <= call < len(journey.visits):
            return "its start" if call < 0 else "its end"
        return "a reload" if journey.visits[call] < 0 else self._say.stop(journey.visits[call])

    def _describe(self, journey: Journey, breach: Breach) -> str:
        say, (rule, value, limit, call, which) = self._say, breach
        unit: Callable[[float], str] = figure if rule == "max_stops" else say.length
        if rule in ("capacity", "break_load"):
            unit = partial(say.load, dim=which if rule == "capacity" else 0)
        unit = say.distance if rule == "max_distance" else unit
        mark = say.moment if rule in ON_THE_CLOCK else unit
        name = journey.vehicle.breaks[which].name if rule in ("break", "break_load") else None
        return _SENTENCES[rule].format(
            value=mark(value),
            limit=mark(limit),
            over=unit(breach.excess),
            place=self._place(journey, call or 0),
            before=self._place(journey, (call or 0) - 1),
            dimension=say.dimension(which),
            pause=f"break {which + 1 if name is None else name!r}",
        )

    def _barred(self, route: int, journey: Journey) -> Iterator[Violation]:
        columns, allowed = self._problem._columns, self._problem._fleet.allowed[journey.vehicle_index]
        if allowed is None and len(columns.skill_sets) == 1:
            return
        rows = [visit for visit in journey.visits if visit >= 0]
        for row, needs in zip(rows, columns.skill_set[rows].tolist(), strict=True):
            if needs and (lacking := columns.skill_sets[needs] - journey.vehicle.skills):
                text = f"lacks {self._say.skills(lacking)}, which {self._say.stop(row)} needs"
                yield self._violation("skills", route, text, row)
        if allowed is not None:
            wanted = np.array(rows, allowed.dtype)
            listed = np.searchsorted(allowed, wanted, "right") > np.searchsorted(allowed, wanted)
            for row in wanted[~listed].tolist():
                yield self._violation("allowed", route, f"is not allowed to serve {self._say.stop(row)}", row)

    def _split_shipments(self, route: int, journey: Journey) -> Iterator[Violation]:
        columns, say = self._problem._columns, self._say
        if columns.plain == len(columns):
            return
        position = {row: call for call, row in enumerate(journey.visits) if row >= columns.plain}
        for row, call in position.items():
            partner = columns.partner(row)
            if partner not in position:
                text = f"serves {say.stop(row)} but not its {say.stop(partner)}"
                yield self._violation("shipment", route, text, row)
            elif row > partner and call < position[partner]:
                text = f"serves {say.stop(row)} before its {say.stop(partner)}"
                yield self._violation("shipment", route, text, row)

    def _repeats(self) -> Iterator[Violation]:
        visits = self._arrays.visits
        calls = np.flatnonzero(visits >= 0)
        calls = calls[np.bincount(visits[calls])[visits[calls]] > 1]
        routes = np.searchsorted(self._arrays.offsets, calls, "right") - 1
        first_route: dict[int, int] = {}
        for row, route in zip(visits[calls].tolist(), routes.tolist(), strict=True):
            if row in first_route:
                again = (
                    " twice"
                    if first_route[row] == route
                    else f", which {self._name(first_route[row])} also serves"
                )
                yield self._violation("duplicate", route, f"serves {self._say.stop(row)}{again}", row)
            first_route.setdefault(row, route)

    def _broken_lock(self, index: int, locked: tuple[int, ...], route: int | None) -> Iterator[Violation]:
        head = [] if route is None else self._arrays[route][: len(locked)].tolist()
        for position, visit in enumerate(locked):
            if position >= len(head) or head[position] != visit:
                what = "a reload" if visit < 0 else self._say.stop(visit)
                name = vehicle_name(self._problem.vehicles[index])
                yield Violation(
                    rule="locked",
                    detail=f"{name} must have {what} as visit {position + 1}, where it is locked",
                    route=route,
                    stop=None if visit < 0 else self._problem._stop(visit),
                )
                return
