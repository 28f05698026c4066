"""Pins and frozen routes, as rules that the search and the quotes know."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace

import numpy as np

from shiftroute.desk.day import Day
from shiftroute.desk.routes import by_vehicle
from shiftroute.plan import Plan
from shiftroute.problem import Problem
from shiftroute.problem.columns import numbered_sets
from shiftroute.replanning.fleet import altered


def held(plan: Plan, day: Day, set_aside: Container[int] = ()) -> Problem:
    """A pinned stop needs a skill that its vehicle alone has. A frozen route is locked, and takes no more.

    The vehicles that are `set_aside` serve nothing, and no other serves their stops.
    """
    if not (day.pinned or day.frozen):
        return plan.problem
    problem, routes, past = plan.problem, by_vehicle(plan._arrays), plan._arrays.past
    columns, fleet, pins = problem._columns, problem._fleet, dict[int, str]()
    news = [(each.kind, each.name) for each in past.events] if past else []
    news += [(each.kind, each.name) for each in day.marks]
    vehicles, locked, allowed = list(problem.vehicles), list(fleet.locked), list(fleet.allowed)
    for position, vehicle in enumerate(vehicles):
        if ("out_of_action", vehicle.name) in news:
            continue
        skill, visits = f"pinned to {vehicle.name}", routes.get(position, [])
        if vehicle.name in day.frozen:
            rows = [visit for visit in visits if visit >= 0]
            waypoints = past.waypoints if past else ()
            locked[position] = () if position in set_aside else tuple(v for v in visits if v not in waypoints)
            own = [] if position in set_aside else sorted(rows)
            allowed[position] = np.array(own, np.int32)
            vehicle = altered(vehicle, allowed=frozenset(columns.names[row] for row in own))
        else:
            names = (name for name, its in day.pinned.items() if its == vehicle.name)
            rows = [row for name in names for row in problem._stop_index.rows(name)]
        vehicles[position] = altered(vehicle, skills=vehicle.skills | {skill}, locked=locked[position])
        pins |= {each: skill for row in rows for each in (row, columns.partner(row))}
    needs = (
        columns.skill_sets[own] | {pins[row]} if row in pins else columns.skill_sets[own]
        for row, own in enumerate(columns.skill_set.tolist())
    )
    skill_set, skill_sets = numbered_sets(needs)
    return altered(
        problem,
        vehicles=tuple(vehicles),
        _columns=replace(columns, skill_set=skill_set, skill_sets=skill_sets),
        _fleet=replace(fleet, locked=tuple(locked), steps=tuple(locked), allowed=tuple(allowed)),
    )
