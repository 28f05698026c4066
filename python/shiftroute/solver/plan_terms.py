"""The core's columns for rules that reach past one route: the goal, relations, drivers and surcharges."""

from __future__ import annotations

from collections.abc import Sequence
from typing import get_args

import numpy as np

from shiftroute._core import MAX_TICKS
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats, Indices
from shiftroute.problem.problem import Goal
from shiftroute.problem.values import or_endless
from shiftroute.solver.scales import Scale
from shiftroute.solver.tick_problem import RELATION_TYPES, Columns, offsets_of
from shiftroute.solver.vehicle_types import VehicleTypes, bound_drivers


def goal_columns(problem: Problem) -> Columns:
    if problem.goal == "cost" and not problem.balance:
        return {}
    return {
        "goal": np.array([get_args(Goal).index(problem.goal)], np.int32),
        "balance": np.array([problem.balance], np.float64),
    }


def priorities(problem: Problem) -> Indices:
    """A stop with a prize has none, and alternatives all have the highest among them."""
    columns = problem._columns
    result = np.where(np.isnan(columns.prize), columns.priority, 0).astype(np.int32)
    for relation, rows in problem._ties:
        if relation.kind == "one_of":
            result[list(rows)] = result[list(rows)].max()
    return result


def relation_columns(problem: Problem, clock: Scale, starts_late: Indices) -> tuple[Columns, list[int]]:
    """And the stops that cannot be served, since no whole number of ticks is within their gap.

    `starts_late` is 1 for a stop that starts up to a tick after the core believes, and otherwise 0.
    """
    ties = problem._ties
    if not ties:
        return {}, []
    least = clock.up([tie.relation.min_gap for tie in ties])
    most = clock.down([or_endless(tie.relation.max_gap) for tie in ties])
    if starts_late.any():
        for at, (relation, rows) in enumerate(ties):
            if relation.kind == "time_gap":
                least[at] += starts_late[list(rows[:-1])].any()
                most[at] -= most[at] < MAX_TICKS and starts_late[list(rows[1:])].any()
    hopeless = [row for at in np.flatnonzero(least > most) for row in ties[at].rows]
    kinds = ["direct" if tie.relation.direct else tie.relation.kind for tie in ties]
    return {
        "relation_type": np.array([RELATION_TYPES.index(kind) for kind in kinds], np.int32),
        "relation_offsets": offsets_of([tie.rows for tie in ties]),
        "relation_stops": np.array([row for tie in ties for row in tie.rows], np.int32),
        "relation_min": np.minimum(least, np.maximum(most, 0)),
        "relation_max": np.maximum(most, 0),
    }, hopeless


def driver_columns(types: VehicleTypes, clock: Scale, starts_early: Indices) -> tuple[Columns, Columns]:
    """The vehicles' and the shared ones. `starts_early` is 1 for a type whose shift is a little longer."""
    problem = types.problem
    driver = bound_drivers(problem)[types.examples]
    if (driver < 0).all():
        return {}, {}
    hours = np.array([or_endless(each.max_total_shift) for each in problem.drivers])
    # Shifts may add up to more than the clock holds, so a limit that is past it is still a limit.
    limits = np.minimum(clock.down(hours), MAX_TICKS - np.isfinite(hours))
    unseen = np.bincount(driver + 1, starts_early * types.counts(), len(hours) + 1)[1:]
    left = np.maximum(limits - unseen * np.isfinite(hours), 0)
    return {"driver": driver}, {"driver_limit": left.astype(np.int32)}


def surcharge_columns(
    problem: Problem, examples: Sequence[int], on_any_vehicle: Floats
) -> tuple[Columns, Columns, Columns]:
    """The stops', the vehicles' and the shared ones. A type's identity is its position in `examples`."""
    preferences, plain = problem._preferences, problem._columns.plain
    always = on_any_vehicle.copy()
    was_on, move = np.full(len(always), -1), np.zeros(len(always))
    if problem._moves:
        was_on = problem._moves.vehicle
        move[was_on >= 0] = problem._moves.cost
    for costs in (always, move):
        costs[plain::2] += costs[plain + 1 :: 2]
        costs[plain + 1 :: 2] = 0
    charged = np.flatnonzero(preferences.penalty + always + move)
    if not len(charged):
        return {}, {}, {}
    terms = np.column_stack([preferences.of_stop, was_on, preferences.penalty, move, always])[charged]
    distinct, which = np.unique(terms, axis=0, return_inverse=True)
    surcharge = np.full(len(always), -1, np.int32)
    surcharge[charged] = which.ravel()
    type_of = {vehicle: position for position, vehicle in enumerate(examples)}
    types = [{type_of[v] for v in vehicles if v in type_of} for vehicles in preferences.vehicles]
    listed, prices = [], []
    for wanted, earlier, penalty, moving, anyway in distinct.tolist():
        usual, own = types[int(wanted)], type_of.get(int(earlier), -1)
        listed.append(sorted((usual | {own}) - {-1}))
        prices += [anyway + penalty * (each not in usual) + moving * (each != own) for each in listed[-1]]
    shared: Columns = {
        "surcharge_otherwise": distinct[:, 2:].sum(axis=1),
        "surcharge_offsets": offsets_of(listed),
        "surcharge_identities": np.array([each for some in listed for each in some], np.int32),
        "surcharge_costs": np.array(prices, np.float64),
    }
    return {"surcharge": surcharge}, {"identity": np.arange(len(examples), dtype=np.int32)}, shared
