"""Folds skills and lists of allowed stops into one small table: who may serve which group of stops."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shiftroute.problem import Problem
from shiftroute.problem.columns import Indices
from shiftroute.problem.memory import require_memory
from shiftroute.problem.values import Name
from shiftroute.problem.vehicle_sets import Holders, VehicleSet, flags_of

_BLOCK = 256
"""Groups that are transposed at a time, so that they stay in the cache."""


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

    wanted = frozenset().union(*columns.skill_sets)
    kinds: dict[tuple[frozenset[Name], int], int] = {}
    row = [
        kinds.setdefault((problem.vehicles[v].skills & wanted, id(problem._fleet.allowed[v])), len(kinds))
        for v in vehicles
    ]

    # Stops that the same vehicles have the skills for are one class, however their skills are named.
    _require_table(len(kinds), len(columns.skill_sets), cell_bytes=1 / 7)
    holders = Holders([skills for skills, _ in kinds])
    classes: dict[VehicleSet, int] = {}
    class_of_set = [classes.setdefault(holders.of_all(needs), len(classes)) for needs in columns.skill_sets]
    class_of_stop = np.array(class_of_set, np.int64)[columns.skill_set]
    member, group = _groups(class_of_stop, lists.values())

    _require_table(len(kinds), len(member), cell_bytes=2)
    sets = list(classes)
    skilled = flags_of([sets[its_class] for its_class in class_of_stop[member].tolist()], len(kinds)).T
    allowed = np.zeros(skilled.shape, np.uint8)
    unlisted = np.array([list_id not in lists for _, list_id in kinds])
    for first in range(0, len(member) if unlisted.any() else 0, _BLOCK):
        allowed[:, first : first + _BLOCK] = skilled[:, first : first + _BLOCK] & unlisted[:, None]
    for (_, list_id), kind in kinds.items():
        if list_id in lists:
            listed = group[lists[list_id]]
            allowed[kind, listed] = skilled[kind, listed]
    return None if allowed.all() else Access(group.astype(np.int32), np.array(row, np.int32), allowed)


def _groups(
    classes: NDArray[np.int64], lists: Iterable[Indices]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A stop of each group, and each stop's group. A class is one group until a list divides it."""
    labels, next_label = classes.copy(), int(classes.max()) + 1
    for rows in lists:
        distinct, split = np.unique(labels[rows], return_inverse=True)
        labels[rows] = next_label + split
        next_label += len(distinct)
    return np.unique(labels, return_index=True, return_inverse=True)[1:]


def _require_table(vehicles: int, stops: int, *, cell_bytes: float) -> None:
    require_memory(
        cell_bytes * vehicles * stops,
        f"matching {vehicles:,} kinds of vehicle with {stops:,} kinds of stop",
        "let vehicles share their skills and lists of allowed stops, or split the problem",
    )
