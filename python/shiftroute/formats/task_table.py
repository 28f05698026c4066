"""The table that Solomon's and Li and Lim's files share: a depot and then the stops, numbered from 0."""

from __future__ import annotations

import numpy as np

from shiftroute.formats.number_lines import NumberLines
from shiftroute.formats.scoring import Scoring, costs_for
from shiftroute.problem import Vehicle
from shiftroute.problem.columns import Floats

NUMBER, X, Y, DEMAND, OPENS, CLOSES, SERVICE = range(7)
_MAX_VEHICLES = 10_000_000


def read_tasks(lines: NumberLines, width: int) -> Floats:
    tasks = lines.table(width)
    if not len(tasks):
        raise lines.fault(None, "there are no rows; the first must be the depot")
    lines.refuse(tasks[:, NUMBER] != np.arange(len(tasks)), "rows must be numbered 0, 1, 2 and so on")
    lines.refuse(tasks[:, OPENS:] < 0, "only coordinates and a delivery's demand may be negative")
    lines.refuse(tasks[:, CLOSES] < tasks[:, OPENS], "the window closes before it opens")
    lines.refuse(tasks[:1, [DEMAND, SERVICE]] != 0, "the depot's demand and service time must be 0")
    return tasks


def read_fleet(lines: NumberLines, depot: Floats, scoring: Scoring) -> Vehicle:
    """From one line that begins with the number of vehicles and their capacity."""
    table = lines.table()
    if len(table) != 1 or table.shape[1] not in (2, 3):
        raise lines.fault(0, "expected one line with the number of vehicles and their capacity")
    count, capacity = table[0, 0], scoring.rounded(table[0, 1:2])
    if count % 1 or not 1 <= count <= _MAX_VEHICLES or capacity[0] < 0:
        raise lines.fault(0, f"expected 1 to {_MAX_VEHICLES:,} vehicles, and a capacity that is not negative")
    return Vehicle(
        "vehicle",
        count=int(count),
        start=0,
        capacity=capacity.tolist(),
        hours=scoring.rounded(depot[OPENS : CLOSES + 1]).tolist(),
        costs=costs_for(scoring.objective),
    )
