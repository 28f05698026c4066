"""Shapes of problem that are easy to get wrong, from a JSON file to a JSON plan."""

import pytest

from checked import solved
from json_files import day, even, job, read, vehicle, written

NO_ROAD = 2**31 - 1
LATE = 2_500_000_000
DETOUR = [[0, 10, 20], [30, 0, 40], [70, 60, 0]]
REST = {"after": 1000, "duration": 150}


def paid(id=1, **keys):
    """Costs 1 for each second of its shift."""
    return vehicle(id, costs={"per_shift_hour": 3600}, **keys)


def at(id, opens, closes=None, **keys):
    return job(id, time_windows=[[opens, closes or opens]], **keys)


# The problem, then its routes, cost and reasons.
CASES = {
    "a shift limit is a length": (
        day([paid(k, shift_limit=800) for k in (1, 2)], [at(1, 1000), at(2, 1500), at(3, 9000), at(4, 9500)]),
        (2, 700 + 700, {}),
    ),
    "a free start leaves late": (day([paid()], [at(1, 500, 600), job(2)], DETOUR), (1, 20 + 60 + 30, {})),
    "a fixed start fills the wait": (
        day([paid(fixed_start=True, time_window=[0, 999])], [at(1, 500, 600), job(2)], DETOUR),
        (1, 500 + 30, {}),
    ),
    "waiting counts toward the shift": (
        day([paid(shift_limit=900)], [at(1, 200), at(2, 2000, priority=3)]),
        (1, 200, {1: "fleet_full"}),
    ),
    "one stop is in reach only through another": (
        day([paid(shift_limit=40)], [job(1), job(2)], [[0, 10, 90], [90, 0, 10], [10, 90, 0]]),
        (1, 30, {}),
    ),
    "a huge entry is no road": (
        day([vehicle()], [job(1), job(2)], [[0, 4, NO_ROAD], [5, 0, NO_ROAD], [1, 1, 0]]),
        (1, 9, {2: "unreachable"}),
    ),
    "timestamps pass 32 bits": (
        day([paid(time_window=[LATE, LATE + 9000])], [at(1, LATE + 500, LATE + 600), at(2, LATE + 1000)]),
        (1, 100 + 400 + 100, {}),
    ),
    "fractions are exact": (
        day(
            [paid(capacity=[0.3], shift_limit=0.3)],
            [job(1, delivery=[0.1]), job(2, delivery=[0.2], priority=1), job(3, delivery=[0.25])],
            even(4, 0.1),
        ),
        (1, 0.3, {3: "fleet_full"}),
    ),
    "there are no jobs": (day([vehicle()], []), (0, 0, {})),
    "all are at one address": (
        day([paid()], [job(k, location_index=0, service=25) for k in range(4)], [[0]]),
        (1, 100, {}),
    ),
    "prizes pay a fixed cost only together": (
        day([vehicle(costs={"fixed": 700})], [job(k, location_index=1, prize=250) for k in range(4)]),
        (1, 700 + 200, {}),
    ),
    "a vehicle that cannot get home stays unused": (
        day([vehicle(1, end_index=2, max_travel_time=15), vehicle(2)], [job(1)], DETOUR),
        (1, 10 + 30, {}),
    ),
    "each stop left out has its reason": (
        day(
            [vehicle(capacity=[4], time_window=[0, 5000], shift_limit=1000)],
            [
                job(1, delivery=[5]),
                job(2, skills=[9]),
                at(3, 6000),
                job(4, service=900),
                job(5, prize=2),
                job(6, delivery=[3]),
                job(7, delivery=[3], priority=1),
            ],
        ),
        (
            1,
            200,
            dict(
                enumerate(
                    ["capacity", "skills", "time_window", "shift_limit", "not_worth_it", "fleet_full"], 1
                )
            ),
        ),
    ),
    "overtime calls for a second vehicle": (
        day(
            [paid(k, overtime={"after": 700, "per_hour": 3600}) for k in (1, 2)],
            [job(k, service=500) for k in (1, 2)],
        ),
        (2, 700 + 700, {}),
    ),
    "a release holds the whole trip back": (
        day([paid(1), paid(2)], [at(1, 0, 500), job(2, release=800)]),
        (2, 200 + 200, {}),
    ),
    "the later window saves a wait": (
        day([paid()], [job(1, time_windows=[[100, 200], [3000, 4000]]), at(2, 3000, 4000)]),
        (1, 300, {}),
    ),
    "a short route takes no rest": (day([paid(rest=REST)], [job(1, service=800)]), (1, 1000, {})),
    "a long route takes one rest": (
        day([paid(rest=REST)], [job(1, service=600), job(2, service=600)]),
        (1, 1500 + 150, {}),
    ),
    "a long wait is the rest": (
        day([paid(rest=REST)], [at(1, 100, service=600), at(2, 1000, service=600)]),
        (1, 1700, {}),
    ),
    "a reload serves a second load": (
        day(
            [paid(capacity=[2], reloads=[{"location_index": 0, "service": 45}])],
            [job(1, delivery=[2]), job(2, delivery=[2])],
        ),
        (1, 400 + 45, {}),
    ),
    "a locked stop stays first though it costs more": (
        day([vehicle(steps=[{"type": "job", "id": 1, "locked": True}])], [job(1), job(2)], DETOUR),
        (1, 10 + 40 + 70, {}),
    ),
}


@pytest.mark.parametrize(("document", "answer"), CASES.values(), ids=CASES)
def test_the_plan_has_the_known_answer(tmp_path, document, answer):
    plan = written(tmp_path, solved(read(tmp_path, document), iterations=500))
    reasons = {task["id"]: task["reason"] for task in plan["unassigned"]}
    assert (plan["summary"]["routes"], plan["summary"]["cost"], reasons) == answer
