"""Which vehicles may serve a stop and can hold its load, and which of many are worth trying."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shiftroute.checker.rules import LIMITS
from shiftroute.problem import Problem
from shiftroute.problem.vehicle_sets import Holders, Ranking, VehicleSet, listed, members_among, set_of
from shiftroute.reasons.nearby import Nearby
from shiftroute.reasons.screen import Screen

_CACHED_BYTES = 50_000_000


class Eligible(NamedTuple):
    skilled: VehicleSet
    permitted: VehicleSet
    """Skilled, and allowed at the stop."""
    able: VehicleSet
    """Permitted, and large enough."""


class Eligibility:
    """Stops with the same skills, the same permissions and loads of a like size share one answer."""

    def __init__(self, problem: Problem, screen: Screen, rows: NDArray[np.intp]) -> None:
        self._problem = problem
        columns, fleet, vehicles = problem._columns, problem._fleet, problem.vehicles
        self._size = len(vehicles)
        self._existing = set_of(np.array([vehicle.count > 0 for vehicle in vehicles], bool))
        self._skills = Holders([vehicle.skills for vehicle in vehicles])
        self._lists = Holders([(id(allowed),) for allowed in fleet.allowed])
        lists_at = _lists_by_row(problem, rows)

        self._room = (fleet.capacity + 1e-6).T.copy()
        needs = np.maximum(columns.demand[rows], columns.pickup[rows])
        needs = np.maximum(needs, columns.carried[rows])
        self.needs: dict[int, list[float]] = dict(zip(rows.tolist(), needs.tolist(), strict=True))
        sizes = np.zeros((len(rows), len(self._room)), np.intp)
        for dim, room in enumerate(self._room):
            sizes[:, dim] = np.sort(room).searchsorted(needs[:, dim])
        self._kind = {
            row: (columns.skill_set.item(row), tuple(lists_at[row]), tuple(size))
            for row, size in zip(rows.tolist(), sizes.tolist(), strict=True)
        }
        self._rankings = _rankings(problem, screen)
        self._known: dict[object, Eligible] = {}
        self._large_enough: dict[tuple[int, int], VehicleSet] = {}
        self._champions: dict[object, NDArray[np.intp]] = {}

    def __call__(self, row: int) -> Eligible:
        kind = self._kind[row]
        if kind not in self._known:
            if len(self._known) * self._size // 2 > _CACHED_BYTES:
                self._known.clear()
                self._large_enough.clear()
            self._known[kind] = self._work_out(row)
        return self._known[kind]

    def able_count(self, row: int) -> int:
        return self(row).able.bit_count()

    def able_among(self, row: int, vehicles: NDArray[np.intp]) -> NDArray[np.bool_]:
        return members_among(self(row).able, self._size, vehicles)

    def champions(self, row: int) -> NDArray[np.intp]:
        """Of the able: the one that starts first, the one with the longest shift, and so on."""
        kind = self._kind[row]
        if kind not in self._champions:
            able = self(row).able
            self._champions[kind] = np.array(sorted({r.best_of(able) for r in self._rankings}), np.intp)
        return self._champions[kind]

    def shortlist(self, row: int, width: int) -> NDArray[np.intp]:
        """All the able vehicles if there are `width` or fewer; else the champions and those based nearby."""
        count = self.able_count(row)
        if count <= width:
            return np.array(listed(self(row).able, self._size), np.intp)
        near = self._depots(self._problem._columns.place.item(row), width * self._size // count)
        near = near[self.able_among(row, near)]
        return np.concatenate([self.champions(row), near[:: len(near) // (2 * width) + 1]])

    @cached_property
    def _depots(self) -> Nearby:
        fleet = self._problem._fleet
        return Nearby(self._problem, np.where(fleet.start < 0, fleet.end, fleet.start).astype(np.intp))

    def _work_out(self, row: int) -> Eligible:
        skill_set, lists, sizes = self._kind[row]
        skilled = self._existing & self._skills.of_all(self._problem._columns.skill_sets[skill_set])
        permitted = self._lists.of(id(None))
        for allowed in lists:
            permitted |= self._lists.of(allowed)
        able = permitted = permitted & skilled
        for dim, size in enumerate(sizes):
            if (dim, size) not in self._large_enough:
                self._large_enough[dim, size] = set_of(self._room[dim] >= self.needs[row][dim])
            able &= self._large_enough[dim, size]
        return Eligible(skilled, permitted, able)


def _lists_by_row(problem: Problem, rows: NDArray[np.intp]) -> dict[int, list[int]]:
    """The `id` of each list of allowed stops that holds the row."""
    found: dict[int, list[int]] = {row: [] for row in rows.tolist()}
    wanted = np.zeros(len(problem._columns), bool)
    wanted[rows] = True
    for key, allowed in {id(rows): rows for rows in problem._fleet.allowed if rows is not None}.items():
        for row in allowed[wanted[allowed]].tolist():
            found[row].append(key)
    return found


def _rankings(problem: Problem, screen: Screen) -> list[Ranking]:
    """The fleet's own order, and one for each merit in which vehicles differ."""
    fleet = problem._fleet
    longest = np.minimum(fleet.closes - fleet.opens, screen.terms["shift_limit"])
    merits = [-fleet.opens, fleet.closes, longest, -screen.break_time]
    merits += [screen.terms[field] for field in ("speed_factor", *LIMITS)]
    return [Ranking(np.zeros(len(longest))), *(Ranking(m) for m in merits if (m != m[:1]).any())]
