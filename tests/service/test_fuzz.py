"""Damaged requests get an answer or a refusal, and never an internal error."""

import copy
import json
import os
import random

import pytest

from shiftroute.server.messages import Task
from shiftroute.server.worker import perform
from shiftroute.service.context import Caps, Service
from vroom_days import day, every_key, random_steps

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 150))
ODD = [
    None,
    True,
    -1,
    0,
    1,
    2,
    0.5,
    1e9,
    -1e15,
    1e308,
    2**63,
    10**30,
    "",
    "1",
    "start",
    "break",
    "\ud800",
    "a/b",
]
ODD += [[], {}, [[]], [None], [0, 0], [[5, 1]], [[None, None]], [{}], {"id": 1}]
PLAN = {"routes": [{"vehicle": 1, "steps": [{"type": "job", "id": k} for k in (1, 2)]}]}
EVENTS = [{"type": "done", "id": 1, "time": 940}, {"type": "delayed", "vehicle": 1, "time": 990}]


def request(operation, rng):
    problem = rng.choice(
        [random_steps(rng.random()), *rng.sample([*every_key(rng.random() < 0.7).values()], 1)]
    )
    if operation == "vroom":
        return problem | {
            "options": {"c": rng.random() < 0.6, "g": rng.random() < 0.2, "x": 0, "t": 1, "l": 1}
        }
    job = day(matrices="matrices" in problem, job={"time_windows": [[0, 900]]})["jobs"][0] | {"id": 9}
    order = rng.choice([{"job": job}, {"shipment": {"pickup": job, "delivery": job | {"id": 10}}}])
    return {"problem": problem, "geometry": False} | {
        "solve": {"start_from": PLAN, "iterations": 5, "time_limit": 0.1, "seed": 1, "threads": 1},
        "check": {"plan": PLAN},
        "replan": {"plan": PLAN, "now": 950, "events": EVENTS, "move_cost": 5, "iterations": 5},
        "quotes": {"plan": PLAN, "slots": [[0, 500], [500, 9000]], "end": "pickup", "accept": 1} | order,
    }[operation]


def damaged(body, rng):
    body = json.loads(json.dumps(body))
    for _ in range(rng.randint(1, 2)):
        owner, key = body, rng.choice(list(body))
        while isinstance(inner := owner[key], (dict, list)) and inner and rng.random() < 0.85:
            owner, key = inner, rng.choice(list(inner) if isinstance(inner, dict) else range(len(inner)))
        if rng.random() < 0.2:
            del owner[key]
        else:
            owner[key] = copy.deepcopy(rng.choice(ODD))
    text = json.dumps(body).encode()
    if rng.random() < 0.15:
        at = rng.randrange(len(text))
        text = (
            text[:at]
            + rng.choice([rng.randbytes(2), b"[" * 5000, b"NaN", b"1e999"])
            + text[at + rng.randrange(3) :]
        )
    return text


@pytest.mark.parametrize("operation", ["vroom", "solve", "check", "quotes", "replan"])
def test_damaged_requests(operation):
    rng, codes, service = random.Random(operation), set(), Service(caps=Caps(50, 0.1, 1))
    for _ in range(ROUNDS):
        body = damaged(request(operation, rng), rng)
        outcome = perform(service, Task(operation, body))
        assert json.loads(outcome.body)["code"] == outcome.code in (0, 2, 4), f"{outcome.note}\n{body}"
        codes.add(outcome.code)
    assert codes >= {0, 2}
