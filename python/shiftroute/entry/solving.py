"""solve, construct and select."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from shiftroute.entry.arguments import Given, loaded, require_problem
from shiftroute.errors import InputError
from shiftroute.formats.sources import is_stored_plan
from shiftroute.plan import Event, Plan, Progress, RouteArrays
from shiftroute.problem import Problem, values
from shiftroute.problem.values import DurationLike, TimeLike
from shiftroute.solver import stages
from shiftroute.solver.construction import Construction

if TYPE_CHECKING:
    from concurrent.futures import Executor


def solve(
    problem: Problem,
    *,
    time_limit: DurationLike | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    start_from: Given | None = None,
    now: TimeLike | None = None,
    events: Iterable[Event] = (),
    move_cost: float = 0,
    progress: Callable[[Progress], object] | None = None,
    executor: Executor | None = None,
    every: float | Literal["auto", "end"] | None = "auto",
    candidates: int = 2,
    criterion: Literal["savings", "waiting"] = "savings",
    moves: Iterable[Literal["swap", "reinsert"]] = ("swap", "reinsert"),
) -> Plan:
    """The best plan found within the budget. It keeps every rule; what does not fit is in `unserved`.

    The search ends at `time_limit` seconds, set-up included, or after `iterations`. With neither, a time
    follows from the problem's size. The same `seed`, `iterations` and `threads` give the same plan.
    `start_from` is an earlier plan, which is repaired where it no longer fits. `progress` is called about
    every 50 ms, and ends the search by returning True. With an `executor`, its workers do the searching.
    Ctrl-C raises `Interrupted`, which holds the best plan so far.
    `every`, `candidates`, `criterion` and `moves` shape the first plan, as they do in `construct`.

    With `now`, what `start_from` had begun by then stands, as corrected by the `events`, and the rest of the
    day is planned again. Only such a past can break a rule. The search pays `move_cost` for each stop that
    changes vehicle, and `Plan.changes` lists what differs.
    """
    require_problem(problem)
    construction = Construction.of(every, candidates, criterion, moves)
    if start_from is not None:
        from shiftroute.entry.replanning import solve_from

        return solve_from(
            problem,
            lambda: loaded(problem, start_from),
            now=now,
            events=events,
            move_cost=move_cost,
            time_limit=time_limit,
            progress=progress,
            iterations=iterations,
            threads=threads,
            seed=seed,
            executor=executor,
            construction=construction,
        )
    if now is not None or values.items(events, "events", Event) or values.number(move_cost, "move_cost"):
        raise InputError("now, events and move_cost need an earlier plan to start from")
    return stages.solve(
        problem,
        time_limit=time_limit,
        iterations=iterations,
        threads=threads,
        seed=seed,
        start_from=None,
        progress=progress,
        executor=executor,
        construction=construction,
    )


def construct(
    problem: Problem,
    *,
    every: float | Literal["end"] | None = 0.1,
    candidates: int = 2,
    criterion: Literal["savings", "waiting"] = "savings",
    moves: Iterable[Literal["swap", "reinsert"]] = ("swap", "reinsert"),
    start_from: Given | None = None,
    time_limit: DurationLike | None = None,
    seed: int | None = None,
) -> Plan:
    """A plan by insertion with embedded improvement alone. `Plan.moves` lists the improvements.

    `every` says when to improve: a float is a share of the stops, an int a count of insertions, "end" only at
    the end, and None never. Each route offers its `candidates` best stops by `criterion` to the `moves`.
    Stops go in hardest first, and a `seed` varies that order.
    """
    require_problem(problem)
    return stages.construct(
        problem,
        construction=Construction.of(every, candidates, criterion, moves),
        seed=seed,
        start_from=None if start_from is None else loaded(problem, start_from),
        time_limit=time_limit,
    )


def select(
    problem: Problem, routes: Given | Iterable[Given], *, time_limit: DurationLike | None = None
) -> Plan:
    """The best plan that can be made of these routes, or of the routes of several plans.

    Routes that break a rule are passed over.
    """
    require_problem(problem)
    given: tuple[Any, ...] = (routes,) if _is_whole_plan(routes) else values.items(routes, "routes")
    groups = [loaded(problem, item) for item in given if _is_whole_plan(item)]
    if loose := [item for item in given if not _is_whole_plan(item)]:
        groups.append(loose)
    return stages.select(problem, groups, time_limit=time_limit)


def _is_whole_plan(given: object) -> bool:
    return isinstance(given, (Plan, RouteArrays, Mapping)) or is_stored_plan(given)
