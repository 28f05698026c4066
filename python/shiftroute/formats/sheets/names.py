"""Gives every row a name of its own, since plans refer to stops and vehicles by name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from shiftroute.plan import NamedRoute
from shiftroute.problem import Problem, Step
from shiftroute.problem.names import split_route_name
from shiftroute.problem.values import Name
from shiftroute.problem.vehicle import StepLike

from .findings import listed_rows
from .table import Table

BY_POSITION = "names by position"
"""In `Source.details`: the name of "stop 1" and of "vehicle 1", where the header of the names was guessed."""


def read_names(table: Table, noun: str, may_repeat: Sequence[bool] = ()) -> list[str]:
    """`may_repeat` marks the rows that share a name for a good reason, and get no warning for it."""
    column = table.find("name") or (table.find("type") if noun == "vehicle" else None)
    typed = table.texts(column)
    taken, seen = set(typed), dict[str, int]()
    names, unnamed, repeated = [], [], []
    for position, (name, number) in enumerate(zip(typed, table.row_numbers, strict=True), 1):
        if not name:
            unnamed.append(number)
            name = f"{noun} {position}"
            seen.setdefault(name, int(name in taken))
        if seen.get(name):
            repeated += [] if may_repeat and may_repeat[position - 1] else [number]
            base = name
            while name in taken:
                seen[base] += 1
                name = f"{base} ({seen[base]})"
        seen[name] = 1
        taken.add(name)
        names.append(name)
    if unnamed and column:
        table.doubt(f'no name in {listed_rows(unnamed)}; named by position, as in "{noun} 1"')
    elif unnamed:
        table.note(f'no name column; the rows are named "{noun} 1", "{noun} 2" and so on')
    if repeated:
        table.doubt(
            f'the name in {listed_rows(repeated)} is used above; "(2)", "(3)" and so on tell them apart'
        )
    return names


def by_position(table: Table, noun: str, names: list[str]) -> dict[str, str]:
    """A plan that was made before the column of names was understood calls the rows by their positions."""
    column = table.find("name")
    if column is None or not column.guessed or table.has_lost_rows:
        return {}
    former = {f"{noun} {position}": name for position, name in enumerate(names, 1)}
    return former if former.keys().isdisjoint(names) else {}


def with_present_names(routes: Sequence[NamedRoute], problem: Problem) -> list[NamedRoute]:
    names: Mapping[Name, Name] = problem._source.details.get(BY_POSITION, {})

    def step_named(step: StepLike) -> StepLike:
        if isinstance(step, Step):
            return replace(step, name=names.get(step.name, step.name))
        return names.get(step, step) if isinstance(step, str) else step

    def renamed(route: NamedRoute) -> NamedRoute:
        parts = split_route_name(route.vehicle)
        vehicle, number = parts if parts and parts[0] in names else (route.vehicle, route.number)
        return NamedRoute(
            names.get(vehicle, vehicle), list(map(step_named, route.steps)), number, route.where
        )

    result = routes if isinstance(routes, list) else list(routes)
    if names:  # In place, since a Record holds more than its routes.
        result[:] = map(renamed, routes)
    return result
