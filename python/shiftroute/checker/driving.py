"""Driving under traffic: a leg goes at the pace of the period that the vehicle is in, and changes with it."""

from __future__ import annotations

import numpy as np

from shiftroute.problem.columns import Floats
from shiftroute.timing.periods import Periods
from shiftroute.timing.segments import Positions


def share_driven(periods: Periods, calls: Positions, began: Floats, time: Floats) -> Floats:
    """How much of the leg to each call is driven in this time."""
    share, now, until = np.zeros(len(calls)), began.copy(), began + time
    period, going = periods.at(calls, now), np.arange(len(calls))
    while len(going):
        whole, ends = periods.legs(calls[going], period[going]), periods.ends[period[going]]
        share[going] += (np.minimum(ends, until[going]) - now[going]) / np.where(whole > 0, whole, np.inf)
        now[going], period[going] = ends, period[going] + 1
        going = going[until[going] > ends]
    return share


def time_to_drive(periods: Periods, calls: Positions, began: Floats, share: Floats) -> Floats:
    """The reverse."""
    time, now, left = np.zeros(len(calls)), began.copy(), share.copy()
    period, going = periods.at(calls, now), np.arange(len(calls))
    while len(going):
        whole, ends = periods.legs(calls[going], period[going]), periods.ends[period[going]]
        needed, room = left[going] * whole, ends - now[going]
        time[going] += np.minimum(needed, room)
        going, room, whole, ends = (each[needed > room] for each in (going, room, whole, ends))
        left[going] -= room / whole
        now[going], period[going] = ends, period[going] + 1
    return time
