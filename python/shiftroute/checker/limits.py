"""A vehicle's limits and rates, each of which is on one of a route's totals."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from shiftroute.checker.wording import Wording
from shiftroute.plan import Reason, Rule
from shiftroute.problem import Costs
from shiftroute.problem.columns import Floats


class Limit(NamedTuple):
    total: str
    reason: Reason
    unit: Callable[[Wording, float], str]
    broken: str
    """The violation's sentence."""
    missed: str
    """The words for it in the reason why a stop is left out."""


LIMITS: dict[Rule, Limit] = {
    "shift_limit": Limit(
        "duration",
        "shift_limit",
        Wording.length,
        "works for {value}, {over} over its shift limit of {limit}",
        "{} over its shift limit",
    ),
    "max_driving": Limit(
        "driving",
        "route_limit",
        Wording.length,
        "drives for {value}, {over} over its limit of {limit}",
        "{} over its driving limit",
    ),
    "max_distance": Limit(
        "distance",
        "route_limit",
        Wording.distance,
        "covers {value}, {over} over its limit of {limit}",
        "{} over its distance limit",
    ),
    "max_stops": Limit(
        "stops",
        "route_limit",
        Wording.count,
        "has a stop count of {value}, {over} over its limit of {limit}",
        "{} over its limit",
    ),
}
"""By the name of the vehicle's field, which is also the rule's."""


def priced(totals: Mapping[str, Floats], term: Callable[[str], Floats]) -> dict[str, Floats]:
    """The totals, with overtime and cost. `term` gives a field of each route's vehicle."""
    result = {**totals, "overtime": np.maximum(totals["duration"] - term("overtime_after"), 0)}
    paid = (term(f"costs.{rate.name}") * result[rate.name] for rate in fields(Costs) if rate.name != "fixed")
    return result | {"cost": sum(paid, term("costs.fixed"))}
