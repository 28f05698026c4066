"""Every problem here has its matrices, so VROOM asks no routing server."""

import json
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import shiftroute as sr
from checked import solved
from json_files import day, even, job, read, saved, vehicle, written

VROOM = shutil.which("vroom", path=Path(sys.executable).parent)
pytestmark = pytest.mark.skipif(VROOM is None, reason="pyvroom is not installed")

TOTALS = ("cost", "setup", "service", "duration", "priority", "delivery", "amount", "pickup", "distance")


def vroom(folder, document, *flags):
    source, target = saved(folder, document, "for_vroom.json"), folder / "from_vroom.json"
    subprocess.run([VROOM, "-t", "1", "-x", "0", "-i", source, "-o", target, *flags], check=True, timeout=60)
    return json.loads(target.read_bytes())


def judged_by_vroom(folder, document, plan):
    steps = {
        route["vehicle"]: [
            {key: step[key] for key in ("type", "id") if key in step} for step in route["steps"]
        ]
        for route in plan["routes"]
    }
    vehicles = [{**v, "steps": steps[v["id"]]} if v["id"] in steps else v for v in document["vehicles"]]
    return vroom(folder, {**document, "vehicles": vehicles}, "-c")


def every_vroom_key(seed, speed=1):
    rng = random.Random(seed)

    def table(most):
        return [[0 if a == b else rng.randrange(most // 2, most) for b in range(9)] for a in range(9)]

    def task(id):
        opens = rng.randrange(6000)
        return {
            "id": id,
            "description": f"task {id}",
            "location_index": (place := rng.randrange(9)),
            "location": [4 + place / 8, 50.5],
            "setup": rng.randrange(90),
            "service": rng.randrange(300),
            "setup_per_type": {"quick": 7},
            "service_per_type": {"quick": 11},
            "time_windows": [[opens, opens + 3000], [12_000, 14_000]],
        }

    def terms():
        return {"skills": rng.choice([[], [1], [2]]), "priority": rng.randrange(5)}

    def van(id, **keys):
        lunch = {
            "id": 8,
            "description": "lunch",
            "service": 500,
            "time_windows": [[3000, 5000]],
            "max_load": [9, 9],
        }
        limits = {
            "max_tasks": 6,
            "max_travel_time": 5000,
            "max_distance": 40_000,
            "time_window": [100, 20_000],
        }
        return (
            {"id": id, "capacity": [12, 9], "skills": [1, 2], "speed_factor": speed, "breaks": [lunch]}
            | limits
            | keys
        )

    rates = {"fixed": 77, "per_hour": rng.randrange(9000), "per_km": 333, "per_task_hour": 1234}
    return {
        "vehicles": [
            van(1, start_index=0, end_index=1, costs=rates, description="first"),
            van(2, start_index=2, type="quick", profile="bike", costs={"per_task_hour": 700}),
            van(3, end_index=0, skills=[1]),
        ],
        "jobs": [
            task(id) | terms() | {"delivery": [rng.randrange(4), 1], "pickup": [1, 0]} for id in range(12)
        ],
        "shipments": [
            {"pickup": task(id), "delivery": task(id), "amount": [2, 1], **terms()} for id in (1, 2)
        ],
        "matrices": {
            "car": {"durations": table(700), "distances": table(5000)},
            "bike": {"durations": table(900), "distances": table(4000), "costs": table(300)},
        },
    }


def assert_same_figures(ours, theirs):
    assert ours["summary"]["violations"] == theirs["summary"]["violations"] == []
    for our, their in [
        (ours["summary"], theirs["summary"]),
        *zip(ours["routes"], theirs["routes"], strict=True),
    ]:
        assert {key: our[key] for key in TOTALS} == {key: their[key] for key in TOTALS}
        assert their.keys() - our.keys() <= {"computing_times"}
    for our, their in zip(ours["routes"], theirs["routes"], strict=True):
        tasks = [[step for step in route["steps"] if step["type"] != "break"] for route in (our, their)]
        for our_step, their_step in zip(*tasks, strict=True):
            # Of several good timetables, each solver has its own choice.
            same = their_step.keys() - {"arrival", "waiting_time", "location"}
            assert {key: our_step[key] for key in same} == {key: their_step[key] for key in same}
            assert isinstance(our_step["arrival"], int)
    left_out = [sorted((task["type"], task["id"]) for task in plan["unassigned"]) for plan in (ours, theirs)]
    assert left_out[0] == left_out[1]


def test_we_read_vrooms_plan_and_give_it_vrooms_figures(tmp_path):
    document = every_vroom_key(1)
    vroom(tmp_path, document)
    ours = written(tmp_path, sr.check(read(tmp_path, document), tmp_path / "from_vroom.json"))
    assert_same_figures(ours, judged_by_vroom(tmp_path, document, ours))


@pytest.mark.parametrize("seed", [2, 3])
def test_vroom_accepts_our_routes_and_totals(tmp_path, seed):
    document = every_vroom_key(seed)
    ours = written(tmp_path, solved(read(tmp_path, document)))
    assert_same_figures(ours, judged_by_vroom(tmp_path, document, ours))


def test_vroom_reads_a_problem_that_we_wrote(tmp_path):
    document = every_vroom_key(0, speed=1.3)
    read(tmp_path, document).write(tmp_path / "ours.json")
    assert (
        vroom(tmp_path, (tmp_path / "ours.json").read_bytes())["routes"]
        == vroom(tmp_path, document)["routes"]
    )


def test_speed_factors_give_vrooms_driving_and_cost(tmp_path):
    vehicles = [
        vehicle(id, speed_factor=speed, costs={"per_hour": 5000}, steps=[{"type": "job", "id": id}])
        for id, speed in enumerate([0.3, 0.77, 1.3, 2.456, 5], 1)
    ]
    document = day(vehicles, [job(id) for id in range(1, 6)], even(6, 1237))
    ours = written(tmp_path, sr.check(read(tmp_path, document), tmp_path / "day.json"))
    figures = [
        [(route["duration"], route["cost"]) for route in plan["routes"]]
        for plan in (ours, vroom(tmp_path, document, "-c"))
    ]
    assert figures[0] == figures[1]


def test_violations_have_vrooms_causes_on_vrooms_steps(tmp_path):
    steps = [{"type": kind, "id": id} for kind, id in (("job", 1), ("job", 2), ("pickup", 1))]
    van = vehicle(capacity=[2], max_tasks=2, max_travel_time=250, time_window=[0, 330], steps=steps)
    jobs = [job(1, delivery=[3], time_windows=[[0, 60]]), job(2, skills=[1])]
    document = day([van], jobs, shipments=[{"pickup": job(1), "delivery": job(2), "amount": [1]}])
    ours = written(tmp_path, sr.check(read(tmp_path, document), tmp_path / "day.json"))

    def causes(plan):
        holders = [plan["summary"], plan["routes"][0], *plan["routes"][0]["steps"]]
        return [{found["cause"]: found.get("duration") for found in each["violations"]} for each in holders]

    assert causes(ours) == causes(vroom(tmp_path, document, "-c"))
    assert causes(ours)[0]["delay"] == 40 + 70
