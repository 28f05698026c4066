"""Small problems in the JSON dialect, and the way through a file and back."""

import json
from pathlib import Path
from typing import Any

import shiftroute as sr

Json = dict[str, Any]


def vehicle(id: Any = 1, **keys: Any) -> Json:
    return {"id": id, "start_index": 0, "end_index": 0, **keys}


def job(id: int, **keys: Any) -> Json:
    return {"id": id, "location_index": id, **keys}


def even(size: int, leg: float) -> list[list[float]]:
    return [[0 if a == b else leg for b in range(size)] for a in range(size)]


def day(vehicles: list[Json], jobs: list[Json], durations: Any = None, **keys: Any) -> Json:
    matrices = {"car": {"durations": durations or even(len(jobs) + 1, 100)}}
    return {"vehicles": vehicles, "jobs": jobs, "matrices": matrices, **keys}


def saved(folder: Path, document: Json | str | bytes, name: str = "day.json") -> Path:
    text = json.dumps(document) if isinstance(document, dict) else document
    (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    return folder / name


def read(folder: Path, document: Json | str | bytes, **options: Any) -> sr.Problem:
    return sr.read(saved(folder, document), **options)


def written(folder: Path, plan: sr.Plan, name: str = "plan.json") -> Json:
    plan.write(folder / name)
    return json.loads((folder / name).read_bytes())
