"""What solve, construct and select share: the way into the core, and the way back to a plan."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from shiftroute import _core
from shiftroute.checker.assessment import Assessment
from shiftroute.errors import InputError, Interrupted, warn
from shiftroute.plan import Improvement, Plan, RouteArrays, RoutesLike, Statistics, resolve_routes
from shiftroute.plan.alternatives import prizes_of
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats
from shiftroute.solver.locks import lock_error, with_locks
from shiftroute.solver.moves import moves_of
from shiftroute.solver.tick_routes import TickRoutes, join_routes
from shiftroute.solver.ticks import convert
from shiftroute.timing.authority import has_gaps

if TYPE_CHECKING:
    from shiftroute.solver.rounds import Found


class Run:
    """One call's problem in ticks, its clock, and the plan that it must not do worse than."""

    def __init__(self, problem: Problem, time_limit: float, *, afresh: bool = False) -> None:
        """`afresh` says that the caller brings no routes, so running out of time early loses nothing."""
        self._began = self._handed_over = time.perf_counter()
        self._deadline = self._began + time_limit
        _require_instruction_set()
        self.problem = problem
        afresh = afresh and not any(vehicle.locked or vehicle.steps for vehicle in problem.vehicles)
        conversion = convert(problem, self._deadline if afresh else math.inf)
        self.timed_out, self._outliers = conversion.timed_out, conversion.outliers
        self.ticks, self.types, self._exact = conversion.ticks, conversion.types, conversion.exact
        self._clock = conversion.clock
        # Handing the routes back to vehicles comes after the search, and must fit in the limit too.
        self._deadline -= 2e-4 + 2e-7 * len(problem._columns)
        self._earlier: RouteArrays | None = None
        self._to_beat: Plan | None = None

    @cached_property
    def model(self) -> _core.Model:
        assert self.ticks is not None
        return self.ticks.model()

    def hand_over(self) -> float:
        """The time that is left for the core, whose history counts from now."""
        self._handed_over = time.perf_counter()
        return max(0.0, self._deadline - self._handed_over)

    def start(self, start_from: RoutesLike | None) -> TickRoutes | None:
        """The routes to start from: those given, or else the vehicles' own `steps`."""
        problem, fleet = self.problem, self.problem._fleet
        if start_from is not None:
            routes = resolve_routes(problem, start_from, drop_unknown=True)
            if any(fleet.locked):
                routes = with_locks(problem, routes)
        elif any(vehicle.steps for vehicle in problem.vehicles):
            routes = RouteArrays.of((vehicle, 1, steps) for vehicle, steps in enumerate(fleet.steps))
        else:
            return None
        self._earlier = routes
        if not self._exact:
            # Rounding to the safe side may bar a valid plan from the core.
            self.must_beat(routes)
        return self.types.to_core(routes)

    def must_beat(self, routes: RouteArrays) -> None:
        """If these routes are a valid plan, no worse one will be returned."""
        stops = routes.visits[routes.visits >= 0]
        if np.bincount(stops, minlength=1).max() > 1:
            return
        began = time.perf_counter()
        plan = Plan(self.problem, routes, Assessment, _outliers=self._outliers)
        if plan.valid and (self._to_beat is None or self._beats(plan, self._to_beat)):
            if self._to_beat is None:
                # The result will have to be priced as well.
                self._deadline -= 1.2 * (time.perf_counter() - began)
            self._to_beat, self._earlier = plan, routes

    def hints(self, outcome: _core.Outcome | Found) -> Floats | None:
        """When the search starts the stops that have gaps, by row and in the user's numbers."""
        if self._clock is None or not has_gaps(self.problem):
            return None
        hints, ticks = np.full(len(self.problem._columns), np.nan), outcome.starts
        held = np.flatnonzero(ticks >= 0)
        hints[outcome.routes[2][held]] = (ticks[held] + self._clock.origin) / self._clock.per_unit
        return hints

    def plan(
        self,
        routes: TickRoutes | None,
        *,
        hints: Floats | None = None,
        timed_out: bool = False,
        saving: float = 0,
    ) -> Plan:
        """`saving` is how much less the cheapest plan cost, where shifts were then evened out."""
        if timed_out and self._earlier is not None and self._to_beat is None:
            # The core may not have had time to take all of the start in.
            self.must_beat(self._earlier)
        arrays = replace(self.types.from_core(routes or join_routes([]), self._earlier), hints=hints)
        plan = Plan(self.problem, arrays, Assessment, (), timed_out, self._outliers)
        cheapest = plan.cost + plan.missed_prizes - saving if self.problem.balance else math.inf
        if self._to_beat is not None and self._beats(self._to_beat, plan, cheapest):
            plan = self._to_beat
        return replace(plan, _cheapest=cheapest) if self.problem.balance else plan

    def finish(self, outcome: _core.Outcome | Found | None, *, timed_out: bool) -> Plan:
        """The plan, unless something ended the run early."""
        error = outcome.error if outcome else None
        if error is not None and not isinstance(error, KeyboardInterrupt):
            raise error
        routes, hints = (outcome.routes, self.hints(outcome)) if outcome else (None, None)
        saving = max(0.0, outcome.cost - outcome.cheapest) if outcome else 0.0
        plan = self.plan(routes, hints=hints, timed_out=timed_out, saving=saving)
        self._describe(plan, outcome)
        if error is not None:
            raise Interrupted(plan) from None
        if plan._timed_out and len(plan._unserved_rows):
            message = (
                f"the run ended before every stop had been tried, and {len(plan._unserved_rows):,} "
                "are unserved; allow more time"
            )
            warn(message)
        return plan

    def _describe(self, plan: Plan, outcome: _core.Outcome | Found | None) -> None:
        """Adds the moves and statistics in place, since a copy of the plan would have to be priced again."""
        if outcome is None or (self._to_beat is not None and plan._arrays is self._to_beat._arrays):
            required = int(np.isnan(prizes_of(self.problem)[plan._unserved_rows]).sum())
            found = [(0.0, 0, plan.cost + plan.missed_prizes, required)]
        else:
            found = list(outcome.history)
            if self._earlier is None and len(found) > 1:
                del found[0]  # The search begins from a plan that serves nothing.
            if isinstance(outcome, _core.Outcome) and outcome.moves:
                vars(plan)["moves"] = moves_of(outcome, self.types, plan._arrays, self._earlier)
        set_up = self._handed_over - self._began
        vars(plan)["statistics"] = Statistics(
            iterations=outcome.iterations if outcome else 0,
            seconds=time.perf_counter() - self._began,
            history=tuple(Improvement(set_up + each[0], *each[1:]) for each in found),
        )

    def _beats(self, plan: Plan, other: Plan, cheapest: float = math.inf) -> bool:
        """With no vehicle that the core can use, only given routes serve anything."""
        if self.ticks is None:
            return len(plan._unserved_rows) < len(other._unserved_rows)
        cheapest = min(cheapest, *(each.cost + each.missed_prizes for each in (plan, other)))
        by_shifts = self.problem.goal == "min_max_shift" or self.problem.balance > 0
        longest = (
            max((route.duration for route in (*plan.routes, *other.routes)), default=0) if by_shifts else 0
        )

        def score(each: Plan) -> tuple[float, ...]:
            routes, shifts = self.types.to_core(each._arrays), None
            # Rounding may bar a valid route from the core, which could then not time it.
            if longest and len(routes[0]) == len(each.routes):
                shifts = [round(route.duration / longest * _core.MAX_TICKS) for route in each.routes]
            cost = each.cost + each.missed_prizes
            return _core.score(
                self.model, each._arrays.visits, cost, routes=routes, shifts=shifts, cheapest=cheapest
            )

        with self.refusals():
            return score(plan) < score(other)

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """Puts the core's refusals in the user's terms."""
        try:
            yield
        except _core.LockError as error:
            raise lock_error(self.problem, self.types.examples[int(error.args[0])]) from None
        except _core.ThreadError as error:
            raise InputError(
                f"the search could not start a thread ({error}); raise the limit on processes or on memory"
            ) from None
        except MemoryError:
            stops = len(self.problem._columns)
            raise InputError(
                f"memory ran out on {stops:,} stops; use fewer threads, or split the problem"
            ) from None


def _require_instruction_set() -> None:
    forced, sets = os.environ.get("SHIFTROUTE_SIMD"), _core.instruction_sets()
    if forced and forced not in sets:
        raise InputError(f"SHIFTROUTE_SIMD is {forced!r}, but this CPU runs {', '.join(sets)}")
