"""Fits plain JSON values to the schema: says where a value is wrong, and warns of what is ignored."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection
from functools import cache
from typing import Any, TypeAlias, TypeVar, get_args

import msgspec

from shiftroute.errors import InputError, warn
from shiftroute.formats.files import PathLike
from shiftroute.formats.vroom.schema import Reload, StepType, TravelType
from shiftroute.problem.clock import ClockKind
from shiftroute.problem.fields import STOP_FIELDS, VEHICLE_FIELDS
from shiftroute.problem.problem import Goal
from shiftroute.problem.relations import RelationKind
from shiftroute.problem.vehicle import RestCounts
from shiftroute.travel.euclidean import Rounding

Shape = TypeVar("Shape", bound=msgspec.Struct)
Ignored: TypeAlias = dict[tuple[type[msgspec.Struct], str], list[str]]
"""For a kind of entry and a key, the places where it was ignored."""

_MOST_WARNINGS = 20
_POINTS = ("location", "start", "end")
_SHAPES: dict[str, tuple[Any, str]] = {
    "extra": (dict, "an object"),
    "name": (str, "text"),
    "clock": (str, "text"),
    "timezone": (str, "text"),
    "travel": (dict, "an object"),
    "profiles": (dict, "an object"),
    "extra_columns": (list[str], "a list of text"),
    "load_labels": (list[str], "a list of text"),
    "load_units": (list[str], "a list of text"),
}
"""Keys that VROOM passes over and that state no rule. With another shape, they are the user's own."""
_LISTS_OF_NAMES = ("skills", "allowed", "ids")
_OTHER_NAMES = {
    "demand": "delivery",
    "duration": "service",
    "hours": "time_window",
    "max_duration": "shift_limit",
    "name": "description",
    "stops": "jobs",
    **{scalar.name: scalar.key for scalar in (*STOP_FIELDS, *VEHICLE_FIELDS) if scalar.key},
}
_WORDS = {"steps[": StepType, "relations[": RelationKind, "rounding": Rounding, "counts": RestCounts}
_WORDS |= {"type": TravelType, "clock": ClockKind, "goal": Goal}
"""By the first of these that a key's path holds."""
_PLAIN_WORDS = {
    "int": "a whole number",
    "float": "a number",
    "str": "text",
    "bool": "true or false",
    "array": "a list",
    "object": "an object",
}


def fitted(document: dict[str, Any], shape: type[Shape], path: PathLike, *, warn: bool = True) -> Shape:
    """A key that holds null counts as left out, 3.0 as 3, and a point with a height as the point."""
    try:
        return msgspec.convert(document, shape)
    except msgspec.ValidationError:
        ignored: Ignored = {}
        _tidy(document, shape, "", ignored)
    if warn:
        _warn_of(ignored, path)
    try:
        return msgspec.convert(document, shape)
    except msgspec.ValidationError as error:
        raise InputError(_explained(str(error), document)) from None


@cache
def _fields(shape: type[msgspec.Struct]) -> dict[str, tuple[type[msgspec.Struct], bool] | None]:
    """For a key that holds entries: their shape, and whether they come in an object by name."""
    result: dict[str, tuple[type[msgspec.Struct], bool] | None] = {}
    for field in msgspec.structs.fields(shape):
        result[field.encode_name], kinds, by_name = None, [field.type], False
        while kinds:
            kind = kinds.pop()
            by_name |= getattr(kind, "__origin__", None) is dict
            kinds += get_args(kind)
            if hasattr(kind, "__struct_fields__"):
                result[field.encode_name] = kind, by_name
    return result


def _tidy(entry: Any, shape: type[msgspec.Struct], where: str, ignored: Ignored) -> None:
    if not isinstance(entry, dict):
        return
    fields = _fields(shape)
    for key, value in list(entry.items()):
        if key not in fields or _has_another_shape(key, value, shape):
            ignored.setdefault((shape, key), []).append(where)
            del entry[key]
        elif value is None:
            del entry[key]
        elif type(value) is float:
            entry[key] = _whole_if_it_is(value)
        elif key in _POINTS and isinstance(value, list):
            del value[2:]
        elif key in ("time_window", "time_windows") and isinstance(value, list):
            for window in [value] if key == "time_window" else value:
                if isinstance(window, list) and window[2:]:
                    ignored.setdefault((shape, key), []).append(where)
                    del window[2:]
        elif isinstance(value, list) and (key in _LISTS_OF_NAMES or (key == "vehicles" and not fields[key])):
            entry[key] = [_whole_if_it_is(name) for name in value]
        elif nested := fields[key]:
            inner, by_name = nested
            here = f"{where}.{key}" if where else key
            if isinstance(value, list):
                for position, item in enumerate(value):
                    _tidy(item, inner, f"{here}[{position}]", ignored)
            elif by_name and isinstance(value, dict):
                for name, item in value.items():
                    _tidy(item, inner, f"{here}.{name}", ignored)
            else:
                _tidy(value, inner, here, ignored)


def _has_another_shape(key: str, value: Any, owner: type) -> bool:
    if key in _SHAPES and value is not None and not (owner is Reload and type(value) is int):
        try:
            msgspec.convert(value, _SHAPES[key][0])
        except msgspec.ValidationError:
            return True
    return False


def _whole_if_it_is(value: Any) -> Any:
    return int(value) if type(value) is float and value.is_integer() and abs(value) < 2**53 else value


def _warn_of(ignored: Ignored, path: PathLike) -> None:
    messages = []
    for (shape, key), places in list(ignored.items())[:_MOST_WARNINGS]:
        where = f"in {places[0]}" if places[0] else "at the top"
        more = f" and {len(places) - 1:,} more" if len(places) > 1 else ""
        if key not in _fields(shape):
            likely = _likely_spelling(key, _fields(shape))
            hint = f"; did you mean {likely!r}?" if likely else ""
            messages.append(f"unknown key {key[:80]!r} {where}{more} is ignored{hint}")
        elif key in _SHAPES:
            messages.append(f"{key!r} {where}{more} is ignored, since it is not {_SHAPES[key][1]}")
        else:
            messages.append(f"{key!r} {where}{more}: a window is [opens, closes], and the rest is ignored")
    if len(ignored) > _MOST_WARNINGS:
        messages.append(f"{len(ignored) - _MOST_WARNINGS:,} more unknown keys are ignored")
    for message in messages:
        warn(f"{path}: {message}")


def _likely_spelling(key: str, known: Collection[str]) -> str | None:
    snake = re.sub(r"(?<=[a-z])(?=[A-Z])|[ -]", "_", key[:80].strip()).lower()
    if snake not in known and _OTHER_NAMES.get(snake) in known:
        return _OTHER_NAMES[snake]
    return next(iter(difflib.get_close_matches(snake, known, n=1, cutoff=0.65)), None)


def _explained(message: str, document: dict[str, Any]) -> str:
    """msgspec's message in plain words, with the value and the id of its owner."""
    cause, at, path = message.rpartition(" - at `$")
    if not at:
        cause, path = message, ""
    path = path.rstrip("`").lstrip(".")
    value: Any = document
    owner = ""
    for key, position in re.findall(r"(\w+)|\[(\d+|\.\.\.)\]", path):
        if position == "...":
            value = None
            break
        value = value[key or int(position)]
        if not owner and isinstance(value, dict) and isinstance(value.get("id"), (int, str)):
            owner = f" (id {value['id']!r:.40})"
    if missing := re.fullmatch(r"Object missing required field `(\w+)`", cause):
        return f"{path or 'the file'}{owner} needs the key {missing[1]!r}"
    shown = "" if value is None else f", not {msgspec.json.encode(value)[:60].decode(errors='ignore')}"
    if cause.startswith("Invalid enum value"):
        words = next(words for part, words in _WORDS.items() if part in path)
        return f"{path}{owner} cannot be {value!r:.60}; it must be one of {', '.join(get_args(words))}"
    wanted = re.sub(r"^Expected |, got .*| \| null", "", cause)
    if "regex" in wanted or wanted == "`float | str`":
        wanted = "a number"
    wanted = re.sub(
        r"`([^`]*)`", lambda m: " or ".join(_PLAIN_WORDS.get(k, k) for k in m[1].split(" | ")), wanted
    )
    if cause.startswith("Expected"):
        return f"{path}{owner} must be {wanted}{shown}"
    return f"{path}{owner}: {wanted.lower()}"
