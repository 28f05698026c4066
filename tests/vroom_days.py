"""Problems that use each of VROOM's keys, a stand-in for OSRM, and pyvroom's answers to compare with."""

import json
import random
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from urllib.parse import parse_qs, unquote

import polyline
import pytest

POINTS = [[round(7.415 + 0.003 * (k % 3), 6), round(43.731 + 0.002 * (k // 3), 6)] for k in range(7)]


def metres(a, b):
    return round(1e5 * (abs(a[0] - b[0]) + abs(a[1] - b[1])))


def grid_answer(service, points, query):
    if service == "table":
        rows = [[metres(a, b) for b in points] for a in points]
        ends = [{"distance": 0}] * len(points)
        durations = [[entry // 10 for entry in row] for row in rows]
        return {"durations": durations, "distances": rows, "sources": ends, "destinations": ends}
    legs = [{"distance": metres(a, b), "duration": metres(a, b) // 10} for a, b in pairwise(points)]
    line = polyline.encode(points, 6 if query.get("geometries") == ["polyline6"] else 5, geojson=True)
    return {"routes": [{"geometry": line, "legs": legs, "distance": sum(leg["distance"] for leg in legs)}]}


@contextmanager
def osrm(answer=grid_answer):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            path, _, query = self.path.partition("?")
            server.asked.append(path)
            service, _, _, places = unquote(path).split("/")[-4:]
            points = [list(map(float, place.split(","))) for place in places.split(";")]
            body = json.dumps({"code": "Ok", **server.answer(service, points, parse_qs(query))}).encode()
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.answer = [], answer
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            server.shutdown()


def day(*, matrices=True, points=POINTS, job=(), vehicle=(), shipment=None, tables=(), **top):
    def at(k, key="location"):
        return {f"{key}_index": k} if matrices else {key: points[k]}

    problem = {
        "vehicles": [{"id": 1, **at(0, "start"), **at(0, "end"), **dict(vehicle)}],
        "jobs": [{"id": k, **at(k), **dict(job)} for k in range(1, 5)],
        **top,
    }
    problem["vehicles"][0] = {
        k: v for k, v in problem["vehicles"][0].items() if vehicle == () or v is not None
    }
    if shipment is not None:
        ends = {
            "pickup": {"id": 5, **at(5), "service": 9},
            "delivery": {"id": 6, **at(6), "description": "d"},
        }
        problem["shipments"] = [ends | shipment]
    if matrices:
        rows = [[metres(a, b) // 10 for b in points] for a in points]
        problem["matrices"] = {
            problem["vehicles"][0].get("profile", "car"): dict.fromkeys(["durations", *tables], rows)
        }
    return problem


def every_key(matrices, points=POINTS):
    """By the name of what each problem tries."""
    load, one = {"capacity": [9]}, {"type": "job", "id": 1}
    pause = {"id": 7, "service": 60, "time_windows": [[50, 90]], "description": "tea", "max_load": [9]}
    cases = {
        "plain": {},
        "description": {"job": {"description": "café"}, "vehicle": {"description": "van"}},
        "setup, service": {"job": {"setup": 5, "service": 30}},
        "per_type": {
            "job": {"setup_per_type": {"a": 3}, "service_per_type": {"a": 4}},
            "vehicle": {"type": "a"},
        },
        "delivery, pickup": {"job": {"delivery": [2], "pickup": [1]}, "vehicle": load},
        "amount": {"job": {"amount": [3], "description": "crate"}, "vehicle": load},
        "skills, priority": {"job": {"skills": [1], "priority": 5}, "vehicle": {"skills": [1, 2]}},
        "no skill": {"job": {"skills": [3]}, "vehicle": {"skills": [1]}},
        "windows": {"job": {"time_windows": [[9, 20], [900, 5000]]}, "vehicle": {"time_window": [5, 9000]}},
        "shipment": {
            "shipment": {"amount": [2], "skills": [1], "priority": 3},
            "vehicle": load | {"skills": [1]},
        },
        "breaks": {"vehicle": load | {"breaks": [pause]}, "job": {"delivery": [1]}},
        "no start": {"vehicle": {"start": None, "start_index": None}},
        "no end": {"vehicle": {"end": None, "end_index": None}},
        "profile, speed_factor": {"vehicle": {"profile": "truck", "speed_factor": 0.5}},
        "max_tasks, max_travel_time": {"vehicle": {"max_tasks": 2, "max_travel_time": 9000}},
        "max_distance": {"vehicle": {"max_distance": 90000}, "tables": ["distances"]},
        "per_km": {"vehicle": {"costs": {"per_km": 1000}}, "tables": ["distances"]},
        "costs": {"vehicle": {"costs": {"fixed": 50, "per_hour": 7200, "per_task_hour": 3600}}},
        "tables": {"tables": ["distances", "costs"]},
        "steps": {"vehicle": {"steps": [{"type": "start"}, one, {"type": "end"}]}},
    }
    problems = {name: day(matrices=matrices, points=points, **keys) for name, keys in cases.items()}
    if matrices:
        older = day()
        older["matrix"] = older.pop("matrices")["car"]["durations"]
        problems["matrix"] = older
        problems["index and location"] = both = day(points=points)
        both["vehicles"][0].update(start=points[0], end=points[0])
        for job in both["jobs"]:
            job["location"] = points[job["id"]]
    return problems


def random_steps(seed):
    """A route for plan mode that breaks rules at random. Its forced times can always hold."""
    rng = random.Random(seed)

    def windows():
        edges = sorted(rng.sample(range(1000, 2500), 2 * rng.choice([1, 1, 2])))
        return {"time_windows": list(zip(edges[::2], edges[1::2], strict=True))} if rng.random() < 0.8 else {}

    problem = day(shipment={"amount": [2]}, tables=["distances"], vehicle={"capacity": [rng.randint(2, 7)]})
    vehicle = problem["vehicles"][0]
    vehicle["breaks"] = [
        {"id": k, "service": 40, "max_load": [4], **windows()} for k in range(rng.randint(0, 3))
    ]
    vehicle["breaks"].sort(key=lambda pause: pause.get("time_windows", [(0, 0)]))
    vehicle["time_window"] = [900, 2600]
    limits = {"max_tasks": 4, "max_travel_time": 250, "max_distance": 250, "speed_factor": 0.5, "skills": [1]}
    vehicle |= {key: value for key, value in limits.items() if rng.random() < 0.3}
    for job in problem["jobs"]:
        job.update(windows(), service=rng.randint(0, 300), setup=rng.choice([0, 20]), delivery=[1])
    problem["jobs"][0]["skills"] = [1]
    steps = [{"type": "job", "id": k} for k in range(1, 5)] + [{"type": "pickup", "id": 5}]
    steps += [{"type": "delivery", "id": 6}, *({"type": "break", "id": b["id"]} for b in vehicle["breaks"])]
    steps = [{"type": "start"}, *rng.sample(steps, rng.randint(len(steps) - 2, len(steps)))]
    if rng.random() < 0.7:
        at = rng.randrange(4)  # VROOM refuses some times that lie long after every window
        steps[at][rng.choice(["service_at", "service_after", "service_before"])] = 900 + 450 * at
    vehicle["steps"] = [*steps, {"type": "end"}]
    return problem


def by_pyvroom(folder, runs):
    """Its answer to each (problem, flags), all from one process. It exits at its first error."""
    pytest.importorskip("vroom")
    commands = []
    for number, (problem, flags) in enumerate(runs):
        (source := folder / f"{number}.json").write_text(json.dumps(problem))
        commands.append(["vroom", "-t", "1", "-i", str(source), "-o", f"{source}.out", *flags])
    script = "import json, sys, vroom\nfor words in json.load(sys.stdin): vroom.main(words)"
    subprocess.run(
        [sys.executable, "-c", script], input=json.dumps(commands), text=True, check=True, timeout=120
    )
    return [json.loads((folder / f"{number}.json.out").read_bytes()) for number in range(len(runs))]


def shape(value, path=""):
    """Every key's path with its type. Steps count by their own type, whatever their order."""
    if isinstance(value, dict):
        path += f"<{value.get('type', '')}>"
        return {path}.union(*(shape(item, f"{path}.{key}") for key, item in value.items()))
    if isinstance(value, list):
        return {f"{path}[]"}.union(*(shape(item, path) for item in value))
    return {f"{path}: {type(value).__name__}"}
