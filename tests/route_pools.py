"""Seeded pools shaped like real routes, and the same covering problem put to HiGHS."""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray

from shiftroute import _core

LONGEST = (8, 14)
"""The most stops on a route of each vehicle type."""


@dataclass(frozen=True)
class Pool:
    offsets: NDArray[np.int64]
    stops: NDArray[np.int32]
    types: NDArray[np.int32]
    costs: NDArray[np.float64]
    skip_costs: NDArray[np.float64]
    vehicle_counts: NDArray[np.int32]

    def select(self, time_limit: float = np.inf) -> tuple[NDArray[np.int32], float, float]:
        return _core.cover(
            self.offsets,
            self.stops,
            self.types,
            self.costs,
            skip_costs=self.skip_costs,
            vehicle_counts=self.vehicle_counts,
            time_limit=time_limit,
        )

    def cost_of(self, chosen: NDArray[np.int32]) -> float:
        """Infinite if the choice misses a required stop or uses too many vehicles."""
        used = np.bincount(self.types[chosen], minlength=len(self.vehicle_counts))
        if (used > self.vehicle_counts).any():
            return np.inf
        owed = self.skip_costs.copy()
        for route in chosen:
            owed[self.stops[self.offsets[route] : self.offsets[route + 1]]] = 0
        return float(self.costs[chosen].sum() + owed.sum())


def make_pool(
    stops: int, routes: int, seed: int, *, fixed_cost: float = 0, optional: float = 0, spare: int = 2
) -> Pool:
    """One whole plan, and routes that each take most of the stops near some stop.

    The fleet is that of the plan with `spare` more of each type, so every stop can be covered.
    """
    rng = np.random.default_rng(seed)
    points = rng.uniform(-500, 500, stops) + 1j * rng.uniform(-500, 500, stops)
    apart = np.abs(points[:, None] - points)
    nearest = np.argsort(apart, axis=1)

    members: list[NDArray[np.intp]] = []
    left = np.argsort(-np.abs(points))
    while len(left):
        members.append(left[np.argsort(apart[left[0], left])[: rng.integers(6, LONGEST[1] + 1)]])
        left = left[~np.isin(left, members[-1])]
    planned = len(members)
    while len(members) < routes:
        size = int(rng.integers(3, LONGEST[1] + 1))
        members.append(rng.permutation(nearest[rng.integers(stops), : size + 1 + size // 2])[:size])

    sizes = np.array([len(route) for route in members])
    types = (sizes > LONGEST[0]).astype(np.int32)
    vehicle_counts = np.bincount(types[:planned], minlength=2) + spare

    order = rng.permutation(len(members))  # The pool's order must not give the plan away.
    members, sizes, types = [members[route] for route in order], sizes[order], types[order]
    lengths = np.empty(len(members))
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        lengths[alike] = _tour_lengths(points[np.array([members[route] for route in alike])])
    return Pool(
        offsets=np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64),
        stops=np.concatenate(members).astype(np.int32),
        types=types,
        costs=(lengths + fixed_cost) * (1 + 0.25 * types),
        skip_costs=np.where(rng.random(stops) < optional, rng.uniform(20, 300, stops), np.inf),
        vehicle_counts=vehicle_counts.astype(np.int32),
    )


def _tour_lengths(points: NDArray[np.complex128]) -> NDArray[np.float64]:
    """For each row: from the depot at 0, once round the stops' centre, and back."""
    centres = points.mean(axis=1, keepdims=True)
    order = np.argsort(np.angle((points - centres) / centres), axis=1)
    legs = np.diff(np.take_along_axis(points, order, axis=1), prepend=0, append=0)
    return np.asarray(np.abs(legs).sum(axis=1))


def solve_with_highs(pool: Pool, time_limit: float = np.inf) -> tuple[float, float]:
    """The cost of the best choice that HiGHS finds on one thread, and its bound."""
    stops, routes, types = len(pool.skip_costs), len(pool.costs), len(pool.vehicle_counts)
    optional = np.flatnonzero(np.isfinite(pool.skip_costs))
    rows = np.concatenate([np.insert(pool.stops, pool.offsets[1:], stops + pool.types), optional])
    starts = pool.offsets + np.arange(routes + 1)

    model = highspy.HighsLp()
    model.num_col_ = routes + len(optional)
    model.num_row_ = stops + types
    model.col_cost_ = np.concatenate([pool.costs, pool.skip_costs[optional]])
    model.col_lower_ = np.zeros(model.num_col_)
    model.col_upper_ = np.ones(model.num_col_)
    model.row_lower_ = np.concatenate([np.ones(stops), np.zeros(types)])
    model.row_upper_ = np.concatenate([np.full(stops, np.inf), pool.vehicle_counts])
    model.integrality_ = [highspy.HighsVarType.kInteger] * model.num_col_
    model.a_matrix_.start_ = np.concatenate([starts, starts[-1] + 1 + np.arange(len(optional))])
    model.a_matrix_.index_ = rows
    model.a_matrix_.value_ = np.ones(len(rows))

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", float(time_limit))
    highs.passModel(model)
    highs.run()
    info = highs.getInfo()
    return float(info.objective_function_value), float(info.mip_dual_bound)
