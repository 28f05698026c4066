"""Selection on bare columns, against HiGHS."""

from typing import Any

import numpy as np
import pytest

from route_pools import make_pool, solve_with_highs

KINDS: dict[str, dict[str, Any]] = {
    "plain": {},
    "fixed costs": {"fixed_cost": 3000},
    "tight fleet": {"spare": 0},
    "prizes": {"optional": 0.5, "spare": 0},
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_finds_the_optimum_and_bounds_it(kind: str, seed: int) -> None:
    pool = make_pool(50, 150, seed, **KINDS[kind])
    optimum, _ = solve_with_highs(pool)
    chosen, cost, bound = pool.select()
    assert pool.cost_of(chosen) == pytest.approx(cost)
    assert cost == pytest.approx(optimum)
    assert bound <= optimum + 1e-4


def test_a_large_pool_is_covered_within_its_fleet() -> None:
    pool = make_pool(500, 10_000, 0, spare=15)
    chosen, cost, bound = pool.select()
    assert np.isfinite(cost)
    assert pool.cost_of(chosen) == pytest.approx(cost)
    assert 0.8 * cost < bound <= cost
