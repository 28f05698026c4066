"""The rules that a route can break by some amount: a row each, with their words."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from shiftroute.checker.wording import Wording
from shiftroute.plan import Reason, Rule


class Row(NamedTuple):
    reason: Reason
    broken: str
    """The violation's sentence."""
    missed: str
    """The words for it in the reason why a stop is left out."""
    unit: Callable[[Wording, float], str] | None = Wording.length
    """None for a load, whose unit is its dimension's."""
    on_the_clock: bool = False
    """Its value and limit are moments, not lengths of time."""
    total: str = ""
    """Where the rule is a vehicle's field of the same name that limits one of a route's totals."""


RULES: dict[Rule, Row] = {
    "no_road": Row("unreachable", "has no road from {before} to {place}", "without a road"),
    "capacity": Row(
        "capacity",
        "carries {value}{dimension} on leaving {place}, {over} over its capacity of {limit}",
        "{over} over its capacity{dimension}",
        unit=None,
    ),
    "break_load": Row(
        "capacity",
        "takes {pause} with {value} on board, where {limit} is the most allowed",
        "{over} over the load allowed during its break",
        unit=None,
    ),
    "end_empty": Row(
        "capacity",
        "ends with {value}{dimension} still on board, where it must unload first",
        "left with {over}{dimension} on board at its end",
        unit=None,
    ),
    "latest_start": Row(
        "time_window",
        "begins at {value}, {over} after its latest start at {limit}",
        "{over} past its latest start",
        on_the_clock=True,
    ),
    "release": Row(
        "time_window",
        "must leave at {limit}, but its goods are not released until {value}",
        "leaving {over} before the goods are released",
        on_the_clock=True,
    ),
    "time_window": Row(
        "time_window",
        "starts {place} at {value}, {over} after its window closes at {limit}",
        "{over} late {window}",
        on_the_clock=True,
    ),
    "finish_in_window": Row(
        "time_window",
        "finishes {place} at {value}, {over} after its window closes at {limit}",
        "{over} late to finish within the window",
        on_the_clock=True,
    ),
    "max_ride": Row(
        "time_window",
        "reaches {place} after a ride of {value}, {over} over the limit of {limit}",
        "{over} over the longest ride allowed",
    ),
    "hours": Row(
        "time_window",
        "finishes at {value}, {over} after its hours end at {limit}",
        "{over} past the end of its hours",
        on_the_clock=True,
    ),
    "break": Row(
        "time_window",
        "starts {pause} at {value}, {over} after its window closes at {limit}",
        "{over} late for its break",
        on_the_clock=True,
    ),
    "shift_limit": Row(
        "shift_limit",
        "works for {value}, {over} over its shift limit of {limit}",
        "{over} over its shift limit",
        total="duration",
    ),
    "rest": Row(
        "shift_limit",
        "is on duty for {value} with no pause, {over} over the limit of {limit}",
        "{over} too long on duty without a rest",
    ),
    "driving_rest": Row(
        "shift_limit",
        "drives for {value} with no pause, {over} over the limit of {limit}",
        "{over} too long at the wheel without a rest",
    ),
    "max_work": Row(
        "shift_limit",
        "works for {value} apart from its pauses, {over} over its limit of {limit}",
        "{over} over its limit on work",
        total="work",
    ),
    "max_driving": Row(
        "route_limit",
        "drives for {value}, {over} over its limit of {limit}",
        "{over} over its driving limit",
        total="driving",
    ),
    "max_distance": Row(
        "route_limit",
        "covers {value}, {over} over its limit of {limit}",
        "{over} over its distance limit",
        unit=Wording.distance,
        total="distance",
    ),
    "max_stops": Row(
        "route_limit",
        "has a stop count of {value}, {over} over its limit of {limit}",
        "{over} over its limit",
        unit=Wording.count,
        total="stops",
    ),
    "timetable": Row(
        "time_window",
        "has a timetable that {fault}, at or on the way to {place}",
        "without a timetable that it can follow",
    ),
}
"""Where a vehicle would break several, the first here is the reason."""

LIMITS = {rule: row.total for rule, row in RULES.items() if row.total}
