"""Whether `solve` keeps its time limit, within 5% and 50 ms, on hostile shapes; and how good 50 ms is.

python bench/time_limit.py
"""

from __future__ import annotations

import statistics
import sys
import time
from collections.abc import Iterator

import numpy as np

import shiftroute as sr

STOPS = 5000


def shapes() -> Iterator[tuple[str, sr.Problem]]:
    rng = np.random.default_rng(1)
    points, travel = rng.uniform(0, 1000, (STOPS, 2)), sr.Euclidean()
    vans = [sr.Vehicle("van", count=500, start=(0, 0), capacity=20)]
    different = [
        sr.Vehicle(k, start=tuple(rng.uniform(0, 1000, 2)), capacity=10 + k % 30, shift_limit=2000 + k)
        for k in range(STOPS)
    ]
    yield "every stop at one address", sr.Problem.from_arrays(np.ones((STOPS, 2)), vans, travel, demand=1)
    yield "no stop feasible", sr.Problem.from_arrays(points, vans, travel, demand=21)
    yield "one route of 5,000 stops", sr.Problem.from_arrays(points, [sr.Vehicle(1, start=(0, 0))], travel)
    yield "5,000 vehicles, all different", sr.Problem.from_arrays(points, different, travel, demand=1)
    lunch, rest = sr.Break(500, [(20_000, 30_000)]), sr.Rest(after=9000, duration=400)
    driver = sr.Vehicle(1, start=(0, 0), breaks=[lunch], rest=rest)
    yield "one route with pauses", sr.Problem.from_arrays(points, [driver], travel)


def day_of_100(seed: int) -> sr.Problem:
    rng = np.random.default_rng(seed)
    opens = rng.integers(0, 8, 100) * 3600
    vans = [sr.Vehicle(n, count=6, start=(0, 0), capacity=n, shift_limit="8h") for n in (60, 100)]
    return sr.Problem.from_arrays(
        rng.uniform(-1800, 1800, (100, 2)),
        vans,
        sr.Euclidean(rounding="round"),
        demand=rng.integers(1, 10, 100),
        service=300,
        windows=np.stack([opens, opens + 3 * 3600], axis=1),
    )


def quick_plans() -> None:
    """Plans after a 42 ms limit, against 10 s. The clock includes making the problem."""
    gaps, travel_gaps, times = [], [], []
    for seed in (1, 2, 3):
        slow = sr.solve(day_of_100(seed), time_limit=10)
        for run in range(5):
            began = time.perf_counter()
            quick = sr.solve(day_of_100(seed), time_limit=0.042, seed=run)
            gaps.append(100 * (quick.cost / slow.cost - 1))
            travel_gaps.append(100 * (quick.cost - slow.cost) / (slow.cost - slow.service))
            times.append(1000 * (time.perf_counter() - began))
    took, gap = statistics.median(times), statistics.mean(gaps)
    print(f"100 stops: {took:.0f} ms, mean gap {gap:.2f}%, worst {max(gaps):.2f}%")
    print(
        f"  in driving and waiting alone: {statistics.mean(travel_gaps):.2f}%, worst {max(travel_gaps):.2f}%"
    )


def main() -> None:
    sr.solve(day_of_100(0), iterations=1)  # imports are not on the clock
    late = False
    for name, problem in shapes():
        cells = []
        for limit in (0.001, 0.1, 1.0):
            began = time.perf_counter()
            plan = sr.solve(problem, time_limit=limit)
            spent = time.perf_counter() - began
            late |= spent > 1.05 * limit + 0.05 or not plan.valid
            served = sum(len(route.stops) for route in plan.routes)
            cells.append(f"{1000 * spent:.0f} ms of {1000 * limit:.0f} ({served} served)")
        print(f"{name}: {', '.join(cells)}", flush=True)
    quick_plans()
    sys.exit(late)


if __name__ == "__main__":
    main()
