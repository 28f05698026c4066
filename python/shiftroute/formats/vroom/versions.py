"""The keys that came with format version 2: when a file's count as rules, and when a problem needs them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, get_args

from shiftroute.errors import warn
from shiftroute.formats.files import PathLike
from shiftroute.problem import Problem, Vehicle
from shiftroute.problem.fields import MAX_RIDE, STOP_FIELDS, VEHICLE_FIELDS
from shiftroute.problem.problem import Goal


class _Shape(NamedTuple):
    """Looser than the schema: a value of this shape is meant as the rule, so a fault in it is an error."""

    fits: Callable[[Any], bool]
    in_words: str


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _list_of(fits: Callable[[Any], bool], in_words: str) -> _Shape:
    return _Shape(lambda value: isinstance(value, list) and (not value or any(map(fits, value))), in_words)


def _has(key: str, fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, dict) and fits(value.get(key))


def _is_list(value: Any) -> bool:
    return isinstance(value, list)


def _is_goal(value: Any) -> bool:
    """Any one word is meant as a goal. A phrase is the user's own, unless it spells a goal."""
    if not isinstance(value, str):
        return False
    return bool(re.fullmatch(r"[\w-]+", value)) or value.lower().replace(" ", "_") in get_args(Goal)


_NUMBER = _Shape(_is_number, "a number")
_FLAG = _Shape(lambda value: isinstance(value, bool), "true or false")
_PREFERRED = _Shape(_has("vehicles", _is_list), "an object with a list of vehicles")
_TRAFFIC = _list_of(_has("from", _is_number), "a list of objects with a number under 'from'")
_TASK = {"due": _NUMBER, "late_per_hour": _NUMBER, "finish_in_window": _FLAG}
_NEW_KEYS: dict[str, dict[str, _Shape]] = {
    "": {
        "goal": _Shape(_is_goal, f"one of {', '.join(get_args(Goal))}"),
        "balance": _NUMBER,
        "traffic": _TRAFFIC,
        "relations": _list_of(_has("ids", _is_list), "a list of objects with a type and ids"),
        "drivers": _list_of(_has("vehicles", _is_list), "a list of objects with an id and vehicles"),
    },
    "matrices.*": {"traffic": _TRAFFIC},
    "jobs": _TASK | {"preferred": _PREFERRED},
    "shipments": {"max_ride": _NUMBER, "preferred": _PREFERRED},
    "shipments.pickup": _TASK,
    "shipments.delivery": _TASK,
    "vehicles": dict.fromkeys(["min_paid", "loading", "latest_start", "max_work"], _NUMBER)
    | {"end_empty": _FLAG},
    "vehicles.breaks": {"only_on_duty": _FLAG, "interrupts": _FLAG},
    "vehicles.rest": {"counts": _Shape(lambda value: isinstance(value, str), "duty or driving")},
    "vehicles.reloads": {
        "time_windows": _list_of(
            lambda pair: _is_list(pair) and str not in map(type, pair), "a list of windows"
        )
    },
}
"""By the path to the entries that may hold them."""


def drop_keys_that_are_no_rules(document: dict[str, Any], path: PathLike) -> None:
    """Version 1 has none of the new keys. With no version, one that has another shape is the user's own."""
    version = document.get("format_version")
    if version not in (None, 1):
        return
    dropped: dict[tuple[str, str], list[str]] = {}
    for route, shapes in _NEW_KEYS.items():
        for where, entry in _entries(document, route.split(".") if route else [], ""):
            if shapes.keys().isdisjoint(entry):
                continue
            for key, shape in shapes.items():
                if entry.get(key) is not None and (version == 1 or not shape.fits(entry[key])):
                    needs = "format_version 2" if version == 1 else f"to be {shape.in_words}"
                    dropped.setdefault((key, needs), []).append(where)
                    del entry[key]
    for (key, needs), places in dropped.items():
        where = f"in {places[0]}" if places[0] else "at the top"
        more = f" and {len(places) - 1:,} more" if len(places) > 1 else ""
        warn(f"{path}: unknown key {key!r} {where}{more} is ignored; as a rule, it needs {needs}")


def _entries(value: Any, route: list[str], where: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for position, entry in enumerate(value) if isinstance(value, list) else [(None, value)]:
        if not isinstance(entry, dict):
            continue
        here = where if position is None else f"{where}[{position}]"
        if not route:
            yield here, entry
            continue
        for key in list(entry) if route[0] == "*" else route[:1]:
            yield from _entries(entry.get(key), route[1:], f"{here}.{key}".lstrip("."))


def version_of(problem: Problem) -> int:
    """The oldest that holds all its rules, so that a release which would miss one refuses the file."""
    columns = problem._columns
    new = [problem.goal != "cost", problem.balance, problem.relations, problem.drivers]
    new += [any(problem._periods_by_profile().values()), columns.preferred_set.any()]
    new += [f.is_given(getattr(columns, f.name)) for f in (*STOP_FIELDS, MAX_RIDE) if f.name in _OF_STOPS]
    return 2 if any(new) or any(map(_needs_version_2, problem.vehicles)) else 1


_OF_STOPS = (*_TASK, "max_ride", "preferred_penalty")
_OF_VEHICLES = [scalar for scalar in VEHICLE_FIELDS if scalar.key in _NEW_KEYS["vehicles"]]


def _needs_version_2(vehicle: Vehicle) -> bool:
    return (
        any(getattr(vehicle, scalar.name) != scalar.default for scalar in _OF_VEHICLES)
        or [rest.counts for rest in vehicle._rests] not in ([], ["duty"])
        or any(pause.only_on_duty or pause.interrupts for pause in vehicle.breaks)
        or any(reload.windows for reload in vehicle.reloads)
    )
