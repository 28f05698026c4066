"""A route's timetable as the lines that a user reads."""

from __future__ import annotations

from itertools import accumulate

from shiftroute.checker.itinerary import Schedule
from shiftroute.checker.journey import Journey
from shiftroute.checker.timetable import Event, timetable
from shiftroute.checker.tolerance import tidy
from shiftroute.plan import Visit, VisitKind
from shiftroute.problem import Problem


def visits_of(problem: Problem, journey: Journey, schedule: Schedule) -> tuple[Visit, ...]:
    route = journey.itinerary
    driven_before = list(accumulate(route.legs, initial=0.0))
    covered_before = list(accumulate(journey.distances, initial=0.0))

    def visit(event: Event, kind: VisitKind) -> Visit:
        leg, driven = event.leg, event.driven
        if driven is None or 0 < driven == route.legs[leg]:
            place, driving, distance = (
                journey.places[leg + 1],
                driven_before[leg + 1],
                covered_before[leg + 1],
            )
        else:
            place = -1 if driven else journey.places[leg]
            part = journey.distances[leg] * driven / route.legs[leg] if driven else 0
            whole = journey.distances[leg] == int(journey.distances[leg])
            driving, distance = (
                driven_before[leg] + driven,
                covered_before[leg] + (round(part) if whole else part),
            )
        index, stop, setup, service = -1, None, 0.0, event.departure - event.start
        if event.kind == "call":
            row = journey.visits[event.number]
            index, stop = (row, problem._stop(row)) if row >= 0 else (-1 - row, None)
            leg, setup, service = leg + 1, journey.setups[event.number], journey.services[event.number]
        elif event.kind == "break":
            index, service = event.number, route.breaks[event.number].duration
        return Visit(
            kind=kind,
            stop=stop,
            location=stop.location if stop else None if place < 0 else problem._places.location(place),
            arrival=tidy(event.arrival),
            waiting=tidy(event.start - event.arrival, event.start),
            start=tidy(event.start),
            setup=tidy(setup),
            service=tidy(service, event.start if event.kind == "rest" else 0),
            departure=tidy(event.departure),
            load=tuple([tidy(loads[leg]) for loads in journey.loads]),
            driving=tidy(driving),
            distance=tidy(distance),
            _index=index,
            _place=place,
        )

    def kind_of(event: Event) -> VisitKind:
        if event.kind != "call":
            return event.kind
        row = journey.visits[event.number]
        return "reload" if row < 0 else problem._columns.kind(row)

    leaving = Event("end", 0, 0, 0, schedule.departure, schedule.departure, schedule.departure)
    events = timetable(route, schedule).events
    return (visit(leaving, "start"), *(visit(event, kind_of(event)) for event in events))
