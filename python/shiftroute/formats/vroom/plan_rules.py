"""The rules over a whole plan, to and from JSON: its goal, relations, drivers and traffic."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from hashlib import sha256
from typing import Any

from numpy.typing import NDArray

from shiftroute.errors import InputError, located
from shiftroute.formats.json_output import Block, Rows
from shiftroute.formats.vroom import schema
from shiftroute.formats.vroom.tables import read_table, table_rows
from shiftroute.formats.vroom.travel_reader import TravelReader
from shiftroute.problem import Driver, Period, Problem, Relation, Vehicle
from shiftroute.problem.traffic import Periods, in_order, traffic_profile
from shiftroute.problem.values import plain


def read_rules(
    document: schema.Document, vehicles: Sequence[Vehicle], reader: TravelReader
) -> dict[str, Any]:
    """As the arguments of a Problem."""
    return {
        "goal": document.goal,
        "balance": document.balance,
        "relations": [_relation(given, position) for position, given in enumerate(document.relations)],
        "drivers": [Driver(d.id, d.vehicles, max_total_shift=d.max_total_shift) for d in document.drivers],
        "traffic": _traffic(document, vehicles, reader),
    }


def _relation(given: schema.Relation, position: int) -> Relation:
    with located(f"relations[{position}]"):
        return Relation(given.type, given.ids, direct=given.direct, min_gap=given.min, max_gap=given.max)


def _traffic(
    document: schema.Document, vehicles: Sequence[Vehicle], reader: TravelReader
) -> Periods | Mapping[str, Periods]:
    if any(period.durations is not None for period in document.traffic):
        raise InputError(
            "traffic at the top takes factors; durations go in the traffic of a profile's matrices"
        )
    usual, own = _periods(document.traffic), {}
    for profile, tables in document.matrices.items():
        if tables.traffic is not None:
            with located(f"matrices.{profile}"):
                own[profile] = _periods(tables.traffic)
    by_profile = {
        traffic_profile(vehicle, reader.travel): own.get(
            vehicle.profile or "", own.get(reader.source_of(given), usual)
        )
        for given, vehicle in zip(document.vehicles, vehicles, strict=True)
    }
    return (
        by_profile if len(set(map(id, by_profile.values()))) > 1 else next(iter(by_profile.values()), usual)
    )


def _periods(given: Sequence[schema.Period]) -> Periods:
    """A table that comes again, as each morning's may, is held once."""
    tables: dict[bytes, NDArray[Any] | None] = {}

    def table(text: Any, what: str) -> NDArray[Any] | None:
        if (digest := sha256(text).digest()) not in tables:
            tables[digest] = read_table(text, what)
        return tables[digest]

    periods = [
        Period(
            plain(each.start),
            None if each.factor is None else plain(each.factor),
            durations=None if each.durations is None else table(each.durations, f"traffic[{at}].durations"),
        )
        for at, each in enumerate(given)
    ]
    return in_order(periods, "traffic")


def written_rules(problem: Problem, matrices: dict[str, Block], only_source: str | None) -> dict[str, Any]:
    """The top keys. Traffic that has tables, or differs by profile, is added to `matrices` instead."""
    relations = [
        schema.Relation(r.kind, list(r.stops), r.direct, r.min_gap, r.max_gap) for r in problem.relations
    ]
    keys: dict[str, Any] = {
        "goal": None if problem.goal == "cost" else problem.goal,
        "balance": problem.balance,
        "relations": Rows(relations),
        "drivers": Rows(schema.Driver(d.name, list(d.vehicles), d.max_total_shift) for d in problem.drivers),
    }
    by_profile = problem._periods_by_profile()
    first = next(iter(by_profile.values()), ())
    alike = all(periods == first for periods in by_profile.values())
    if alike and all(period.durations is None for period in first):
        keys["traffic"] = Rows(map(_written_period, first))
    else:
        for profile, periods in {only_source: first}.items() if alike and only_source else by_profile.items():
            matrices.setdefault(profile, Block())["traffic"] = Rows(map(_written_period, periods))
    return {key: value for key, value in keys.items() if value}


def _written_period(period: Period) -> dict[str, Any]:
    if period.durations is None:
        return {"from": period.start, "factor": period.factor}
    return Block({"from": period.start, "durations": table_rows(period.durations)})
