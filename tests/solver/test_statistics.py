"""A plan tells its iterations, its time and its best cost over time."""

import pickle
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib.figure import Figure

import shiftroute as sr
from checked import checked, solved
from shiftroute.plan import Improvement


def town(stops, **more):
    places = np.random.default_rng(0).integers(0, 1000, (stops, 2))
    vans = [sr.Vehicle("van", count=stops // 8, start=(500, 500), capacity=12)]
    return sr.Problem.from_arrays(places, vans, sr.Euclidean(rounding="round"), demand=1, **more)


def history_of(plan):
    """Its columns, once it is seen to run forwards and to end at the plan."""
    seconds, iterations, costs, unserved = map(list, zip(*plan.statistics.history, strict=True))
    assert sorted([0, *seconds, plan.statistics.seconds])[1:-1] == seconds
    assert sorted([0, *iterations, plan.statistics.iterations])[1:-1] == iterations
    assert (costs[-1], unserved[-1]) == (pytest.approx(plan.cost), len(plan.unserved))
    return iterations, costs


@pytest.mark.parametrize("workers", [False, True])
@pytest.mark.parametrize(("stops", "threads"), [(100, 1), (100, 2), (700, 2), (4200, 2)])
def test_the_history_falls_from_the_first_plan_to_the_last(stops, threads, workers):
    problem, began = town(stops), time.perf_counter()
    with ThreadPoolExecutor(2) as executor:
        plan = solved(problem, iterations=6000, threads=threads, executor=executor if workers else None)
    assert plan.statistics.seconds < time.perf_counter() - began
    assert plan.statistics.iterations == pytest.approx(6000, abs=24 if workers else 0)  # shares round up
    iterations, costs = history_of(plan)
    assert iterations[0] == 0 < iterations[1]
    assert costs[0] == solved(problem, iterations=0, threads=threads).cost
    assert costs == sorted(set(costs), reverse=True)


@pytest.mark.parametrize("workers", [False, True])
@pytest.mark.parametrize("terms", [{"balance": 0.2}, {"goal": "min_max_shift"}])
def test_a_search_in_stages_has_one_history(terms, workers):
    with ThreadPoolExecutor(2) as executor:
        plan = solved(town(80, **terms), iterations=3000, executor=executor if workers else None)
    assert plan.statistics.iterations == pytest.approx(3000, rel=0.05)
    assert history_of(plan)[0][-1] > 1000


def test_the_history_begins_at_a_given_plan():
    problem = town(100)
    start = sr.construct(problem, every=None)
    assert history_of(solved(problem, start_from=start))[1][0] == start.cost


def test_a_plan_made_again_tells_of_its_own_search():
    problem = town(30)
    again = checked(sr.solve(problem, start_from=sr.construct(problem), now=300, iterations=200, threads=1))
    assert again.statistics.iterations == 200


def test_a_given_plan_that_rounding_bars_from_the_search_is_its_own_history():
    stops = [sr.Stop(k, 1, demand=1 / 3) for k in range(3)]
    problem = sr.Problem(stops, [sr.Vehicle("van", start=0, capacity=1)], sr.Matrix([[0, 5], [5, 0]]))
    plan = solved(problem, start_from={"van": [0, 1, 2]}, iterations=50)
    assert history_of(plan) == ([0], [10]) and not plan.unserved


def test_construct_and_select_have_statistics_and_check_has_none():
    problem = town(100)
    plans = [checked(sr.construct(problem, seed=seed)) for seed in range(3)]
    assert history_of(plans[0]) == ([0], [plans[0].cost])
    assert history_of(checked(sr.select(problem, plans)))[1][-1] <= plans[0].cost
    assert sr.check(problem, plans[0]).statistics is None


def test_a_plan_with_no_vehicle_has_a_history():
    problem = sr.Problem([sr.Stop("a", 0)], [sr.Vehicle("van", start=0, count=0)], sr.Matrix([[0]]))
    assert history_of(solved(problem)) == history_of(checked(sr.construct(problem))) == ([0], [0])


def test_an_interrupted_plan_keeps_its_statistics_through_a_pickle():
    def interrupt(now):
        if now.fraction:
            raise KeyboardInterrupt

    with pytest.raises(sr.Interrupted) as raised:
        sr.solve(town(100), time_limit=60, threads=1, progress=interrupt)
    plan = checked(raised.value.plan)
    assert history_of(plan)[0][-1] > 0
    assert pickle.loads(pickle.dumps(plan)).statistics == plan.statistics


RUN = sr.Statistics(
    iterations=90,
    seconds=9,
    history=(Improvement(1, 0, 50, 2), Improvement(2, 10, 70, 0), Improvement(4, 30, 60, 0)),
)


@pytest.mark.parametrize(("by", "times"), [("seconds", [1, 2, 4, 9]), ("iterations", [0, 10, 30, 90])])
def test_the_plot_runs_to_the_end_and_is_dotted_while_more_is_unserved(by, times):
    axes = Figure().subplots()
    assert RUN.plot(axes, by=by, label="seed 1") is axes
    assert [(line.get_linestyle(), *map(list, line.get_data())) for line in axes.lines] == [
        ("-", times[1:], [70, 60, 60]),
        (":", times[:2], [50, 70]),
    ]
    assert [text.get_text() for text in axes.get_legend().texts] == ["seed 1"]


def test_a_plot_says_what_it_lacks(monkeypatch):
    for wrong in ({"by": "cost"}, {"axes": "plot.png"}):
        with pytest.raises(sr.InputError, match="must be"):
            RUN.plot(**wrong)
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    with pytest.raises(sr.OutputError, match="pip install matplotlib"):
        RUN.plot()
