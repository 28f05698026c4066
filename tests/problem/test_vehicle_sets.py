import numpy as np
import pytest

from shiftroute.problem.vehicle_sets import Holders, Ranking, listed, members_among, set_of


@pytest.mark.parametrize("count", [1, 16, 17, 700])
def test_a_set_knows_its_members_and_the_best_of_them(count):
    rng = np.random.default_rng(count)
    merit = rng.integers(0, 50, 1001).astype(float)
    flags = np.zeros(1001, bool)
    flags[rng.choice(np.argsort(merit)[:800], count, replace=False)] = True  # none of the 201 best
    members, asked = set_of(flags), rng.integers(0, 1001, 300)
    assert listed(members, 1001) == np.flatnonzero(flags).tolist()
    assert members_among(members, 1001, asked).tolist() == flags[asked].tolist()
    assert Ranking(merit).best_of(members) == np.where(flags, merit, -1).argmax()


def test_holders_of_several_things_hold_them_all():
    holders = Holders([[d for d in (2, 3, 25) if n % d == 0] for n in range(100)])
    assert listed(holders.of_all([2, 3]), 100) == list(range(0, 100, 6))
    assert listed(holders.of_all([2, 25]), 100) == [0, 50]
    assert listed(holders.of_all([]), 100) == list(range(100))
    assert holders.of_all([2, 7]) == 0
