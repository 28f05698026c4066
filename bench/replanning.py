"""How quickly one new order is taken into a day of 1,000 stops, and what a longer search would still gain."""

import statistics
import time

import numpy as np

import shiftroute as sr

STOPS, ORDERS, QUICK, LONG = 1000, 3, 0.08, 5


def main() -> None:
    rng = np.random.default_rng(1)
    points = rng.uniform(-1500, 1500, (1 + STOPS + ORDERS, 2))
    points[0] = 0
    travel = sr.Matrix(np.linalg.norm(points[:, None] - points, axis=2).round().astype(np.int32))
    opens = rng.integers(8, 15, STOPS) * 3600
    stops = [
        sr.Stop(k, k, demand=int(rng.integers(1, 6)), service=420, windows=(at, at + 3 * 3600))
        for k, at in enumerate(opens.tolist(), 1)
    ]
    reloads = [sr.Reload(0, "15m")]
    vans = [sr.Vehicle("van", count=40, start=0, capacity=120, hours=("08:00", "18:00"), reloads=reloads)]
    morning = sr.solve(sr.Problem(stops, vans, travel), time_limit=LONG, threads=1)
    sr.solve(morning.problem, start_from=morning, now="11:00", iterations=0)  # Loads the modules.
    seconds, gaps = [], []
    for place in range(STOPS + 1, STOPS + 1 + ORDERS):
        problem = sr.Problem([*stops, sr.Stop(place, place, demand=3, service=420)], vans, travel)
        began = time.perf_counter()
        quick = sr.solve(problem, start_from=morning, now="11:00", time_limit=QUICK, threads=1)
        cost = quick.cost
        seconds.append(time.perf_counter() - began)
        long = sr.solve(problem, start_from=morning, now="11:00", time_limit=LONG, threads=1)
        assert quick.valid
        assert len(quick.unserved) == len(long.unserved)
        gaps.append(cost / long.cost - 1)
    print(f"one new order: {statistics.median(seconds):.3f} s in all (median; slowest {max(seconds):.3f} s)")
    print(f"cost above that after {LONG} s: {statistics.mean(gaps):.2%} (mean; worst {max(gaps):.2%})")


if __name__ == "__main__":
    main()
