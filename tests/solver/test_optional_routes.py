"""Optional stops far from the depot, which pay for a route together or not at all."""

import pytest

import shiftroute as sr
from checked import solved

HOUSES = 40
ROUND_TRIP = 2 * (10_000 + 10 * (HOUSES - 1))


def far_street(prize, shipments=False):
    houses = [(10_000 + 10 * house, 0) for house in range(HOUSES)]
    van = sr.Vehicle("van", start=(0, 0))
    if not shipments:
        stops = [sr.Stop(f"h{k}", place, prize=prize) for k, place in enumerate(houses)]
        return sr.Problem(stops, [van], sr.Euclidean(rounding="round"))
    ends = [sr.Stop(f"h{k}", place) for k, place in enumerate(houses)]
    pairs = [sr.Shipment(*ends[k : k + 2], prize=2 * prize) for k in range(0, HOUSES, 2)]
    return sr.Problem([], [van], sr.Euclidean(rounding="round"), shipments=pairs)


@pytest.mark.parametrize("shipments", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_stops_that_pay_only_together_get_a_route(seed, shipments):
    plan = solved(far_street(600, shipments), seed=seed, iterations=5000)
    assert not plan.unserved
    assert plan.cost == ROUND_TRIP


@pytest.mark.parametrize("seed", range(3))
def test_stops_that_nearly_pay_get_none(seed):
    assert solved(far_street(500), seed=seed, iterations=5000).cost == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_given_route_that_does_not_pay_is_closed(seed):
    start = {"van": [f"h{house}" for house in range(HOUSES)]}
    plan = solved(far_street(400), start_from=start, seed=seed, iterations=5000)
    assert plan.cost == 0 and plan.missed_prizes == 400 * HOUSES
