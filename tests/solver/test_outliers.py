"""One odd value leaves the ticks fine for everything else."""

import numpy as np
import pytest

import shiftroute as sr
from checked import solved
from shiftroute.solver.ticks import convert

pytestmark = pytest.mark.filterwarnings("ignore:times have dates")

STOPS, FAR, MILLISECONDS = 20, 999_999_999, (1.8e12, 1.8e12 + 3600)
POINTS = np.array([[300.0 * k, 0] for k in range(STOPS + 2)])
LINE = np.abs(POINTS[:, :1] - POINTS[:, 0])
BEST = 2 * 300 * STOPS + 61 * STOPS


def day(odd=None, travel=None, others=(), **van):
    """Stops along a line, each to be reached at the very second. The last place is the odd stop's."""
    stops = [
        sr.Stop(k, k + 1, demand=1, service=61, windows=(361 * k + 300, 361 * k + 300)) for k in range(STOPS)
    ]
    stops += [] if odd is None else [sr.Stop("odd", STOPS + 1, **odd)]
    fleet = [sr.Vehicle("van", start=0, capacity=STOPS, **van), *others]
    return sr.Problem(stops, fleet, travel or sr.Matrix(LINE))


def far_off(size=FAR):
    table = LINE.copy()
    table[-1, :-1] = table[:-1, -1] = size
    return table


@pytest.mark.parametrize(
    ("problem", "what"),
    [
        (day({"windows": MILLISECONDS}), "time window"),
        (day({"windows": (1.8e9, 1.8e9 + 60)}), "time window"),
        (day({"release": 1e13}), "time window"),
        (day({"service": 1e12}), "service time"),
        (day({"setup": 1e12}), "service time"),
        (day({}, sr.Matrix(far_off())), "travel time"),
        (day({}, sr.Euclidean([*POINTS[:-1], (1e12, 0)])), "travel time"),
        (day({}, sr.Matrix(LINE, far_off()), costs=sr.Costs(duration=1, distance=1e-9)), "distance"),
        (day({"demand": 1e15}, others=[sr.Vehicle("barge", start=0, allowed=["odd"])]), "load"),
    ],
)
def test_the_odd_stop_is_left_out_and_the_rest_keep_their_best_plan(problem, what):
    plan = solved(problem, iterations=200)
    assert [left.name for left in plan.unserved] == ["odd"]
    assert plan.cost == pytest.approx(BEST)
    assert convert(problem).outliers == {STOPS: what}


@pytest.mark.parametrize(
    "odd",
    [
        {"hours": MILLISECONDS},
        {"hours": (-1.8e12, None), "fixed_start": True},
        {"breaks": [sr.Break(60, MILLISECONDS)]},
        {"breaks": [sr.Break(1e12)]},
        {"reloads": [sr.Reload(0, 1e12)], "capacity": 0},
        {"speed_factor": 1e-6},
        {"end": STOPS + 1},
    ],
)
def test_an_odd_vehicle_spoils_nothing(odd):
    plan = solved(
        day(travel=sr.Matrix(far_off()), others=[sr.Vehicle("odd", start=0, **odd)]), iterations=200
    )
    assert (plan.unserved, plan.cost) == ((), BEST)


@pytest.mark.parametrize("size", [1e7, 1e8, FAR])
def test_legs_barred_by_a_large_number_spoil_nothing(size):
    table = np.where(LINE > 600, size, LINE)
    table[:, 0] = LINE[:, 0]
    plan = solved(day(travel=sr.Matrix(table)))
    assert (plan.unserved, plan.cost) == ((), BEST)


@pytest.mark.parametrize("times", [[0] * 10 + [1e12] * 10, 10.0 ** np.arange(3, 13, 0.25)])
def test_a_far_group_or_a_long_tail_is_no_outlier(times):
    stops = [sr.Stop(k, 1, windows=(at, 2 * at + 1e9)) for k, at in enumerate([0, *times])]
    assert not solved(sr.Problem(stops, [sr.Vehicle("van", start=0)], sr.Matrix(LINE))).unserved


def test_a_locked_stop_is_no_outlier():
    assert not convert(day({"release": 1e13}, locked=["odd"])).outliers


def test_most_of_the_fleet_is_no_outlier():
    early = sr.Vehicle("early", count=3, start=0, hours=(-1.8e12, None), fixed_start=True)
    assert len(convert(day(others=[early])).types.members) == 2
