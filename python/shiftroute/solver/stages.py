"""Construction, search and selection, on routes that are already in memory. See `entry` for the options."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from shiftroute import _core
from shiftroute.errors import InputError
from shiftroute.plan import Move, Plan, Progress, RoutesLike, resolve_routes
from shiftroute.problem import Problem, values
from shiftroute.problem.values import DurationLike
from shiftroute.solver import options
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
) -> Plan:
    seconds = options.seconds(time_limit)
    steps = -1 if iterations is None else values.whole(iterations, "iterations", most=2**62)
    if time_limit is None and iterations is None:
        seconds = options.default_seconds(len(problem._columns))
    elif seconds == math.inf and iterations is None:
        raise InputError("time_limit must be finite, unless iterations is given")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function that takes a Progress, not {progress!r}")
    if not values.is_integer(seed):
        raise InputError(f"seed must be a whole number, not {seed!r}")
    seed = int(seed) % 2**63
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
                time_limit=run.time_left(),
                iterations=steps,
                threads=cores,
                seed=seed,
                poll=None if progress is None else poll,
            )
        else:
            from shiftroute.solver.rounds import Budget, Rounds

            budget = Budget(time.perf_counter() + run.time_left(), steps, cores, seed)
            outcome = Rounds(run.ticks, model, executor, budget, poll).run(start)
    return run.finish(outcome, timed_out=outcome.timed_out)


def construct(
    problem: Problem,
    *,
    every: float | Literal["end"] | None,
    candidates: int,
    criterion: Literal["savings", "waiting"],
    moves: Iterable[str],
    start_from: RoutesLike | None,
    time_limit: DurationLike | None,
) -> Plan:
    period = _insertions_between_passes(every, len(problem._columns))
    candidates = min(values.whole(candidates, "candidates", least=1), max(1, len(problem._columns)))
    values.choice(criterion, "criterion", ("savings", "waiting"))
    kinds = values.names(moves, "a move")
    if unknown := kinds - {"swap", "reinsert"}:
        raise InputError(f'a move must be "swap" or "reinsert", not {min(map(repr, unknown))}')
    run = Run(problem, options.seconds(time_limit))
    start = run.start(start_from)
    if run.ticks is None:
        return run.plan(None)
    with run.refusals():
        outcome = _core.construct(
            run.model,
            start=start,
            every=period,
            candidates=candidates,
            criterion=criterion,
            swap="swap" in kinds,
            reinsert="reinsert" in kinds,
            time_limit=run.time_left(),
        )
    made = tuple(
        Move(
            kind=kind,
            insertions=insertions,
            stop=problem._stop(stop),
            other=None if other < 0 else problem._stop(other),
            cost=values.plain(float(f"{cost:.12g}")),
        )
        for kind, insertions, stop, other, cost in outcome.moves
    )
    return run.finish(outcome, timed_out=outcome.timed_out, moves=made)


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
        return run.plan(None)
    pool = join_routes([run.types.to_core(routes) for routes in offered])
    with run.refusals():
        outcome = _core.select(run.model, pool, time_limit=run.time_left())
    return run.finish(outcome, timed_out=False)


def _insertions_between_passes(every: Any, stops: int) -> int:
    if every is None:
        return 0
    if isinstance(every, str) and every == "end":
        return values.MAX_COUNT
    if isinstance(every, float) and 0 < every <= 1:
        return max(1, round(every * stops))
    if values.is_integer(every) and every >= 1:
        return min(int(every), values.MAX_COUNT)
    raise InputError(f'every must be a share up to 1.0, a count of insertions, "end" or None, not {every!r}')
