"""The stops of a one_of count as one: the first, where none of them is served."""

from __future__ import annotations

from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats


def alternatives_of(problem: Problem) -> list[list[int]]:
    return [list(rows) for relation, rows in problem._ties if relation.kind == "one_of"]


def prizes_of(problem: Problem) -> Floats:
    """By row. Alternatives have the highest of theirs, or NaN if any of them is required."""
    prizes = problem._columns.prize.copy()
    for rows in alternatives_of(problem):
        prizes[rows] = prizes[rows].max()
    return prizes
