"""Timetables as the lines that a user reads."""

from __future__ import annotations

import numpy as np

from shiftroute.checker.walk import Walk
from shiftroute.plan import Visit, VisitKind
from shiftroute.plan.timetable import BREAK, CALL, END, REST, START
from shiftroute.timing.segments import sum_before
from shiftroute.timing.tolerance import tidy

_KINDS: dict[int, VisitKind] = {START: "start", CALL: "reload", BREAK: "break", REST: "rest", END: "end"}


class VisitTable:
    """The figures for all the routes of a walk. Objects are made for one route at a time."""

    def __init__(self, walk: Walk) -> None:
        routes, times, leg, driven = walk.routes, walk.times, walk.leg, walk.driven
        self.routes, self._problem, self._offsets = routes.routes, routes.problem, times.offsets
        time, distance = walk.driving[leg], routes.distance[leg]
        there, number = walk.at_next, np.full(len(leg), -1)
        number[walk.breaks] = routes.breaks.position[walk.owed]
        self._vehicles, self._past = routes.vehicle, routes.past
        part = distance * driven / np.where(time > 0, time, 1)
        covered = np.where(there, distance, np.where(distance % 1 == 0, np.round(part), part))
        visit = routes.visit[leg]
        self._columns = (
            times.kind,
            walk.is_call & (visit >= 0),
            np.where(walk.is_call, np.maximum(visit, -1 - visit), number),
            np.select([there, driven > 0], [routes.place[leg], -1], routes.origin[leg]),
            *(walk.origin + moments for moments in (times.arrival, times.start, times.departure)),
            walk.waiting,
            routes.setup[leg] * walk.is_call,
            np.where(walk.is_call, routes.service[leg], walk.length),
            walk.lateness,
            routes.load[leg + walk.is_call],
            sum_before(walk.driving, routes.offsets)[leg] + driven,
            sum_before(routes.distance, routes.offsets)[leg] + covered,
        )

    def visits(self, route: int) -> tuple[Visit, ...]:
        """`route` is a position in the plan."""
        problem, past, visits = self._problem, self._past, []
        first, last = self._offsets[route - self.routes.start :][:2]
        reloads = problem.vehicles[self._vehicles[route - self.routes.start]].reloads
        for line in zip(*(column[first:last].tolist() for column in self._columns), strict=True):
            kind, is_stop, index, place, arrival, start, departure, waiting, setup, service, *more = line
            lateness, load, driving, distance = more
            is_waypoint = is_stop and past is not None and index in past.waypoints
            stop = problem._stop(index) if is_stop and not is_waypoint else None
            visit = Visit(
                kind="waypoint" if is_waypoint else problem._columns.kind(index) if is_stop else _KINDS[kind],
                stop=stop,
                location=stop.location if stop else None if place < 0 else problem._places.location(place),
                arrival=tidy(arrival),
                waiting=tidy(waiting, start),
                start=tidy(start),
                setup=tidy(setup),
                service=tidy(service, start if kind == REST else 0),
                departure=tidy(departure),
                lateness=tidy(lateness, start),
                load=tuple(map(tidy, load)),
                driving=tidy(driving),
                distance=tidy(distance),
                status=past.statuses.get(index) if past and stop else None,
                _index=index,
                _place=place,
                _name=reloads[index].name if kind == CALL and not is_stop else None,
            )
            visits.append(visit)
        return tuple(visits)
