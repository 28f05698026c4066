"""Construction, search and selection, on routes that are already in memory. See `entry` for the options."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from shiftroute import _core
from shiftroute.errors import InputError
from shiftroute.plan import Plan, Progress, RoutesLike, resolve_routes
from shiftroute.problem import Problem, values
from shiftroute.problem.values import DurationLike
from shiftroute.solver import options
from shiftroute.solver.construction import Construction
from shiftroute.solver.run import Run
from shiftroute.solver.tick_routes import join_routes

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from shiftroute.solver.rounds import Found


def solve(
    problem: Problem,
    *,
    time_limit: DurationLike | None,
    iterations: int | None,
    threads: int | None,
    seed: int,
    start_from: RoutesLike | None,
    progress: Callable[[Progress], object] | None,
    executor: Executor | None,
    construction: Construction | None = None,
) -> Plan:
    seconds = options.seconds(time_limit)
    steps = -1 if iterations is None else values.whole(iterations, "iterations", most=2**62)
    if time_limit is None and iterations is None:
        seconds = options.seconds_for(problem)
    elif seconds == math.inf and iterations is None:
        raise InputError("time_limit must be finite, unless iterations is given")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function that takes a Progress, not {progress!r}")
    seed = options.seed(seed)
    building = construction.for_core(len(problem._columns), searching=True) if construction else None
    cores = (
        options.usable_cores()
        if threads is None
        else values.whole(threads, "threads", least=1, most=options.MAX_THREADS)
    )
    run = Run(problem, seconds, afresh=start_from is None)
    start = run.start(start_from)
    if run.ticks is None:
        return run.finish(None, timed_out=run.timed_out)

    def poll(outcome: _core.Outcome | Found) -> bool:
        if progress is None:
            return False
        plan = partial(run.plan, outcome.routes, hints=run.hints(outcome), timed_out=outcome.timed_out)
        fraction = min(1.0, max(0.0, outcome.fraction))
        now = Progress(fraction, outcome.cost, outcome.unserved, plan)
        answer = progress(now)  # only a yes counts: a callback may return anything by the way
        return answer is True or answer is np.True_

    outcome: _core.Outcome | Found
    with run.refusals():
        model = run.model
        if executor is None:
            outcome = _core.solve(
                model,
                start=start,
                time_limit=run.hand_over(),
                iterations=steps,
                threads=cores,
                seed=seed,
                poll=None if progress is None else poll,
                construction=building,
            )
        else:
            from shiftroute.solver.rounds import Budget, Rounds

            budget = Budget(time.perf_counter() + run.hand_over(), steps, cores, seed, building)
            outcome = Rounds(run.ticks, model, executor, budget, poll).run(start)
    return run.finish(outcome, timed_out=outcome.timed_out)


def construct(
    problem: Problem,
    *,
    construction: Construction,
    seed: int | None,
    start_from: RoutesLike | None,
    time_limit: DurationLike | None,
) -> Plan:
    building = construction.for_core(len(problem._columns), searching=False)
    seed = None if seed is None else options.seed(seed)
    run = Run(problem, options.seconds(time_limit))
    start = run.start(start_from)
    if run.ticks is None:
        return run.finish(None, timed_out=False)
    with run.refusals():
        outcome = _core.construct(run.model, building, start=start, seed=seed, time_limit=run.hand_over())
    return run.finish(outcome, timed_out=outcome.timed_out)


def select(problem: Problem, groups: Sequence[RoutesLike], *, time_limit: DurationLike | None) -> Plan:
    seconds = (
        2 + options.default_seconds(len(problem._columns))
        if time_limit is None
        else options.seconds(time_limit)
    )
    run = Run(problem, seconds)
    offered = [resolve_routes(problem, group) for group in groups]
    for routes in offered:
        run.must_beat(routes)
    if run.ticks is None:
        return run.finish(None, timed_out=False)
    pool = join_routes([run.types.to_core(routes) for routes in offered])
    with run.refusals():
        outcome = _core.select(run.model, pool, time_limit=run.hand_over())
    return run.finish(outcome, timed_out=False)
