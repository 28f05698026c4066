"""Folds skills and lists of allowed stops into one small table: who may serve which group of stops."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shiftroute.problem import Problem
from shiftroute.problem.columns import Indices
from shiftroute.problem.memory import require_memory
from shiftroute.problem.values import Name


@dataclass(frozen=True)
class Access:
    group: Indices
    """Of each stop."""
    row: Indices
    """Of each vehicle asked about, in `allowed`."""
    allowed: NDArray[np.uint8]


def access_of(problem: Problem, vehicles: Sequence[int]) -> Access | None:
    """None where every vehicle may serve every stop."""
    columns = problem._columns
    lists = {id(rows): rows for v in vehicles if (rows := problem._fleet.allowed[v]) is not None}
    if len(columns.skill_sets) == 1 and not lists:
        return None

    # Stops stay in one group until a skill or a list tells them apart.
    labels, next_label = columns.skill_set.astype(np.int64), len(columns.skill_sets)
    for rows in lists.values():
        distinct, split = np.unique(labels[rows], return_inverse=True)
        labels[rows] = next_label + split
        next_label += len(distinct)
    _, member, group = np.unique(labels, return_index=True, return_inverse=True)

    wanted_by: dict[Name, list[int]] = {}
    for position, skills in enumerate(columns.skill_sets):
        for skill in skills:
            wanted_by.setdefault(skill, []).append(position)
    needed = np.array([len(skills) for skills in columns.skill_sets])
    wanted = frozenset(wanted_by)
    keys: dict[tuple[frozenset[Name], int], int] = {}
    row = [
        keys.setdefault((problem.vehicles[v].skills & wanted, id(problem._fleet.allowed[v])), len(keys))
        for v in vehicles
    ]
    require_memory(
        2 * len(keys) * len(member),
        f"matching {len(keys):,} kinds of vehicle with {len(member):,} kinds of stop",
        "let vehicles share their skills and lists of allowed stops, or split the problem",
    )
    allowed = np.zeros((len(keys), len(member)), np.uint8)
    set_of_group = columns.skill_set[member]
    for (skills, list_id), position in keys.items():
        held = np.zeros(len(needed), np.int64)
        for skill in skills:
            held[wanted_by[skill]] += 1
        listed = group[lists[list_id]] if list_id in lists else slice(None)
        allowed[position, listed] = (held == needed)[set_of_group[listed]]
    return None if allowed.all() else Access(group.astype(np.int32), np.array(row, np.int32), allowed)
