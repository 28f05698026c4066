"""Finds the given routes that the search cannot keep whole, which rounding to ticks alone may cause."""

from __future__ import annotations

import math

import numpy as np

from shiftroute import _core
from shiftroute.plan import RouteArrays
from shiftroute.problem import Problem
from shiftroute.solver.run import Run


def routes_lost_to_rounding(problem: Problem, routes: RouteArrays) -> list[int]:
    """Their vehicles. None where nothing is rounded."""
    run = Run(problem, math.inf)
    if run.ticks is None or run._exact or not len(routes):
        return []
    with run.refusals():
        start = run.types.to_core(routes)
        kept = _core.solve(run.model, start=start, time_limit=0, iterations=0, threads=1, seed=0).routes[2]
    lost = ~np.isin(routes.visits, kept) & (routes.visits >= 0)
    return sorted(set(np.repeat(routes.vehicle, np.diff(routes.offsets))[lost].tolist()))
