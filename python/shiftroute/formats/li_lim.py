"""Li and Lim's format for pickups and deliveries with time windows."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from shiftroute.formats.files import PathLike
from shiftroute.formats.number_lines import NumberLines, read_plain_text
from shiftroute.formats.scoring import Objective, Scoring
from shiftroute.formats.task_table import CLOSES, DEMAND, NUMBER, OPENS, SERVICE, X, Y, read_fleet, read_tasks
from shiftroute.problem import Problem, Shipment, Stop
from shiftroute.problem.columns import Floats
from shiftroute.travel.euclidean import Euclidean, Rounding

_ITS_PICKUP, _ITS_DELIVERY = 7, 8


def read_problem(
    path: PathLike, *, objective: Objective | None = None, rounding: Rounding | None = None
) -> Problem:
    text = read_plain_text(path)
    # The first line ends with a speed, which the format leaves unused.
    end = text.find("\n", len(text) - len(text.lstrip())) % (len(text) + 1)
    rows = NumberLines(path, "tasks", text[end:], text.count("\n", 0, end) + 1)
    tasks = read_tasks(rows, 9)
    _check_pairs(tasks, rows)
    scoring = Scoring(objective or "distance", rounding or "exact")
    rounded = scoring.rounded(tasks).tolist()

    def stop(task: int) -> Stop:
        row = rounded[task]
        return Stop(task, task, service=row[SERVICE], windows=[(row[OPENS], row[CLOSES])])

    shipments = [
        Shipment(stop(task), stop(int(row[_ITS_DELIVERY])), amount=row[DEMAND])
        for task, row in enumerate(rounded)
        if row[_ITS_DELIVERY]
    ]
    problem = Problem(
        [],
        [read_fleet(NumberLines(path, "vehicles", text[:end], 1), tasks[0], scoring)],
        Euclidean(tasks[:, [X, Y]], rounding=scoring.rounding),
        shipments=shipments,
        name=Path(path).stem,
    )
    return problem._with_source(scoring.source("li_lim"))


def _check_pairs(tasks: Floats, rows: NumberLines) -> None:
    links = tasks[:, [_ITS_PICKUP, _ITS_DELIVERY]]
    rows.refuse((links >= len(tasks)) | (links % 1 != 0), "names a task that does not exist")
    is_stop = tasks[:, NUMBER] > 0
    rows.refuse(np.count_nonzero(links, axis=1) != is_stop, "a task names either its pickup or its delivery")
    is_pickup = tasks[:, _ITS_DELIVERY] > 0
    partner = tasks[links.sum(axis=1).astype(np.intp)]
    named_back = np.where(is_pickup, partner[:, _ITS_PICKUP], partner[:, _ITS_DELIVERY])
    rows.refuse(named_back != tasks[:, NUMBER], "the task that it names does not name it back")
    rows.refuse(
        is_pickup & ((tasks[:, DEMAND] < 0) | (tasks[:, DEMAND] != -partner[:, DEMAND])),
        "a pickup's demand must be positive, and its delivery's the same but negative",
    )
