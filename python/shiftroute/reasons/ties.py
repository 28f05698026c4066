"""What relations and drivers ask of a route that takes one more stop, and the stops that they keep out."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from shiftroute.checker.wording import Wording, figure, listed
from shiftroute.plan import RouteArrays
from shiftroute.plan.alternatives import alternatives_of
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.problem.relations import ALL_OR_NONE, groups_of
from shiftroute.problem.values import or_endless
from shiftroute.timing.tolerance import exceeds

if TYPE_CHECKING:
    from shiftroute.reasons.explanations import Explanation

_MOST_NAMED = 3
_DEMANDS = {
    "same_vehicle": "on one vehicle",
    "in_order": "in their order",
    "time_gap": "at the times that they need",
    "different_vehicles": "on different vehicles",
}


class Commitments:
    """`shifts` has what each driver works already."""

    def __init__(self, problem: Problem, shifts: Floats) -> None:
        limits = [or_endless(driver.max_total_shift) for driver in problem.drivers]
        self._spare = np.append(limits - shifts, np.inf)[problem._driver_of]
        self._rivals: dict[int, list[frozenset[int]]] = {}
        self._next: dict[int, int] = {}
        self._timed: set[int] = set()
        for relation, rows in problem._ties:
            if relation.kind == "different_vehicles":
                apart = frozenset(rows)
                for row in rows:
                    self._rivals.setdefault(row, []).append(apart)
            elif relation.kind == "time_gap":
                self._timed.update(rows)
            elif relation.direct:
                self._next.update(pairwise(rows))

    def broken(
        self, row: int, vehicle: int, visits: list[int], longer_by: float
    ) -> Iterator[tuple[str, float]]:
        """Each rule that the route breaks by taking `row`, with the excess."""
        if exceeds(longer_by, self._spare[vehicle]):
            yield "max_total_shift", longer_by - self._spare.item(vehicle)
        if any(len(apart.intersection(visits)) > 1 for apart in self._rivals.get(row, ())):
            yield "different_vehicles", 0
        follower = dict(pairwise(visits)) if self._next else {}
        waiting = (first for first in follower if first != row and self._next.get(first) in follower.values())
        if any(follower[first] != self._next[first] != row for first in waiting):
            yield "in_order", 0

    def waits_for_others(self, row: int, visits: list[int]) -> bool:
        """The route has gaps to keep, which timing it alone says nothing about."""
        return bool(self._timed.intersection(visits) - {row})


class Companions:
    """The stops whose fate bears on another's: those that it goes with, and its alternatives."""

    def __init__(self, problem: Problem, arrays: RouteArrays) -> None:
        self._problem, self._say = problem, Wording(problem)
        self._served = set(arrays.visits.tolist()) if problem._ties else set()
        self._alternatives = {rows[0]: rows for rows in alternatives_of(problem)}
        members: dict[int, list[int]] = {}
        self._group: dict[int, list[int]] = {}
        for row, lowest in sorted(groups_of(problem._ties, ALL_OR_NONE).items()):
            self._group[row] = members.setdefault(lowest, [])
            self._group[row].append(row)
        self._demands: dict[int, set[str]] = {}
        for relation, rows in problem._ties:
            for row in rows:
                if row in self._group:
                    self._demands.setdefault(self._group[row][0], set()).add(relation.kind)

    def around(self, rows: Sequence[int]) -> list[int]:
        """These, and the others left out whose reasons theirs may rest on."""
        rows = [other for row in rows for other in self._alternatives.get(row, [row])]
        groups = {group[0]: group for row in rows if (group := self._group.get(row))}
        return sorted({*rows, *(row for group in groups.values() for row in group)} - self._served)

    def explained(self, row: int, alone: Mapping[int, Explanation], hopeless: Collection[int]) -> Explanation:
        """`alone` has the reasons of stops by themselves; no vehicle can serve the `hopeless`."""
        if row not in self._alternatives:
            return self._with_group(row, alone, hopeless)
        first, *others = rows = self._alternatives[row]
        closest = min(rows, key=lambda one: any(each in hopeless for each in self._group.get(one, [one])))
        reason, detail = self._with_group(closest, alone, hopeless)
        if closest == first:
            return reason, f"{detail} Nor does the plan serve {self._named(others, 'or')} in its place."
        return reason, f"Only an alternative could be served, such as {self._say.stop(closest)}. {detail}"

    def _with_group(
        self, row: int, alone: Mapping[int, Explanation], hopeless: Collection[int]
    ) -> Explanation:
        if row not in self._group or row in hopeless:
            return alone[row]
        group = self._group[row]
        others = [other for other in group if other != row]
        if served := [other for other in others if other in self._served]:
            return "relation", f"It goes with {self._named(served)}, which the plan serves without it."
        if (barred := next((other for other in others if other in hopeless), None)) is not None:
            return (
                "relation",
                f"It goes with {self._say.stop(barred)}, which cannot be served. {alone[barred][1]}",
            )
        how = listed(words for kind, words in _DEMANDS.items() if kind in self._demands[group[0]])
        detail = f"It goes with {self._named(others)}, and no way was found to serve them {how}"
        if math.isnan(prizes := float(self._problem._columns.prize[group].sum())):
            return "relation", f"{detail}."
        return "not_worth_it", f"{detail} for less than their prizes of {figure(prizes)}."

    def _named(self, rows: Sequence[int], joint: str = "and") -> str:
        more = [f"{len(rows) - _MOST_NAMED:,} more"] if len(rows) > _MOST_NAMED else []
        return listed([*map(self._say.stop, rows[:_MOST_NAMED]), *more], joint)
