"""How the first plan's time grows with size when routes have hundreds or thousands of stops.

python bench/long_routes.py --stops 10000 100000 --time-limit 10
"""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import shiftroute as sr

SERVICE = 20
HOP = 20  # the side of the square that each stop has to itself
BEST_TOUR = 0.7124  # hops a stop, for one tour through very many even points (Johnson and others, 1996)


def shapes(stops: int) -> Iterator[tuple[str, sr.Problem]]:
    rng = np.random.default_rng(1)
    half = HOP * math.sqrt(stops) / 2
    points, day = rng.uniform(-half, half, (stops, 2)), stops * (SERVICE + 2 * HOP) // 10

    def problem(count: int, windows: np.ndarray | None = None, **rules: Any) -> sr.Problem:
        fleet = [sr.Vehicle("van", count=count, start=(0, 0), **rules)]
        travel = sr.Euclidean(rounding="round")
        return sr.Problem.from_arrays(points, fleet, travel, demand=1, service=SERVICE, windows=windows)

    yield "one vehicle", problem(1)
    yield "10 full vehicles", problem(10, capacity=stops * 102 // 1000)
    yield "10 limited shifts", problem(10, shift_limit=day * 7 // 10)
    opens = rng.integers(0, 3, stops) * day // 3
    yield "10 vehicles, windows", problem(10, np.stack([opens, opens + day // 3], axis=1))
    yield "100 dear vehicles", problem(100, costs=sr.Costs(fixed=day // 10))


def describe(plan: sr.Plan, stops: int) -> str:
    excess = (plan.cost - plan.service) / (BEST_TOUR * HOP * stops)
    served = sum(len(route.stops) for route in plan.routes)
    return f"{excess:.3f} of a tour, {len(plan.routes)} routes, {stops - served} left out"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--time-limit", type=float, default=10)
    arguments = parser.parse_args()
    for stops in arguments.stops:
        for name, problem in shapes(stops):
            began = time.perf_counter()
            first = sr.solve(problem, iterations=1, time_limit=arguments.time_limit)
            took = time.perf_counter() - began
            searched = sr.solve(problem, time_limit=arguments.time_limit)
            if not (sr.check(problem, first).valid and sr.check(problem, searched).valid):
                raise SystemExit(f"{name}: a plan breaks a rule")
            print(f"{stops} stops, {name}: first plan in {took:.2f} s, {describe(first, stops)};", end=" ")
            print(f"then {describe(searched, stops)}", flush=True)


if __name__ == "__main__":
    main()
