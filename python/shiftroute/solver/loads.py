"""A scale for each dimension of load that can bind."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shiftroute._core import MAX_LOAD
from shiftroute.problem import Problem
from shiftroute.problem.columns import Floats, Indices
from shiftroute.solver.outliers import lower_median, without_outliers
from shiftroute.solver.scales import Scale, common_decimals


@dataclass(frozen=True)
class LoadScales:
    scales: dict[int, Scale]
    """By dimension. One in which every vehicle could carry everything at once is left out."""

    @classmethod
    def fitting(cls, problem: Problem, vehicles: Sequence[int], stops: int) -> LoadScales:
        columns = problem._columns
        capacity = problem._fleet.capacity[list(vehicles)]
        at_breaks = [b.max_load for v in vehicles for b in problem.vehicles[v].breaks if b.max_load]
        scales = {}
        for dim in range(columns.dims):
            shipped = columns.carried[columns.plain :: 2, dim]
            amounts = np.concatenate([columns.demand[:, dim], columns.pickup[:, dim], shipped])
            if min([capacity[:, dim].min(), *(limit[dim] for limit in at_breaks)]) >= amounts.sum():
                continue
            scales[dim] = _scale(problem, dim, amounts, float(capacity[:, dim].max()), stops)
        return cls(scales)

    def amounts(self, loads: Floats) -> Indices:
        ticks = np.empty((len(loads), len(self.scales)), np.int32)
        for column, (dim, scale) in enumerate(self.scales.items()):
            ticks[:, column] = scale.up(loads[:, dim])
        return ticks

    def limits(self, loads: Floats) -> Indices:
        ticks = np.empty((len(loads), len(self.scales)), np.int32)
        for column, (dim, scale) in enumerate(self.scales.items()):
            ticks[:, column] = scale.down(loads[:, dim])
        return ticks


def _scale(problem: Problem, dim: int, amounts: Floats, capacity: float, stops: int) -> Scale:
    def fitted(ceiling: float) -> Scale:
        held = amounts[amounts <= min(capacity, ceiling)]
        fullest = min(capacity, float(held.sum()), 2 * stops * float(held.max(initial=0)))
        return Scale.fitting(fullest, common_decimals(held), MAX_LOAD, terms=2 * stops)

    if (scale := fitted(capacity)).exact:
        return scale
    columns = problem._columns
    sizes = {"load": np.abs([columns.demand[:, dim], columns.pickup[:, dim], columns.carried[:, dim]]).max(0)}
    typical = lower_median(amounts[amounts > 0])
    return without_outliers(problem, scale, typical, lambda ceiling: (fitted(ceiling), sizes))
