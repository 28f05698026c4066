"""The relations between stops that a plan breaks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shiftroute.checker.wording import Wording, listed
from shiftroute.plan import RouteArrays
from shiftroute.problem import Problem, Relation
from shiftroute.problem.columns import Floats
from shiftroute.problem.relations import ALL_OR_NONE
from shiftroute.problem.values import or_endless
from shiftroute.timing.segments import owners
from shiftroute.timing.tolerance import noise


class BrokenTie(NamedTuple):
    relation: Relation
    route: int
    row: int
    text: str
    """What the route does wrong."""
    excess: float | None = None


class TieInspector:
    """`starts` has the start of each served stop, by its row."""

    def __init__(
        self, problem: Problem, arrays: RouteArrays, starts: Floats, route_name: Callable[[int], str]
    ) -> None:
        self._problem, self._starts, self._name, self._say = problem, starts, route_name, Wording(problem)
        calls = np.flatnonzero(arrays.visits >= 0)
        self._position, self._route = np.full((2, len(problem._columns)), -1)
        self._position[arrays.visits[calls]] = calls
        self._route[arrays.visits[calls]] = owners(arrays.offsets)[calls]

    def broken(self) -> Iterator[BrokenTie]:
        for relation, rows in self._problem._ties:
            for row, text, *excess in self._faults(relation, rows):
                yield BrokenTie(relation, self._route.item(row), row, text, *excess)

    def _faults(
        self, relation: Relation, rows: Sequence[int]
    ) -> Iterator[tuple[int, str] | tuple[int, str, float]]:
        stop, kind = self._say.stop, relation.kind
        served = [row for row in rows if self._route[row] >= 0]
        if kind in ALL_OR_NONE and 0 < len(served) < len(rows):
            missing = listed(stop(row) for row in rows if self._route[row] < 0)
            yield served[0], f"serves {stop(served[0])}, which goes with {missing}, left out of the plan"
        if kind == "one_of":
            for row in served[1:]:
                yield row, f"serves {stop(row)}, though {self._served(served[0])} in its place"
        elif kind == "different_vehicles":
            first_on: dict[int, int] = {}
            for row in served:
                if (other := first_on.setdefault(self._route.item(row), row)) != row:
                    yield row, f"serves both {stop(other)} and {stop(row)}, which need different vehicles"
        elif kind == "time_gap":
            for before, row in pairwise(rows):
                if min(self._route[before], self._route[row]) >= 0:
                    yield from self._wrong_gap(relation, before, row)
        else:
            for before, row in pairwise(served):
                if fault := self._out_of_place(relation, before, row):
                    yield row, f"serves {stop(row)}{fault}"

    def _served(self, row: int) -> str:
        return f"{self._name(self._route.item(row))} serves {self._say.stop(row)}"

    def _out_of_place(self, relation: Relation, before: int, row: int) -> str:
        later_by = self._position[row] - self._position[before]
        if self._route[before] != self._route[row]:
            return f" while {self._served(before)}, though they belong on one vehicle"
        if relation.kind == "in_order" and later_by < 0:
            return f" before {self._say.stop(before)}, which must come first"
        return (
            f", but not directly after {self._say.stop(before)}" if relation.direct and later_by > 1 else ""
        )

    def _wrong_gap(self, relation: Relation, before: int, row: int) -> Iterator[tuple[int, str, float]]:
        say, (first, second) = self._say, self._starts[[before, row]].tolist()
        too_soon = relation.min_gap - (second - first)
        too_late = second - first - or_endless(relation.max_gap)
        if (excess := max(too_soon, too_late)) > 2 * noise(second):
            wrong = f"{say.length(excess)} too {'soon' if too_soon > 0 else 'late'}"
            other = f"{say.stop(before)}, which starts at {say.moment(first)}"
            yield (
                row,
                f"starts {say.stop(row)} at {say.moment(second)}, {wrong} for its gap from {other}",
                excess,
            )
