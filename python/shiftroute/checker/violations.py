"""Every rule that a plan breaks, in words."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from shiftroute.checker.breaches import Breach, breaches
from shiftroute.checker.relations import TieInspector
from shiftroute.checker.rules import RULES
from shiftroute.checker.walk import Walk
from shiftroute.checker.wording import Wording, vehicle_name
from shiftroute.plan import RouteArrays, Rule, Violation
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.problem.values import counted, or_endless
from shiftroute.timing.itineraries import Itineraries
from shiftroute.timing.tolerance import exceeds, noise, tidy


class Inspector:
    def __init__(self, problem: Problem, arrays: RouteArrays) -> None:
        self._problem, self._arrays = problem, arrays
        self._say = Wording(problem)

    def of_routes(self, walk: Walk) -> list[Violation]:
        """Route by route."""
        routes = walk.routes
        found = [self._described(routes.routes[breach.route], breach) for breach in breaches(walk)]
        found += [*self._unskilled(routes), *self._not_allowed(routes), *self._split_shipments(routes)]
        return sorted(found, key=lambda violation: violation.route or 0)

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

    def of_relations(self, starts: Floats) -> Iterator[Violation]:
        """`starts` has the start of each served stop, by its row."""
        if self._problem._ties:
            for tie in TieInspector(self._problem, self._arrays, starts, self._name).broken():
                excess = tie.excess and tidy(tie.excess, starts.item(tie.row))
                yield self._violation(tie.relation.kind, tie.route, tie.text, tie.row, excess)

    def of_drivers(self, shifts: Floats, clock: float) -> Iterator[Violation]:
        """`shifts` has each driver's total, and `clock` the size of the times that they come from."""
        driver_of, length = self._problem._driver_of[self._arrays.vehicle], self._say.length
        for position, (driver, total) in enumerate(zip(self._problem.drivers, shifts.tolist(), strict=True)):
            most = or_endless(driver.max_total_shift)
            if exceeds(total - noise(clock) * len(driver.vehicles), most):
                over = f"{length(total - most)} over their limit of {length(most)}"
                yield Violation(
                    rule="max_total_shift",
                    detail=f"driver {driver.name!r} works for {length(total)} in all, {over}",
                    route=np.flatnonzero(driver_of == position).item(-1),
                    excess=tidy(total - most, clock),
                )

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

    def _place(self, route: int, call: int) -> str:
        visits = self._arrays[route]
        if not 0 <= call < len(visits):
            return "its start" if call < 0 else "its end"
        if (visit := visits.item(call)) >= 0:
            return self._say.stop(visit)
        name = self._problem.vehicles[self._arrays.vehicle.item(route)].reloads[-1 - visit].name
        return "a reload" if name is None else f"reload {name!r}"

    def _described(self, route: int, breach: Breach) -> Violation:
        say, visits, (rule, _, value, limit, call, which, fault) = self._say, self._arrays[route], breach
        words = RULES[rule]
        unit = (
            partial(words.unit, say) if words.unit else partial(say.load, dim=which * (rule != "break_load"))
        )
        mark: Callable[[float], str] = say.moment if words.on_the_clock else unit
        vehicle = self._problem.vehicles[self._arrays.vehicle.item(route)]
        name = vehicle.breaks[which].name if rule in ("break", "break_load") else None
        text = words.broken.format(
            value=mark(value),
            limit=mark(limit),
            over=unit(breach.excess),
            place=self._place(route, call),
            before=self._place(route, call - 1),
            dimension=say.dimension(which),
            pause=f"break {which + 1 if name is None else name!r}",
            fault=fault,
        )
        row = visits.item(call) if 0 <= call < len(visits) else -1
        return self._violation(rule, route, text, row, tidy(breach.excess) if breach.excess else None)

    def _unskilled(self, routes: Itineraries) -> Iterator[Violation]:
        columns, say = self._problem._columns, self._say
        if len(columns.skill_sets) == 1:
            return
        needs = columns.skill_set[np.maximum(routes.visit, 0)] * routes.is_stop
        held = [self._problem.vehicles[index].skills for index in routes.vehicle.tolist()]
        needing = (column[needs > 0].tolist() for column in (routes.route, routes.visit, needs))
        for route, row, needed in zip(*needing, strict=True):
            if lacking := columns.skill_sets[needed] - held[route]:
                text = f"lacks {say.skills(lacking)}, which {say.stop(row)} needs"
                yield self._violation("skills", routes.routes[route], text, row)

    def _not_allowed(self, routes: Itineraries) -> Iterator[Violation]:
        for route, index in zip(routes.routes, routes.vehicle.tolist(), strict=True):
            if (allowed := self._problem._fleet.allowed[index]) is not None:
                rows = self._arrays[route]
                unlisted = allowed.searchsorted(rows, "right") == allowed.searchsorted(rows)
                unlisted &= ~np.isin(rows, list(routes.past.waypoints if routes.past else ()))
                for row in rows[unlisted & (rows >= 0)].tolist():
                    text = f"is not allowed to serve {self._say.stop(row)}"
                    yield self._violation("allowed", route, text, row)

    def _split_shipments(self, routes: Itineraries) -> Iterator[Violation]:
        columns, say = self._problem._columns, self._say
        calls = np.flatnonzero(routes.visit >= columns.plain)
        ends = zip(
            (routes.route[calls] + routes.routes.start).tolist(), routes.visit[calls].tolist(), strict=True
        )
        position = {end: order for order, end in enumerate(ends)}
        for (route, row), order in position.items():
            partner = columns.partner(row)
            if (route, partner) not in position and routes.past and routes.past.excuses(row, partner):
                continue
            if (route, partner) not in position:
                text = f"serves {say.stop(row)} but not its {say.stop(partner)}"
                yield self._violation("shipment", route, text, row)
            elif row > partner and order < position[route, partner]:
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
