"""Warns of the user's own columns that look like rules, which a plan would break unawares."""

from __future__ import annotations

from .grid import folded
from .headers import words
from .quantities import CellError, parse_flag
from .table import Table

_ADVICE = 'to keep a stop to some vehicles, use "skills" in both sheets, or the fleet\'s "allowed stops"'
_IN_USE = {"active", "enabled", "in service", "in use", "on duty", "working"}


def doubt_unused_rules(stops: Table, fleet: Table, vehicle_names: list[str]) -> None:
    names = {folded(name) for name in vehicle_names}
    shared = {tuple(words(column.header)) for column in fleet.columns if column.header and not column.field}
    skills = {
        tuple(words(skill)) for skills in fleet.lists("skills", ";,|") for skill in skills if words(skill)
    }
    for column in stops.columns:
        cells = set() if column.field else {folded(text) for text in stops.texts(column) if text}
        if not cells:
            continue
        header = words(column.header)
        if {"max", "limit"} & set(header) and not stops.vocabulary.resembled(column.header):
            looks = "looks like a limit"
        elif header in (["driver"], ["vehicle"]) or any(not cell.isdigit() for cell in cells & names):
            looks = "names vehicles"
        elif tuple(header) in shared | skills and all(map(_is_flag, cells)):
            looks = "looks like a skill"
        else:
            continue
        stops.doubt(f"{stops.label(column)} {looks}, but is not used in planning; {_ADVICE}")
    for column in fleet.columns:
        if not column.field and " ".join(words(column.header)) in _IN_USE and any(fleet.texts(column)):
            fleet.doubt(
                f'{fleet.label(column)} is not used in planning; to take a vehicle out, set its "count" to 0'
            )


def _is_flag(text: str) -> bool:
    try:
        parse_flag(text)
    except CellError:
        return False
    return True
