"""One search shared among workers, in rounds: regions of a large problem, or seeds of a small one."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace

import numpy as np

from shiftroute import _core
from shiftroute.errors import warn
from shiftroute.problem.columns import Indices
from shiftroute.solver.cluster import Workers
from shiftroute.solver.subproblems import Subproblem, stands_alone, subproblem_of
from shiftroute.solver.tick_problem import TickProblem
from shiftroute.solver.tick_routes import TickRoutes, join_routes, take_routes

SMALLEST_REGION = 300
"""Stops. Below this, borders lose more than the extra iterations gain."""
ROUNDS = 12
"""Enough that no border lasts, and few enough that sending and setting up stay a small share."""
WORKERS_SHARE = 0.4
"""Of the budget, where shifts are then to be evened out."""


@dataclass(frozen=True)
class Budget:
    deadline: float
    """On `time.perf_counter`; inf for none."""
    iterations: int
    """-1 for no limit."""
    threads: int
    seed: int
    construction: _core.Construction | None = None


@dataclass(frozen=True)
class Found:
    """The core's Outcome as plain data."""

    routes: TickRoutes
    cost: float
    unserved: int
    timed_out: bool = False
    error: BaseException | None = None
    fraction: float = 0.0
    starts: Indices = field(default_factory=lambda: np.empty(0, np.int32))
    """May be empty where there is no time gap."""
    cheapest: float = math.inf
    iterations: int = 0
    history: Sequence[tuple[float, int, float, int]] = ()

    @classmethod
    def of(cls, outcome: _core.Outcome) -> Found:
        return cls(
            outcome.routes,
            outcome.cost,
            outcome.unserved,
            outcome.timed_out,
            outcome.error,
            starts=outcome.starts,
            cheapest=outcome.cheapest,
            iterations=outcome.iterations,
            history=outcome.history,
        )


@dataclass(frozen=True, repr=False)
class Task:
    """What is sent to a worker. Dask names a task by its repr, so that holds no arrays."""

    ticks: TickProblem
    start: TickRoutes
    seconds: float
    iterations: int
    seed: int
    stage: tuple[float, float]
    whole_time: float

    def __call__(self) -> Found:
        began = time.perf_counter()
        return self.on(self.ticks.model(), began, threads=1)

    def on(
        self,
        model: _core.Model,
        began: float,
        threads: int,
        poll: Callable[[_core.Outcome], bool] | None = None,
    ) -> Found:
        outcome = _core.solve(
            model,
            start=self.start,
            time_limit=max(0.0, began + self.seconds - time.perf_counter()),
            iterations=self.iterations,
            threads=threads,
            seed=self.seed,
            poll=poll,
            stage=self.stage,
            whole_time=self.whole_time,
        )
        return Found.of(outcome)


class Rounds:
    def __init__(
        self,
        ticks: TickProblem,
        model: _core.Model,
        executor: Executor,
        budget: Budget,
        poll: Callable[[Found], bool],
    ) -> None:
        self._ticks, self._model, self._budget, self._poll = ticks, model, budget, poll
        self._workers: Workers[Found] = Workers(executor, budget.threads)
        self._stopped = False
        self._fraction = 0.0
        self._share = 1.0
        self._delay = 0.02
        """What a round takes beyond the workers' own time, as last seen."""
        self._chains: list[TickRoutes] = []
        self._pool: list[TickRoutes] = []
        self._began = time.perf_counter()
        self._iterations = 0
        self._history: list[tuple[float, int, float, int]] = []

    def run(self, start: TickRoutes | None) -> Found:
        found = self._in_stages(start)
        return replace(found, iterations=self._iterations, history=self._history)

    def _in_stages(self, start: TickRoutes | None) -> Found:
        if not self._ticks.shared.get("balance", np.zeros(1)).any():
            return self._with_workers(start)
        # Workers look for the cheapest plan. Its cost bounds the whole plan, so the evening out is done here.
        whole, self._share = self._budget, WORKERS_SHARE
        steps = whole.iterations if whole.iterations < 0 else int(self._share * whole.iterations)
        deadline = time.perf_counter() + self._share * self._time_left()
        self._budget = replace(whole, deadline=deadline, iterations=steps)
        found = self._with_workers(start)
        self._budget = whole
        if found.error is not None or self._stopped:
            return found

        def poll(outcome: _core.Outcome) -> bool:
            self._fraction = self._share + (1 - self._share) * outcome.fraction
            return self._report(Found.of(outcome))

        steps = steps if steps < 0 else whole.iterations - steps
        task = Task(self._ticks, found.routes, self._time_left(), steps, whole.seed, (0.0, 1.0), 0.0)
        began = time.perf_counter()
        found = task.on(self._model, began, whole.threads, poll)
        self._record(found, began)
        return found

    def _with_workers(self, start: TickRoutes | None) -> Found:
        began = time.perf_counter()
        self._best = self._settled(start, lambda outcome: self._report(Found.of(outcome)))
        self._record(self._best, began)
        if self._best.error is not None or self._best.timed_out:
            return self._best
        try:
            self._search(set_up=time.perf_counter() - began)
        except KeyboardInterrupt as error:
            return replace(self._best, error=error)
        finally:
            self._workers.abandon()
        if self._workers.lost:
            sent = self._workers.lost + self._workers.answered
            warn(f"{self._workers.lost} of {sent} tasks were lost to dead or late workers")
        return self._best

    def _search(self, set_up: float) -> None:
        budget, current = self._budget, self._best.routes
        began = time.perf_counter()
        # The last moments are for selection, and for answers that are still on their way.
        whole = self._time_left() - min(0.05 + 0.02 * self._time_left(), 0.25 * self._time_left(), 1.0)
        rounds = _round_count(whole, set_up)
        for done in range(rounds if budget.iterations else 0):
            share = (began + whole - time.perf_counter()) / (rounds - done)
            if share <= 0 or self._report(self._best):
                break
            stage = done / rounds, (done + 1) / rounds
            steps = (
                -1
                if budget.iterations < 0
                else int(budget.iterations * stage[1]) - int(budget.iterations * stage[0])
            )
            seconds = max(share / 2, share - self._delay)
            seed = (budget.seed * 1_000_003 + done * 65_537) % 2**62
            task = Task(
                self._ticks, current, seconds, steps, seed, stage, 0.0 if whole == math.inf else whole
            )
            free = self._workers.free()
            regions = min(free, len(self._ticks) // SMALLEST_REGION, len(current[0]) // 2)
            if not free:
                current = self._round_here(task)
            elif regions == free or (len(self._ticks) > 10 * SMALLEST_REGION and regions > 1):
                current = self._round_of_regions(task, regions)
            else:
                current = self._round_of_seeds(task, free)
            self._fraction = self._share * stage[1]
        if len(self._pool) > 1 and self._time_left() > 0.005 and not self._stopped:
            pool = join_routes([self._best.routes, *self._pool])
            self._keep(Found.of(_core.select(self._model, pool, time_limit=0.8 * self._time_left())))

    def _round_here(self, task: Task) -> TickRoutes:
        """With no worker to be had, the time is better spent here than in waiting."""
        found = task.on(
            self._model, time.perf_counter(), self._budget.threads, lambda _: self._report(self._best)
        )
        self._iterations += found.iterations
        self._keep(found)
        return task.start if found.timed_out else found.routes

    def _round_of_seeds(self, task: Task, workers: int) -> TickRoutes:
        self._chains += [task.start] * (workers - len(self._chains))
        part = subproblem_of(
            self._ticks, np.arange(len(self._ticks), dtype=np.int32), self._ticks.vehicles["count"]
        )
        steps = task.iterations if task.iterations < 0 else -(-task.iterations // workers)
        tasks = [
            replace(task, ticks=part.ticks, start=self._chains[k], seed=task.seed + k, iterations=steps)
            for k in range(workers)
        ]
        for k, found in enumerate(self._send(tasks)):
            if found is not None:
                self._chains[k] = found.routes
                self._pool = [*self._pool[-255:], found.routes]
                self._keep(found)
        return self._chains[0]

    def _round_of_regions(self, task: Task, regions: int) -> TickRoutes:
        parts: list[Subproblem] = []
        tasks: list[Task] = []
        untouched = np.ones(len(task.start[0]), bool)
        for chosen, unserved, idle, idle_counts in _core.cut(
            self._model, task.start, parts=regions, seed=task.seed
        ):
            routes = take_routes(task.start, chosen)
            counts = np.bincount(routes[0], minlength=len(self._ticks.vehicles["count"]))
            np.add.at(counts, idle, idle_counts)
            stops = np.sort(np.concatenate([routes[2][routes[2] >= 0], unserved]))
            if len(stops) and counts.any() and stands_alone(self._ticks, stops, counts):
                untouched[chosen] = False
                part = subproblem_of(self._ticks, stops, counts)
                steps = -1 if task.iterations < 0 else -(-task.iterations * len(stops) // len(self._ticks))
                start = part.inward(routes)
                tasks.append(
                    replace(
                        task, ticks=part.ticks, start=start, seed=task.seed + len(parts), iterations=steps
                    )
                )
                parts.append(part)
        results = self._send(tasks)
        pieces = [
            part.outward(sent.start if found is None else found.routes)
            for part, sent, found in zip(parts, tasks, results, strict=True)
        ]
        joined = join_routes([*pieces, take_routes(task.start, np.flatnonzero(untouched))])
        answers = [found for found in results if found is not None]
        whole = len(answers) == len(parts) and sum(len(part.stops) for part in parts) == len(self._ticks)
        if whole and not self._ticks.shared:  # a rule that spans routes makes a plan more than their sum
            self._keep(Found(joined, sum(a.cost for a in answers), sum(a.unserved for a in answers)))
        elif answers:
            self._keep(self._settled(joined))
        self._chains.clear()
        return joined

    def _send(self, tasks: list[Task]) -> list[Found | None]:
        if not tasks:
            return []
        began, seconds = time.perf_counter(), tasks[0].seconds
        # A worker's first task also pays for its imports.
        patience = 0.25 * seconds + 2 * self._delay + (0.2 if self._workers.answered else 2.0)
        reserve = 0.005 + 2e-6 * len(self._ticks)
        until = min(began + seconds + patience, self._budget.deadline - reserve)
        results = self._workers.run(tasks, until, lambda: self._report(self._best))
        self._iterations += sum(found.iterations for found in results if found is not None)
        if all(results) and seconds < math.inf:
            self._delay = (self._delay + max(0.0, time.perf_counter() - began - seconds)) / 2
        # A worker that ran out of time while taking its routes in may have dropped some.
        return [None if found is None or found.timed_out or found.error else found for found in results]

    def _settled(
        self, routes: TickRoutes | None, poll: Callable[[_core.Outcome], bool] | None = None
    ) -> Found:
        """Repaired, completed and priced, with no search."""
        budget = self._budget
        outcome = _core.solve(
            self._model,
            start=routes,
            time_limit=self._time_left(),
            iterations=0,
            threads=budget.threads,
            seed=budget.seed,
            poll=poll,
            construction=budget.construction,
        )
        return Found.of(outcome)

    def _keep(self, found: Found) -> None:
        if self._score(found) < self._score(self._best):
            self._best = replace(found, timed_out=False, error=None)
            self._history.append(
                (time.perf_counter() - self._began, self._iterations, found.cost, found.unserved)
            )
        if found.error is not None:
            raise found.error

    def _record(self, found: Found, began: float) -> None:
        """Adds the course of a search that ran in this process."""
        for seconds, iterations, cost, unserved in found.history:
            self._history.append(
                (began - self._began + seconds, self._iterations + iterations, cost, unserved)
            )
        self._iterations += found.iterations

    def _score(self, found: Found) -> tuple[float, ...]:
        return _core.score(self._model, found.routes[2], found.cost, routes=found.routes)

    def _report(self, found: Found) -> bool:
        self._stopped = self._stopped or self._poll(replace(found, fraction=self._fraction))
        return self._stopped

    def _time_left(self) -> float:
        return max(0.0, self._budget.deadline - time.perf_counter())


def _round_count(seconds: float, set_up: float) -> int:
    """Workers set up anew each round, so a round lasts several times what the first plan took."""
    if seconds == math.inf:
        return ROUNDS
    shortest = max(0.4, 4 * set_up)
    # Progress and checkpoints come once a round, so a long run has more rounds, not longer ones.
    longest = max(10.0, 3 * shortest)
    return max(min(ROUNDS, int(seconds / shortest)), math.ceil(seconds / longest), 2)
