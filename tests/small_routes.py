"""Single routes on a small whole-number clock, as a plan and as the clock search reads them."""

import random
from math import inf

import numpy as np

import shiftroute as sr
from clock_search import DueBreak, Itinerary

HORIZON = 60
ANYTIME = [(-inf, inf)]


def _windows(rng: random.Random, around: int) -> list[tuple[float, float]]:
    if rng.random() < 0.3:
        return ANYTIME
    windows, opens = [], max(0, around + rng.randint(-8, 6))
    for _ in range(rng.choice([1, 1, 2, 3])):
        windows.append((opens, opens + rng.randint(0, 8)))
        opens = windows[-1][1] + rng.randint(1, 6)
    return windows


def small_route(seed: int, unit: float = 1, epoch: float = 0) -> tuple[sr.Plan, Itinerary]:
    """The plan's times are the itinerary's, times `unit`, from `epoch`. Call c is at place c + 1."""
    rng = random.Random(seed)

    def moved(windows):
        return [(opens * unit + epoch, closes * unit + epoch) for opens, closes in windows]

    calls = rng.randint(1, 4)
    route = Itinerary(
        legs=[rng.randint(0, 4) for _ in range(calls + 1)],
        work=[rng.randint(0, 3) for _ in range(calls)],
        opens=rng.randint(0, 4),
        closes=rng.choice([HORIZON, rng.randint(25, HORIZON)]),
        fixed_start=rng.random() < 0.25,
    )
    steps, loads, trip = [], [0], 0
    for call, work in enumerate(route.work):
        if call and rng.random() < 0.25:
            route.windows.append(ANYTIME)
            steps.append(sr.Reload(call + 1, work * unit))
            loads, trip = [*loads, 0], call + 1
            continue
        route.windows.append(_windows(rng, 8 + 7 * call))
        demand, pickup, release = rng.randint(0, 1), rng.randint(0, 1), None
        if rng.random() < (0.6 if trip else 0.1):
            route.releases[trip] = max(route.releases.get(trip, 0), rng.randint(0, 8 + 7 * trip))
            release = route.releases[trip] * unit + epoch
        loads = [*loads[:trip], *(load + demand for load in loads[trip:]), loads[-1] + pickup]
        times = {"service": work * unit, "windows": moved(route.windows[-1]), "release": release}
        steps.append(sr.Stop(call, call + 1, demand=demand, pickup=pickup, **times))
    breaks = []
    for number in range(rng.choice([0, 0, 1, 2])):
        duration, windows, most = rng.randint(0, 4), _windows(rng, 10 + 8 * number), rng.choice([0, 1, 9, 9])
        too_heavy = frozenset(leg for leg, load in enumerate(loads) if load > most)
        route.breaks.append(DueBreak(duration, windows, too_heavy))
        breaks.append(sr.Break(duration * unit, moved(windows), max_load=most))
    if rng.random() < 0.6:
        route.rest_after, route.rest_duration = rng.randint(4, 14), rng.randint(1, 4)
    van = sr.Vehicle(
        "van",
        start=0,
        end=calls + 1,
        hours=moved([(route.opens, route.closes)])[0],
        fixed_start=route.fixed_start,
        breaks=breaks,
        rest=route.rest_after and sr.Rest(route.rest_after * unit, route.rest_duration * unit),
        reloads=[step for step in steps if isinstance(step, sr.Reload)],
    )
    travel = sr.Matrix(np.diag(route.legs, 1) * unit)
    problem = sr.Problem([step for step in steps if isinstance(step, sr.Stop)], [van], travel)
    return sr.check(problem, {"van": steps}), route
