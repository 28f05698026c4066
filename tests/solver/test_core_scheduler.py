"""The core's scheduler, against the checker's, on routes long enough for its short cuts."""

import os
import random

import numpy as np

import shiftroute as sr
from shiftroute import _core
from shiftroute.solver.run import Run

DRAWS = int(os.environ.get("SHIFTROUTE_TIMETABLE_DRAWS", "400"))
PLACES = 4
PACE = 7  # the usual time from one stop to the next


def draw_windows(rng, around, most):
    windows, opens = [], max(0, around + rng.randint(-30, 10))
    for _ in range(rng.randint(1, most)):
        windows.append((opens, opens + rng.choice([2, 25, 60, 90])))
        opens = windows[-1][1] + rng.randint(1, 15)
    return windows


def draw_route(seed):
    rng = random.Random(seed)
    size, most_windows = rng.randint(1, 16), rng.choice([1, 1, 3])
    timed, set_up, released = (rng.choice([0, 0, 0.15, 0.6]) for _ in range(3))
    stops = [
        sr.Stop(
            n,
            rng.randrange(PLACES),
            service=rng.randint(0, 6),
            setup=rng.randint(1, 3) if rng.random() < set_up else 0,
            windows=draw_windows(rng, 20 + PACE * n, most_windows) if rng.random() < timed else (),
            release=rng.randint(0, PACE * n) if rng.random() < released / 2 else None,
        )
        for n in range(size)
    ]
    reload = sr.Reload(0, rng.randint(0, 3))
    visits = list(range(size))
    if size > 1 and rng.random() < 0.3:
        visits.insert(rng.randint(1, size - 1), reload)
    breaks = rng.choice([0, 1, 1, 2])
    van = sr.Vehicle(
        "van",
        start=0,
        hours=(rng.randint(0, 5), rng.choice([1000, 40 + PACE * size])),
        fixed_start=rng.random() < 0.2,
        shift_limit=rng.choice([None, None, 20 + PACE * size]),
        reloads=[reload] if reload in visits else [],
        breaks=[
            sr.Break(rng.randint(0, 9), draw_windows(rng, 20 + PACE * size * (n + 1) // 3, 2))
            for n in range(breaks)
        ],
        rest=sr.Rest(rng.randint(8, 60), rng.randint(1, 8)) if rng.random() < 0.5 else None,
    )
    legs = np.array([[rng.randint(1, 6) * (a != b) for a in range(PLACES)] for b in range(PLACES)])
    return sr.Problem(stops, [van], sr.Matrix(legs)), visits


def cost_in_the_core(problem, visits):
    """None if the core does not keep the route as it is given."""
    run = Run(problem, 10)
    start = run.start({"van": visits})
    if run.ticks is None:
        return None
    outcome = _core.solve(
        run.ticks.model(), start=start, time_limit=0, iterations=0, threads=1, seed=0, poll=None
    )
    return None if outcome.unserved else outcome.cost


def test_a_route_costs_what_the_checker_says():
    valid = 0
    for seed in range(DRAWS):
        problem, visits = draw_route(seed)
        plan = sr.check(problem, {"van": visits})
        if plan.valid:
            valid += 1
            assert cost_in_the_core(problem, visits) == plan.cost, seed
        elif not problem.vehicles[0].reloads:  # without its reload, a route may hold after all
            assert cost_in_the_core(problem, visits) is None, seed
    assert DRAWS / 3 < valid < DRAWS * 0.9
