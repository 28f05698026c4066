"""The options of solve and select, and what happens when a run is cut short."""

import pickle
import signal
import threading

import numpy as np
import pytest

import shiftroute as sr
from checked import checked, solved


def town(stops=40, vans=None, seed=0):
    random = np.random.default_rng(seed)
    vans = vans or [sr.Vehicle("van", count=stops, start=(50, 50), capacity=10)]
    return sr.Problem.from_arrays(
        random.integers(0, 100, (stops, 2)), vans, sr.Euclidean(rounding="round"), demand=1
    )


def stops_by_vehicle(plan):
    return {route.name: list(route.stops) for route in plan.routes}


def test_the_same_seed_and_iterations_give_the_same_plan():
    assert solved(town(), seed=-3) == solved(town(), seed=-3)


def test_a_default_budget_ends_by_itself():
    assert not checked(sr.solve(town(5))).unserved


def test_a_plan_survives_pickling():
    plan = solved(town())
    copy = pickle.loads(pickle.dumps(plan))
    assert copy == plan and copy.routes == plan.routes and copy.cost == plan.cost


def test_no_stops_or_no_vehicles_is_an_empty_plan():
    assert solved(sr.Problem([], [sr.Vehicle("van", start=0)], sr.Matrix([[0]]))).cost == 0
    assert len(solved(town(3, [sr.Vehicle("van", count=0)])).unserved) == 3


@pytest.mark.parametrize("seed", range(5))
def test_an_unchanged_problem_never_gets_a_worse_plan(seed):
    good = solved(town(), iterations=5000)
    assert solved(town(), start_from=good, iterations=20, seed=seed).cost <= good.cost


def test_a_valid_start_is_kept_even_where_rounding_would_bar_it():
    stops = [sr.Stop(k, 0, service=1 / 3) for k in range(3)]
    problem = sr.Problem(stops, [sr.Vehicle("van", start=0, shift_limit=1)], sr.Matrix([[0]]))
    assert not solved(problem, start_from={"van": [0, 1, 2]}).unserved
    assert not checked(sr.select(problem, {"van": [0, 1, 2]})).unserved


def test_like_vehicles_keep_their_own_routes():
    problem = town(20, [sr.Vehicle(name, start=(50, 50), capacity=10) for name in ("Ann", "Bo", "Cy")])
    first, second = (list(route.stops) for route in solved(problem).routes)
    plan = solved(problem, start_from={"Cy": first, "Ann": second}, iterations=0)
    assert {name: set(stops) for name, stops in stops_by_vehicle(plan).items()} == {
        "Cy": set(first),
        "Ann": set(second),
    }


def test_a_start_with_names_that_have_gone_is_repaired_with_a_warning():
    with pytest.warns(sr.ShiftrouteWarning, match="stop named 99, no vehicle named 'bus'"):
        plan = solved(town(15), start_from={"van": [*range(14), 99], "bus": [14]})
    assert not plan.unserved


def test_a_vehicles_steps_are_the_start():
    problem = town(4, [sr.Vehicle("van", start=(0, 0), steps=[2, 0, 3, 1])])
    assert stops_by_vehicle(checked(sr.construct(problem, every=None))) == {"van": [2, 0, 3, 1]}


def test_locked_stops_stay_at_the_head_whatever_the_start_says():
    problem = town(8, [sr.Vehicle("Ann", start=(0, 0), locked=[5, 2]), sr.Vehicle("Bo", start=(0, 0))])
    assert stops_by_vehicle(solved(problem, start_from={"Bo": [2, 1], "Ann": [3, 5]}))["Ann"][:2] == [5, 2]


def test_locked_stops_that_fit_no_route_name_their_vehicle():
    vans = [sr.Vehicle("Bo", start=(0, 0)), sr.Vehicle("Ann", start=(0, 0), capacity=1, locked=[0, 1])]
    with pytest.raises(sr.InputError, match=r"'Ann'.*locked"):
        solved(town(4, vans))


def test_progress_offers_a_valid_plan_and_can_end_the_search():
    seen = []

    def stop_at_the_second_plan(now):
        if not now.unserved:
            seen.append(now)
        return len(seen) == 2

    plan = solved(town(), time_limit=60, progress=stop_at_the_second_plan)
    assert len(seen) == 2 and 0 <= seen[0].fraction <= seen[1].fraction < 1
    assert checked(seen[1].plan).cost == pytest.approx(seen[1].cost)
    assert plan.cost <= seen[1].plan.cost and seen[1].unserved == 0


@pytest.mark.parametrize(("answer", "ends"), [(True, True), (np.float64(1) < 2, True), (17, False)])
def test_only_a_yes_from_progress_ends_the_search(answer, ends):
    calls = []

    def progress(now):
        calls.append(now)
        return answer if len(calls) == 1 else True

    solved(town(5), time_limit=60, progress=progress)
    assert len(calls) == (1 if ends else 2)


def test_ctrl_c_raises_interrupted_with_the_best_plan():
    def press_ctrl_c(now):
        if not now.unserved:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(sr.Interrupted) as caught:
        sr.solve(
            town(),
            time_limit=60,
            threads=2,
            progress=press_ctrl_c,
        )
    assert not checked(caught.value.plan).unserved


def test_threads_that_begin_apart_and_then_share_the_plan_repeat_it():
    first, again = (solved(town(330), iterations=48_000, threads=2) for _ in range(2))
    assert first == again
    assert first.cost < solved(town(330), iterations=2000, threads=2).cost


def test_an_exception_in_the_callback_comes_out_as_it_is():
    threads = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        sr.solve(town(), time_limit=60, threads=2, progress=lambda _: 1 / 0)
    assert threading.active_count() == threads


def test_a_run_that_ends_before_trying_every_stop_says_so():
    with pytest.warns(sr.ShiftrouteWarning, match="before every stop had been tried"):
        plan = sr.solve(town(2000), time_limit=0, threads=1)
    assert plan.valid and "time" in plan.unserved[0].detail


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"time_limit": float("inf")},
        {"iterations": 1.5},
        {"threads": 0},
        {"seed": "x"},
        {"progress": True},
        {"executor": "here"},
        {"start_from": 3},
    ],
)
def test_a_wrong_option_is_refused(options):
    with pytest.raises(sr.InputError, match="must"):
        sr.solve(town(3), **options)


def test_select_combines_the_best_routes_of_several_plans():
    places = [(10, 0), (11, 0), (0, 10), (0, 11), (-10, 0), (-11, 0), (0, -10), (0, -11)]
    problem = sr.Problem.from_arrays(
        places, [sr.Vehicle("van", count=4, start=(0, 0), capacity=2)], sr.Euclidean(), demand=1
    )
    one = sr.check(problem, {"van": [[0, 1], [2, 3], [4, 6], [5, 7]]})
    other = {"van": [[0, 2], [1, 3], [4, 5], [6, 7]]}
    overloaded = ("van", list(range(8)))
    assert checked(sr.select(problem, [one, other, overloaded])).cost == 4 * 22
