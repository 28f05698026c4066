"""Which vehicles may serve a stop and can hold its load, and which of many are worth trying."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shiftroute.checker.nearby import Nearby
from shiftroute.checker.screen import Screen
from shiftroute.problem import Problem
from shiftroute.problem.values import Name

_CACHED_BYTES = 50_000_000


class Eligible(NamedTuple):
    skilled: NDArray[np.bool_]
    permitted: NDArray[np.bool_]
    """Skilled, and allowed at the stop."""
    able: NDArray[np.bool_]
    """Permitted, and large enough."""
    able_count: int
    champions: NDArray[np.intp]
    """Of the able: the one that starts first, the one with the longest shift, and so on."""


class Eligibility:
    """Stops with the same skills, the same permissions and loads of a like size share one answer."""

    def __init__(self, problem: Problem, screen: Screen, rows: NDArray[np.intp]) -> None:
        self._problem = problem
        columns, fleet, vehicles = problem._columns, problem._fleet, problem.vehicles
        self.exists = np.array([vehicle.count > 0 for vehicle in vehicles], bool)
        self._holders: dict[Name, list[int]] = {}
        sharing: dict[int, list[int]] = {}
        for index, (vehicle, allowed) in enumerate(zip(vehicles, fleet.allowed, strict=True)):
            for skill in vehicle.skills:
                self._holders.setdefault(skill, []).append(index)
            if allowed is not None:
                sharing.setdefault(id(allowed), []).append(index)
        self._unrestricted = np.array([allowed is None for allowed in fleet.allowed], bool)
        self._groups = list(sharing.values())
        self._groups_at: dict[int, list[int]] = {row: [] for row in rows.tolist()}
        wanted = np.zeros(len(columns), bool)
        wanted[rows] = True
        for group, members in enumerate(self._groups):
            listed = np.asarray(fleet.allowed[members[0]])
            for row in listed[wanted[listed]].tolist():
                self._groups_at[row].append(group)
        self._room = (fleet.capacity + 1e-6).T.copy()
        needs = np.maximum(np.maximum(columns.demand[rows], columns.pickup[rows]), columns.carried[rows])
        self.needs: dict[int, list[float]] = dict(zip(rows.tolist(), needs.tolist(), strict=True))
        ranks = np.zeros(needs.shape, np.intp)
        for dim, room in enumerate(self._room):
            ranks[:, dim] = np.sort(room).searchsorted(needs[:, dim])
        self._size_class = dict(zip(rows.tolist(), map(tuple, ranks.tolist()), strict=True))
        limits = [screen.limits[key] for key in ("shift_limit", "max_driving", "max_distance", "max_stops")]
        span = fleet.closes - fleet.opens
        merits = [
            -fleet.opens,
            fleet.closes,
            np.minimum(span, limits[0]),
            screen.speed,
            -screen.break_time,
            *limits,
        ]
        self._rankings = [np.argsort(-merit, kind="stable") for merit in merits if (merit != merit[:1]).any()]
        self._known: dict[object, Eligible] = {}

    def __call__(self, row: int) -> Eligible:
        key = (self._problem._columns.skill_set.item(row), tuple(self._groups_at[row]), self._size_class[row])
        if key not in self._known:
            if 3 * len(self._known) * len(self.exists) > _CACHED_BYTES:
                self._known.clear()
            self._known[key] = self._work_out(row)
        return self._known[key]

    def shortlist(self, row: int, width: int) -> NDArray[np.intp]:
        """All the able vehicles if there are `width` or fewer; else the champions and those based nearby."""
        eligible = self(row)
        if eligible.able_count <= width:
            return np.flatnonzero(eligible.able)
        near = self._depots(
            self._problem._columns.place.item(row), width * len(self.exists) // eligible.able_count
        )
        near = near[eligible.able[near]]
        return np.concatenate([eligible.champions, near[:: len(near) // (2 * width) + 1]])

    @cached_property
    def _depots(self) -> Nearby:
        fleet = self._problem._fleet
        return Nearby(self._problem, np.where(fleet.start < 0, fleet.end, fleet.start).astype(np.intp))

    def _work_out(self, row: int) -> Eligible:
        columns = self._problem._columns
        skilled = self.exists.copy()
        for skill in columns.skill_sets[columns.skill_set[row]]:
            has_it = np.zeros_like(skilled)
            has_it[self._holders.get(skill, [])] = True
            skilled &= has_it
        permitted = self._unrestricted.copy()
        for group in self._groups_at[row]:
            permitted[self._groups[group]] = True
        permitted &= skilled
        able = permitted.copy()
        for room, need in zip(self._room, self.needs[row], strict=True):
            able &= room >= need
        champions = {able.argmax(), *(ranking[able[ranking].argmax()] for ranking in self._rankings)}
        return Eligible(
            skilled, permitted, able, int(np.count_nonzero(able)), np.array(sorted(champions), np.intp)
        )
