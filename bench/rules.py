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

    vans = 2 * math.ceil(stops / per_route)
    travel = sr.Euclidean(rounding="round")

    def problem(rules: dict[str, Any] | None = None, *, named: bool = False, **changed: Any) -> sr.Problem:
        van = {"start": (0, 0), "capacity": per_route, "hours": (0, day)} | (rules or {})
        names = [f"van {number}" for number in range(vans)] if named else ["van"]
        fleet = [sr.Vehicle(name, count=vans // len(names), **van) for name in names]
        return sr.Problem.from_arrays(vehicles=fleet, travel=travel, **(columns | changed))

    def pause(earliest: float, latest: float, **rules: bool) -> sr.Break:
        return sr.Break(duration=day // 25, windows=[(int(earliest * day), int(latest * day))], **rules)

    def related(*kinds: str, **rules: Any) -> sr.Problem:
        """A tenth of the stops, in pairs of neighbours."""
        order = np.lexsort((points[:, 1], points[:, 0] // (2 * HOP), opens if windows else 0 * opens))
        pairs = [order[first : first + 2].tolist() for first in range(0, stops - 1, 20)]
        relations = [sr.Relation(kind, pair, **rules) for kind in kinds for pair in pairs]
        return problem(relations=relations)

    def shipped(max_ride: int | None) -> sr.Problem:
        ends = [
            sr.Stop(number, tuple(points[number]), service=SERVICE) for number in np.argsort(around).tolist()
        ]
        shipments = [
            sr.Shipment(*pair, amount=1, max_ride=max_ride)
            for pair in zip(ends[::2], ends[1::2], strict=False)
        ]
        return sr.Problem([], problem().vehicles, travel, shipments=shipments)

    lunch = {"breaks": [pause(0.35, 0.5)]}
    rest = {"rest": sr.Rest(after=day // 4, duration=day // 25)}
    twice = np.stack([opens, opens + day // 6, opens + day // 3, opens + day // 2], axis=1)
    collects = rng.integers(0, 2, stops)
    around = (np.arctan2(*points.T) / (2 * math.pi) % 1 * (vans // 2)).astype(int)
    usual = {"preferred": [f"van {sector}" for sector in around], "preferred_penalty": HOP}
    due = {"due": opens + day // 4}
    driving_rest = sr.Rest(after=day // 6, duration=day // 20, counts="driving")
    tip = {"capacity": per_route // 3, "end_empty": True}
    tip["reloads"] = [sr.Reload((half / 2, 0), SERVICE, windows=[(day // 8, day)])]
    week = [[f"van {van}" for van in range(first, min(vans, first + 5))] for first in range(0, vans, 5)]
    drivers = [sr.Driver(number, own, max_total_shift=2 * day) for number, own in enumerate(week)]
    traffic = [sr.Period(step * day // 5, factor) for step, factor in enumerate([1.4, 1, 1.1, 1.5, 1])]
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
    yield "least pay", problem({"min_paid": day // 2})
    yield "loading", problem({"loading": day // 25})
    yield "latest start", problem({"latest_start": day // 10})
    yield "usual drivers", problem(named=True, **usual)
    yield "finished in window", problem(finish_in_window=True)
    yield "a tip", problem(tip, demand=0, pickup=1)
    yield "limit on work", problem({"max_work": day // 2})
    yield "lateness", problem(**due)
    yield "a break on duty", problem({"breaks": [pause(0.35, 0.5, only_on_duty=True)]})
    yield "an interrupting break", problem({"breaks": [pause(0.35, 0.5, interrupts=True)]})
    yield "lateness and a break", problem({"breaks": [pause(0.35, 0.5, only_on_duty=True)]}, **due)
    yield "driving rest", problem({"rest": driving_rest})
    yield "drivers' hours", problem({"rest": [driving_rest, rest["rest"]], "max_work": day // 2})
    yield "shipments", shipped(None)
    yield "ride times", shipped(int(1.5 * half))
    yield "same vehicle", related("same_vehicle")
    yield "in order", related("in_order")
    yield "different vehicles", related("different_vehicles")
    yield "one of", related("one_of")
    yield "time gaps", related("time_gap", max_gap=day // 25)
    yield "balance", problem(balance=0.05)
    yield "shortest longest shift", problem(goal="min_max_shift")
    yield "drivers' totals", problem(named=True, drivers=drivers)
    yield "traffic", problem(traffic=traffic)


def timed(problem: sr.Problem, iterations: int) -> tuple[sr.Plan, float]:
    began = time.process_time()
    plan = sr.solve(problem, iterations=iterations, threads=1)
    took = time.process_time() - began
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
    timed(next(days(20, 5, windows=False))[1], 1)  # imports are not on the clock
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
