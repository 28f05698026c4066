"""Solves one problem on a Dask cluster, and reports the serial share and the bytes a round.

    python bench/cluster.py [FILE] [--stops N] [--workers N] [--time-limit S] [--cluster ADDRESS]

With no file it draws a problem with windows; with no address it starts workers on 127.0.0.1.
The serial share is the part of the run in which no worker had a task.
"""

from __future__ import annotations

import argparse
import pickle
import time
from concurrent.futures import Executor, Future
from contextlib import ExitStack
from typing import Any

import numpy as np

import shiftroute as sr
from shiftroute.solver.cluster import connect


class Meter(Executor):
    """Passes tasks on, and notes when each was out and what it weighed."""

    def __init__(self, executor: Any) -> None:
        self._executor = executor
        self._client = executor._client
        self.spans: list[tuple[float, float]] = []
        self.tasks: list[Any] = []
        self.results: list[Any] = []

    def submit(self, task: Any, /, *args: Any, **kwargs: Any) -> Future[Any]:
        began = time.perf_counter()

        def note(future: Future[Any]) -> None:
            self.spans.append((began, time.perf_counter()))
            if not future.cancelled() and future.exception() is None:
                self.results.append(future.result())

        self.tasks.append(task)
        future: Future[Any] = self._executor.submit(task, *args, **kwargs)
        future.add_done_callback(note)
        return future

    def seconds_out(self) -> float:
        total = reached = 0.0
        for began, ended in sorted(self.spans):
            total += max(0.0, ended - max(began, reached))
            reached = max(reached, ended)
        return total


def drawn(stops: int) -> sr.Problem:
    random = np.random.default_rng(1)
    side = 20 * stops**0.5
    depots = random.random((max(1, stops // 1000), 2)) * side
    vans = [
        sr.Vehicle(k, count=stops // len(depots), start=depot, capacity=200, hours=(0, 4000))
        for k, depot in enumerate(depots)
    ]
    opens = random.integers(500, 2800, stops)
    return sr.Problem.from_arrays(
        random.random((stops, 2)) * side,
        vans,
        sr.Euclidean(rounding="round"),
        demand=random.integers(1, 20, stops),
        service=10,
        windows=np.column_stack([opens, opens + 500]),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", nargs="?")
    parser.add_argument("--stops", type=int, default=10_000)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--cluster")
    arguments = parser.parse_args()
    problem = sr.read(arguments.file) if arguments.file else drawn(arguments.stops)

    with ExitStack() as stack:
        address = arguments.cluster
        if address is None:
            from distributed import LocalCluster

            local = LocalCluster(
                n_workers=arguments.workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            )
            address = stack.enter_context(local).scheduler_address
        meter = Meter(stack.enter_context(connect(address)))
        solve = sr.solve  # loads the solver, off the clock
        began = time.perf_counter()
        plan = solve(problem, time_limit=arguments.time_limit, executor=meter)
        seconds = time.perf_counter() - began
    threaded = sr.solve(problem, time_limit=arguments.time_limit, threads=arguments.workers)

    rounds = max(1, len({task.stage for task in meter.tasks}))
    serial = 1 - meter.seconds_out() / seconds
    print(f"{problem}: {seconds:.2f} s, {rounds} rounds, {len(meter.tasks)} tasks")
    print(f"cost on the cluster   {plan.cost:,.0f}, {len(plan.unserved)} unserved")
    print(f"cost on {arguments.workers} threads     {threaded.cost:,.0f}, {len(threaded.unserved)} unserved")
    print(f"cluster over threads  {plan.cost / threaded.cost - 1:+.2%}")
    print(f"serial share          {serial:.1%}")
    for label, items in (("sent", meter.tasks), ("returned", meter.results)):
        print(f"{f'bytes {label} a round':<23}{sum(len(pickle.dumps(item)) for item in items) // rounds:,}")


if __name__ == "__main__":
    main()
