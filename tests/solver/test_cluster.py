"""Solving on an executor's workers, some of which die or stall."""

import os
import signal
import socket
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest

import shiftroute as sr
from checked import solved
from shiftroute.solver.cluster import connect


def town(stops):
    random = np.random.default_rng(0)
    vans = [sr.Vehicle("van", count=stops, start=(500, 500), capacity=12)]
    return sr.Problem.from_arrays(
        random.integers(0, 1000, (stops, 2)), vans, sr.Euclidean(rounding="round"), demand=1
    )


class Scripted(Executor):
    """Two workers that run each task at once, unless `fate` gives it an exception or "stall"."""

    _max_workers = 2

    def __init__(self, fate=lambda _: None):
        self.fate, self.tasks = fate, []

    def submit(self, task):
        future, fate = Future(), self.fate(len(self.tasks))
        self.tasks.append(task)
        if fate is None:
            future.set_result(task())
        elif fate != "stall":
            future.set_exception(fate)
        return future


@pytest.mark.parametrize("stops", [60, 900])
def test_workers_improve_on_the_first_plan_and_repeat_their_result(stops):
    problem = town(stops)
    with ThreadPoolExecutor(2) as executor:
        plan = solved(problem, iterations=6000, executor=executor)
        assert plan == solved(problem, iterations=6000, executor=executor)
    assert not plan.unserved and plan.cost < solved(problem, iterations=0).cost


def test_a_worker_is_sent_only_its_region():
    executor = Scripted()
    solved(town(900), iterations=100, executor=executor)
    first, second = (task.ticks for task in executor.tasks[:2])
    assert len(first) + len(second) == 900
    assert len(first.tables[0].values) <= len(first) + 1 < 700


@pytest.mark.parametrize("fate", ["stall", OSError("lost")])
@pytest.mark.parametrize("stops", [60, 900])
def test_a_lost_task_costs_its_round_only(stops, fate):
    problem = town(stops)
    with pytest.warns(sr.ShiftrouteWarning, match="1 of .* tasks were lost"):
        plan = solved(problem, time_limit=1.0, executor=Scripted(lambda k: fate if k == 1 else None))
    assert not plan.unserved


def test_workers_that_all_fail_are_a_service_error():
    with pytest.raises(sr.ServiceError, match="No module named"):
        solved(town(60), executor=Scripted(lambda _: ImportError("No module named 'shiftroute'")))


def test_an_address_with_no_scheduler_is_a_service_error():
    pytest.importorskip("distributed")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(sr.ServiceError, match="could not connect"), connect(address, timeout=0.3):
            pass


@pytest.mark.parametrize("address", ["", "127.0.0.1:notaport", "127.0.0.1:99999", "nonsense://127.0.0.1:1"])
def test_a_malformed_address_is_refused_before_connecting(address):
    pytest.importorskip("distributed")
    with pytest.raises(sr.InputError, match="must be like"), connect(address, timeout=0.3):
        pass


@pytest.mark.filterwarnings("ignore::shiftroute.ShiftrouteWarning")
def test_a_dask_cluster_carries_on_when_a_worker_is_killed():
    distributed = pytest.importorskip("distributed")
    problem = town(900)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, connect(cluster.scheduler_address) as executor:
        victims = [cluster.workers[0].pid]
        costs_since = []

        def kill_one_in_mid_run(now):
            if now.fraction > 0.2:
                costs_since.append(now.cost)
                if victims:
                    os.kill(victims.pop(), signal.SIGKILL)

        plan = solved(problem, iterations=12_000, executor=executor, progress=kill_one_in_mid_run)
    assert not victims and not plan.unserved and plan.cost < costs_since[0]
