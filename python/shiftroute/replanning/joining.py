"""Joins the routes of the remainder to the past, into a plan of the whole problem."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from shiftroute.checker.assessment import Assessment
from shiftroute.checker.wording import Wording
from shiftroute.plan import Plan, Reason, RouteArrays, Violation
from shiftroute.plan.past import Past, Status
from shiftroute.plan.record import AT_A_STOP, TASKS, Event, Line
from shiftroute.plan.timetable import BREAK, CALL, END, REST, START, Timetable
from shiftroute.problem import Problem
from shiftroute.replanning.day import Day
from shiftroute.replanning.history import History, flat
from shiftroute.replanning.logs import NOISE, timed_lines
from shiftroute.replanning.remainder import Remainder
from shiftroute.replanning.terms import Terms
from shiftroute.timing.itineraries import is_ever_owed

Seat = tuple[int, int]
"""A vehicle's position, and which of its count."""
_KINDS = {"start": START, "break": BREAK, "rest": REST, "end": END}


def whole_routes(remainder: Remainder, routes: RouteArrays) -> dict[Seat, list[Line]]:
    """Each route of the day from its start to its end, given those of the remainder."""
    result = {(each.vehicle, each.number): each.past for each in remainder.day.histories if each.is_ending}
    rows = remainder.rows.tolist()
    for route, lines in enumerate(timed_lines(remainder.problem, routes)):
        k = routes.vehicle.item(route)
        shift, head = remainder.shifts[k], len(remainder.heads[k])
        own: list[Line] = []
        for line in lines:
            for each in (line, *line.within):
                if each.kind == "break":
                    each.index = shift.breaks[each.index or 0]
                elif each.kind in TASKS:
                    each.index = rows[each.index or 0]
            if head and line.is_call:
                head -= 1
                if line.start > line.arrival + NOISE:  # A wait where the vehicle stands is a rest.
                    own.append(Line("rest", None, line.arrival, line.start, line.start, driven=0))
                own += line.within
            else:
                if head:
                    line.driven = 0
                own.append(line)
        if (history := shift.history) and history.past:
            if history.reaches_reload is not None:
                own[1].arrival = history.reaches_reload
                for line in own[1 : next(at for at, line in enumerate(own) if line.is_call)]:
                    line.driven = math.nan
            own = [*history.past[:-1], shift.reload, *own[1:]] if shift.reload else history.past + own[1:]
        result[shift.position, shift.numbers[routes.number.item(route) - 1]] = own
    return dict(sorted(result.items()))


def joined(remainder: Remainder, routes: RouteArrays, found: Plan | None = None) -> Plan:
    """`found` is the search's plan, which knows how the search went."""
    day, problem, lines = remainder.day, remainder.day.problem, whole_routes(remainder, routes)
    visits = {seat: [line.index or 0 for line in own if line.is_call] for seat, own in lines.items()}
    lines = {seat: own for seat, own in lines.items() if visits[seat]}
    arrays = RouteArrays.of((*seat, visits[seat]) for seat in lines)
    rest = replace(
        found or Plan(remainder.problem, routes, Assessment), problem=remainder.problem, _arrays=routes
    )
    plan = Plan(problem, arrays, Assessment, _timed_out=rest._timed_out)
    plan = replace(plan, _given_timetable=_timetable(problem, lines) if lines else None)
    if day.now > -math.inf:
        plan = replace(plan, _arrays=replace(arrays, past=_past(remainder, lines, visits, rest)))
    return plan


def _timetable(problem: Problem, routes: Mapping[Seat, list[Line]]) -> Timetable:
    events, offsets = [], [0]
    for (vehicle, _), lines in routes.items():
        owed = [k for k, pause in enumerate(problem.vehicles[vehicle].breaks) if is_ever_owed(pause)]
        calls = 0
        for line in flat(lines):
            kind, number, driven = _KINDS.get(line.kind, CALL), calls, math.nan
            if kind == CALL:
                calls += 1
            elif kind != END:
                driven = line.driven or 0
                number = owed.index(line.index) if kind == BREAK and line.index in owed else -1
            events.append((kind, number, driven, line.arrival, line.start, line.departure))
        offsets.append(len(events))
    kinds, numbers, driven_column, *times = np.array(events, np.float64).T.copy()
    origin = math.floor(times[0].min())
    return Timetable(
        np.array(offsets, np.int64),
        np.full(len(routes), float(origin)),
        kinds.astype(np.int32),
        numbers.astype(np.int32),
        driven_column,
        *(column - origin for column in times),
    )


def _past(
    remainder: Remainder, routes: Mapping[Seat, list[Line]], visits: Mapping[Seat, list[int]], rest: Plan
) -> Past:
    day, columns = remainder.day, remainder.day.problem._columns
    histories = {(history.vehicle, history.number): history for history in day.histories}
    settled, loading, driving, work, loads = [], [], [], [], [np.zeros((0, columns.dims))]
    violations: list[Violation] = []
    own = [histories.get(seat) or History(*seat) for seat in routes]
    for route, (history, (seat, lines)) in enumerate(zip(own, routes.items(), strict=True)):
        stands = len(history.past)
        legs, times, leg = [], [], 0.0
        for before, line in pairwise(lines[:stands]):
            leg += max(line.arrival - before.departure, 0)
            if not line.is_pause:
                paused = sum(pause.departure - pause.arrival for pause in line.within)
                legs.append(leg)
                times.append(line.departure - line.start - paused)
                leg = 0.0
        if history.reaches_reload is not None:
            legs.append(leg + history.reaches_reload - history.past[-1].departure)
        calls = len(visits[seat]) + 1
        driving += legs + [math.nan] * (calls - len(legs))
        work += times + [math.nan] * (calls - len(times))
        loading.append(lines[0].departure - lines[0].start if stands else math.nan)
        # A start that a delay made late stands too.
        settled.append(sum(1 for _ in flat(lines[:stands])) or int(history.held_until > -math.inf))
        loads.append(history.unlisted_load(columns, visits[seat]))
        violations += _too_early(day, history, route)
    statuses: dict[int, Status] = {
        row: "failed" if line.mark == "failed" else "done"
        for row, (_, line) in remainder.made.items()
        if line.kind in TASKS and (line.mark in AT_A_STOP or (line.start < day.now >= line.departure))
    }
    return Past(
        now=day.now,
        events=tuple(_standing_events(day)),
        statuses=statuses,
        waypoints=frozenset(row for row, (_, line) in remainder.made.items() if line.kind == "waypoint"),
        stranded=frozenset(day.stranded),
        violations=tuple(violations),
        explain=_Explainer(rest, remainder.row_of, _known_reasons(remainder), _cannot_load(remainder)),
        settled=np.array(settled, np.intp),
        cut_short=np.array([history.cut_short for history in own], bool),
        loading=np.array(loading, np.float64),
        driving=np.array(driving, np.float64),
        work=np.array(work, np.float64),
        unlisted_load=np.concatenate(loads),
    )


def _standing_events(day: Day) -> Iterator[Event]:
    for history in day.histories:
        if history.out_of_action:
            yield Event("out_of_action", day.name_of(history))
        elif history.held_until >= day.now:
            yield Event("delayed", day.name_of(history), history.held_until)


def _too_early(day: Day, history: History, route: int) -> Iterator[Violation]:
    terms, say = Terms(day.problem, history.vehicle), Wording(day.problem)
    for line in history.past:
        if line.mark == "done" and line.kind in TASKS and (row := line.index) is not None:
            opens = terms.windows(line)[0][0]
            if (early := opens - line.start) > NOISE:
                when = f"at {say.moment(line.start)}, {say.length(early)} before its window opens"
                detail = f"{day.name_of(history)} starts {say.stop(row)} {when}"
                yield Violation(rule="time_window", detail=detail, route=route, stop=day.problem._stop(row))


def _known_reasons(remainder: Remainder) -> dict[int, tuple[Reason, str]]:
    day, say = remainder.day, Wording(remainder.day.problem)
    down = [day.name_of(history) for history in day.histories if history.out_of_action]
    holder = f"{down[0]}, which" if len(down) == 1 else "a vehicle that"
    known: dict[int, tuple[Reason, str]] = dict.fromkeys(
        day.stranded, ("out_of_action", f"Its goods are on {holder} is out of action.")
    )
    for row, (history, line) in remainder.made.items():
        if line.mark == "failed":
            known[row] = "failed", f"{day.name_of(history)} could not serve it at {say.moment(line.start)}."
            if line.kind == "pickup":
                known[row + 1] = "failed", f"Its pickup failed at {say.moment(line.start)}."
    return known


def _cannot_load(remainder: Remainder) -> bool:
    return all(shift.free_at is not None and not shift.vehicle.reloads for shift in remainder.shifts)


@dataclass(frozen=True)
class _Explainer:
    rest: Plan
    row_of: np.ndarray
    known: Mapping[int, tuple[Reason, str]]
    cannot_load: bool

    def __call__(self, rows: Sequence[int]) -> dict[int, tuple[Reason, str]]:
        problem, found = self.rest.problem, dict(self.known)
        asked = {row: self.row_of.item(row) for row in rows if row not in found}
        open_rows = np.array(sorted(row for row in asked.values() if row >= 0), np.intp)
        has_vehicles = any(vehicle.count for vehicle in problem.vehicles)
        reasons = self.rest._assessment.reasons(open_rows) if has_vehicles and len(open_rows) else {}
        for row, own in asked.items():
            if own not in reasons:
                found[row] = "fleet_full", "No vehicle that could serve it is still at work."
            elif (
                self.cannot_load
                and reasons[own][0] != "address"
                and problem._columns.demand[own].any()
                and problem._columns.release[own] > -math.inf
            ):
                found[row] = (
                    "fleet_full",
                    "Its goods must be loaded, but every vehicle has left and none reloads.",
                )
            elif "\\x00" in reasons[own][1]:
                found[row] = "relation", "It goes with a stop whose vehicle can no longer serve it."
            else:
                found[row] = reasons[own]
        return {row: found[row] for row in rows}
