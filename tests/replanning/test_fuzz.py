"""Damaged plans of a day under way give a plan or an error of our own, and nothing else."""

import contextlib
import csv
import io
import json
import random
from pathlib import Path

import pytest

import shiftroute as sr

pytestmark = pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")
STORED = Path(__file__).parents[1] / "stored"
ROUNDS = 40
CELLS = [
    *("", "done", "failed", "out of action", "delayed until 23:59", "done 00:00", "failed 9:59", "10:15"),
    *("start", "end", "waypoint", "break", "rest", "reload", "now", "vehicle", "pickup"),
    *("-1", "1e14", "nan", "0 0 0", "9e9 1 -5", "2030-05-14 09:00", "Tue 09:00"),
]
VALUES = [
    None,
    -1,
    0,
    1e14,
    35_000,
    "10:15",
    [],
    {},
    [1e20],
    *CELLS[1:3],
    "delayed",
    "out_of_action",
    *CELLS[8:14],
]


def damaged_sheet(rng):
    header, *rows = csv.reader((STORED / "noon.csv").read_text("utf-8-sig").splitlines())
    read = ["kind", "arrival", "start", "departure", "exact times", "vehicle", *["what happened"] * 4]
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(rows))
        if rng.random() < 0.25:
            rows.insert(rng.randrange(len(rows)), rows.pop(at) if rng.random() < 0.7 else list(rows[at]))
        else:
            rows[at][header.index(rng.choice(read))] = rng.choice(CELLS)
    csv.writer(text := io.StringIO()).writerows([header, *rows])
    return text.getvalue()


def damaged_json(rng):
    document = json.loads((STORED / "noon.json").read_text())
    keys = [
        "type",
        "arrival",
        "waiting_time",
        "service",
        "load",
        "location",
        "status",
        "status",
        "status_time",
    ]
    for _ in range(rng.randint(1, 3)):
        steps = rng.choice(document["routes"])["steps"]
        if (draw := rng.random()) < 0.2:
            steps.insert(rng.randrange(len(steps)), steps.pop(rng.randrange(len(steps))))
        elif draw < 0.3:
            document[rng.choice(["now", "events", "unassigned"])] = rng.choice(VALUES)
        else:
            rng.choice(steps)[rng.choice(keys)] = rng.choice(VALUES)
    return document


@pytest.fixture(scope="module")
def problem():
    return sr.read(STORED / "day.xlsx")


@pytest.mark.parametrize("damaged", [damaged_sheet, damaged_json])
def test_a_damaged_record_of_the_day(problem, damaged):
    planned = 0
    for seed in range(ROUNDS):
        with contextlib.suppress(sr.InputError):
            plan = sr.solve(
                problem, start_from=damaged(random.Random(seed)), now="10:30", iterations=1, threads=1
            )
            assert sum(len(route.stops) for route in plan.routes) + len(plan.unserved) >= len(problem.stops)
            assert plan.to_text("csv") and all(change.route for change in plan.changes)
            planned += 1
    assert planned > ROUNDS / 4
