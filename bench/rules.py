"""What each rule of a working day costs in speed, on seeded stops and one thread.

python bench/rules.py --stops 1000 --per-route 30 150 --iterations 10000
"""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import shiftroute as sr

SERVICE = 60
HOP = 60  # the side of the square that each stop has to itself


def days(stops: int, per_route: int, windows: bool) -> Iterator[tuple[str, sr.Problem]]:
    rng = np.random.default_rng(1)
    half = HOP * math.sqrt(stops) / 2
    points = rng.uniform(-half, half, (stops, 2))
    day = int(per_route * (SERVICE + 2 * HOP) + 4 * half)
    opens = rng.integers(0, 3, stops) * day // 4
    columns = {"locations": points, "demand": 1, "service": SERVICE}
    if windows:
        columns["windows"] = np.stack([opens, opens + day // 2], axis=1)

    def problem(rules: dict[str, Any] | None = None, **changed: Any) -> sr.Problem:
        van = {"count": 2 * math.ceil(stops / per_route), "capacity": per_route, "hours": (0, day)}
        fleet = [sr.Vehicle("van", start=(0, 0), **(van | (rules or {})))]
        travel = sr.Euclidean(rounding="round")
        return sr.Problem.from_arrays(vehicles=fleet, travel=travel, **(columns | changed))

    def pause(earliest: float, latest: float) -> sr.Break:
        return sr.Break(duration=day // 25, windows=[(int(earliest * day), int(latest * day))])

    lunch = {"breaks": [pause(0.35, 0.5)]}
    rest = {"rest": sr.Rest(after=day // 4, duration=day // 25)}
    twice = np.stack([opens, opens + day // 6, opens + day // 3, opens + day // 2], axis=1)
    collects = rng.integers(0, 2, stops)
    yield "plain", problem()
    yield "a break", problem(lunch)
    yield "three breaks", problem({"breaks": [pause(0.2, 0.3), pause(0.4, 0.5), pause(0.6, 0.7)]})
    yield "rest", problem(rest)
    yield "a break and rest", problem(lunch | rest)
    yield "two windows", problem(windows=twice.reshape(stops, 2, 2))
    yield "shared set-up", problem(locations=points[np.arange(stops) // 2], setup=SERVICE // 2)
    yield "releases", problem(release=rng.integers(0, 2, stops) * day // 10)
    yield "pickups", problem(demand=1 - collects, pickup=collects)
    yield "reloads", problem({"capacity": per_route // 3, "reloads": [sr.Reload((0, 0))]})


def timed(problem: sr.Problem, iterations: int) -> tuple[sr.Plan, float]:
    began = time.perf_counter()
    plan = sr.solve(problem, iterations=iterations, threads=1)
    took = time.perf_counter() - began
    if not sr.check(problem, plan).valid:
        raise SystemExit("a plan breaks a rule")
    return plan, took


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=1000)
    parser.add_argument("--per-route", type=int, nargs="+", default=[30, 150])
    parser.add_argument("--iterations", type=int, default=10_000)
    parser.add_argument("--windows", action="store_true", help="give each stop half of the day")
    parser.add_argument("--only", nargs="+", help="the names of the days to run")
    arguments = parser.parse_args()
    timed(next(days(10, 5, windows=False))[1], 1)  # imports are not on the clock
    for per_route in arguments.per_route:
        for name, problem in days(arguments.stops, per_route, arguments.windows):
            if arguments.only and name not in arguments.only:
                continue
            _, first = timed(problem, 1)
            plan, took = timed(problem, arguments.iterations)
            left_out = arguments.stops - sum(len(route.stops) for route in plan.routes)
            print(
                f"{per_route} a route, {name}: first plan in {first:.2f} s,",
                f"then {arguments.iterations / (took - first):,.0f} iterations a second;",
                f"{plan.cost - plan.service:,.0f} besides service, {left_out} left out",
                flush=True,
            )


if __name__ == "__main__":
    main()
