"""Checks the solver's options, and chooses those that are not given."""

from __future__ import annotations

import math
import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from shiftroute.errors import InputError
from shiftroute.problem import Problem, values
from shiftroute.problem.values import DurationLike

MAX_THREADS = 1024
_LEAST_IF_SLOW = 2.0  # seconds


def seconds(time_limit: DurationLike | None) -> float:
    return math.inf if time_limit is None else values.duration(time_limit, "time_limit", endless=True)


def seed(given: int) -> int:
    if not values.is_integer(given):
        raise InputError(f"seed must be a whole number, not {given!r}")
    return int(given) % 2**63


def default_seconds(stops: int) -> float:
    """Half a second for 100 stops, five for 1,000, a minute for 100,000."""
    return max(0.05, min(stops / 200, 4.5 + stops / 1800))


def seconds_for(problem: Problem) -> float:
    """The default for its size, but more where each route is slow to time."""
    pauses = [bool(vehicle.breaks) + bool(vehicle.rest) for vehicle in problem.vehicles]
    in_traffic = problem.traffic and (any(pauses) or np.isfinite(problem._columns.due).any())
    return max(default_seconds(len(problem._columns)), _LEAST_IF_SLOW if in_traffic or 2 in pauses else 0)


def usable_cores() -> int:
    """Those that the process may run on, within its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return max(1, min(cores, MAX_THREADS))
