"""A search in the background, around the stops that are pinned and the routes that are frozen."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from functools import partial

from shiftroute.checker.assessment import Assessment
from shiftroute.desk.holding import held
from shiftroute.desk.routes import by_vehicle, events_of, of_vehicles
from shiftroute.desk.state import State
from shiftroute.entry.solving import solve
from shiftroute.plan import Plan, Progress
from shiftroute.solver.options import default_seconds, usable_cores

_LEAST_SECONDS = 2
_MINUTES_TO_MOVE = 5
"""During the day, a stop changes driver only where that saves what so much work costs."""


class Search(threading.Thread):
    """`finish` gets the plan, or what went wrong."""

    def __init__(self, state: State, most_seconds: float, finish: Callable[[Plan | Exception], None]) -> None:
        super().__init__(daemon=True)
        self._state, self._finish = state, finish
        self._latest: Progress | None = None
        usual = max(default_seconds(len(state.problem._columns)), _LEAST_SECONDS)
        self._seconds = min(state.day.options.seconds or usual, most_seconds)
        self._set_aside = _set_aside(state)
        self.wants_stop = False

    @property
    def fraction(self) -> float:
        return self._latest.fraction if self._latest else 0

    def best(self) -> Plan | None:
        return self._whole(self._latest.plan) if self._latest else None

    def run(self) -> None:
        try:
            outcome: Plan | Exception = self._whole(self._solve())
        except Exception as error:
            outcome = error
        self._finish(outcome)

    def _solve(self) -> Plan:
        state, day, start = self._state, self._state.day, self._state.base
        problem = state.problem if start is None else held(start, day, self._set_aside)
        run = partial(
            solve,
            problem.replace(goal=day.options.goal, balance=day.options.balance),
            time_limit=self._seconds,
            threads=max(usable_cores() - 1, 1),  # The browser needs one.
            progress=self._watch,
        )
        if start is None:
            return run()
        if day.now is None:
            kept = {
                each: visits
                for each, visits in by_vehicle(start._arrays).items()
                if each not in self._set_aside
            }
            return run(start_from=of_vehicles(kept, start._arrays))
        move_cost = (
            60 * _MINUTES_TO_MOVE * start.cost / start.duration if 0 < start.duration < math.inf else 0
        )
        return run(start_from=start, now=day.now, events=events_of(start, day.marks), move_cost=move_cost)

    def _watch(self, progress: Progress) -> bool:
        self._latest = progress
        return self.wants_stop

    def _whole(self, found: Plan) -> Plan:
        if found.now is not None:
            return found
        return Plan(
            self._state.problem,
            of_vehicles(by_vehicle(found._arrays) | self._set_aside, found._arrays),
            Assessment,
        )


def _set_aside(state: State) -> dict[int, list[int]]:
    """The frozen routes that break a rule. The search would refuse them, so it never sees them."""
    if (plan := state.base) is None or state.day.now is not None:
        return {}
    broken = {plan._arrays.vehicle.item(each.route) for each in plan.violations if each.route is not None}
    frozen = {vehicle for vehicle in broken if plan.problem.vehicles[vehicle].name in state.day.frozen}
    return {vehicle: visits for vehicle, visits in by_vehicle(plan._arrays).items() if vehicle in frozen}
