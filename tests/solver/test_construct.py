"""Construction with embedded improvement, and its two worked examples."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import shiftroute as sr
from checked import checked, solved

START = {"route 1": [5, 6, 8], "route 2": [2, 3, 4], "route 3": [1, 7]}
FAR = 120
LEGS = {
    **{(0, 5): 30, (5, 6): 25, (6, 8): 30, (8, 0): 35, (0, 6): 40, (5, 8): 50, (6, 0): 50},
    **{(0, 2): 40, (2, 3): 35, (3, 4): 35, (4, 0): 40},
    **{(0, 1): 35, (1, 7): 60, (7, 0): 45, (0, 7): 45, (1, 0): 35},
}
WINDOWS = {1: (0, 100), 2: (40, 40), 3: (75, 75), 4: (110, 110), 5: (0, 60), 7: (0, 160)}


def example(more_legs, shift_limit_1):
    minutes = np.full((9, 9), FAR) - FAR * np.eye(9, dtype=int)
    for leg, time in (LEGS | more_legs).items():
        minutes[leg] = time
    stops = [
        sr.Stop(k, k, demand=1, service=60 if k == 1 else 0, windows=WINDOWS.get(k)) for k in range(1, 9)
    ]
    vehicles = [
        sr.Vehicle("route 1", start=0, capacity=4, shift_limit=shift_limit_1),
        sr.Vehicle("route 2", start=0, capacity=3, shift_limit=600),
        sr.Vehicle("route 3", start=0, capacity=4, shift_limit=210),
    ]
    return sr.Problem(stops, vehicles, sr.Matrix(minutes))


SWAP = example({(5, 1): 50, (1, 8): 40, (6, 7): 20, (7, 8): 85}, shift_limit_1=210)
REINSERTION = example({(1, 8): 20, (8, 7): 30}, shift_limit_1=130)


def without(route, stop):
    return [other for other in START[route] if other != stop]


def driving(problem, route, stops):
    return sr.check(problem, {route: stops}).driving


def saving(problem, route, stop):
    return driving(problem, route, START[route]) - driving(problem, route, without(route, stop))


def placements(problem, route, stop, pushed_out=None):
    rest = without(route, pushed_out)
    return [sr.check(problem, {route: [*rest[:at], stop, *rest[at:]]}) for at in range(len(rest) + 1)]


def insertion(problem, route, stop, pushed_out=None):
    """The least that it adds at any position that keeps the rules, or None."""
    costs = [plan.cost for plan in placements(problem, route, stop, pushed_out) if plan.valid]
    return min(costs) - sr.check(problem, {route: without(route, pushed_out)}).cost if costs else None


def always_broken(plans):
    return set.intersection(*({violation.rule for violation in plan.violations} for plan in plans))


def stops_by_vehicle(plan):
    return {route.name: list(route.stops) for route in plan.routes}


@pytest.mark.parametrize("problem", [SWAP, REINSERTION])
def test_both_examples_start_from_470_minutes_with_the_stated_savings(problem):
    assert checked(sr.check(problem, START)).cost == 470
    assert [saving(problem, "route 1", stop) for stop in (5, 6, 8)] == [15, 5, 15]
    assert [saving(problem, "route 3", stop) for stop in (1, 7)] == [50, 70]
    assert driving(problem, "route 3", [1, 7]) == 35 + 60 + 45


@pytest.mark.parametrize(
    ("stop", "route", "rule"),
    [(7, "route 2", "time_window"), (1, "route 2", "time_window"), (1, "route 1", "shift_limit")],
)
def test_swap_example_refuses_whichever_stop_is_pushed_out(stop, route, rule):
    tried = [plan for out in START[route] for plan in placements(SWAP, route, stop, out)]
    assert rule in always_broken(tried)


@pytest.mark.parametrize(("out", "into_3", "seven_into_1", "cost"), [(5, 45, 75, 35), (8, 40, 15, -30)])
def test_swap_example_prices_each_stop_that_7_may_push_out(out, into_3, seven_into_1, cost):
    assert insertion(SWAP, "route 3", out, pushed_out=7) == into_3
    assert insertion(SWAP, "route 1", 7, pushed_out=out) == seven_into_1
    assert into_3 + seven_into_1 - saving(SWAP, "route 1", out) - saving(SWAP, "route 3", 7) == cost


def test_swap_example_has_no_place_for_6_in_route_3():
    assert insertion(SWAP, "route 3", 6, pushed_out=7) is None


def test_swap_example_exchanges_7_and_8_and_totals_440():
    plan = checked(sr.construct(SWAP, start_from=START, every="end", moves=["swap"]))
    assert [(move.kind, {move.stop.name, move.other.name}, move.cost) for move in plan.moves] == [
        ("swap", {7, 8}, -30)
    ]
    assert stops_by_vehicle(plan) == {"route 1": [5, 6, 7], "route 2": [2, 3, 4], "route 3": [1, 8]}
    (swap,) = plan.moves
    assert {swap.stop.name: swap.from_route, swap.other.name: swap.to_route} == {7: "route 3", 8: "route 1"}
    assert plan.cost == 440


@pytest.mark.parametrize(
    ("stop", "route", "rule"),
    [(5, "route 2", "capacity"), (5, "route 3", "time_window"), (8, "route 2", "capacity")],
)
def test_reinsertion_example_refuses(stop, route, rule):
    assert rule in always_broken(placements(REINSERTION, route, stop))


def test_reinsertion_example_fits_8_only_as_second_stop_where_it_shortens_the_route():
    assert [plan.valid for plan in placements(REINSERTION, "route 3", 8)] == [False, True, False]
    assert insertion(REINSERTION, "route 3", 8) == -10


def test_reinsertion_example_moves_8_and_totals_445():
    plan = checked(sr.construct(REINSERTION, start_from=START, every="end", moves=["reinsert"]))
    assert [(move.kind, move.stop.name, move.other, move.cost) for move in plan.moves] == [
        ("reinsert", 8, None, -25)
    ]
    assert stops_by_vehicle(plan) == {"route 1": [5, 6], "route 2": [2, 3, 4], "route 3": [1, 8, 7]}
    assert (plan.moves[0].from_route, plan.moves[0].to_route) == ("route 1", "route 3")
    assert plan.cost == 445


def scattered(seed, stops=40):
    """Asymmetric, with one decimal, and no respect for the triangle inequality."""
    random = np.random.default_rng(seed)
    opens = random.integers(0, 600, stops)
    return sr.Problem.from_arrays(
        np.arange(1, stops + 1),
        [sr.Vehicle("van", count=stops, start=0, capacity=8, shift_limit=700)],
        sr.Matrix(random.integers(10, 600, (stops + 1, stops + 1)) / 10),
        names=[f"shop {k}" for k in range(stops)],
        demand=1,
        windows=np.column_stack([opens, opens + 200]),
    )


@pytest.mark.parametrize(("seed", "criterion"), list(itertools.product(range(3), ["savings", "waiting"])))
def test_moves_change_the_cost_by_exactly_what_they_state(seed, criterion):
    problem = scattered(seed)
    start = {"van": [[f"shop {k}"] for k in range(40)]}
    plan = checked(sr.construct(problem, start_from=start, every="end", criterion=criterion))
    assert plan.moves and all(move.cost < 0 and move.stop.name.startswith("shop") for move in plan.moves)
    assert plan.cost == pytest.approx(sr.check(problem, start).cost + sum(move.cost for move in plan.moves))


def replayed(plan, route_of):
    """Where the stops are after the moves, each of which must find its stops where it says."""
    for move in plan.moves:
        assert move.from_route is not None and move.to_route not in (None, move.from_route)
        steps = (move.stop, move.from_route, move.to_route), (move.other, move.to_route, move.from_route)
        for stop, left, entered in steps:
            if stop is not None:
                assert route_of.get(stop.name, left) == left
                route_of[stop.name] = entered
    return route_of.items()


def routes_by_stop(plan):
    return {stop: route.name for route in plan.routes for stop in route.stops}


@pytest.mark.parametrize("seed", range(3))
def test_moves_lead_from_the_routes_given_to_those_of_the_plan(seed):
    day = scattered(seed)
    vans = [sr.Vehicle(f"van {k}", start=0, capacity=8, shift_limit=700 + k) for k in range(40)]
    problem = sr.Problem(day.stops, vans, day.travel)
    start = sr.check(problem, {f"van {k}": [f"shop {k}"] for k in range(40)})
    plan = checked(sr.construct(problem, start_from=start, every="end"))
    assert len(plan.routes) < 40
    assert replayed(plan, routes_by_stop(start)) == routes_by_stop(plan).items()


@pytest.mark.parametrize(("stops", "capacity"), [(150, 5), (4200, 10), (5200, 2000)])
def test_moves_name_the_routes_of_like_vehicles_in_regions_and_in_pieces(stops, capacity):
    places = np.random.default_rng(0).integers(0, 1000, (stops, 2))
    vans = [sr.Vehicle("van", count=2 * stops // capacity, start=(500, 500), capacity=capacity)]
    plan = checked(sr.construct(sr.Problem.from_arrays(places, vans, sr.Euclidean(), demand=1), every=0.02))
    assert plan.moves
    if capacity < 100:
        assert replayed(plan, {}) <= routes_by_stop(plan).items()
    else:  # A stop may move between two pieces of one route.
        assert {move.stop.name: move.to_route for move in plan.moves}.items() <= routes_by_stop(plan).items()


def test_a_seed_varies_the_plan_and_repeats_it():
    problem = scattered(1)
    plans = [checked(sr.construct(problem, seed=seed)) for seed in (None, 0, 1, -1)]
    assert len({plan.cost for plan in plans}) == 4
    assert plans[:3] == [sr.construct(problem), *(sr.construct(problem, seed=seed) for seed in (0, 1))]


@pytest.mark.parametrize("workers", [False, True])
def test_solve_starts_from_the_plan_that_construct_makes_with_the_same_options(workers):
    problem, costs = scattered(1, stops=100), set()
    variants = [
        {"every": None},
        {"every": 3},
        {"candidates": 1},
        {"criterion": "waiting"},
        {"moves": ["swap"]},
    ]
    with ThreadPoolExecutor(1) as executor:
        for options in ({}, *variants):
            first = solved(problem, iterations=0, executor=executor if workers else None, **options)
            assert first == sr.construct(problem, **options)
            costs.add(first.cost)
    assert len(costs) == 6


def test_every_is_a_share_a_count_the_end_or_never():
    problem = scattered(1, stops=100)
    by_share = checked(sr.construct(problem, every=0.1))
    assert by_share.moves and by_share.moves == sr.construct(problem, every=10).moves
    assert min(move.insertions for move in by_share.moves) < 100
    assert all(move.insertions >= 100 for move in sr.construct(problem, every="end").moves)
    assert checked(sr.construct(problem, every=None)).moves == ()


@pytest.mark.parametrize(
    "options",
    [
        {"every": 0},
        {"every": 1.5},
        {"every": "often"},
        {"candidates": 0},
        {"criterion": "x"},
        {"seed": 0.5},
        {"moves": ["2-opt"]},
    ],
)
@pytest.mark.parametrize("call", [sr.construct, sr.solve])
def test_a_wrong_option_is_refused(call, options):
    with pytest.raises(sr.InputError, match="must be"):
        call(SWAP, **options)


def test_stops_that_few_vehicles_may_serve_go_in_before_others_fill_those_vehicles():
    places = np.random.default_rng(1).uniform(-1000, 1000, (200, 2)).tolist()
    stops = [
        sr.Stop(i, tuple(place), demand=1, skills=["cold"] if i % 10 == 0 else [])
        for i, place in enumerate(places)
    ]
    vans = [
        sr.Vehicle("chilled", start=(0, 0), count=2, capacity=10, skills=["cold"]),
        sr.Vehicle("plain", start=(0, 0), count=18, capacity=10),
    ]
    assert not checked(sr.construct(sr.Problem(stops, vans, sr.Euclidean()))).unserved


def test_solve_starts_with_the_most_economical_vehicles_farthest_out():
    """A lorry costs twice a van's rate and carries four times as much, and there is one for two districts."""
    stops = [sr.Stop(f"{x} {y}", (x, y), demand=1) for x in (100, -1000) for y in range(8)]
    vehicles = [
        sr.Vehicle("van", start=(0, 0), capacity=2, count=8, costs=sr.Costs(duration=1)),
        sr.Vehicle("lorry", start=(0, 0), capacity=8, costs=sr.Costs(duration=2)),
    ]
    plan = solved(sr.Problem(stops, vehicles, sr.Euclidean()), iterations=0)
    assert plan.cost < 2 * 2010 + 4 * 210  # one lorry far out, and four vans nearby
