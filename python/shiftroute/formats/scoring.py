"""How a problem is scored: the objective, and the rounding conventions of benchmark files."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shiftroute.errors import InputError
from shiftroute.problem import Costs, Problem
from shiftroute.problem.source import Source
from shiftroute.travel.euclidean import ROUNDINGS, Rounding

Objective: TypeAlias = Literal["duration", "distance"]


@dataclass(frozen=True)
class Scoring:
    objective: Objective
    rounding: Rounding

    def rounded(self, values: NDArray[Any]) -> NDArray[Any]:
        """In the file's own unit: "dimacs" keeps one decimal, and "exact" three."""
        if values.dtype.kind == "i":
            return values
        way, decimals = ROUNDINGS[self.rounding]
        scaled: NDArray[Any] = values * 10**decimals
        (np.rint if way == "nearest" else np.trunc)(scaled, out=scaled)
        scaled /= 10**decimals
        return scaled

    def source(self, format_name: str) -> Source:
        return Source(format=format_name, objective=self.objective, rounding=self.rounding)


def costs_for(objective: Objective, *, fixed: float = 0, per_distance: float = 1) -> Costs:
    if objective == "duration":
        return Costs(fixed=fixed, duration=1)
    return Costs(fixed=fixed, duration=0, distance=per_distance)


def with_objective(problem: Problem, objective: Objective) -> Problem:
    """The problem with the objective in place of its vehicles' rates. Fixed costs stay."""
    if objective == "distance" and any(legs.distance is None for legs in problem._legs):
        raise InputError("the objective is distance, but the problem's matrix has no distances")
    vehicles = tuple(copy.copy(vehicle) for vehicle in problem.vehicles)
    for vehicle in vehicles:
        vars(vehicle)["costs"] = costs_for(objective, fixed=vehicle.costs.fixed)
    # A copy, because making the problem anew would ask for its road times again.
    result = problem._with_source(replace(problem._source, objective=objective))
    vars(result)["vehicles"] = vehicles
    return result


def all_whole(*arrays: NDArray[Any]) -> bool:
    return all(array.dtype.kind == "i" or not (np.floor(array) < array).any() for array in arrays)
