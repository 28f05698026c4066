"""Rules that tie stops to each other, and the contradictions that they may hold."""

from __future__ import annotations

import graphlib
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from shiftroute.errors import InputError, located
from shiftroute.problem import values
from shiftroute.problem.names import StopIndex, suggestion
from shiftroute.problem.stop import Stop
from shiftroute.problem.values import DurationLike, Name

RelationKind: TypeAlias = Literal["same_vehicle", "in_order", "time_gap", "different_vehicles", "one_of"]

ON_ONE_ROUTE = ("same_vehicle", "in_order")
ALL_OR_NONE = (*ON_ONE_ROUTE, "time_gap")
_MOST_COMPARED = 200  # stops whose gaps are checked against each other, in cubic time


@dataclass(frozen=True, init=False)
class Relation:
    """A rule over `stops`, which are given by name and are no ends of shipments.

    `direct` leaves nothing but breaks and rests between the stops of an `in_order`. In a `time_gap`, each
    starts from `min_gap` to `max_gap` after the one before it.
    """

    kind: RelationKind
    stops: tuple[Name, ...]
    direct: bool
    min_gap: float
    max_gap: float | None

    def __init__(
        self,
        kind: RelationKind,
        stops: Iterable[Name | Stop],
        *,
        direct: bool = False,
        min_gap: DurationLike = 0,
        max_gap: DurationLike | None = None,
    ) -> None:
        values.choice(kind, "a relation's kind", get_args(RelationKind))
        given = values.items(stops, f"the stops of {kind}")
        names = [s.name if isinstance(s, Stop) else values.name(s, f"a stop's name in {kind}") for s in given]
        vars(self).update(kind=kind, stops=tuple(names))
        with located(self._label):
            most = math.inf if max_gap is None else values.duration(max_gap, "max_gap", endless=True)
            vars(self).update(
                direct=values.flag(direct, "direct"),
                min_gap=values.duration(min_gap, "min_gap"),
                max_gap=values.limit(most),
            )
            if self.direct and kind != "in_order":
                raise InputError("only in_order can be direct")
            if (self.min_gap or self.max_gap is not None) and kind != "time_gap":
                raise InputError("only time_gap has a min and a max gap")
            if self.min_gap > most:
                raise InputError(f"the min gap, {self.min_gap}, is above the max, {most}")

    @property
    def _label(self) -> str:
        return f"{self.kind} of {_listed(self.stops)}"


class Tie(NamedTuple):
    """A relation of two stops or more, with their rows."""

    relation: Relation
    rows: tuple[int, ...]


def ties_of(relations: Sequence[Relation], index: StopIndex, names: Sequence[Name]) -> tuple[Tie, ...]:
    ties = [Tie(relation, _rows(relation, index, names)) for relation in relations]
    ties = [tie for tie in ties if len(tie.rows) > 1]
    _refuse_circles(ties, names)
    _refuse_two_neighbours(ties, names)
    _refuse_stops_between_neighbours(ties, names)
    _refuse_clashing_gaps(ties, names)
    _refuse_two_choices(ties, names)
    _refuse_joined(ties, names, "different_vehicles", ON_ONE_ROUTE, "on one vehicle")
    _refuse_joined(ties, names, "one_of", ALL_OR_NONE, "served together")
    return tuple(ties)


def groups_of(ties: Iterable[Tie], kinds: Sequence[RelationKind | str]) -> dict[int, int]:
    """For each row in a relation of these kinds, the lowest row that a chain of them joins it to."""
    parent: dict[int, int] = {}

    def root(row: int) -> int:
        while parent.setdefault(row, row) != row:
            parent[row] = parent[parent[row]]
            row = parent[row]
        return row

    for relation, rows in ties:
        if relation.kind in kinds:
            roots = {root(row) for row in rows}
            parent.update(dict.fromkeys(roots, min(roots)))
    return {row: root(row) for row in parent}


def _listed(names: Sequence[Name], most: int = 6) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + more


def _rows(relation: Relation, index: StopIndex, names: Sequence[Name]) -> tuple[int, ...]:
    rows: dict[int, None] = {}
    for name in relation.stops:
        if not (found := index.rows(name, "stop")):
            if index.rows(name):
                raise InputError(f"{relation._label}: {name!r} is a shipment's end, which no relation takes")
            raise InputError(f"{relation._label}: there is no stop named {name!r}{suggestion(name, names)}")
        if found[0] in rows:
            raise InputError(f"{relation._label}: {name!r} is listed twice")
        rows[found[0]] = None
    return tuple(rows)


def _refuse_circles(ties: Sequence[Tie], names: Sequence[Name]) -> None:
    order: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    for relation, rows in ties:
        if relation.kind == "in_order" or relation.min_gap:
            for before, after in pairwise(rows):
                order.add(after, before)
    try:
        order.prepare()
    except graphlib.CycleError as error:
        circle = _listed([names[row] for row in error.args[1]], 12)
        raise InputError(
            f"in_order or time_gap puts these stops in a circle, each before the next: {circle}"
        ) from None


def _refuse_two_neighbours(ties: Sequence[Tie], names: Sequence[Name]) -> None:
    neighbour: dict[tuple[int, str], int] = {}
    for first, second in (pair for tie in ties if tie.relation.direct for pair in pairwise(tie.rows)):
        for row, side, other in ((first, "after", second), (second, "before", first)):
            if (known := neighbour.setdefault((row, side), other)) != other:
                raise InputError(
                    f"{names[known]!r} and {names[other]!r} cannot both come directly {side} {names[row]!r}"
                )


def _refuse_stops_between_neighbours(ties: Sequence[Tie], names: Sequence[Name]) -> None:
    """Stops that follow each other directly move as one, so no order may lead out of them and back."""
    run = groups_of((tie for tie in ties if tie.relation.direct), ["in_order"])
    order: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    for tie in (tie for tie in ties if run and tie.relation.kind == "in_order"):
        for before, after in pairwise(run.get(row, row) for row in tie.rows):
            order.add(after, *{before} - {after})
    try:
        order.prepare()
    except graphlib.CycleError as error:
        first = next(row for row in error.args[1] if row in run)
        direct = [names[row] for row in sorted(run) if run[row] == first]
        other = next(row for row in error.args[1] if row != first)
        raise InputError(
            f"in_order puts {names[other]!r} among {_listed(direct)}, which follow each other directly"
        ) from None


def _refuse_clashing_gaps(ties: Sequence[Tie], names: Sequence[Name]) -> None:
    """The limits on the time between starts clash where they add up to less than nothing round a circle."""
    timed = ("in_order", "time_gap")
    group = groups_of(ties, timed)
    links: dict[int, list[tuple[int, int, Relation]]] = defaultdict(list)
    for relation, rows in (tie for tie in ties if tie.relation.kind in timed):
        links[group[rows[0]]] += [(*pair, relation) for pair in pairwise(rows)]
    for linked in links.values():
        members = sorted({row for link in linked for row in link[:2]})
        if len(members) > min(len(linked), _MOST_COMPARED):  # Fewer links than stops make no circle.
            continue
        longest = np.full((len(members), len(members)), math.inf)
        for before, after, relation in linked:
            a, b = members.index(before), members.index(after)
            longest[a, b] = min(longest[a, b], math.inf if relation.max_gap is None else relation.max_gap)
            longest[b, a] = min(longest[b, a], -relation.min_gap * (1 - 1e-12))
        for via in range(len(members)):
            longest = np.minimum(longest, longest[:, [via]] + longest[via])
            if longest.diagonal().min() < 0:
                stops = _listed([names[row] for row in members], 12)
                raise InputError(f"no times can keep all the gaps and orders among {stops}")


def _refuse_two_choices(ties: Sequence[Tie], names: Sequence[Name]) -> None:
    seen: set[int] = set()
    for relation, rows in (tie for tie in ties if tie.relation.kind == "one_of"):
        if twice := seen.intersection(rows):
            raise InputError(f"{relation._label}: {names[min(twice)]!r} is in another one_of already")
        seen.update(rows)


def _refuse_joined(
    ties: Sequence[Tie], names: Sequence[Name], apart: RelationKind, joining: Sequence[str], how: str
) -> None:
    group = groups_of(ties, joining)
    for relation, rows in (tie for tie in ties if tie.relation.kind == apart):
        first: dict[int, int] = {}
        for row in rows:
            if (other := first.setdefault(group.get(row, row), row)) != row:
                raise InputError(
                    f"{relation._label}: other relations have {names[other]!r} and {names[row]!r} {how}"
                )
