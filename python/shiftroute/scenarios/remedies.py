"""The smallest change of each kind that serves the stops for which a full fleet has no room."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from shiftroute.plan import Plan, RouteArrays
from shiftroute.plan.alternatives import prizes_of
from shiftroute.problem import Problem
from shiftroute.scenarios.changes import Change, What, in_words
from shiftroute.scenarios.scenario import Scenario
from shiftroute.scenarios.variants import changed, fitted, kinds_of

Solve: TypeAlias = Callable[[Problem, Plan | RouteArrays], Plan]
_Found: TypeAlias = tuple[int, Scenario]

_TIME_STEP = 300
_CAPACITY_STEP = 0.05
_MOST_STEPS: dict[What, int] = {"shifts": 48, "windows": 96, "capacity": 20}
_KINDS_TRIED_ALONE = 3


def crowded_out(plan: Plan) -> set[int]:
    """The rows of the required stops that only a full fleet keeps out."""
    required = _required_left_out(plan)
    return {left._index for left in plan.unserved if left._index in required and left.reason == "fleet_full"}


def _required_left_out(plan: Plan) -> set[int]:
    rows = plan._unserved_rows
    return set(rows[np.isnan(prizes_of(plan.problem)[rows])].tolist())


class Remedies:
    def __init__(self, plan: Plan, solve: Solve) -> None:
        self._plan, self._problem, self._solve = plan, plan.problem, solve
        self._wanted = crowded_out(plan)
        self._hopeless = _required_left_out(plan) - self._wanted

    def __iter__(self) -> Iterator[Scenario]:
        if not self._wanted or not self._problem.vehicles:
            return
        found = [self._more_vehicles()]
        found += [self._least(partial(self._steps, what), most) for what, most in _MOST_STEPS.items()]
        yield from (each[1] for each in found if each)

    def _steps(self, what: What, steps: int) -> list[Change]:
        if what == "capacity":
            return [Change(what, round(steps * _CAPACITY_STEP, 9), is_share=True)]
        if self._problem._time.in_seconds:
            return [Change(what, steps * _TIME_STEP)]
        longest = max((route.duration for route in self._plan.routes), default=0) or 100
        return [Change(what, steps * float(f"{longest / 100:.1g}"))]

    def _more_vehicles(self) -> _Found | None:
        """A plan with plenty of every kind shows which kinds are of use."""
        problem = self._problem
        kinds = list(dict.fromkeys(kinds_of(problem)))
        plenty = [Change("vehicles", len(self._wanted), vehicle=kind) for kind in kinds]
        if (ample := self._serving(plenty)) is None:
            return None
        arrays, models = ample.plan._arrays, kinds_of(ample.plan.problem)
        spare, added = Counter[int](), []
        for kind, vehicle in zip(kinds_of(problem), problem.vehicles, strict=True):
            spare[kind] += vehicle.count
        for route in np.argsort(-np.diff(arrays.offsets), kind="stable").tolist():
            kind = models[arrays.vehicle.item(route)]
            spare[kind] -= 1
            added += [kind] * (spare[kind] < 0)
        commonest = [kind for kind, _ in Counter(added or kinds).most_common(_KINDS_TRIED_ALONE)]
        best = None
        for order in dict.fromkeys([tuple(added), *((kind,) * len(self._wanted) for kind in commonest)]):
            most = min(len(order), best[0] - 1 if best else math.inf)
            best = self._least(partial(_first_of, order), int(most)) or best
        return best or (len(self._wanted) * len(kinds), ample)

    def _least(self, changes: Callable[[int], list[Change]], most: int) -> _Found | None:
        """Halves the range of steps, if the most will do."""
        if most < 1 or (best := self._serving(changes(most))) is None:
            return None
        too_few = 0
        while most - too_few > 1:
            steps = (most + too_few) // 2
            if scenario := self._serving(changes(steps)):
                most, best = steps, scenario
            else:
                too_few = steps
        return most, best

    def _serving(self, changes: list[Change]) -> Scenario | None:
        """The day under these changes, if it then serves them all and gives up no other for them."""
        problem = changed(self._problem, changes)
        if problem == self._problem:
            return None
        plan = self._solve(problem, fitted(self._plan, problem))
        return (
            Scenario(in_words(changes, self._problem), plan)
            if _required_left_out(plan) <= self._hopeless
            else None
        )


def _first_of(kinds: Sequence[int], number: int) -> list[Change]:
    return [Change("vehicles", more, vehicle=kind) for kind, more in Counter(kinds[:number]).items()]
