"""Loads a server of its own with good and bad requests while its workers are killed.

Reports whether every answer was right or a clear error, how memory moved, how soon /health answered, and what
the server adds to a solve of 100 stops. Needs the extras `server` and `test`.
"""

from __future__ import annotations

import argparse
import contextlib
import gc
import http.client
import json
import math
import random
import statistics
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import psutil

import shiftroute as sr

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from served import served, until

MOST_STOPS = 200


def day(stops: int, seed: int) -> dict[str, Any]:
    rng = random.Random(seed)
    points = [(rng.uniform(0, 2000), rng.uniform(0, 2000)) for _ in range(stops + 1)]
    van = {"start_index": 0, "end_index": 0, "capacity": [12], "time_window": [0, 30_000]}
    return {
        "vehicles": [{"id": k, **van} for k in range(stops // 10 + 1)],
        "jobs": [{"id": k, "location_index": k, "delivery": [1], "service": 60} for k in range(1, stops + 1)],
        "matrices": {"car": {"durations": [[round(math.dist(a, b)) for b in points] for a in points]}},
    }


def exchange(link: http.client.HTTPConnection, path: str, body: bytes | None = None) -> tuple[int, bytes]:
    link.request("GET" if body is None else "POST", path, body)
    response = link.getresponse()
    return response.status, response.read()


def connect(port: int) -> contextlib.closing[http.client.HTTPConnection]:
    return contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60))


def make_request(seed: int) -> tuple[str, str, bytes, Any]:
    """Its kind, path and body, and the problem or else the status that is expected."""
    rng = random.Random(seed)
    problem = day(rng.choice([5, 10, 30]), seed)
    steps = [{"type": "job", "id": k} for k in range(1, 6)]
    first, *others = problem["vehicles"]
    kinds: dict[str, tuple[str, Any, Any]] = {
        "vroom": ("/", problem | {"options": {"x": 0}}, problem),
        "plan mode": (
            "/",
            problem | {"vehicles": [first | {"steps": steps}, *others], "options": {"c": 1}},
            problem,
        ),
        "solve": ("/v1/solve", {"problem": problem, "iterations": 100}, problem),
        "long solve": ("/v1/solves", {"problem": problem, "iterations": 100}, problem),
        "check": (
            "/v1/check",
            {"problem": problem, "plan": {"routes": [{"vehicle": 0, "steps": steps}]}},
            problem,
        ),
        "cut short": ("/", json.dumps(problem).encode()[:-9], 400),
        "noise": ("/v1/solve", rng.randbytes(500), 400),
        "bad value": ("/", problem | {"jobs": [{"id": 1, "location_index": 999}]}, 400),
        "too many stops": ("/", problem | {"jobs": [{}] * (MOST_STOPS + 1)}, 413),
        "hangs up": ("/v1/solve", {"problem": problem, "time_limit": 60}, 0),
    }
    (kind,) = rng.choices(list(kinds), [30, 8, 12, 8, 8, 8, 8, 8, 8, 2])
    path, body, expected = kinds[kind]
    return kind, path, body if isinstance(body, bytes) else json.dumps(body).encode(), expected


def send(port: int, kind: str, path: str, body: bytes, expected: Any) -> tuple[str, int, Any, Any]:
    with connect(port) as link:
        if kind == "hangs up":
            link.request("POST", path, body)
            time.sleep(random.uniform(0, 0.3))
            return kind, 0, None, 0
        status, answer = exchange(link, path, body)
        if status == 202:
            status, answer = exchange(link, f"{path}/{json.loads(answer)['id']}/plan?wait=50")
    return kind, status, json.loads(answer), expected


def verdict(kind: str, status: int, answer: Any, expected: Any) -> str:
    if status == 500 and "worker died" in answer["error"]:
        return "told that its worker died"
    if isinstance(expected, int):
        return "WRONG" if status != expected else "refused, as it should be" if status else "hung up"
    if status != 200:
        return "WRONG"
    plan = sr.check(sr.read(expected), answer)
    left_out = len(expected["jobs"]) - 5 if kind in ("check", "plan mode") else 0
    is_right = plan.valid and plan.cost == answer["summary"]["cost"] and len(plan.unserved) == left_out
    return "right" if is_right else "WRONG"


def added_milliseconds(port: int, processes: list[psutil.Process]) -> tuple[float, float]:
    """Beyond reading, solving and writing in this process: the median by the clock, and the mean CPU time."""
    problem = day(100, 0)
    text, body = json.dumps(problem).encode(), json.dumps({"problem": problem, "iterations": 100}).encode()

    def spent() -> float:
        return sum(sum(process.cpu_times()[:2]) for process in processes)

    sr.solve(sr.read(text), iterations=1).to_bytes("json")  # Loads the modules.
    gaps, own, before = [], 0.0, spent()
    with connect(port) as link:
        for _ in range(100):
            began, cpu = time.perf_counter(), time.process_time()
            sr.solve(sr.read(text), iterations=100, threads=1).to_bytes("json")
            between, own = time.perf_counter(), own + time.process_time() - cpu
            assert exchange(link, "/v1/solve", body)[0] == 200
            gaps.append(time.perf_counter() - between - (between - began))
    return 1000 * statistics.median(gaps), 1000 * (spent() - before - own) / len(gaps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=2000)
    parser.add_argument("--clients", type=int, default=16)
    parser.add_argument("--kill-every", type=float, default=3, metavar="SECONDS")
    parser.add_argument("--seconds", type=float, default=600, help="after which no more requests are sent")
    args = parser.parse_args()
    requests = list(map(make_request, range(args.requests)))
    gc.disable()  # A pause here would be counted against the server.
    with served("--workers", 2, "--threads", 1, "--max-stops", MOST_STOPS) as server:
        port, over = urlsplit(server.url).port, threading.Event()
        added = added_milliseconds(port, [psutil.Process(server.process.pid), *server.workers()])
        began = time.monotonic()
        health, own, workers, kills = [], [], [], []

        def probe() -> None:
            with connect(port) as link:
                while not over.wait(0.05):
                    asked = time.perf_counter()
                    is_up = exchange(link, "/health")[0] == 200
                    health.append(1000 * (time.perf_counter() - asked) if is_up else math.inf)
                    own.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)

        def kill() -> None:
            while not over.wait(args.kill_every):
                with contextlib.suppress(psutil.Error, IndexError):
                    workers.append(max((w.memory_info().rss / 1e6 for w in server.workers()), default=0))
                    kills.append(random.choice(server.workers()).kill())

        def client(request: tuple[str, str, bytes, Any]) -> tuple[str, int, Any, Any] | None:
            return send(port, *request) if time.monotonic() - began < args.seconds else None

        with ThreadPoolExecutor(2) as watchers, ThreadPoolExecutor(args.clients) as clients:
            watching = [watchers.submit(probe), watchers.submit(kill)]
            try:
                results = [result for result in clients.map(client, requests) if result]
            finally:
                over.set()
            for each in watching:
                each.result()
        seconds = time.monotonic() - began
        until(lambda: server.figure("running") + server.figure("queued") == 0)
    verdicts = Counter(verdict(*result) for result in results)
    print(f"{len(results):,} requests, {args.clients} clients, {seconds:.0f} s, {len(kills)} workers killed")
    for name, count in verdicts.most_common():
        print(f"  {count:5,} {name}")
    quarters = ", ".join(f"{own[(len(own) - 1) * k // 4]:.1f}" for k in range(5))
    print(f"the server's memory, from start to end: {quarters} MB")
    print(f"the largest worker before each kill: {', '.join(f'{size:.0f}' for size in workers)} MB")
    print(f"{len(health):,} of /health: median {statistics.median(health):.1f} ms, worst {max(health):.1f}")
    print(f"added to a solve of 100 stops: {added[0]:.1f} ms by the clock, and {added[1]:.1f} ms of CPU time")
    sys.exit(verdicts["WRONG"] > 0)


if __name__ == "__main__":
    main()
