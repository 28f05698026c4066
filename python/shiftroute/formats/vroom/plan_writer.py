"""A plan as VROOM's output."""

from __future__ import annotations

from typing import Any

import numpy as np
import polyline

from shiftroute.formats.json_output import Block, Rows, rendered
from shiftroute.formats.vroom.rounding import OutputRounding, total
from shiftroute.formats.vroom.sites import Locator, Owner
from shiftroute.formats.vroom.versions import version_of
from shiftroute.formats.vroom.violations import by_cause, by_step
from shiftroute.plan import Plan, Route, Unserved, Violation, Visit
from shiftroute.travel.route_lines import road_line

_SUMMED = ("setup", "service", "duration", "waiting_time", "shift", "priority")


def render_plan(plan: Plan) -> bytes:
    return rendered(_Writer(plan).document())


class _Writer:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._columns = plan, plan.problem._columns
        self._locator, self._rounding = Locator(plan.problem), OutputRounding(plan.problem)
        self._version = version_of(plan.problem)
        if plan.now is not None:
            self._version, self._rounding.keeps_fractions = 2, True
        self._has_distances = all(legs.distance is not None for legs in plan.problem._legs)

    def document(self) -> Block:
        plan = self._plan
        broken: dict[int | None, list[Violation]] = {}
        for violation in plan.violations:
            broken.setdefault(violation.route, []).append(violation)
        routes = Rows(self._route(at, route, broken.get(at, [])) for at, route in enumerate(plan.routes))
        unassigned = Rows(map(self._unassigned, plan.unserved))
        summary = Block(
            cost=total([r["cost"] for r in routes]), routes=len(routes), unassigned=len(unassigned)
        )
        summary.update(self._loads(plan._arrays.visits))
        for key in (*_SUMMED, *["lateness"] * (self._version > 1), *["distance"] * self._has_distances):
            summary[key] = total([route[key] for route in routes])
        summary["violations"] = by_cause(plan.violations, self._rounding.time)
        head = Block(code=0, format_version=self._version)
        if past := plan._arrays.past:
            events = (
                {"type": e.kind, "vehicle": e.name} | ({"time": e.time} if e.time else {})
                for e in past.events
            )
            head.update(now=plan.now, events=Rows(events))
        return Block(head, summary=summary, unassigned=unassigned, routes=routes)

    def _unassigned(self, left_out: Unserved) -> dict[str, Any]:
        row = left_out._index
        entry = {"id": left_out.name, "type": "job" if left_out.kind == "stop" else left_out.kind}
        entry |= self._about_task(row)
        if left_out.reason == "address":
            entry.pop("location", None)
        return entry | {"reason": left_out.reason, "detail": left_out.detail}

    def _route(self, position: int, route: Route, violations: list[Violation]) -> Block:
        plan, time, vehicle = self._plan, self._rounding.time, route.vehicle
        index, visits = plan._arrays.vehicle.item(position), plan._arrays[position]
        result = Block(vehicle=vehicle.name)
        if vehicle.count != 1 or route.number != 1:
            result["number"] = route.number
        if vehicle.description:
            result["description"] = vehicle.description
        result.update(
            cost=self._rounding.cost(route),
            **self._loads(visits),
            setup=time(route.setup),
            service=time(total([route.service, route.breaks])),
            duration=time(route.driving),
            waiting_time=time(route.waiting),
            shift=time(route.duration),
            priority=int(self._columns.priority[visits[visits >= 0]].sum()),
        )
        if self._version > 1:
            result["lateness"] = time(route.lateness)
        has_distances = plan.problem._legs[index].distance is not None
        if has_distances:
            result["distance"] = route.distance
        if vehicle.extra:
            result["extra"] = vehicle.extra
        result["violations"] = by_cause(violations, time)
        steps, broken = Rows(), by_step(route, violations)
        for number, visit in enumerate(route.visits):
            step = self._step(route, index, visit)
            if has_distances:
                step["distance"] = visit.distance
            step["violations"] = by_cause(broken[number], time) if number in broken else ()
            steps.append(step)
        if plan._arrays.past and plan._arrays.past.cut_short[position]:
            steps[-1]["status"] = "out_of_action"
        _place_open_ends(steps)
        result["steps"] = steps
        if (line := road_line(plan, position)) is not None:
            result["geometry"] = polyline.encode(line.tolist())
        return result

    def _step(self, route: Route, vehicle: int, visit: Visit) -> dict[str, Any]:
        kind, index, time = visit.kind, visit._index, self._rounding.time
        step: dict[str, Any] = {"type": "job" if kind == "stop" else kind}
        if kind in ("stop", "pickup", "delivery"):
            step["id"] = step["job"] = self._columns.names[index]
            step |= self._about_task(index)
        elif kind == "break":
            pause = route.vehicle.breaks[index]
            step["id"] = index + 1 if pause.name is None else pause.name
            if pause.description:
                step["description"] = pause.description
        elif kind == "reload":
            step |= {"id": index} | self._site((vehicle, index), visit._place)
            if visit.name is not None:
                step["description"] = str(visit.name)
        else:
            step |= self._site((vehicle, kind), visit._place)
        step["arrival"] = time(visit.arrival)
        step["duration"] = time(visit.driving)
        step["waiting_time"] = time(visit.waiting)
        step["setup"] = time(visit.setup)
        step["service"] = time(visit.service)
        if self._version > 1:
            step["lateness"] = time(visit.lateness)
        if visit.status:
            step["status"] = visit.status
        if visit.load:
            step["load"] = visit.load
        return step

    def _about_task(self, row: int) -> dict[str, Any]:
        columns = self._columns
        keys = self._site(row, columns.place.item(row))
        if row in columns.descriptions:
            keys["description"] = columns.descriptions[row]
        if row in columns.extras:
            keys["extra"] = columns.extras[row]
        return keys

    def _site(self, owner: Owner, place: int) -> dict[str, Any]:
        pair, index = self._locator.site(owner, place)
        keys: dict[str, Any] = {} if pair is None else {"location": pair}
        if index is not None:
            keys["location_index"] = index
        return keys

    def _loads(self, visits: Any) -> dict[str, list[float]]:
        columns, rows = self._columns, visits[visits >= 0]
        if not columns.dims:
            return {}
        carried = columns.carried[rows]
        delivered = [total(dim) for dim in (columns.demand[rows] + np.maximum(-carried, 0)).T.tolist()]
        picked_up = [total(dim) for dim in (columns.pickup[rows] + np.maximum(carried, 0)).T.tolist()]
        return {"delivery": delivered, "amount": delivered, "pickup": picked_up}


def _place_open_ends(steps: Rows) -> None:
    """VROOM shows a start with no fixed place at the first task, and such an end at the last."""
    keys = ("location", "location_index")
    for end, inwards in ((steps[0], steps), (steps[-1], reversed(steps))):
        nearest = next(step for step in inwards if any(key in step for key in keys))
        end.update({key: nearest[key] for key in keys if key in nearest})
