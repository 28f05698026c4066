"""Solomon's format for routing with time windows, which Gehring and Homberger's instances also use."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from shiftroute.errors import InputError
from shiftroute.formats.files import PathLike
from shiftroute.formats.number_lines import NumberLines, read_plain_text
from shiftroute.formats.scoring import Objective, Scoring, all_whole
from shiftroute.formats.task_table import CLOSES, DEMAND, OPENS, SERVICE, X, Y, read_fleet, read_tasks
from shiftroute.problem import Problem
from shiftroute.travel.euclidean import Euclidean, Rounding

_FLEET_TITLE = re.compile(r"^[ \t]*NUMBER[ \t]+CAPACITY.*", re.I | re.M)
_CUSTOMER_TITLE = re.compile(r"^[ \t]*CUSTOMERS?[ \t]*$", re.I | re.M)
_COLUMN_TITLES = re.compile(r"\s*CUST.*", re.I)


def read_problem(
    path: PathLike, *, objective: Objective | None = None, rounding: Rounding | None = None
) -> Problem:
    text = read_plain_text(path)
    fleet = _FLEET_TITLE.search(text)
    customers = fleet and _CUSTOMER_TITLE.search(text, fleet.end())
    if not fleet or not customers:
        missing = "CUSTOMER" if fleet else "NUMBER CAPACITY"
        raise InputError(f"{path}: a Solomon file has the line '{missing}', and this one does not")

    def lines(title: str, start: int, end: int) -> NumberLines:
        return NumberLines(path, title, text[start:end], text.count("\n", 0, start) + 1)

    titles = _COLUMN_TITLES.match(text, customers.end()) or customers
    rows = lines("CUSTOMER", titles.end(), len(text))
    tasks = read_tasks(rows, 7)
    rows.refuse(tasks[:, DEMAND] < 0, "a demand must not be negative")
    scoring = Scoring(objective or "distance", rounding or ("dimacs" if all_whole(tasks) else "exact"))
    stops = scoring.rounded(tasks[1:])
    name = text[: fleet.start()].strip().partition("\n")[0].strip()
    problem = Problem.from_arrays(
        np.arange(1, len(tasks)),
        [read_fleet(lines("VEHICLE", fleet.end(), customers.start()), tasks[0], scoring)],
        Euclidean(tasks[:, [X, Y]], rounding=scoring.rounding),
        names=range(1, len(tasks)),
        demand=stops[:, DEMAND],
        service=stops[:, SERVICE],
        windows=stops[:, [OPENS, CLOSES]],
        name=Path(path).stem if name.upper() in ("", "VEHICLE") else name,
    )
    return problem._with_source(scoring.source("solomon"))
